"""Which table a grid holds, and which of its columns mean what."""
