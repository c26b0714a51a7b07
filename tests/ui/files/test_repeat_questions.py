from dataclasses import replace
from datetime import date

from omniplanner.domain.store import OpenOrder
from omniplanner.ui.files.repeat_questions import RepeatsDialog
from omniplanner.ui.shell.notices import Notices
from omniplanner.workspace import repeats
from omniplanner.workspace.storage import load


def test_a_row_that_may_repeat_an_order_is_asked_about_until_it_is_answered(manager):
    manager.open("SKU,Name,Price,Cost,On hand,Store demand\nA,Green tea,10,6,5,1\nB,Jam,10,6,5,1\n")
    orders = []
    for sku in "AB":
        orders.append(OpenOrder(sku, 60, date(2027, 1, 6), typed=True))
        orders.append(OpenOrder(sku, 48, date(2027, 1, 8), may_repeat=""))
    manager.session.change(replace(manager.session.store, orders=tuple(orders)), "orders")
    manager.settle()
    assert len(repeats.questions(load(manager.window.opener.saver.path))) == 2
    banner = manager.window.findChild(Notices).repeats
    manager.click(banner.buttons["Answer…"])
    dialog = manager.dialog(RepeatsDialog)
    manager.click(dialog.same_button)
    manager.click(dialog.separate_button)
    left = sorted((order.sku, order.quantity) for order in manager.session.store.orders)
    assert (left, banner.isVisible()) == ([("A", 48), ("B", 48), ("B", 60)], False)
