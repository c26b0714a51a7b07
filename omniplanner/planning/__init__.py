"""From a catalogue to today's plan. The window and the command line both call this. Private."""
