"""What explains the plan: why each number, what other terms would earn, the sales, and the track record."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from omniplanner.ui.pages.plan.risks import Risks
from omniplanner.ui.product_panel.tab import DetailTab
from omniplanner.ui.state.session import Session

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow


def install(window: "MainWindow") -> None:
    page = window.plan_page
    Risks(window.session, page)
    what_if = window.add_action("Plan", "&What if…", partial(_try_out, window, False), "Ctrl+T")
    target = window.add_action("Plan", "Service &target…", partial(_try_out, window, True))
    page.commands.context += [what_if, target]
    page.detail.add_tab("Why", partial(_why_tab, window), 0)
    page.detail.add_tab("Sales", partial(_sales_tab, window), 1)
    page.detail.open_tab("Why")
    window.pages.add("Track record", "chart", partial(_track_record, window))


# The rest is imported late: the first screen does without pyqtgraph and the solvers.


def _why_tab(window: "MainWindow", session: Session) -> DetailTab:
    from omniplanner.ui.product_panel.why_tab import WhyTab

    return WhyTab(session, partial(_try_out, window, False))


def _sales_tab(window: "MainWindow", session: Session) -> DetailTab:
    from omniplanner.ui.product_panel.sales_tab import SalesTab

    return SalesTab(session, window.opener.add_files)


def _track_record(window: "MainWindow") -> QWidget:
    from omniplanner.ui.pages.track_record.page import TrackRecord

    return TrackRecord(window.session, window.opener.add_files)


def _try_out(window: "MainWindow", target: bool) -> None:
    from omniplanner.ui.what_if.dialog import WhatIfDialog

    def show() -> None:
        WhatIfDialog(window, window.session, window.plan_page.table.selected, target).open()

    if window.session.stale:
        window.session.when_settled(show)
    else:
        show()
