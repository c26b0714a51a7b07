"""Refresh: from the old store and its files to the new store and a report of what changed.

`from_files` is what the window and the command line call. `merge` has the steps, and the other modules the
rules for one part of a store each.
"""

from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.refreshing.report import Report, ValueChange, stock_warnings

__all__ = ["Report", "ValueChange", "first_store", "refresh", "stock_warnings"]
