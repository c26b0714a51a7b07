"""The lasting record of stock, and what counts and stock figures show to be missing."""

import csv
import json
import os
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

from omniplanner.cli import main
from omniplanner.domain.catalogue import Event
from omniplanner.domain.shrinkage import shrinkage
from omniplanner.domain.site import Batch
from omniplanner.domain.stock_record import StockRecord
from omniplanner.planning.count_sheet import WhyCount, to_count
from omniplanner.planning.reporting import owner_report
from omniplanner.planning.reporting.period import Period
from omniplanner.spreadsheets.documents.floor_lists import CountSheet, write_count_sheet
from omniplanner.workspace.edits import delete_products, set_product_value
from omniplanner.workspace.history import Difference
from omniplanner.workspace.refreshing.from_files import fetch, refreshed
from omniplanner.workspace.storage import StoreFile, load
from omniplanner.workspace.waste import record_waste, set_dates
from tests.workspace.examples import day, morning
from tests.workspace.test_nothing_is_lost import STORE, saved

COSTS = {"DRILL": 85, "GLUE": 3, "GRILL": 90, "TAPE": 2, "NAILS": 1, "PAINT": 9, "ROPE": 4}


class Shop:
    """Each product sells 2 a day at each site, and the till's figure follows. Rope is sold by the metre."""

    def __init__(self, capsys, sites=("",)):
        self.capsys, self.sites, self.today = capsys, sites, 0
        self.till = {(site, sku): 60 for site in sites for sku in COSTS}

    def export(self, sales_until=None):
        site = "Site," * (len(self.sites) > 1)
        rows = (
            f"{f'{at},' * bool(at)}{sku},{sku.title()},{2 * COSTS.get(sku, 9)},{COSTS.get(sku, 9)},"
            f"{units},{'m' * (sku == 'ROPE')}"
            for (at, sku), units in self.till.items()
        )
        saved("stock.csv", self.today, f"{site}SKU,Name,Price,Cost,On hand,Unit", *rows)
        days = range(-40, self.today if sales_until is None else sales_until)
        sold = (f"{f'{at},' * bool(at)}{day(n)},{sku},2" for n in days for at, sku in self.till)
        saved("sales.csv", self.today, f"{site}Date,SKU,Units", *sold)

    def refresh(self, *words):
        code = main(["refresh", str(STORE), *words, "--date", str(day(self.today)), "--json"])
        self.result = json.loads(self.capsys.readouterr().out)
        assert code == 0, self.result["problems"]
        return {each["sku"]: (each["units"], each["certainty"]) for each in self.result["differences"]}

    def open(self):
        self.export()
        self.refresh("stock.csv", "sales.csv")
        return self

    def next_day(self, days=1, site=None, sales_until=None, **changes):
        self.today += days
        for at, sku in self.till:
            self.till[at, sku] += changes.get(sku, 0) * (site in (None, at)) - 2 * days
        self.export(sales_until)
        return self.refresh()

    def count(self, **units):
        rows = (f"{sku},60,{each}" for sku, each in units.items())
        saved("count.csv", morning(self.today) + timedelta(hours=1), "SKU,Expected,Counted", *rows)
        return self.refresh("count.csv")

    def edit(self, change):
        with StoreFile.open(STORE) as file:
            file.save(change(file.store))

    def lost(self, site=""):
        store = load(STORE)
        found = shrinkage(store.at(site) if site else store, day(0), day(99), day(self.today))
        return {sku: each.value for sku, each in found.items() if each.units}


