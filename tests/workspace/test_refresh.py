from dataclasses import replace
from datetime import timedelta

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.workspace import deliveries, edits, orders
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.refreshing.report import ValueChange, stock_warnings
from tests.workspace.examples import (
    MONDAY,
    TEA,
    day,
    morning,
    opened,
    ordered,
    overridden,
    reading,
    refreshed,
    tea,
)


def with_jam(store, **values):
    return store.with_catalogue(products={**store.products, "jam": Inputs({**TEA, **values})})


def open_orders(store):
    return sorted((order.quantity, (order.arrives - MONDAY).days) for order in store.site.orders)


def test_what_was_typed_stays_but_counts_give_way():
    store = opened()
    for key, value in {"price": 6.0, "on_hand": 12.0, "on_shelf": 4}.items():
        store = edits.set_product_value(store, ["tea"], key, value)
    store = overridden(edits.set_setting(store, "shipping_cost", 1.0), "tea", day(1), 5, 2)
    new, report = refresh(store, reading(7, price=5.5), morning(1), day(1))
    product = tea(new, 1)
    assert (product.price, product.shipping_cost, product.on_hand, product.labels.on_shelf) == (6, 1, 7, None)
    assert new.site.overrides == store.site.overrides
    assert report.replaced == [ValueChange("tea", "on_hand", 12, 7), ValueChange("tea", "on_shelf", 4, None)]


def test_a_file_that_was_only_saved_again_is_not_a_fresh_count():
    store = opened().with_typed(["tea"], "on_hand", 12.0)
    store, _ = refresh(store, with_jam(reading(price=5.5), on_hand=1.0), morning(2), day(2))
    assert (tea(store).on_hand, tea(store).price) == (12, 5.5)
    assert "date from 2027-01-04, 2 days before" in stock_warnings(store, day(2))[0].message


def test_last_nights_figures_are_not_old():
    assert stock_warnings(Store.of(counted_at=morning(0) + timedelta(hours=13)), day(1)) == []
    assert stock_warnings(Store.of(counted_at=morning(0)), day(1))


def test_an_unreadable_count_does_not_fall_back_on_an_old_typed_one():
    fault = Problem(Severity.ERROR, ProblemKind("example", "Example", "On hand is #N/A.")(), sku="tea")
    fresh = with_jam(Store.of({"tea": Inputs(TEA, unreadable={"on_hand": fault})}), on_hand=1.0)
    store, _ = refresh(opened().with_typed(["tea"], "on_hand", 12.0), fresh, morning(1), day(1), [fault])
    assert (resolve(store, day(1)).refused, store.problems) == ({"tea": [fault]}, (fault,))


def test_sales_come_off_a_count_that_no_file_gives():
    def files(sold):
        return reading(sold=sold).with_catalogue(products={"tea": Inputs(TEA)})

    store = first_store(files([]), morning(0)).with_typed(["tea"], "on_hand", 12.0)
    for _ in range(2):
        store = refreshed(store, 2, files([3, 2]))
        assert tea(store).on_hand == 7


def test_a_missing_product_is_not_ordered_until_it_is_counted_or_back():
    store = first_store(with_jam(reading(), on_hand=0.0), morning(0)).with_typed(["jam"], "on_hand", 1.0)
    store, report = refresh(store.with_typed(["jam"], "price", 9.0), reading(7), morning(1), day(1))
    assert report.missing == ["jam"]
    assert "no longer in the files" in resolve(store, day(1)).refused["jam"][0].message
    store, report = refresh(store.with_typed(["jam"], "on_hand", 3.0), reading(5), morning(2), day(2))
    assert (report.missing, resolve(store, day(2)).products["jam"].on_hand) == ([], 3)
    store = refreshed(store, 3, with_jam(reading(4), on_hand=8.0))
    jam = resolve(store, day(3)).products["jam"]
    assert (jam.on_hand, jam.price, store.memory.missing) == (8, 9, frozenset())


