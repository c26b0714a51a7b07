from datetime import timedelta

from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.workspace.storage import load


def test_a_suppliers_record_shows_once_it_has_delivered_and_its_lead_time_can_be_adopted(desk):
    session, tab = desk.session, desk.go("Store", "Suppliers")
    assert "takes" not in [column.key for column in tab.table.shown_columns] and not tab.record.isVisible()
    past = {}
    for weeks in (3, 2, 1):
        placed = session.today - timedelta(weeks=weeks)
        line = PurchaseLine("A10", 10, placed, 1.0, received=9, cancelled=1, came=placed + timedelta(6))
        past[f"PO-{weeks}"] = PurchaseOrder(f"PO-{weeks}", "Pots", placed, (line,))
    session.change(session.store.with_site(purchase_orders=past), "orders")
    desk.settle()
    shown = [desk.column(tab.table, key)[-1] for key in ("name", "takes", "comes")]
    assert shown == ["Pots", "6 days", "90%"]
    desk.manager.click(tab.record.buttons["Use it as the lead time"])
    desk.settle()
    assert session.products["A10"].lead_time == 6 and not tab.record.isVisible()
    assert load(desk.manager.window.opener.saver.path).site.purchase_orders == past
