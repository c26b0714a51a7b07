"""A chain's morning: transfers are sent, received, cancelled and found in the next stock figures."""

from dataclasses import replace

import pytest

from omniplanner.domain.batches import stock_by_date
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import UserError
from omniplanner.domain.site import Batch
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.workspace import edits, orders, transfers
from omniplanner.workspace.chain import remove_site, set_site_value, with_edited_shop
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.history import Difference
from omniplanner.workspace.refreshing.chain import refresh_chain
from omniplanner.workspace.refreshing.merge import first_store
from omniplanner.workspace.refreshing.report import stock_warnings
from omniplanner.workspace.storage import StoreFile, load
from tests.workspace.examples import assert_same, day, morning, ordered, reading, sales_of

TEA = {"price": 5.0, "cost": 2.0, "lead_time": 2, "supplier": "Leaf", "name": "Tea"}
ROW = OpenOrder("tea", 60, day(1), source="Depot")


def files(depot=400, quay=20, days=0, rows=(), sku="tea", at_quay=None, **values):
    """Quay sells 2 a day, which `quay` is before."""
    tea = {**TEA, **values}
    shop = {**tea, "on_hand": quay - 2.0 * days, "store_demand": 2.0, **(at_quay or {})}
    sales = sales_of(*((sku, number, 2) for number in range(-1, days)))
    return Store.joined(
        {
            "Depot": Store.of({sku: Inputs({**tea, "on_hand": float(depot)})}),
            "Quay": Store.of({sku: Inputs(shop)}, sales=sales, orders=tuple(rows)),
        }
    )


def opened(**values):
    return first_store(files(**values), morning(0))


def read(store, number, fresh, change=None):
    return refresh_chain(
        store, fresh, dict.fromkeys(fresh.site_names, morning(number)), day(number), (), change
    )


def after(store, number, *args, **values):
    return read(store, number, files(*args, days=number, **values))[0]


def sent(store, units=60):
    return transfers.mark_sent(store, [Transfer("tea", "Depot", "Quay", units, day(1))], day(0))


def edited(store, name, change):
    return with_edited_shop(store, name, change(store.at(name)))


def state(store, sku="tea"):
    """On hand at each site, and then Quay's open orders."""
    stock = [store.at(name).products[sku].values["on_hand"] for name in store.site_names]
    return *stock, [(each.quantity, each.source) for each in store.site_named("Quay").orders]


def test_what_is_sent_leaves_at_once_and_only_once():
    store = sent(opened())
    assert state(store) == (340, 20, [(60, "Depot")])
    assert state(after(store, 1)) == (340, 18, [(60, "Depot")])
    assert state(after(store, 1, 340)) == (340, 18, [(60, "Depot")])
    assert state(after(store, 1, 340, 80)) == (340, 78, [])
    with pytest.raises(UserError, match="already marked"):
        sent(store)


def test_a_hub_deals_out_the_delivery_that_is_due_and_no_more():
    store = edited(opened(depot=10), "Depot", lambda shop: orders.add_order(shop, "tea", 60, day(0), day(0)))
    with pytest.raises(UserError, match="Depot has 70"):
        sent(store, 71)
    assert state(sent(store)) == (10, 20, [(60, "Depot")])
    store = after(sent(store), 1, 10, 80)
    assert state(store) == (10, 78, [])
    assert not any(site.sent or site.receipts or site.orders for site in store.sites)


@pytest.mark.parametrize("booked", [400, 340])
def test_cancelled_units_go_back(booked):
    store = after(sent(opened()), 1, booked)
    store = edited(store, "Quay", lambda shop: orders.cancel(shop, shop.site.orders))
    assert state(store) == (400, 18, [])
    assert state(after(after(store, 2, booked), 3, 400)) == (400, 14, [])


@pytest.mark.parametrize("units", [45, 70])
def test_a_changed_quantity_changes_the_senders_stock(units):
    store = edited(sent(opened()), "Quay", lambda shop: orders.set_quantities(shop, shop.site.orders, units))
    assert state(store) == (400 - units, 20, [(units, "Depot")])
    assert state(after(store, 1, 400 - units, 20 + units)) == (400 - units, 18 + units, [])


@pytest.mark.parametrize("listing", [{"rows": [ROW]}, {"at_quay": {"on_order": 60.0}}])
def test_a_listed_transfer_and_the_marked_one_count_once(listing):
    store = after(sent(opened()), 1, 340, **listing)
    assert state(store) == (340, 18, [(60, "Depot")])
    assert "on_order" not in store.at("Quay").products["tea"].values
    assert state(after(store, 2, 340, 80)) == (340, 76, [])
    assert state(after(store, 2, 400)) == (400, 16, [])  # it was cancelled in the till


def test_a_listed_transfer_does_not_hide_what_suppliers_bring():
    assert state(opened(rows=[ROW], at_quay={"on_order": 84.0})) == (400, 20, [(60, "Depot"), (24, "")])


@pytest.mark.parametrize("on_order", [56, 60])
def test_a_rise_that_matches_a_fall_leaves_the_suppliers_order_open(on_order):
    store = edited(opened(), "Quay", lambda shop: orders.add_order(shop, "tea", on_order, day(1), day(0)))
    store, report = read(store, 1, files(340, 80, days=1))
    assert state(store) == (340, 78, [(on_order, "")])
    assert not (store.site_named("Quay").unclear or report.jumps)
    assert [each.code for each in report.problems] == ["move_seen"]


