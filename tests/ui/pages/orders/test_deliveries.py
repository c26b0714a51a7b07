from datetime import date

import pytest

from omniplanner.ui.pages.plan.overdue import OverdueNotice

WEDNESDAY, FRIDAY = date(2027, 1, 6), date(2027, 1, 8)


@pytest.fixture
def tab(desk, shop):
    """Twenty teas are due today."""
    shop.type_in("0017", "order", "20")
    desk.mark()
    shop.session.set_today(WEDNESDAY)
    return desk.go("Orders", "Deliveries")


def state(session):
    return session.products["0017"].on_hand, [
        (each.quantity, each.arrives) for each in session.store.site.orders
    ]


@pytest.mark.parametrize(("cancel", "rest"), [(False, [(5, date(2027, 1, 7))]), (True, [])])
def test_a_part_is_received(desk, shop, tab, cancel, rest):
    form = desk.ask(tab.receive)
    assert not form.table.type_in(form.arrivals, form.table.grid.position("came"), "many")
    form.activateWindow()
    shop.until(form.isActiveWindow)
    shop.type_in(form.arrivals[0], "came", "15", form.table)
    assert form.isVisible() and form.confirm_button.text() == "Receive 15 units"
    form.cancel_rest.setChecked(cancel)
    desk.answer(form)
    assert state(shop.session) == (19, rest)


@pytest.mark.parametrize(("answer", "on_hand"), [("yes", 23), ("no", 43)])
def test_it_asks_whether_a_typed_count_includes_the_delivery(desk, shop, tab, answer, on_hand):
    shop.session.type_in(["0017"], "on_hand", 23.0)
    desk.settle()
    form = desk.ask(tab.receive)
    assert "counted twice" in desk.answer(form)
    shop.click(getattr(form, answer))
    desk.answer(form)
    assert state(shop.session) == (on_hand, [])


def test_an_overdue_delivery_stands_out_until_it_is_moved(desk, shop, tab):
    notice = shop.page.findChild(OverdueNotice)
    shop.session.set_today(FRIDAY)
    desk.go("Plan")
    shop.click(notice.buttons["Show the deliveries"])
    desk.settle()
    assert tab.isVisible() and desk.column(tab.table, "due") == ["2 days overdue"]
    desk.answer(desk.ask(tab.shift))
    assert state(shop.session) == (4, [(20, date(2027, 1, 9))]) and notice.isHidden()


def test_an_order_is_added_corrected_and_cancelled(desk, shop):
    tab = desk.go("Orders", "Deliveries")
    form = desk.ask(tab.add)
    assert "Choose a product" in desk.answer(form, Product="tea", Units="8")
    desk.answer(form, Product="green tea")
    shop.type_in(tab.lines.rows[0], "quantity", "9", tab.lines)
    desk.settle()
    assert state(shop.session) == (4, [(9, date(2027, 1, 5))])
    desk.answer(desk.ask(tab.cancel))
    assert not shop.session.store.site.orders and not tab.table.rows


def test_receiving_keeps_the_product_optimised(desk, shop, tab):
    shop.page.commands.everything.trigger()
    desk.settle()
    form = desk.ask(tab.receive)
    assert not form.table.horizontalScrollBar().maximum()
    desk.answer(form)
    assert state(shop.session) == (24, []) and set(shop.column("method")) == {"Optimal"}


def test_a_long_overdue_delivery_counts_once_it_has_a_new_date(desk, shop, tab):
    notice = shop.page.findChild(OverdueNotice)
    shop.session.set_today(date(2027, 4, 5))
    desk.go("Plan")
    assert shop.session.products["0017"].arrivals == ()
    shop.click(notice.buttons["Show the deliveries"])
    desk.settle()
    desk.answer(desk.ask(tab.shift))
    assert shop.session.products["0017"].arrivals == ((1, 20),) and notice.isHidden()
