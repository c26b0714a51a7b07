from datetime import date


def test_a_suppliers_value_reaches_products_with_their_own_only_on_request(desk, shop):
    tab = desk.go("Store", "Suppliers")
    assert tab.table.rows == ["Leaf & Co", "Pots"]
    shop.type_in("Pots", "lead_time", "3", tab.table)
    desk.settle()
    assert shop.session.products["A10"].lead_time == 0 and "does not reach 1 product" in shop.message
    shop.click(shop.window.messages.action)
    desk.settle()
    assert shop.session.products["A10"].lead_time == 3


def test_many_suppliers_are_set_in_one_step(desk, shop):
    tab = desk.go("Store", "Suppliers")
    tab.table.selectAll()
    form = desk.ask(tab.set_value)
    assert "Order cost" in desk.answer(form, Column="Order cost", Value="-2")
    desk.answer(form, Value="2")
    assert {product.order_cost for product in shop.session.products.values()} == {2}
    assert shop.session.undo.count() == 1
    desk.answer(desk.ask(tab.delete))
    assert {product.order_cost for product in shop.session.products.values()} == {0}
    desk.answer(desk.ask(tab.add), Name="Newcomer")
    assert tab.table.selected == ["Newcomer"]


def test_a_setting_is_typed_and_taken_away(desk, shop):
    tab = desk.go("Store", "Settings")
    shop.type_in("shipping_cost", "value", "1.5", tab.table)
    desk.settle()
    assert shop.session.products["A2"].shipping_cost == 1.5
    shop.press("Delete")
    desk.settle()
    assert shop.session.products["A2"].shipping_cost == 0


def test_an_event_for_a_supplier_is_added_changed_and_deleted(desk, shop):
    tab, session = desk.go("Store", "Events"), shop.session
    form = desk.ask(tab.add)
    assert "changes nothing" in desk.answer(form)
    form.fields["For"].setCurrentText("Supplier: Pots")
    form.fields["Store factor"].setText("3")
    shop.until(lambda: "about 2.5 units without the event, and 5.5 units with it" in form.effect.text())
    desk.answer(form)
    tab.table.selectAll()
    form = desk.ask(tab.set_value)
    assert "before it starts" in desk.answer(form, Column="To", Value="2027-01-01")
    desk.answer(form, Value="2027-01-09")
    assert desk.column(tab.table, "name") == ["Supplier: Pots"]
    events = {sku: product.store_demand.events for sku, product in session.products.items()}
    assert events == {"0017": (), "B1": ()} | dict.fromkeys(("A2", "A10"), (1, 3, 3, 3, 3, 3))
    tab.table.go_to(tab.table.rows[0])
    shop.click(tab.delete)
    assert not session.store.catalogue.events


def test_an_event_with_a_discount_shows_units_and_profit_and_keeps_its_factors_blank(desk, shop):
    tab = desk.go("Store", "Events")
    form = desk.ask(tab.add)
    form.fields["For"].setCurrentText("Supplier: Pots")
    form.fields["Discount"].setText("50%")
    shop.until(lambda: "about 2.5 units without the event, and 10 units with it" in form.effect.text())
    assert "gross profit" in form.effect.text() and "assumes" in form.effect.text()
    desk.answer(form)
    assert shop.session.products["A2"].store_demand.events == (1, 4)
    tab.table.selectAll()
    desk.answer(desk.ask(tab.set_value), Column="Store factor", Value="1")
    (event,) = shop.session.store.catalogue.events
    assert (event.discount, event.given("store_factor"), event.given("online_factor")) == (0.5, 1, None)


def test_open_orders_are_moved_together(desk, shop):
    desk.mark()
    desk.mark()
    tab = desk.go("Store", "Open orders")
    tab.table.selectAll()
    desk.answer(desk.ask(tab.set_value), Column="Arrives", Value="2027-02-01")
    assert [order.arrives for order in shop.session.store.site.orders] == [date(2027, 2, 1)] * 2


def test_a_product_is_added_deleted_and_brought_back(desk, shop):
    tab = desk.go("Store", "Products")
    form = desk.ask(tab.add)
    assert "already" in desk.answer(form, SKU="A2", Cost="2", On_hand="0", Store_demand="1")
    assert "Price" in desk.answer(form, SKU="N1")
    desk.answer(form, Price="5")
    assert shop.session.lines["N1"].order > 0 and tab.table.selected == ["N1"]
    desk.answer(desk.ask(tab.delete))
    assert "N1" not in tab.table.rows + shop.table.rows
    shop.session.undo.undo()
    desk.settle()
    assert "N1" in tab.table.rows


def test_suppliers_show_what_their_products_really_use(desk):
    table = desk.go("Store", "Suppliers").table
    assert desk.column(table, "lead_time") == ["2", "0 to 3"]
    assert desk.column(table, "order_days") == ["varies", "varies"]
    assert desk.column(table, "order_cost") == ["0.00", "0.00"]
