"""Files with several locations, read as the sites of a chain."""

import json
from datetime import date, timedelta

import pytest

import omniplanner
from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources, Unsettled, read_store
from omniplanner.workspace.importing.locations import other_locations, with_every_location
from omniplanner.workspace.refreshing.from_files import fetch, new_store, refreshed

HIGH, MALL, STORE = SITES = "High Street", "Mall", "Warehouse"
STOCK = "SKU,Branch,Price,Cost,On hand\nA,High Street,12,6,2\nA,Mall,,,30\nA,Warehouse,,,400\nB,Mall,5,2,7\n"
SALES = (
    "Date,SKU,Units,Store,Channel\n2027-01-02,A,3,High Street,store\n2027-01-02,A,5,mall,store\n"
    "2027-01-03,A,4,,online\n"
)
FORMS = {
    "a row for each site": STOCK,
    "merged cells": "Site,SKU,Price,Stock\nHigh Street,A,12,2\nMall,A,12,30\n,B,5,7\nWarehouse,A,12,400\n",
    "stock and name": "SKU,Price,Stock High Street,Stock Mall,Stock Warehouse\nA,12,2,30,400\nB,5,,7,0\n",
    "name and stock": "SKU,Price,High Street qty,Mall qty,Warehouse qty,Total stock\n"
    "A,12,2,30,400,432\nB,5,0,7,0,7\n",
    "in brackets": "SKU,Price,On hand (High Street),On hand (Mall),On hand (Warehouse)\n"
    "A,12,2,30,400\nB,5,0,7,0\n",
    "bare names": "SKU,Price,High Street,Mall,Warehouse,Total\nA,12,2,30,400,432\nB,5,0,7,,7\n",
    "with totals": STOCK + "A,All stores,,,432\n",
    "German": "Artikelnummer;Filiale;Preis;Bestand\nA;High Street;12,00;2\nA;Mall;12,00;30\nB;Mall;5,00;7\n"
    "A;Warehouse;12,00;400\n",
    "bins in a site": "SKU,Site,Location,Price,On hand\nA,High Street,A1,12,2\nA,Mall,A1,12,10\n"
    "A,Mall,B2,12,20\nB,Mall,A1,5,7\nA,Warehouse,R9,12,400\nA,Damaged,,12,9\n",
    "Square": "Item Name,Variation Name,SKU,Price,Current Quantity High Street,Current Quantity Mall,"
    "Current Quantity Warehouse\nA,Regular,A,12,2,30,400\nB,Regular,B,5,,7,\n",
    "Loyverse": "Handle,SKU,Name,Sold by weight,Default price,Track stock,In stock [High Street],"
    "In stock [Mall],In stock [Warehouse]\na,A,A,N,12,Y,2,30,400\nb,B,B,N,5,Y,0,7,0\n",
    "a sheet for each site": {
        name: [["SKU", "Price", "On hand"], *rows]
        for name, rows in zip(
            SITES, ([["A", 12, 2]], [["A", 12, 30], ["B", 5, 7]], [["A", 12, 400]]), strict=True
        )
    },
}


def at_sites(store, key, sku="A"):
    return [store.at(name).products[sku].values.get(key) for name in store.site_names]


def sold_at(store):
    return [site.sales and (site.sales.store.sum(), site.sales.online.sum()) for site in store.sites]


@pytest.mark.parametrize("form", FORMS)
def test_every_location_is_a_site(read, codes, form):
    reading = read(FORMS[form], SALES)
    store = reading.store
    assert (store.site_names, codes(reading)) == (SITES, [])
    assert (at_sites(store, "on_hand"), at_sites(store, "on_hand", "B")) == ([2, 30, 400], [0, 7, 0])
    assert (at_sites(store, "price"), at_sites(store, "price", "B")) == ([12] * 3, [5] * 3)
    assert sold_at(store) == [(3, 0), (5, 0), (0, 4)]
    assert [each.supplied_from for each in site_terms(store).values()] == [STORE, STORE, None]
    assert "sites_assumed" in [each.code for each in reading.problems]
    assert read(FORMS[form], SALES, location="mall").store.products["A"].read["on_hand"] == 30


@pytest.mark.parametrize(
    "headers", ["Stock min,Stock max", "Opening stock,Stock value", "Qty S,Qty M", "Stock Jan,Stock Feb"]
)
def test_other_figures_of_stock_are_no_sites(read, headers):
    store = read(f"SKU,Price,On hand,{headers}\nA,12,5,2,30\n").store
    assert (store.is_chain, store.products["A"].read["on_hand"]) == (False, 5)


