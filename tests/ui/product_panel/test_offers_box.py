"""Moving a line to another supplier, and receiving it at another price."""

from PySide6.QtWidgets import QPushButton

from omniplanner.ui.pages.orders.receiving import ReceiveDialog
from omniplanner.ui.product_panel.offers_box import OffersBox
from omniplanner.workspace.orders import mark_ordered

STOCK = """SKU,Name,Supplier,Price,Cost,On hand,Lead time,Case pack,Store demand
SCR,Screws,Toolco,7.99,4.00,30,3,1,6
SCR,Screws,FixFast,7.99,3.10,30,21,100,6
GLU,Glue,Toolco,6.49,3.00,2,3,1,2
"""


def click(manager, text):
    (box,) = manager.window.findChildren(OffersBox)
    manager.until(
        lambda: any(each.isVisible() and each.text() == text for each in box.findChildren(QPushButton))
    )
    manager.click(next(e for e in box.findChildren(QPushButton) if e.isVisible() and e.text() == text))
    manager.settle()


def bought(manager):
    line = manager.session.lines["SCR"]
    return line.product.labels.supplier, line.product.unit_price(line.order)


def test_one_click_moves_a_line_and_undo_moves_it_back(manager):
    manager.open(STOCK, tab="Why")
    manager.click_cell("GLU")
    manager.settle()
    assert not manager.window.findChild(OffersBox).isVisible()
    manager.click_cell("SCR")
    for text in ("Buy there today", "Buy there from now on"):
        click(manager, text)
        assert bought(manager) == ("FixFast", 3.1)
        manager.session.undo.undo()
        manager.settle()
        assert bought(manager) == ("Toolco", 4)


def test_a_price_that_differs_on_receipt_becomes_the_cost(manager):
    manager.open(STOCK)
    session = manager.session
    session.change(mark_ordered(session.store, [session.lines["GLU"]], "PO-1"), "ordering")
    manager.settle()
    dialog = ReceiveDialog(manager.window, session, session.store.site.orders)
    dialog.show()
    assert not dialog.keep_costs.isVisible()
    dialog._type_cost(dialog.arrivals, "3.25")
    dialog.keep_costs.setChecked(True)
    manager.click(dialog.confirm_button)
    manager.settle()
    assert session.products["GLU"].cost == 3.25