def test_an_unmarked_move_may_take_days():
    store = edited(opened(), "Quay", lambda shop: orders.add_order(shop, "tea", 56, day(1), day(0)))
    store = after(after(store, 1, 340), 3, 340, 80)
    assert state(store) == (340, 74, [(56, "")])
    assert not store.site_named("Quay").unclear


def test_a_transfer_that_the_till_never_shows_is_pointed_out_and_a_count_ends_it():
    store = after(sent(opened()), 7)
    assert [each.code for each in stock_warnings(store, day(7))] == ["transfer_not_booked"]
    store = edited(store, "Depot", lambda shop: shop.with_typed(["tea"], "on_hand", 400.0))
    assert state(after(store, 8))[0] == 400


@pytest.mark.parametrize("how", ["by hand", "in the till", "unmarked"])
def test_fresh_goods_keep_their_dates(how):
    store = opened(shelf_life=30, quay=2)
    store = store.with_site_named(
        "Depot", own_batches={"tea": (Batch(30, day(5)), Batch(70, day(12)), Batch(300, day(20)))}
    )
    store = store if how == "unmarked" else sent(store)
    if how == "by hand":
        store = edited(store, "Quay", lambda shop: orders.receive(shop, [(shop.site.orders[0], 60)], day(0)))
    store = after(store, 1, 340, 62, shelf_life=30)
    dates = {name: stock_by_date(store.at(name), day(1))["tea"] for name in store.site_names}
    assert dates["Depot"] == [Batch(30, day(5)), Batch(10, day(12)), Batch(300, day(20))]
    assert sum(each.quantity for each in dates["Quay"] if each.expires == day(12)) >= 58


def test_an_override_holds_until_the_transfer_is_sent():
    store = transfers.set_override(opened(), "tea", "Depot", "Quay", 12, day(0))
    assert store.site_named("Quay").transfer_overrides["tea"][0].quantity == 12
    assert not sent(store, 12).site_named("Quay").transfer_overrides
    with pytest.raises(UserError):
        transfers.set_override(store, "tea", "Quay", "Quay", 12, day(0))


def test_typed_values_stay_with_their_site_or_with_all():
    store = edited(opened(), "Quay", lambda shop: shop.with_typed(["tea"], "cost", 3.0))
    store = edited(store, "Depot", lambda shop: shop.with_typed(["tea"], "location", "A1"))
    store = edited(store, "Quay", lambda shop: edits.add_product(shop, "mug", {"price": 9.0, "on_hand": 4.0}))
    store, report = read(set_site_value(store, "Quay", "transfer_days", (1, 4)), 1, files(days=1))
    typed = [store.at(name).products["tea"].typed for name in store.site_names]
    assert typed == [{"cost": 3.0, "location": "A1"}, {"cost": 3.0}]
    assert (state(store, "mug"), report.missing) == ((0, 4, []), [])
    assert store.site_named("Quay").settings.typed == {"transfer_days": (1, 4)}


def test_a_deleted_product_goes_from_every_site():
    store = edited(sent(opened()), "Depot", lambda shop: edits.delete_products(shop, ["tea"]))
    for each in (store, after(store, 1)):
        assert not any(site.products or site.orders or site.sent for site in each.sites)


def test_a_site_that_the_files_lack_keeps_everything_and_one_with_a_new_name_too():
    store, fresh = sent(opened()), files(340, days=1)
    lacking, report = read(store, 1, fresh.at("Depot"))
    assert state(lacking) == (340, 20, [(60, "Depot")])
    assert "site_missing_from_files" in [each.code for each in report.problems]
    assert remove_site(lacking, "Quay").products["tea"].values["on_hand"] == 340
    renamed, _ = read(store, 1, replace(fresh, sites=(replace(fresh.sites[0], name="Barn"), fresh.sites[1])))
    assert (renamed.site_names, state(renamed)) == (("Barn", "Quay"), (340, 18, [(60, "Barn")]))


def test_a_shop_that_becomes_a_chain_keeps_its_own():
    shop = ordered(first_store(reading(20, sold=[]).with_site(sales=sales_of(("tea", -9, 7))), morning(0)))
    shop = shop.with_typed(["tea"], "shelf_capacity", 8).with_typed(["tea"], "cost", 3.0)
    store, report = read(shop, 1, files(days=1), FileChange(Sources(location="Quay")))
    assert state(store) == (400, 18, [(24, "")])
    assert [store.at(name).products["tea"].typed for name in store.site_names] == [
        {"cost": 3.0},
        {"cost": 3.0, "shelf_capacity": 8},
    ]
    quay = store.site_named("Quay")
    assert (list(quay.purchase_orders), quay.sales.day.min()) == (["PO-0001"], day(-9).toordinal())
    assert not report.jumps


def test_the_store_file_and_undo_keep_it_all(tmp_path):
    start = opened(shelf_life=30)
    store = after(sent(start), 1, 390, rows=[replace(ROW, quantity=7)], shelf_life=30)
    store = set_site_value(store, "Quay", "transfer_days", (1, 4))
    store = transfers.set_override(store, "tea", "Depot", "Quay", 12, day(1))
    with StoreFile.create(tmp_path / "chain.omniplanner", start) as file:
        file.save(store)
    assert_same(load(file.path), store)
    assert_same(Difference(store, start).applied_to(store), start)
    assert_same(Difference(start, store).applied_to(start), store)


def test_what_only_the_first_site_gives_does_not_reach_the_others():
    rows = {"Depot": {**TEA, "discontinued": True}, "Quay": TEA}
    chain = Store.joined({name: Store.of({"tea": Inputs(row)}) for name, row in rows.items()})
    assert {name: chain.at(name).products["tea"].values for name in rows} == rows