def test_new_products_and_jumps_are_reported():
    _, report = refresh(opened(40, []), with_jam(reading(400, [3], price=50.0)), morning(1), day(1))
    assert report.new == ["jam"]
    assert report.jumps == [ValueChange("tea", "price", 5, 50), ValueChange("tea", "on_hand", 40, 400)]
    _, report = refresh(ordered(opened(40, []), 99), reading(104, [30, 5]), morning(2), day(2))
    assert (report.jumps, report.delivered) == ([], {"tea": 99})


def test_added_and_deleted_products_and_suppliers_stay_so():
    files = with_jam(reading()).with_catalogue(
        suppliers={"Leaf": Inputs({"case_pack": 6}), "Old": Inputs({"cost": 1})}
    )
    store = edits.add_product(edits.delete_products(first_store(files, morning(0)), ["jam"]), "mug", TEA)
    store = edits.set_supplier_value(edits.delete_suppliers(store, ["old"]), ["LEAF", "New"], "order_cost", 3.0)
    files = files.with_catalogue(
        suppliers={"leaf": Inputs({"case_pack": 12}), "Old": files.catalogue.suppliers["Old"]}
    )
    store, report = refresh(store, files, morning(1), day(1))
    assert (list(store.products), list(store.catalogue.suppliers)) == (["tea", "mug"], ["leaf", "New"])
    assert (tea(store).case_pack, tea(store).order_cost, report.new, report.missing) == (12, 3, [], [])


def test_older_figures_and_another_stores_are_refused():
    with pytest.raises(UserError, match="has newer ones"):
        refreshed(opened(), -1, reading(3))
    with pytest.raises(UserError, match="none of this store's products"):
        refreshed(opened(), 1, with_jam(Store()))


def test_unchanged_products_are_shared_so_that_they_are_not_saved_again():
    store = opened().with_typed(["tea"], "price", 6.0)
    assert refreshed(store, 1, reading()).products["tea"] is store.products["tea"]


SALE = Event(day(3), day(4), "tea", 2.0)
LONGER = replace(SALE, end=day(5))
STRONGER = replace(SALE, store_factor=3.0)


@pytest.mark.parametrize(
    ("in_window", "in_file", "number", "expected"),
    [
        ([SALE], [SALE], 1, [SALE]),
        ([SALE], [LONGER], 1, [LONGER]),
        ([SALE], [], 1, []),
        ([SALE], [], 9, [SALE]),
        ([SALE], [LONGER], 9, [LONGER]),
        ([], [SALE], 1, []),
        ([STRONGER], [SALE], 1, [STRONGER]),
        ([STRONGER], [LONGER], 1, [STRONGER]),
        ([LONGER], [SALE, LONGER], 1, [LONGER]),
    ],
)
def test_events(in_window, in_file, number, expected):
    store = opened(events=[SALE]).with_catalogue(events=tuple(in_window))
    for _ in range(2):
        store = refreshed(store, number, reading(events=in_file))
        assert list(store.catalogue.events) == expected


ROW = OpenOrder("tea", 24, day(2))


@pytest.mark.parametrize(
    ("act", "expected"),
    [
        (lambda store: store, [(24, 2)]),
        (lambda store: orders.cancel(store, [ROW]), []),
        (lambda store: orders.move(store, [ROW], day(5)), [(24, 5)]),
        (lambda store: orders.receive(store, [(ROW, 10)], day(1)), [(14, 2)]),
    ],
)
def test_a_files_order_stays_as_the_manager_left_it_until_its_row_changes(act, expected):
    store = refreshed(act(opened(orders=[ROW])), 1, reading(orders=[ROW]))
    assert open_orders(store) == expected
    assert open_orders(refreshed(store, 1, reading(orders=[OpenOrder("tea", 14, day(6))]))) == [(14, 6)]
    assert open_orders(refreshed(store, 1, reading())) == []


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(24, 2)], [(24, 2)]),
        ([(24, 3)], [(24, 2)]),
        ([(30, 2)], [(6, 2), (24, 2)]),
        ([(24, 2), (24, 2)], [(24, 2), (24, 2)]),
        ([(24, 9)], [(24, 2), (24, 9)]),
        ([(24, 1), (24, 2)], [(24, 1), (24, 2)]),
    ],
)
def test_a_file_that_repeats_our_order(rows, expected):
    store = ordered(opened())
    for _ in range(2):
        store = refreshed(store, 1, reading(orders=[OpenOrder("tea", units, day(n)) for units, n in rows]))
        assert open_orders(store) == expected
    assert open_orders(refreshed(store, 1, reading())) == [(24, 2)]


