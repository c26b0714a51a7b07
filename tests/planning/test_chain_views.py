"""A chain's calendar, backtest and paperwork."""

import csv
import json
from datetime import date, timedelta

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from omniplanner.cli import main
from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import UserError
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Batch
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.forecasting import with_estimates
from omniplanner.planning.backtest import backtest
from omniplanner.planning.buying_calendar import chain_calendar
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.documents.order_document import file_names, order_document
from omniplanner.spreadsheets.documents.order_page import purchase_order_html
from omniplanner.spreadsheets.documents.pick_list import pick_list_html, pick_lists, write_pick_list
from omniplanner.spreadsheets.documents.shop_export import read_export
from omniplanner.spreadsheets.documents.shop_imports import write_shop_transfer
from omniplanner.spreadsheets.reading import read_store
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named
from omniplanner.spreadsheets.writing.export import write_plan

TODAY = date(2027, 1, 4)
PRODUCTS = {
    "CND": {"name": "Candle", "case_pack": 6, "barcode": "0012345678905"},
    "MUG": {"name": "=Mug <b>"},
    "TEA": {"name": "Loose tea", "unit": "kg"},
    "JAM": {"name": "Jam", "shelf_life": 60},
}
RATES = {"Depot": 0, "High St": 4, "Quay": 2, "Airport": 1}


def site(name, stock, **settings):
    terms = {"price": 10.0, "cost": 4.0, "supplier": "Acme", "lead_time": 7, "on_hand": stock}
    products = {
        sku: Inputs({"sku": sku, **terms, **own, "location": f"{name[0]}{12 - 3 * at}"})
        for at, (sku, own) in enumerate(PRODUCTS.items())
    }
    store = Store.of(products, settings=Inputs({"store_name": "Wick & Co", "address": "1 Office Rd"}))
    product, ago = np.divmod(np.arange(len(PRODUCTS) * 112), 112)
    units = np.full(len(ago), float(RATES[name]))
    sales = Sales.from_rows(tuple(PRODUCTS), product, TODAY.toordinal() - 1 - ago, units, 0 * units)
    return store.with_site(sales=sales if RATES[name] else None, settings=Inputs(settings))


def make_chain():
    tomorrow = TODAY + timedelta(1)
    shops = {
        "Depot": site("Depot", 40.0, address="9 Dock Lane, Hull", ships_online=True),
        "High St": site("High St", 2.0, supplied_from="Depot", transfer_days=(0, 3), transfer_cost="1%"),
        "Quay": site("Quay", 1.0, supplied_from="Depot", trip_cost=1.0, shelf_capacity=30),
        "Airport": site("Airport", 3.0, sends_to="none"),
    }
    return (
        Store.joined(shops)
        .with_catalogue(events=(Event(tomorrow, tomorrow, "MUG", 2.0, 1.0, site="Quay"),))
        .with_site_named("Quay", orders=(OpenOrder("CND", 6, tomorrow, source="Depot"),))
        .with_site_named("Airport", orders=(OpenOrder("MUG", 5, tomorrow),))
        .with_site_named("Depot", expiries={"JAM": (Batch(40, TODAY + timedelta(30)),)})
    )


def planned(store):
    store = with_estimates(store, TODAY)[0]
    return store, Pipeline(Options(Method.HEURISTIC)).plan_chain(store, TODAY)


@pytest.fixture(scope="module")
def chain():
    return planned(make_chain())


def decisions(plan):
    lines = {
        (name, sku): (line.order, line.shelf, line.product.position)
        for name, final in plan.sites.items()
        for sku, line in final.plan.lines.items()
    }
    return lines, [(each.sku, each.source, each.destination, each.quantity) for each in plan.transfers]


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_the_calendar_counts_each_sites_demand_once(chain):
    def march(calendar):
        (month,) = (each for each in calendar.months if each.start == date(2027, 3, 1))
        return month

    whole, quay, airport = (chain_calendar(*chain, name) for name in (None, "Quay", "Airport"))
    month = 31 * len(PRODUCTS) * 10
    assert [march(each).sales / month for each in (whole, quay, airport)] == pytest.approx([7, 6, 1], rel=0.03)
    assert sum(each.spend for each in whole.months) == pytest.approx(7 * 362 * len(PRODUCTS) * 4, rel=0.08)
    assert "Depot orders for High St, Quay" in quay.about_sites
    assert not airport.about_sites and not whole.peaks


def test_the_calendar_keeps_the_chain_within_one_monthly_budget():
    store = make_chain()
    settings = store.catalogue.settings.with_typed("monthly_budget", 2000.0)
    calendar = chain_calendar(*planned(store.with_catalogue(settings=settings)))
    assert calendar.budget == 2000
    assert all(1800 < each.spend <= 2000.01 for each in calendar.months[1:])


@pytest.mark.parametrize(("name", "rate"), [(None, 7), ("Depot", 6), ("Quay", 2), ("Airport", 1)])
def test_the_backtest_counts_each_sale_once(name, rate):
    found = backtest(make_chain(), TODAY, Options(Method.HEURISTIC), weeks=2, skus=["CND", "MUG"], site=name)
    assert [week.sold for week in found.calibration.weeks] == [2 * 7 * rate] * 2
    assert {each.sold_units + each.lost_units for each in found.replay.outcomes} == {2 * 14 * rate}
    assert (name or "Airport") in found.sentences[1]


