"""A second site is one more value in `Store.sites`."""

from dataclasses import replace

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.workspace.history import Difference
from omniplanner.workspace.storage import StoreFile, load
from omniplanner.workspace.storage.records import changes
from tests.workspace.examples import TEA, assert_same, day, opened, ordered, sales_of

OWN = {"Quay": {"on_hand": 2.0, "store_demand": 8.0}, "Hill": {"on_hand": 1.0}}
QUAY = Site("Quay", {"tea": Inputs(OWN["Quay"])}, sales=sales_of(("tea", -1, 8)))
HILL = Site("Hill", {"tea": Inputs(OWN["Hill"])}, (OpenOrder("tea", 4, day(1)),), sales_of(("tea", -1, 3)))
BOTH = replace(Store.of({"tea": Inputs(TEA)}), sites=(QUAY, HILL))
COUNTED = replace(BOTH, sites=(QUAY, replace(HILL, products={"tea": Inputs({"on_hand": 9.0})})))
STEPS = [COUNTED, replace(BOTH, sites=(HILL,)), replace(BOTH, sites=(HILL, Site(), QUAY)), Store(), BOTH]


def test_sites_are_saved_and_loaded_as_they_come_and_go(tmp_path):
    path = tmp_path / "chain.omniplanner"
    with StoreFile.create(path, BOTH) as file:
        for store in [BOTH, *STEPS]:
            file.save(store)
            assert_same(load(path), store)


def test_one_edit_at_a_site_writes_one_record():
    assert [change[:2] for change in changes(BOTH, COUNTED)] == [("sites/1/products", "tea")]


def test_an_order_at_any_site_uses_up_its_number(tmp_path):
    with StoreFile.create(tmp_path / "chain.omniplanner", BOTH) as file:
        file.save(replace(BOTH, sites=(QUAY, ordered(opened()).site)))
        assert file.last_serial == 1


@pytest.mark.parametrize("changed", STEPS)
def test_a_change_of_sites_is_undone(changed):
    assert_same(Difference(changed, BOTH).applied_to(changed), BOTH)


def test_each_site_is_planned_as_a_single_shop_with_its_inputs():
    orders = set()
    for site in BOTH.sites:
        shop = Store.of({"tea": Inputs(TEA | OWN[site.name])}, orders=site.orders, sales=site.sales)
        line, wanted = (plan_store(each, day(0)).lines["tea"] for each in (BOTH.at(site.name), shop))
        assert (line.product, line.order) == (wanted.product, wanted.order)
        orders.add(line.order)
    assert len(orders) == 2 and min(orders) > 0


def test_a_sites_inputs_win_over_all_of_the_catalogues():
    catalogue = Inputs({"price": 5.0, "owed": 1.0}, {"on_hand": 7.0})
    assert Inputs({"on_hand": 2.0}, {"owed": 0.0}).over(catalogue).values == {
        "price": 5,
        "on_hand": 2,
        "owed": 0,
    }
