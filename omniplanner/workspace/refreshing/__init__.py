"""Refresh: from the old store and a fresh reading to the new store and a report of what changed."""

from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.refreshing.report import Change, Report, stock_warnings

__all__ = ["Change", "Report", "first_store", "refresh", "stock_warnings"]
