"""Files in the window: opening, importing, autosave, backups, refresh, export and printing."""