def test_a_file_for_each_site(read, write):
    stock = [write(f"SKU,Price,Stock\nA,12,{n}\n", f"stock {name}.csv") for name, n in ((HIGH, 2), (MALL, 30))]
    assert at_sites(read(*stock, SALES).store, "on_hand") == [2, 30]
    own = [f"SKU,Store,Price,Stock\nA,{name},12,{n}\n" for name, n in ((HIGH, 2), (MALL, 30))]
    assert at_sites(read(*own).store, "on_hand") == [2, 30]
    assert at_sites(read(*own, location=HIGH).store, "on_hand") == [2]
    sales = [
        write(f"Date,SKU,Units\n2027-01-02,A,{n}\n", f"sales-{name}.csv")
        for name, n in (("mall", 5), ("high_street", 3))
    ]
    assert sold_at(read(STOCK, *sales).store) == [(3, 0), (5, 0), None]


def test_a_total_is_not_counted_again_at_any_site(read):
    totals = "SKU,Cost,On hand,On order\nA,6,432,50\nB,2,7,0\n"
    for files in ((STOCK, totals), (totals, STOCK)):
        store = read(*files, SALES).store
        assert (at_sites(store, "on_hand"), at_sites(store, "on_order")) == ([2, 30, 400], [None, None, 50])


def test_odoo_warehouses_with_their_lots(read):
    stock = (
        "Location,Product,Lot/Serial Number,Quantity\nWH/Stock/A,[A] Glue,1,2.0\nWH/Stock/B,[A] Glue,2,3.0\n"
        "NY/Stock,[A] Glue,3,9.0\nPartners/Customers,[A] Glue,4,80.0\n"
    )
    store = read(stock).store
    assert (store.site_names, at_sites(store, "on_hand")) == (("WH/Stock", "NY/Stock"), [5, 9])


def test_lightspeed_registers_belong_to_outlets(read):
    sales = "Date,Receipt Number,Line Type,Quantity,Details,Sku,Register\n" + "".join(
        f"2027-01-02 10:00:00,{n},Sale Line,{n},A,A,{till}\n"
        for n, till in ((3, "High Street 1"), (5, "Mall Register"))
    )
    assert sold_at(read(STOCK, sales).store) == [(3, 0), (5, 0), None]


def test_a_name_that_differs_is_a_question(read):
    sales = SALES.replace(HIGH, "High St")
    with pytest.raises(Unsettled) as asked:
        read(STOCK, sales)
    question = asked.value.doubt.question
    assert (question.name, question.answers[0].value) == ("site-high-st", HIGH)
    assert sold_at(read(STOCK, sales, answers={question.name: HIGH}).store)[0] == (3, 0)
    assert sold_at(read(STOCK, sales, answers={question.name: "none"}).store)[0] is None
    with pytest.raises(Unsettled):
        read(STOCK, "SKU,Site,On hand\nA,High St,4\n")


@pytest.mark.parametrize("form", ["a row for each site", "stock and name", "Square"])
def test_sales_that_name_no_site_meet_all_stock(read, codes, form):
    reading = read(FORMS[form], "Date,SKU,Units\n2027-01-02,A,8\n")
    assert (at_sites(reading.store, "on_hand"), sold_at(reading.store)) == ([432], [(8, 0)])
    assert codes(reading) == ["stock_pooled"]


def test_one_demand_for_all_sites_meets_all_stock(read):
    store = read("SKU,Price,Store demand,Stock Mall,Stock Harbour\nA,12,4,2,30\n").store
    assert (at_sites(store, "on_hand"), at_sites(store, "store_demand")) == ([32], [4])


def test_some_sales_without_a_site_are_shared_out(read):
    blanks = "".join(f"{date(2026, 1, 1) + timedelta(day)},A,1,,store\n" for day in range(80))
    high, mall, _ = sold_at(read(STOCK, SALES + blanks).store)
    assert (high[0] + mall[0], high[0]) == (88, pytest.approx(33, abs=2))
    with pytest.raises(Unsettled, match="name no site"):
        read(STOCK, SALES, "Date,SKU,Units\n2027-01-02,B,8\n")


def test_a_site_has_its_own_demand_price_and_end(read):
    store = read(
        "SKU,Site,Price,On hand,Store demand,Discontinued\nA,Mall,12,2,1,yes\nA,Harbour,13,3,2,\nA,Depot,,9,,\n"
    ).store
    assert (at_sites(store, "price"), at_sites(store, "store_demand")) == ([12, 13, 12], [1, 2, 0])
    assert at_sites(store, "discontinued") == [True, None, None]


