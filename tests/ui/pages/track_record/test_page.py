"""The Sales tab and the Track record page."""

from omniplanner.domain.inputs import Inputs
from omniplanner.planning.backtest import backtest
from omniplanner.ui.pages.track_record.page import TrackRecordTab
from omniplanner.ui.state.jobs import Lane
from tests.ui.product_panel.test_sales_tab import open_sales


def test_the_track_record_can_be_cancelled_run_and_outdated(manager):
    open_sales(manager)
    session, page = manager.session, manager.window.pages.page("Track record").backtest
    manager.window.pages.page("Track record").open_tab(TrackRecordTab.BACKTEST)
    manager.window.pages.go_to("Track record")
    manager.click(page.run_button)
    manager.click(page.waiting.cancel_button)
    assert page.notice.isVisible() and not session.jobs.busy(Lane.BACKTEST)
    manager.click(page.run_button)
    manager.settle()
    right = backtest(session.store, session.today)
    assert page.findings.table.rows == list(right.replay.outcomes)
    assert page.findings.caveat.isVisible() and "understate demand" in page.findings.caveat.text()
    assert not page.outdated.isVisible()
    session.change(session.store.with_catalogue(settings=Inputs({"shipping_cost": 2.0})), "test")
    assert page.outdated.isVisible()

    open_sales(manager, days=5)
    manager.window.pages.go_to("Track record")
    assert not page.findings.isVisible()
    manager.click(page.run_button)
    manager.settle()
    assert "at least 14" in page.notice.text.text()
