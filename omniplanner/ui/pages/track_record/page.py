"""The page that looks back: how the shop did, and how the plan would have done."""

from collections.abc import Callable
from enum import StrEnum

from omniplanner.ui.pages.track_record.backtest_tab import BacktestTab
from omniplanner.ui.pages.track_record.report_tab import ReportTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.page_parts import TabbedPage


class TrackRecordTab(StrEnum):
    REPORT = "Owner’s report"
    BACKTEST = "Test the plan"


class TrackRecord(TabbedPage):
    def __init__(self, session: Session, add_files: Callable[[], object]) -> None:
        report, backtest = ReportTab(session), BacktestTab(session, add_files)
        super().__init__("Track record", {TrackRecordTab.REPORT: report, TrackRecordTab.BACKTEST: backtest})
        self.report, self.backtest = report, backtest