def test_the_backtest_leaves_out_a_branch_that_is_too_new():
    store = make_chain()
    sales = store.site_named("Airport").sales
    store = store.with_site_named("Airport", sales=sales.take(sales.day > TODAY.toordinal() - 5))
    found = backtest(store, TODAY, Options(Method.HEURISTIC), weeks=1)
    assert [each.code for each in found.problems if "Airport" in each.message] == ["too_few_sales_to_test"]


def test_a_pick_list_walks_the_senders_aisles(chain, tmp_path):
    transfers = [Transfer(sku, "Depot", "Quay", units, TODAY) for sku, units in (("CND", 12), ("MUG", 3))]
    transfers += [Transfer("TEA", "Depot", "Quay", 1.5, TODAY), Transfer("MUG", "Quay", "Depot", 0, TODAY)]
    (picks,) = pick_lists(chain[0], transfers, TODAY)
    assert [(each.location, each.packs) for each in picks.lines] == [("D6", ""), ("D9", ""), ("D12", "2 × 6")]
    assert "=Mug &lt;b&gt;" in str(pick_list_html(picks))
    path = tmp_path / "out.csv"
    write_pick_list(path, picks)
    assert rows_of(path)[2][:6] == ["MUG", "Depot", "Quay", "3", "2027-01-04", "'=Mug <b>"]
    (warning,) = write_shop_transfer(path, picks, "shopify")
    assert "TEA" in str(warning)
    assert rows_of(path) == [["SKU", "Barcode", "Quantity"], ["MUG", "", "3"], ["CND", "0012345678905", "12"]]
    write_shop_transfer(path, picks, "loyverse")
    assert rows_of(path)[1] == ["TEA", "Loose tea", "", "1.5"]
    write_shop_transfer(path, picks, "odoo")
    assert [(*row[1:3], row[5], row[7]) for row in rows_of(path)[1::2]] == [
        ("Depot", "Quay", "TEA", "1.5"),
        ("", "", "CND", "12"),
    ]


def test_a_purchase_order_goes_to_its_sites_address(chain):
    def document(name):
        shop = chain[0].at(name)
        return order_document(supplier_orders(chain[1].sites[name].plan, shop)[0], shop)

    depot, airport = document("Depot"), document("Airport")
    page = str(purchase_order_html(depot))
    assert all(words in page for words in ("Wick &amp; Co, Depot", "9 Dock Lane"))
    assert "Office" not in str(purchase_order_html(airport))
    assert [each.kind.code for each in airport.warnings] == ["site_without_address"]
    assert [name.split(" for ")[1] for name in file_names([depot, airport])] == ["Depot", "Airport"]


def test_the_workbook_reads_back_as_the_same_chain(chain, tmp_path):
    write_plan(path := tmp_path / "plan.xlsx", *chain)
    sent = sheet_named(CalamineWorkbook.from_path(path), "To send").to_python()[1:]
    assert len(sent) == len(chain[1].transfers) > 0
    reading = read_store(Sources((path,)))
    assert not [each.message for each in reading.problems if each.severity.value != "note"]
    store, plan = planned(reading.store)
    assert [(each.name, each.settings.values) for each in store.sites] == [
        (each.name, each.settings.values) for each in chain[0].sites
    ]
    assert store.catalogue.events == chain[0].catalogue.events
    assert decisions(plan) == decisions(chain[1])


def test_the_workbook_keeps_a_hub_that_was_only_proposed(tmp_path):
    chain = planned(Store.joined({name: site(name, 5.0 if RATES[name] else 40.0) for name in RATES}))
    write_plan(path := tmp_path / "plan.xlsx", *chain)
    assert decisions(planned(read_store(Sources((path,))).store)[1]) == decisions(chain[1])


def test_demand_has_an_entry_for_each_sku_and_site(chain, tmp_path, capsys):
    write_plan(path := tmp_path / "plan.xlsx", *chain)
    main(["demand", str(path), "--date", str(TODAY), "--sku", "CND", "--json"])
    products = json.loads(capsys.readouterr().out)["products"]
    assert {each["site"]: each["store_demand"] for each in products} == pytest.approx(RATES, rel=0.01)


def test_the_csv_has_each_sites_row_and_reads_back(chain, tmp_path):
    write_plan(path := tmp_path / "plan.csv", *chain)
    headers, *rows = rows_of(path)
    moved = [sum(float(row[headers.index(f"Transfer {way}")]) for row in rows) for way in ("in", "out")]
    assert moved == pytest.approx([sum(each.quantity for each in chain[1].transfers)] * 2)
    store = read_store(Sources((path,))).store
    assert store.site_names == tuple(RATES)
    for name in RATES:
        ours, theirs = (each.at(name).products for each in (chain[0], store))
        assert {sku: row.values for sku, row in theirs.items()} == {sku: e.values for sku, e in ours.items()}


def test_the_web_shops_location_is_the_site_that_ships_online(tmp_path):
    (path := tmp_path / "stock.csv").write_text(
        "Handle,Title,Option1 Name,Option1 Value,SKU,Location,Available (not editable),On hand (current)\n"
        "mug,Mug,Title,Default Title,MUG,Quay,1,1\nmug,Mug,Title,Default Title,MUG,Depot,40,40\n"
    )
    assert read_export(path, site="depot").location == "Depot"
    assert read_export(path, "Quay", site="Hull").location == "Quay"
    with pytest.raises(UserError) as error:
        read_export(path, site="Hull")
    assert error.value.problem.code == "upload_site_not_in_export"
