"""Refreshes in which features meet: weighed deliveries, a chain's SKUs, multiplied costs, customers' orders."""

import json

import pytest

from omniplanner.cli import main
from omniplanner.domain.network import site_terms
from omniplanner.domain.resolve import resolve
from omniplanner.workspace.storage import load
from tests.workspace.examples import day, opened, ordered, reading, refreshed
from tests.workspace.test_nothing_is_lost import STOCK, STORE, run, saved  # noqa: F401


@pytest.fixture
def refresh(run):  # noqa: F811
    return run


@pytest.mark.parametrize(("came", "is_open"), [(10, False), (10.3, False), (9.7, False), (0, True)])
def test_a_weighed_delivery_is_recognised_where_the_sales_explain_the_stock(came, is_open):
    store = opened(10, [], unit="kg", store_demand=4.0)
    store = ordered(store, resolve(store, day(0)).products["tea"].measure.count(10))
    store = refreshed(store, 2, reading(10 - 7.25 + came, [3.5, 3.75], unit="kg", store_demand=4.0))
    assert (bool(store.site.orders), store.site.unclear) == (is_open, {})


def site_file(name, when, sku, units):
    rows = f"{sku},Mug,10,4,{units},2,3,daily,{name}", f"POT,Pot,10,4,{50 - 2 * when},2,3,daily,{name}"
    return saved(f"{name}.csv", when, f"{STOCK},Site", *rows)


def test_a_sku_that_changes_at_one_site_after_another_stays_one_product(refresh):
    def mugs():
        store = load(STORE)
        (sku,) = store.products.keys() - {"POT"}
        stock = [store.at(name).products[sku].values["on_hand"] for name in "XY"]
        return sku, stock, sorted(each.sku for site in store.sites for each in site.orders)

    def on_order(when, sku):
        return saved("orders.csv", when, "SKU,Quantity,Arrives,Site", f"{sku},12,{day(9)},X")

    refresh(0, site_file("X", 0, "MUG", 9), site_file("Y", 0, "MUG", 200), "--orders", on_order(0, "MUG"))
    for when in (1, 2):
        site_file("X", when, "M-2", 9 - 2 * when), site_file("Y", when, "MUG", 200 - 2 * when)
        on_order(when, "M-2")
        assert "as M-2" in refresh(when)
        assert mugs() == ("MUG", [9 - 2 * when, 200 - 2 * when], ["MUG"])
    site_file("X", 3, "M-2", 3), site_file("Y", 3, "M-2", 194), on_order(3, "M-2")
    refresh(3)
    assert mugs() == ("M-2", [3, 194], ["M-2"])


def test_a_namesake_in_the_same_file_is_another_product(refresh):
    rows = f"{STOCK},Site", "MUG,Mug,10,4,9,2,3,daily,X", "POT,Pot,10,4,9,2,3,daily,Y"
    refresh(0, saved("stock.csv", 0, *rows))
    saved("stock.csv", 1, *rows, "M-2,Mug,10,4,5,2,3,daily,Y")
    refresh(1)
    assert set(load(STORE).products) == {"MUG", "POT", "M-2"}


@pytest.mark.parametrize(("answer", "cost"), [("keep", 4), ("replace", 24)])
def test_a_file_that_multiplies_its_own_costs_is_asked_about(refresh, answer, cost):
    def stock(when, cost):
        return saved(
            "stock.csv", when, STOCK, *(f"{sku},{sku},40,{cost},{9 - when},1,3,daily" for sku in "ABC")
        )

    refresh(0, stock(0, 4))
    stock(1, 24)
    assert "higher-costs=keep" in refresh(1, status=2)
    refresh(1, "--answer", f"higher-costs={answer}")
    stock(2, 24)
    refresh(2)
    assert [(each.values["cost"], each.values["on_hand"]) for each in load(STORE).products.values()] == [
        (cost, 7)
    ] * 3


@pytest.mark.parametrize(("life", "last_day"), [("", 10), (4, 16)])
def test_a_customers_order_is_bought_in_time_for_its_date(refresh, capsys, life, last_day):
    stock = saved("stock.csv", 0, f"{STOCK},Shelf life", f"HAM,Ham,90,50,0,0,3,daily,{life}")
    rows = "Customer,SKU,Quantity,Arrives", f"Ann,HAM,2,{day(1)}", f"Bob,HAM,30,{day(20)}"
    refresh(0, stock, "--orders", saved("orders.csv", 0, *rows), "--answer", "orders-of=customers")
    refresh(0)

    def order(number):
        main(["plan", str(STORE), "--date", str(day(number)), "--json"])
        return json.loads(capsys.readouterr().out)["products"][0]["order"]

    assert [order(each) for each in (0, last_day - 1, last_day)] == [2, 2, 32]


def test_a_kit_needs_no_cost_of_its_own(refresh):
    stock = saved("stock.csv", 0, STOCK, "MUG,Mug,10,4,9,2,3,daily", "SET,Set,18,,,1,,")
    assert "The files give no" not in refresh(
        0, stock, "--kits", saved("kits.csv", 0, "Kit,SKU,Quantity", "SET,MUG,2")
    )


def test_a_warehouse_that_has_sent_out_everything_still_orders_and_ships(refresh):
    def files(when, depot, north):
        rows = (f"MUG,Mug,10,4,{units},,3,daily,{site}" for site, units in (("Depot", depot), ("North", north)))
        sales = (f"{day(n)},MUG,2,{where}" for n in range(-30, when) for where in ("store,North", "online,"))
        return saved("stock.csv", when, f"{STOCK},Site", *rows), saved(
            "sales.csv", when, "Date,SKU,Units,Channel,Site", *sales
        )

    refresh(0, *files(0, 12, 5))
    for when in (1, 2):
        refresh(when, *files(when, 0, 15 - 2 * when))
        store = load(STORE)
        assert site_terms(store)["North"].supplied_from == "Depot"
        assert [int(site.sales.online.sum()) for site in store.sites] == [2 * (30 + when), 0]
