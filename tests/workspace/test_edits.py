import math
from datetime import date

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.problems import UserError
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.planning.purchasing.suppliers import placed_order
from omniplanner.spreadsheets.reading.builders.overlay import events_over
from omniplanner.workspace import edits
from tests.workspace.examples import MONDAY, day, opened, ordered, overridden, tea

SALE = Event(day(0), day(1), "tea", 2.0)


def test_values_fall_back_layer_by_layer():
    store = edits.set_setting(opened(), "case_pack", 4)
    store = edits.set_supplier_value(store, [" leaf"], "case_pack", 6)
    assert tea(edits.set_product_value(store, ["tea"], "case_pack", 8)).case_pack == 8
    assert tea(store).case_pack == 6
    assert tea(edits.set_supplier_value(store, ["Leaf"], "case_pack", None)).case_pack == 4
    assert tea(edits.delete_suppliers(store, ["LEAF"])).case_pack == 4


def test_an_event_is_added_once_and_changed_in_place():
    closed, longer = Event(day(5), day(5), None, 0.0), Event(day(0), day(2), "tea", 2.0)
    store = edits.add_events(edits.add_events(opened(), [SALE, SALE, closed]), [SALE])
    assert edits.change_events(store, {SALE: longer}).catalogue.events == (longer, closed)
    assert edits.change_events(store, {SALE: closed}).catalogue.events == (closed,)
    assert edits.delete_events(store, [SALE]).catalogue.events == (closed,)


def test_deleting_a_product_cancels_its_orders():
    store = overridden(edits.add_events(ordered(opened()), [SALE]), "tea", MONDAY, None, 3)
    store = edits.delete_products(store, ["tea"])
    assert not (
        store.products
        or store.site.orders
        or store.catalogue.events
        or store.site.overrides
        or store.site.ordered_on
    )
    assert placed_order(store.site.purchase_orders["PO-0001"]).goods == 0


def test_an_override_can_be_taken_back():
    store = overridden(opened(), "tea", MONDAY, 0, None)
    assert store.site.overrides["tea"].order == 0
    assert overridden(store, "tea", MONDAY, None, None).site.overrides == {}


@pytest.mark.parametrize(
    ("edit", "arguments", "words"),
    [
        (edits.set_product_value, (["tea"], "lead_time", 999), "from 0 to 180"),
        (edits.set_product_value, (["tea"], "sku", "jam"), "cannot be changed"),
        (edits.add_product, ("tea", {}), "already a product"),
        (edits.add_product, (" ", {}), "needs a SKU"),
        (edits.add_supplier, (" ",), "needs a name"),
        (edits.set_setting, ("assumed_margin", 1.5), "Assumed margin is 150%"),
        (edits.set_budget, (math.nan,), "0 or more"),
        (edits.add_events, ([Event(day(1), day(0))],), "before it starts"),
        (edits.add_events, ([Event(day(0), day(0), "jam")],), "no product"),
        (edits.add_events, ([Event(day(0), day(0), None, -1.0)],), "Store factor"),
        (overridden, ("tea", MONDAY, -1, None), "below 0"),
    ],
)
def test_bad_input_is_refused(edit, arguments, words):
    with pytest.raises(UserError, match=words):
        edit(opened(), *arguments)


def test_on_order_cannot_be_typed_beside_dated_orders():
    assert edits.set_product_value(opened(), iter(["tea"]), "on_order", 5.0).products["tea"].typed
    with pytest.raises(UserError) as caught:
        edits.set_product_value(ordered(opened()), ["tea"], "on_order", 5.0)
    assert caught.value.problem.code == "on_order_beside_orders"


def test_a_file_laid_over_a_store_replaces_only_typed_events_for_the_same_products():
    day = date(2027, 1, 4)
    tea, mugs = (Event(day, day, store_factor=2, category=name) for name in ("Tea", "Mugs"))
    listed = Event(day, day, store_factor=3, category="tea")
    assert events_over(Store.of(events=(tea, mugs), sources=Sources()), (listed,)) == (listed, mugs)
