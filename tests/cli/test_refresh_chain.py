"""`omniplanner refresh` for a chain, from real files."""

from pathlib import Path

import openpyxl
import pytest

from omniplanner.cli import main
from omniplanner.domain.network import site_terms
from omniplanner.domain.transfers import Transfer
from omniplanner.workspace import orders, transfers
from omniplanner.workspace.importing.locations import with_every_location
from omniplanner.workspace.storage import StoreFile, load
from tests.cli.test_refresh import STORE, export, run  # noqa: F401
from tests.workspace.examples import day, read_again

HEAD = "SKU,Site,Price,Cost,On hand,Store demand,Lead time,Order days\n"


def stock(when, **units):
    rows = (f"tea,{site},5,2,{each},{3 * (site != 'Depot')},2,Mon\n" for site, each in units.items())
    return export("stock.csv", HEAD + "".join(rows), when)


def state(sku="tea"):
    store = load(STORE)
    return {
        site.name: (
            store.at(site.name).products[sku].values["on_hand"],
            *(each.quantity for each in site.orders if each.sku == sku),
        )
        for site in store.sites
    }


def test_a_transfer_is_listed_and_comes_while_sites_come_and_go(run):  # noqa: F811
    assert run(0, stock(0, Depot=400, Quay=20))["status"] == 0
    with StoreFile.open(STORE) as file:
        file.save(transfers.mark_sent(file.store, [Transfer("tea", "Depot", "Quay", 60, day(2))], day(0)))
    listed = export("transfers.csv", f"SKU,From,To,Quantity,Arrives\ntea,Depot,Quay,60,{day(2)}\n", 1)
    assert run(1, stock(1, Depot=340, Quay=17), "--transfers", listed)["status"] == 0
    assert state() == {"Depot": (340,), "Quay": (17, 60)}
    stock(2, Depot=340, Quay=74, Hill=5)
    assert run(2)["delivered"] == [{"sku": "tea", "units": 60}]
    assert state() == {"Depot": (340,), "Quay": (74,), "Hill": (5,)}
    stock(3, Depot=340, Quay=71)
    assert "no stock for Hill" in run(3)["said"]
    assert state() == {"Depot": (340,), "Quay": (71,), "Hill": (5,)}


def test_a_shop_keeps_to_its_own_stock_until_it_is_made_a_chain(run):  # noqa: F811
    run(0, stock(0, Quay=20))
    with StoreFile.open(STORE) as file:
        file.save(orders.add_order(file.store, "tea", 24, day(5), day(0)))
    run(1, stock(1, Depot=400, Quay=17))
    assert state() == {"": (17, 24)}
    with StoreFile.open(STORE) as file:
        file.save(read_again(file.store, day(1), with_every_location(file.store))[0])
    assert state() == {"Depot": (400,), "Quay": (17, 24)}


@pytest.mark.parametrize("marked", [True, False])
def test_moved_candles_are_not_the_suppliers_order(run, shared, marked):  # noqa: F811
    folder, names = (
        shared / "faults" / "branches",
        ("inventory_export_1.csv", "costs.csv", "orders_export_1.csv"),
    )
    first = 0
    run(first, *(export(name, (folder / name).read_text(), first) for name in names))
    with StoreFile.open(STORE) as file:
        shop = orders.add_order(file.store.at("High Street"), "CANDLE", 56, day(first + 1), day(first))
        store = file.store.with_shop("High Street", shop)
        transfer = Transfer("CANDLE", "Warehouse", "High Street", 60, day(first + 1))
        file.save(transfers.mark_sent(store, [transfer], day(first)) if marked else store)
    export(names[0], (folder / "inventory-next-morning.csv").read_text(), first + 1)
    result = run(first + 1)
    assert state("CANDLE") == {"High Street": (62, 56), "Mall": (30,), "Warehouse": (340,)}
    assert not result["jumps"]
    assert not any(site.unclear for site in load(STORE).sites)


@pytest.mark.parametrize("command", [["plan"], ["check"], ["orders", "-o", "drafts"]])
def test_a_chain_that_refresh_made_is_read_by_the_other_commands(run, command):  # noqa: F811
    run(0, stock(0, Depot=4, Quay=2))
    assert main([*command, str(STORE), "--date", str(day(0))]) == 0


def test_the_web_shops_file_for_a_site_has_that_sites_stock(run):  # noqa: F811
    rows = "SKU,Site,Price,Cost,On hand,Online demand\ntea,Quay,5,2,40,3\ntea,Hill,5,2,17,1\n"
    head = "Handle,Title,Option1 Name,Option1 Value,SKU,Location,On hand\n"
    like = head + "".join(f"tea,Tea,Title,Default Title,tea,{each},1\n" for each in ("Quay", "Hill"))
    files = [export("stock.csv", rows, 0), "--like", export("like.csv", like, 0), "-o", "up.csv"]
    assert main(["upload", *map(str, files), "--web-location", "hill", "--date", str(day(0))]) == 0
    assert Path("up.csv").read_text(encoding="utf-8-sig").splitlines()[1].endswith("Hill,17")


@pytest.mark.parametrize(("shown", "cost"), [("0%", (0, 0.02)), ("0.0%", (0, 0.02)), ("0.00", (0.02, 0))])
def test_a_transfer_cost_in_a_workbook_is_what_its_cell_shows(run, shown, cost):  # noqa: F811
    book = openpyxl.Workbook()
    for row in (["Site", "Transfer cost"], ["Depot", None], ["Quay", 0.02]):
        book.active.append(row)
    book.active["B3"].number_format = shown
    book.save("sites.xlsx")
    run(0, stock(0, Depot=4, Quay=2), "--sites", "sites.xlsx")
    terms = site_terms(load(STORE))["Quay"]
    assert (terms.transfer_cost, terms.transfer_cost_rate) == cost


def test_a_product_that_leaves_one_sites_file_is_sold_out_although_anothers_is_older(run):  # noqa: F811
    def file(site, when, **units):
        rows = (f"{sku},{site},5,2,{each},3,2,Mon\n" for sku, each in units.items())
        return export(f"{site}.csv", HEAD + "".join(rows), when)

    run(0, file("Quay", 0, tea=5, mug=30), file("Hill", 0, tea=9, mug=9))
    run(1, file("Quay", 1, tea=2, mug=27))
    run(2, file("Quay", 2, mug=24))
    assert state() == {"Quay": (0,), "Hill": (9,)}
