from omniplanner.workspace.edits import set_supplier_value


def test_a_fee_stretches_the_order_and_the_page_says_how_often(desk, shop):
    session, tab = shop.session, desk.go("Orders", "To order")
    usual = session.lines["0017"].order
    session.change(set_supplier_value(session.store, ["Leaf & Co", "Pots"], "delivery_fee", 40.0), "fee")
    session.type_in(["A10"], "on_hand", 12.0)
    session.type_in(["A2"], "on_hand", 90.0)
    desk.settle()
    assert session.lines["0017"].order > 4 * usual
    assert desk.column(tab.table, "status") == ["To order", "Not due yet"]
    assert tab.panel.remark.text().startswith("Order about every ")
    desk.mark()
    desk.settle()
    assert not any(line.order for line in session.lines.values())
