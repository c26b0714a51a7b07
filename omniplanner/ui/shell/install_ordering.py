"""Acting on the plan: overrides, orders, deliveries, the floor, and the store's own data. Private."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from omniplanner.ui.pages.plan import override_columns
from omniplanner.ui.pages.plan.overdue import OverdueNotice
from omniplanner.ui.state.undo_warning import UndoneOrders

if TYPE_CHECKING:
    from omniplanner.ui.shell.window import MainWindow

__all__ = ["install", "show_tab"]


def install(window: "MainWindow") -> None:
    session, plan = window.session, window.plan_page
    UndoneOrders(session)
    override_columns.install(window)
    window.pages.add("Orders", "orders", lambda: _orders(window))
    window.pages.add("Floor", "floor", lambda: _floor(window))
    window.pages.add("Store", "store", lambda: _store(window))
    notice = OverdueNotice(session, lambda: show_tab(window, "Orders", "Deliveries"))
    plan.notices.addWidget(notice)
    plan.filters.add_view("Delivery overdue", lambda _, sku: sku in notice.skus)
    event = window.add_action("Plan", "Add an &event…", lambda: _add_event(window))
    plan.commands.context.append(event)


def show_tab(window: "MainWindow", title: str, tab: str) -> None:
    """Go to a tab of the Orders or the Store page."""
    from omniplanner.ui.widgets.page_parts import TabbedPage

    page = window.pages.page(title)
    assert isinstance(page, TabbedPage)
    page.open_tab(tab)
    window.pages.go_to(title)


def _orders(window: "MainWindow") -> QWidget:
    from omniplanner.ui.pages.orders.page import OrdersPage

    return OrdersPage(window)


def _floor(window: "MainWindow") -> QWidget:
    from omniplanner.ui.pages.floor.page import FloorPage

    return FloorPage(window)


def _store(window: "MainWindow") -> QWidget:
    from omniplanner.ui.pages.store.page import StorePage

    return StorePage(window.session)


def _add_event(window: "MainWindow") -> None:
    from omniplanner.ui.pages.store.event_form import ask_event

    table = window.plan_page.table
    ask_event(window, window.session, table.selected if table.isVisible() else [])
