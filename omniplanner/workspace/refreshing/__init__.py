"""Refresh: from the old store and its files to the new store and a report of what changed.

`from_files` is what the window and the command line call. `merge` has the steps, and the other modules the
rules for one part of a store each.
"""
