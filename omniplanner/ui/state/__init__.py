"""The session that every page reads and changes, with its background jobs and undo."""
