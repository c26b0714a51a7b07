"""The owner's report in the window."""

from datetime import date

from PySide6.QtCore import QDate

from omniplanner.planning.reporting.period import Period
from tests.ui.product_panel.test_sales_tab import open_sales


def current(manager, tab):
    manager.qtbot.wait(5)
    manager.until(tab.save_button.isEnabled)
    return tab.report


def test_a_month_is_closed_and_saved(manager):
    open_sales(manager)
    manager.window.pages.go_to("Track record")
    tab = manager.window.pages.page("Track record").report
    report = current(manager, tab)
    assert report.period == Period(date(2026, 12, 1), date(2026, 12, 31))
    assert tab.overview.figures[0][1].text() == f"{report.total.now.sales:,.0f}"
    tab.view.setCurrentText("By product")
    tab.view.activated.emit(tab.view.currentIndex())
    assert tab.table.isVisible() and tab.table.rows == report.products

    tab.last.setDate(QDate(2026, 11, 20))
    assert current(manager, tab).period == Period(date(2026, 11, 20), date(2026, 11, 20))
    assert (tab.period.currentText(), tab.view.currentText()) == ("Other dates", "By product")
    for action, name, start in zip(
        tab.save_button.menu().actions(), ("a.pdf", "a.xlsx"), (b"%PDF", b"PK"), strict=False
    ):
        manager.chosen = [manager.folder / name]
        action.trigger()
        manager.settle()
        assert manager.chosen[0].read_bytes().startswith(start)
