from datetime import date

from omniplanner.domain.open_orders import OpenOrder, Unlisted
from omniplanner.ui.files.repeat_questions import RepeatsDialog, UnlistedDialog
from omniplanner.ui.shell.notices import Notices
from omniplanner.workspace import order_questions
from omniplanner.workspace.storage import load


def test_a_row_that_may_repeat_an_order_is_asked_about_until_it_is_answered(manager):
    manager.open("SKU,Name,Price,Cost,On hand,Store demand\nA,Green tea,10,6,5,1\nB,Jam,10,6,5,1\n")
    orders = []
    for sku in "AB":
        orders.append(OpenOrder(sku, 60, date(2027, 1, 6), typed=True))
        orders.append(OpenOrder(sku, 48, date(2027, 1, 8), may_repeat=""))
    manager.session.change(manager.session.store.with_site(orders=tuple(orders)), "orders")
    manager.settle()
    assert len(order_questions.possible_repeats(load(manager.window.opener.saver.path))) == 2
    banner = manager.window.findChild(Notices).repeats
    manager.click(banner.buttons["Answer…"])
    dialog = manager.dialog(RepeatsDialog)
    manager.click(dialog.yes_button)
    manager.click(dialog.no_button)
    left = sorted((order.sku, order.quantity) for order in manager.session.store.site.orders)
    assert (left, banner.isVisible()) == ([("A", 48), ("B", 48), ("B", 60)], False)


def test_an_order_that_lost_its_row_is_asked_about_until_it_is_answered(manager):
    manager.open("SKU,Name,Price,Cost,On hand,Store demand\nA,Green tea,10,6,5,1\nB,Jam,10,6,5,1\n")
    orders = (OpenOrder(sku, 12, date(2027, 1, 6), typed=True, unlisted=Unlisted.DROPPED) for sku in "AB")
    manager.session.change(manager.session.store.with_site(orders=tuple(orders)), "orders")
    manager.settle()
    banner = manager.window.findChild(Notices).unlisted
    manager.click(banner.buttons["Answer…"])
    dialog = manager.dialog(UnlistedDialog)
    manager.click(dialog.yes_button)
    manager.click(dialog.no_button)
    manager.settle()
    (left,) = load(manager.window.opener.saver.path).site.orders
    assert (left.sku, left.unlisted, banner.isVisible()) == ("A", Unlisted.COMING, False)