@pytest.mark.parametrize("row", [ROW, replace(ROW, arrives=day(3))])
@pytest.mark.parametrize("by_hand", [False, True])
def test_a_file_that_lists_our_order_only_once_it_has_come(row, by_hand):
    store = opened(sold=[])
    store = orders.add_order(store, "tea", 24, day(2), MONDAY) if by_hand else ordered(store)
    assert tea(refreshed(store, 2, reading(28, [3, 3], orders=[row])), 2).position == 28


def test_a_file_that_reduces_its_own_order_leaves_no_question():
    store = refreshed(opened(sold=[], orders=[ROW]), 2, reading(14, [3, 3], [replace(ROW, quantity=14)]))
    assert (tea(store, 2).position, store.site.unclear) == (28, {})


@pytest.mark.parametrize(
    ("before", "after", "coming"), [(0, 0, 24), (0, 24, 24), (0, 30, 30), (5, 5, 29), (5, 29, 29), (5, 0, 24)]
)
def test_incoming_may_or_may_not_include_our_order(before, after, coming):
    store = ordered(opened(on_order=float(before)))
    for _ in range(2):
        store = refreshed(store, 1, reading(on_order=float(after)))
        assert tea(store, 1).position == 10 + coming


def test_incoming_does_not_bring_back_what_was_received_or_cancelled():
    store = refreshed(ordered(opened()), 1, reading(on_order=24.0))
    received, cancelled = (
        orders.receive(store, [(store.site.orders[0], 24)], day(1)),
        orders.cancel(store, store.site.orders),
    )
    for _ in range(2):
        received, cancelled = (refreshed(each, 1, reading(on_order=24.0)) for each in (received, cancelled))
        assert (tea(received, 1).position, tea(cancelled, 1).position) == (34, 10)


def test_a_typed_on_order_ends_with_its_delivery():
    store = refreshed(opened(sold=[]).with_typed(["tea"], "on_order", 24.0), 1, reading(7, [3]))
    assert tea(store, 1).position == 31
    assert tea(refreshed(store, 2, reading(28, [3, 3])), 2).position == 28


@pytest.mark.parametrize("listed", [{"orders": [OpenOrder("tea", 24, day(3))]}, {"on_order": 24.0}])
def test_the_delivery_of_a_files_order_does_not_close_ours_of_the_same_size(listed):
    store = orders.add_order(opened(sold=[], lead_time=9, **listed), "tea", 24, day(1), MONDAY)
    store = refreshed(store, 2, reading(28, [3, 3]))
    assert (open_orders(store), store.site.unclear) == ([(24, 1)], {})


def test_the_rest_of_a_delivery_that_the_till_shows_in_part_is_not_split_as_stock():
    store = refreshed(ordered(opened(10)), 2, reading(16, sold=[3, 3]))
    store = deliveries.answer(store, {"tea": 12}, day(2))
    assert (tea(store, 2).stock, open_orders(store)) == (16, [(12, 3)])


def test_a_sheet_that_was_only_saved_again_is_no_count_though_sales_came_in():
    store = refreshed(opened(10), 1, reading(10, sold=[3]))
    assert store.site.counted_at == morning(0) and store.site.sales is not None


def test_a_product_on_order_that_may_have_a_new_sku_is_pointed_out():
    old = with_jam(ordered(opened()), on_hand=1.0)
    fresh = old.with_catalogue(products={"jam": old.products["jam"], "tea-1": old.products["tea"]}).with_site(
        orders=()
    )
    _, report = refresh(old, fresh, morning(0), MONDAY)
    assert [each.sku for each in report.problems if "still on order" in each.message] == ["tea"]