@pytest.fixture
def make(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *sites: Shop(capsys, sites or ("",)).open()


@pytest.fixture
def shop(make):
    return make()


def test_a_second_reading_of_a_day_replaces_the_first():
    record = StockRecord()
    for number, stock in ((0, {"A": 10}), (30, {"A": 99}), (30, {"A": 4, "B": 0.25}), (39, {"A": 2, "B": -3})):
        record = record.with_stock(day(number), stock)
    assert record.readings(["A"], day(0), day(50)).tolist() == [[10], [4], [2]]
    assert record.readings(["B"], day(30), day(50)).tolist() == [[0.25], [0]]
    assert record.stock_days(day(1), day(29)) == []


def test_the_record_is_saved_and_undone(shop):
    before = load(STORE)
    shop.next_day(GLUE=-5)
    after = load(STORE)
    assert after.site.record.readings(["GLUE"], day(0), day(1)).tolist() == [[60], [53]]
    assert Difference(after, before).applied_to(after).site.record == before.site.record


def test_a_deleted_product_leaves_the_record(shop):
    assert "GLUE" not in delete_products(load(STORE), ["GLUE"]).site.record.columns


@pytest.mark.parametrize("booked_on", [1, 3, None])
def test_a_count_is_one_loss_whenever_the_till_books_it(shop, booked_on):
    found = shop.count(DRILL=58, GLUE=48, GRILL=57, TAPE=60, NAILS="")
    assert found == {"DRILL": (-2, "sure"), "GLUE": (-12, "sure"), "GRILL": (-3, "sure")}
    assert sum(each["value"] for each in shop.result["differences"]) == -476
    assert shop.refresh() == {}
    for number in range(1, 5):
        assert shop.next_day(**({"DRILL": -2, "GLUE": -12, "GRILL": -3} if number == booked_on else {})) == {}
        assert sum(shop.lost().values()) == 476


def test_a_second_count_adds_only_what_is_new(shop):
    shop.count(GLUE=48)
    shop.next_day()
    assert shop.count(GLUE=45) == {"GLUE": (-1, "sure")}
    assert shop.next_day(GLUE=-13) == {}
    assert shop.lost() == {"GLUE": 39}


def test_a_count_days_after_the_stock_figures_allows_for_sales(shop):
    shop.today = 3
    stock = Path("stock.csv").read_text().splitlines()
    shop.export()
    saved("stock.csv", 0, *stock)
    assert shop.count(GLUE=50, TAPE=54, NAILS="") == {"GLUE": (-4, "sure")}
    shop.today = 0
    assert shop.next_day(4) == {}


def test_a_count_without_the_sales_before_it_is_no_shrinkage(shop):
    shop.today = 3
    assert shop.count(GLUE=50) == {"GLUE": (-10, "unknown")}
    assert shop.lost() == {}


@pytest.mark.parametrize("booked_on", [1, 2, None])
def test_a_typed_count_is_one_loss(shop, booked_on):
    shop.edit(lambda store: set_product_value(store, ["GLUE"], "on_hand", 48))
    assert shop.lost() == {"GLUE": 36}
    for number in range(1, 4):
        found = shop.next_day(GLUE=-12 * (number == booked_on))
        assert found == ({"GLUE": (-12, "sure")} if number == 1 else {})
        assert shop.lost() == {"GLUE": 36}


def test_a_typed_count_that_is_taken_back_is_no_loss(shop):
    for units in (48, None):
        shop.edit(lambda store, units=units: set_product_value(store, ["GLUE"], "on_hand", units))
    assert shop.next_day() == shop.lost() == {}


def test_the_tills_figure_can_lose_units_but_a_rise_may_be_a_delivery(shop):
    assert shop.next_day(GLUE=-5, TAPE=24) == {"GLUE": (-5, "sure")}
    assert shop.next_day(ROPE=-0.02) == {}
    assert shop.next_day(ROPE=-1.5) == {"ROPE": (-1.5, "sure")}
    shop.next_day(GLUE=5)
    assert shop.lost() == {"ROPE": 6}


def test_sales_that_are_a_day_behind_are_no_loss(shop):
    for number in range(3):
        assert shop.next_day(sales_until=number) == {}
    assert shop.next_day() == shop.lost() == {}


def test_waste_is_kept_and_is_no_loss(shop):
    shop.edit(lambda store: record_waste(store, {"GLUE": 4}, day(0)))
    assert shop.next_day() == shop.next_day(GLUE=-4) == {}
    assert load(STORE).site.record.waste(day(0), day(9)) == {"GLUE": 4}


def test_a_kits_sales_explain_its_parts(shop):
    saved("kits.csv", 0, "Kit,SKU,Quantity", "SET,GLUE,3")
    shop.till["", "SET"] = 0
    shop.export()
    shop.refresh("--kits", "kits.csv")
    assert shop.next_day(GLUE=-6, SET=2) == {}
    assert shop.next_day(GLUE=-7, SET=2) == {"GLUE": (-1, "sure")}


def test_a_fall_in_a_chain_waits_for_a_week(make):
    chain = make("North", "South")
    assert chain.next_day(site="North", GLUE=-9) == {"GLUE": (-9, "may_have_moved")}
    chain.next_day(site="North", TAPE=-5)
    assert chain.next_day(site="South", GLUE=9) == chain.lost("North") == {}
    chain.next_day(8)
    assert (chain.lost("North"), chain.lost("South")) == ({"TAPE": 10}, {})


def test_the_sheet_begins_with_what_is_negative_or_has_stopped_selling(shop):
    shop.till["", "NAILS"] = -3
    shop.export()
    rows = Path("sales.csv").read_text().splitlines()
    saved("sales.csv", 0, *(row for row in rows if not ("TAPE" in row and row > str(day(-12)))))
    STORE.unlink()
    shop.refresh("stock.csv", "sales.csv")
    lines = to_count(load(STORE), day(0), 3)
    assert [(each.sku, each.doubt) for each in lines] == [
        ("TAPE", WhyCount.SILENT),
        ("NAILS", WhyCount.NEGATIVE),
        ("GRILL", WhyCount.VALUE),
    ]


@pytest.mark.parametrize("name", ["sheet.csv", "sheet.xlsx"])
@pytest.mark.parametrize("sites", [("",), ("North", "South")])
def test_the_sheet_reads_back_as_a_count(make, name, sites):
    shop, site, counts = make(*sites), sites[-1], {"GLUE": 48, "ROPE": 57.5}
    lines = to_count(load(STORE).at(site), day(0))
    lines = [replace(each, location=f"A{at % 3}") for at, each in enumerate(lines)]
    write_count_sheet(name, CountSheet.of(lines, day(0), site))
    if name.endswith("csv"):
        head, *rows = csv.reader(Path(name).read_text("utf-8-sig").splitlines())
        filled = (",".join([*row[:-1], str(counts.get(row[head.index("SKU")], ""))]) for row in rows)
        saved(name, 0, ",".join(head), *filled)
    else:
        book = openpyxl.load_workbook(name)
        for row in list(book.active.rows)[1:]:
            row[-1].value = next((counts[each.value] for each in row if each.value in counts), None)
        book.save(name)
    os.utime(name, ((morning(0) + timedelta(hours=1)).timestamp(),) * 2)
    assert shop.refresh(name) == {"GLUE": (-12, "sure"), "ROPE": (-2.5, "sure")}
    assert not [each["message"] for each in shop.result["problems"] if name in str(each.get("file"))]
    store = load(STORE)
    for at in sites:
        stock = {sku: each.values["on_hand"] for sku, each in store.at(at).products.items()}
        assert stock == dict.fromkeys(COSTS, 60) | (counts if at == site else {})
    assert not {each.sku for each in to_count(store.at(site), day(0))} & counts.keys()
    assert shop.next_day() == shop.next_day(site=site, GLUE=-12) == {}
    assert shop.lost(site) == {"GLUE": 36, "ROPE": 10}


def test_a_count_whose_file_is_taken_away_is_no_loss(shop):
    sources = load(STORE).memory.sources
    shop.count(GLUE=48)
    shop.edit(lambda store: refreshed(store, fetch(store, sources), day(0))[0])
    assert load(STORE).products["GLUE"].values["on_hand"] == 60
    assert shop.lost() == shop.next_day() == {}


def test_expired_units_that_the_till_drops_are_waste(shop):
    shop.edit(lambda store: set_product_value(store, ["GLUE"], "shelf_life", 9))
    shop.edit(lambda store: set_dates(store, "GLUE", [Batch(7, day(0)), Batch(53, day(8))]))
    assert shop.next_day(GLUE=-5) == {}
    assert load(STORE).site.record.waste(day(0), day(9)) == {"GLUE": 5}


def test_small_falls_in_many_figures_are_no_proof_that_nothing_was_lost(shop):
    assert shop.next_day(GLUE=-1, TAPE=-2) == {}  # they may be sales since the export
    assert shrinkage(load(STORE), day(0), day(1), day(1)) == {}


class SlowShop(Shop):
    """It also has 30 products that sold one unit a week ago."""

    def __init__(self, capsys):
        super().__init__(capsys)
        self.slow = dict.fromkeys((f"S{at}" for at in range(30)), 5)

    def export(self, sales_until=None):
        super().export(sales_until)
        for name, row in (("stock.csv", "{},Slow,20,10,{},"), ("sales.csv", f"{day(-7)},{{}},1")):
            rows = (row.format(*each) for each in self.slow.items())
            saved(name, self.today, *Path(name).read_text().splitlines(), *rows)


def test_a_stocktake_that_is_only_entered_in_the_till(shop, capsys):
    STORE.unlink()
    shop = SlowShop(capsys).open()
    shop.slow |= {f"S{at}": 4 for at in range(12)} | {"S20": 6}
    shop.next_day(GLUE=-1, TAPE=-2, DRILL=-1)
    found = shrinkage(load(STORE), day(0), day(1), day(1))
    assert len(found) == 37 and sum(each.value for each in found.values()) == 120 - 10 + 3 + 4 + 85


def test_a_few_more_hours_of_sales_are_no_stocktake(shop, capsys):
    STORE.unlink()
    shop = SlowShop(capsys).open()
    shop.slow |= {"S1": 4, "S2": 4}
    assert shop.next_day(GLUE=-1, TAPE=-2, DRILL=-1) == {}


def test_shrinkage_has_the_landed_cost_in_it(shop):
    shop.edit(lambda store: store.with_typed(["DRILL"], "landed_cost", 0.2))
    shop.next_day(DRILL=-2)
    assert shrinkage(load(STORE), day(0), day(1), day(1))["DRILL"].value == pytest.approx(2 * 85 * 1.2)


def test_a_day_without_sales_does_not_hide_a_stocktake(shop, capsys):
    STORE.unlink()
    shop = SlowShop(capsys)
    shop.till, shop.slow = {("", "GLUE"): 60}, dict.fromkeys((f"S{at}" for at in range(60)), 5)
    shop.open()
    shop.slow |= {f"S{at}": 4 for at in range(30)}
    shop.next_day(2, sales_until=1, GLUE=2)
    assert sum(each.value for each in shrinkage(load(STORE), day(0), day(2), day(2)).values()) == 300


def test_the_report_names_a_refresh_that_could_not_be_checked(shop):
    shop.next_day()
    shop.next_day(3, sales_until=2, DRILL=-5)
    report = owner_report(load(STORE), Period(day(0), day(4)), day(4))
    assert report.total.now.shrinkage == 0 and "Shrinkage may be more" in report.notes[-1]


def test_a_price_that_falls_after_an_accepted_markdown_is_no_jump(shop):
    event = Event(day(0), day(30), "DRILL", discount=0.7, kind="Markdown")
    shop.edit(lambda store: store.with_catalogue(events=(event,)))
    rows = Path("stock.csv").read_text().replace(",170,", ",51,").replace(",180,", ",54,").splitlines()
    saved("stock.csv", 1, *rows)
    shop.today = 1
    shop.refresh()
    assert [each["sku"] for each in shop.result["jumps"]] == ["GRILL"]
