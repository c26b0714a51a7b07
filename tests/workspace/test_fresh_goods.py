import pytest

from omniplanner.domain.batches import stock_by_date
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.workspace import deliveries, orders
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.waste import record_waste, set_dates
from tests.workspace.examples import day, morning, opened, ordered, reading, refreshed, sales_of, tea
from tests.workspace.simulated_deli import GOODS, SimulatedDeli

BREAD = {"shelf_life": 1, "lead_time": 1, "store_demand": 22.0}
MILK = {"shelf_life": 5}


def bakery():
    """26 loaves for today, and as many on order for tomorrow."""
    return ordered(set_dates(opened(26, [], **BREAD), "tea", [Batch(26, day(0))]), 26)


def expired(store, number):
    return sum(each.quantity for each in stock_by_date(store, day(number))["tea"] if each.expires < day(number))


@pytest.mark.parametrize("recorded", [0, 3, 4, 26])
def test_loaves_that_all_came_are_no_short_delivery_because_yesterdays_were_binned(recorded):
    store = record_waste(bakery(), {"tea": recorded}, day(0))
    store, report = refresh(store, reading(26, [22], **BREAD), morning(1), day(1))
    assert not (store.site.unclear or store.site.orders or store.site.waste or report.jumps)
    assert tea(store, 1).batches == ((0, 26),)
    assert not expired(store, 1)


def test_a_delivery_that_is_short_by_more_than_the_waste_is_asked_about():
    store = refreshed(bakery(), 1, reading(20, [22], **BREAD))
    (question,) = deliveries.questions(store)
    assert question.suggested == 20
    assert tea(deliveries.answer(store, {"tea": 20}, day(1)), 1).batches == ((0, 20),)


def test_expired_units_that_the_figure_still_has_count_as_nothing_until_they_are_recorded():
    store = refreshed(bakery(), 1, reading(30, [22], **BREAD))
    assert (tea(store, 1).on_hand, expired(store, 1)) == (26, 4)
    store = record_waste(store, {"tea": 4}, day(1))
    assert (tea(store, 1).on_hand, expired(store, 1), tea(store, 1).labels.warnings) == (26, 0, ())
    again = refreshed(store, 1, reading(30, [22], **BREAD))
    assert (tea(again, 1).on_hand, expired(again, 1)) == (26, 0)


def test_a_received_delivery_is_dated_and_follows_a_corrected_shelf_life():
    store = ordered(opened(5, [], **MILK), 24)
    store = orders.receive(store, [(store.site.orders[0], 24)], day(2))
    assert tea(store, 2).batches[-1] == (4, 24)
    assert tea(store.with_typed(["tea"], "shelf_life", 8), 2).batches[-1] == (7, 24)


def test_a_list_of_dates_that_is_not_kept_up_does_not_condemn_a_new_delivery():
    listed = {"tea": (Batch(8, day(1)),)}
    store = ordered(first_store(reading(8, [], **MILK).with_site(expiries=listed), morning(0)), 10)
    store = refreshed(store, 2, reading(10, [4, 4], **MILK).with_site(expiries=listed))
    assert tea(store, 2).batches == ((4, 10),)


def test_corrected_dates_last_until_the_files_give_new_ones():
    store = set_dates(opened(10, [], **MILK), "tea", [Batch(4, day(2)), Batch(6, day(9))])
    store = refreshed(store, 1, reading(7, [3], **MILK))
    assert tea(store, 1).batches == ((1, 1), (8, 6))
    store = refreshed(store, 2, reading(5, [3, 2], **MILK).with_site(expiries={"tea": (Batch(5, day(4)),)}))
    assert tea(store, 2).batches == ((2, 5),)


def test_stock_that_does_not_sell_grows_older():
    store = opened(10, [], **MILK)
    for number in range(1, 5):
        store = refreshed(store, number, reading(10 - number, [1] * number, **MILK))
    assert (tea(store, 4).on_hand, expired(store, 4)) == (0, 6)


@pytest.mark.parametrize("with_sales", [True, False])
def test_stock_that_is_refilled_without_recorded_orders_does_not_expire(with_sales):
    store = opened(6, [] if with_sales else None, **MILK)
    for number in range(1, 12):
        store = refreshed(store, number, reading(6 + number % 2, [3] * number if with_sales else None, **MILK))
        assert not expired(store, number)


def test_waste_by_weight():
    store = record_waste(opened(3.6, [], unit="kg", **MILK), {"tea": 0.35}, day(0))
    assert store.products["tea"].read["on_hand"] == 3.25
    store = refreshed(store, 1, reading(2.25, [1], unit="kg", **MILK))
    assert (store.products["tea"].read["on_hand"], store.site.waste) == (2.25, {})


def test_no_more_can_be_wasted_or_dated_than_there_is():
    with pytest.raises(UserError, match="has 26 units on hand"):
        record_waste(bakery(), {"tea": 27}, day(0))
    with pytest.raises(UserError, match="has 26 units on hand"):
        set_dates(bakery(), "tea", [Batch(27, day(0))])


def files_of(deli):
    products = {
        sku: Inputs(
            {"price": each.price, "cost": each.cost, "lead_time": each.lead_time, "shelf_life": each.life}
            | {"on_hand": float(deli.till[sku]), "store_demand": each.demand, "order_days": tuple(range(7))}
        )
        for sku, each in GOODS.items()
    }
    return Store.of(products, sales=sales_of(*deli.sales))


@pytest.mark.parametrize("delivered_first", [True, False])
@pytest.mark.parametrize("binned_first", [True, False])
@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize("in_till", [True, False])
def test_stock_and_dates_stay_true_whatever_the_routine(delivered_first, binned_first, recorded, in_till):
    """Deliveries and binning come before or after the morning's export. The waste may be entered nowhere."""
    deli = SimulatedDeli(seed=0)
    store = first_store(files_of(deli), morning(0))
    for number in range(1, 11):
        for sku, goods in GOODS.items():
            if units := goods.case_pack * int(deli.random.poisson(1.2 * goods.demand / goods.case_pack)):
                deli.order(sku, units)
                store = orders.add_order(
                    store, sku, units, deli.today + (day(goods.lead_time) - day(0)), deli.today
                )
        deli.trade()
        if binned_first:
            wasted = deli.throw_away(in_till)
            store = record_waste(store, wasted if recorded else {}, day(number - 1))
        if delivered_first:
            deli.deliver()
        store, report = refresh(store, files_of(deli), morning(number), deli.today)
        assert not (store.site.unclear or report.jumps), number
        if not binned_first:
            wasted = deli.throw_away(in_till)
            store = record_waste(store, wasted if recorded else {}, deli.today)
        for sku, product in resolve(store, deli.today).products.items():
            assert product.batches == deli.good(sku), (number, sku)
            assert product.position - product.on_hand == sum(
                n for (_, of), n in deli.coming.items() if of == sku
            )
        if not delivered_first:
            deli.deliver()
            if recorded:
                due = [(each, each.quantity) for each in store.site.orders if each.arrives == deli.today]
                store = orders.receive(store, due, deli.today)