def test_the_other_tables_name_sites(read, codes):
    reading = read(
        STOCK,
        SALES,
        "Site,Supplied from,Sends to,Ships online,Transfer days,Transfer time,Transfer cost,Trip cost,"
        "Lead time\n"
        "High Street,warehouse,none,yes,Tue Fri,2,3%,12,\nMall,,High Street,,,,0.25,,4\nWarehouse,,,,,,,,\n",
        "SKU,From,To,Quantity,Arrives\nA,Warehouse,Mall,60,2027-01-05\n",
        "SKU,Site,Quantity,Arrives\nA,Warehouse,100,2027-01-09\n",
        "From,To,SKU,Store factor,Site\n2027-02-01,2027-02-02,A,2,Mall\n2027-03-01,2027-03-01,,0,\n",
        "SKU,Quantity,Expires,Site\nB,7,2027-02-01,Mall\n",
    )
    store, terms = reading.store, site_terms(reading.store)
    assert (codes(reading), sold_at(store)) == ([], [(3, 4), (5, 0), None])
    high, mall = terms[HIGH], terms[MALL]
    assert (high.supplied_from, high.sends_to, high.transfer_days, high.trip_cost) == (STORE, (), (1, 4), 12)
    assert tuple(each.transfer_cost + 10 * each.transfer_cost_rate for each in (high, mall)) == pytest.approx(
        (0.3, 0.25)
    )
    assert (mall.supplied_from, mall.sends_to, store.sites[1].settings.read["lead_time"]) == (None, (HIGH,), 4)
    orders = [[(each.quantity, each.source) for each in site.orders] for site in store.sites]
    assert orders == [[], [(60, STORE)], [(100, "")]]
    assert [len(store.at(name).catalogue.events) for name in SITES] == [1, 2, 1]
    assert [list(site.expiries) for site in store.sites] == [[], ["B"], []]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Mall,Depot,", "B2.*“Depot”, which is no site"),
        ("Mall,,cheap", "C2.*share of Cost"),
        ("Mall,Warehouse,\nWarehouse,Mall,", "B3.*from itself"),
        ("Mall,,\nmall,,", "A3.*also in row 2"),
    ],
)
def test_a_fault_in_the_sites_table_names_its_cell(read, rows, message):
    with pytest.raises(UserError) as error:
        read(STOCK, f"Site,Supplied from,Transfer cost\n{rows}\n")
    cell, text = message.split(".*")
    assert (error.value.problem.cell, text in error.value.problem.message) == (cell, True)


def test_one_location_has_only_its_own_orders(read):
    orders = "SKU,Site,Quantity,Arrives\nA,Warehouse,100,2027-01-09\nA,Mall,6,2027-01-09\n"
    assert [each.quantity for each in read(STOCK, orders, location=MALL).store.site.orders] == [6]


def test_a_store_for_one_location_stays_and_can_gain_the_others(write):
    files, today = (write(STOCK), write(SALES, "sales.csv")), date(2027, 1, 4)
    store = new_store(Sources(files, location=MALL), today).with_typed(["A"], "lead_time", 3)
    store = refreshed(store, fetch(store), today)[0]
    assert (at_sites(store, "on_hand"), other_locations(store)) == ([30], [HIGH, STORE])
    assert not read_store(Sources(files), edited=Store.of(store.products)).store.is_chain
    chain = refreshed(store, fetch(store, with_every_location(store)), today)[0]
    assert dict(zip(chain.site_names, at_sites(chain, "on_hand"), strict=True)) == {
        HIGH: 2,
        MALL: 30,
        STORE: 400,
    }
    assert (at_sites(chain, "lead_time"), other_locations(chain)) == ([3] * 3, [])


def test_check_has_an_entry_for_each_product_and_site(write, capsys):
    from omniplanner.cli import main

    def checked(*options):
        main(["check", str(write(STOCK)), str(write(SALES, "sales.csv")), "--json", *options])
        return json.loads(capsys.readouterr().out)

    result = checked()
    assert [(each["sku"], each["site"]) for each in result["products"]] == [(s, n) for s in "AB" for n in SITES]
    assert [each["site"] for each in result["sales"]] == list(SITES)
    assert {each["site"] for key in ("products", "sales") for each in checked("--location", MALL)[key]} == {
        None
    }


def test_a_program_reads_and_changes_one_site(write):
    store = omniplanner.read(write(STOCK), sites=write("Site,Trip cost\nMall,9\n", "sites.csv"))
    changed = store.with_inputs("A", {"on_hand": 8}, site=MALL)
    assert [changed.inputs("A", site)["on_hand"] for site in changed.sites] == [2, 8, 400]
    with pytest.raises(omniplanner.Error, match="Each site"):
        store.with_inputs("A", {"on_hand": 8})


def test_the_branches(shared):
    folder = shared / "faults" / "branches"
    files = tuple(folder / f"{name}.csv" for name in ("inventory_export_1", "costs", "orders_export_1"))
    store = read_store(Sources(files)).store
    assert at_sites(store, "on_hand", "CANDLE") == [2, 30, 400]
    assert sold_at(store) == [(1950, 0), (1586, 0), (0, 773)]
    own = read_store(Sources((folder / "own-stock.csv", folder / "own-sales.csv"))).store
    assert at_sites(own, "on_hand", "MUG") == [170]


def test_a_list_for_one_site_of_a_saved_chain_changes_only_that_site(read, write):
    later = write("SKU,Site,On hand\nA,Mall,9\n", "count.csv")
    store = read_store(Sources((later,)), base=read(STOCK, SALES).store).store
    assert at_sites(store, "on_hand") == [2, 9, 400]
