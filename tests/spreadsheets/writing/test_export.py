import csv
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.site import Override
from omniplanner.planning.engine import plan_store
from omniplanner.solvers.results import Method, Policy, PolicyDay
from omniplanner.spreadsheets.writing.export import write_plan

RESULTS = ["Summary", "Orders", "Split", "Policies", "Problems", "Buying calendar", "Waste", "Expiring"]
INPUTS = ["Products", "Suppliers", "Settings", "Open orders", "Events", "Expiries", "Kits", "Sales"]


@pytest.fixture(scope="module")
def exported(tmp_path_factory, sample):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    assert write_plan(path, *sample) == []
    return path


def summary(path):
    return {row[0]: row[1:] for row in openpyxl.load_workbook(path, read_only=True)["Summary"].values if row}


def test_every_sheet_is_set_up_for_screen_and_paper(exported):
    book = openpyxl.load_workbook(exported)
    assert book.sheetnames == RESULTS + INPUTS
    for sheet in book.worksheets[1:]:
        assert sheet.freeze_panes in ("A2", "B2")
        if sheet.title not in ("Buying calendar", "Waste", "Expiring"):  # these end in a total or a note
            assert sheet.auto_filter.ref == sheet.dimensions
        if sheet.title not in ("Policies", *INPUTS):  # these are not printed
            assert sheet.print_title_rows == "$1:$1"
            assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert book["Orders"].column_dimensions["B"].width > len("Seville orange marmalade 320 g")


def test_the_results_are_the_plan(exported, sample, records):
    lines = sample[1].lines
    orders = records(exported, "Orders")
    assert {row["SKU"]: (row["Order"], row["Arrives"] or None, row["Order value"]) for row in orders} == {
        sku: (line.order, line.arrives, line.order_value) for sku, line in lines.items()
    }
    assert [not row["Order"] for row in orders] == sorted(not line.order for line in lines.values())
    assert [(row["SKU"], row["Shelf"], row["Backroom"]) for row in records(exported, "Split")] == [
        (sku, line.shelf, line.backroom) for sku, line in lines.items()
    ]
    assert summary(exported)["Total"][3] == pytest.approx(sum(line.order_value for line in lines.values()))
    assert len(records(exported, "Problems")) == len(sample[1].problems)


def test_the_workbook_and_the_csv_file_list_the_product_columns_in_one_order(exported, sample, tmp_path):
    inputs = ",".join(column.title for column in list(PRODUCT_COLUMNS.values())[3:])
    results = "Order,Arrives,Shelf,Backroom,Order value,Next order day,Method,Weekly profit,Warnings,"
    header = next(openpyxl.load_workbook(exported, read_only=True)["Products"].values)
    assert ",".join(header).startswith(f"SKU,Name,Supplier,{inputs}")
    write_plan(tmp_path / "plan.csv", *sample)
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").startswith(f"SKU,Name,Supplier,{results}{inputs}")


def test_a_product_gets_only_its_own_values(exported, records):
    row = next(row for row in records(exported, "Products") if row["SKU"] == "1003")
    assert row["Price"] == 9.25
    assert [row[title] for title in ("Store demand", "Lead time", "Shipping cost", "Order cost")] == [""] * 4


@pytest.mark.parametrize(
    ("lead_time", "monday"),
    [
        (2, [(0, 0, 3, 0, 0.1), (1, 1, 3, 1, 0.2), (2, 2, 0, 1, 0.3), (3, 5, 0, 2, 0.4)]),
        (0, [(0, 1, 3, 2, 0.3), (2, 2, 0, 1, 0.3), (3, 5, 0, 2, 0.4)]),
    ],
)
def test_a_policy_is_a_table_of_stock_ranges(tmp_path, sample, records, lead_time, monday):
    store, plan = sample
    frequency, shelves = np.array([0.1, 0.2, 0.3, 0.3, 0.1, 0]), np.array([0, 1, 1, 2, 2, 2])
    days = (
        PolicyDay(
            date(2027, 1, 4), (), frequency, np.array([3, 3, 0, 0, 0, 0]), shelves, at_once=not lead_time
        ),
        PolicyDay(date(2027, 1, 5), ((1, 3),), frequency, None, shelves),
    )
    product = replace(plan.lines["1001"].product, lead_time=lead_time)
    policies = iter([(product, Policy(Method.EXACT, days, None))])
    write_plan(tmp_path / "plan.xlsx", store.with_site(sales=None), plan, policies)

    rows = records(tmp_path / "plan.xlsx", "Policies")
    table = [
        tuple(row[key] for key in ("Stock from", "Stock to", "Order", "Shelf", "How often")) for row in rows
    ]
    assert table == [*monday, (0, 0, "", 0, 0.1), (1, 2, "", 1, 0.5), (3, 5, "", 2, 0.4)]
    assert (rows[-1]["Day"], rows[-1]["Assumed on its way"]) == (date(2027, 1, 5), "3 on Wed 6 Jan")


def test_the_summary_says_what_only_the_store_file_keeps(tmp_path, sample, exported):
    store, plan = sample
    store = store.with_site(sales=None, overrides={"1001": Override(plan.date, order=0)})
    write_plan(tmp_path / "plan.xlsx", store, plan)
    assert "store file" in str(summary(tmp_path / "plan.xlsx"))
    assert "store file" not in str(summary(exported))


def test_the_csv_has_the_planned_and_the_refused_products(tmp_path, sample):
    store, plan = sample
    store = store.with_catalogue(products={**store.products, "new": Inputs({"name": "=1+1"})})
    plan = plan_store(store, plan.date, skus=["1001", "new"])
    write_plan(tmp_path / "plan.csv", store, plan)

    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        planned, refused = csv.DictReader(file)
    assert ",".join(planned).startswith(
        "SKU,Name,Supplier,Order,Arrives,Shelf,Backroom,Order value,Next order day,Method,Weekly profit,"
        "Warnings,Category,"
    )
    assert (planned["Order"], planned["Arrives"]) == (str(plan.lines["1001"].order), "2027-01-06")
    assert (refused["Name"], refused["Order"]) == ("'=1+1", "")
    assert "no Price" in refused["Warnings"]
