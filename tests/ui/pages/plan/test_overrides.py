from omniplanner.planning.purchasing.overrides import override_cost


def test_an_order_is_typed_priced_and_taken_back(desk, shop):
    own = shop.session.own_lines["0017"]
    shop.type_in("0017", "order", "60")
    assert shop.cell("0017", "order").text == "60" and shop.cell("0017", "order").typed
    desk.settle()
    cost = override_cost(own, 60)
    assert cost.total > 0.01 and shop.cell("0017", "override_cost").text == f"{cost.total:.2f}"
    assert shop.message == f"Green tea: {cost.sentence}" and shop.session.lines["0017"].order == 60
    shop.press("Delete")
    desk.settle()
    assert shop.session.lines["0017"].order == own.order and not shop.session.store.site.overrides
    assert "override_cost" not in [column.key for column in shop.table.shown_columns]


def test_a_shelf_keeps_the_order_that_was_set_and_stays_within_the_stock(desk, shop):
    shop.type_in("A2", "order", "6")
    shop.type_in("A2", "shelf", "99")
    desk.settle()
    line = shop.session.lines["A2"]
    assert (line.order, line.shelf, line.backroom, shop.cell("A2", "shelf").text) == (6, 40, 0, "40")


def test_nonsense_and_a_placed_order_are_refused(desk, shop):
    shop.type_in("0017", "order", "-1")
    assert "Order is -1" in shop.message
    shop.press("Escape")
    desk.mark()
    desk.go("Plan")
    shop.type_in("0017", "order", "5")
    assert "already marked as ordered" in shop.message and not shop.session.store.site.overrides
