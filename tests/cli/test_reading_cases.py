"""Files that are easy to misread, each through the command line."""

import json
from pathlib import Path

import pytest

from omniplanner.cli import main

CASES = Path(__file__).parents[1] / "spreadsheets" / "reading" / "cases"


@pytest.fixture
def run(capsys):
    """A word of the command that names a case stands for its file."""
    files = {path.stem: str(path) for path in CASES.iterdir()}

    def run(command, *options, day="2027-01-04"):
        main([*(files.get(word, word) for word in command.split()), *options, "--date", day, "--json"])
        result = json.loads(capsys.readouterr().out)
        result["products"] = {each["sku"]: each for each in result.get("products", [])}
        result["codes"] = {each["code"] for each in result["problems"]}
        return result

    return run


def sold(result):
    totals = {}
    for row in result["sales"]:
        store, online = totals.get(row["sku"], (0, 0))
        totals[row["sku"]] = store + row["store"], online + row["online"]
    return totals


@pytest.mark.parametrize(
    ("files", "keys", "expected"),
    [
        ("stock-demand --supplier-list supplier-list", "price cost on_hand", {"JAM-1": [5, 2.1, 10]}),
        ("case-cost", "cost case_pack", {"POP-1": [0.6, 24]}),
        ("by-weight", "on_hand unit", {"CH-1": [1.85, "kg"], "CH-2": [0.9, "kg"]}),
        ("row-per-place", "on_hand on_shelf", {"SY-1": [64, 4]}),
        ("sheet-per-supplier", "supplier", {"T1": ["Leaf Co"], "C1": ["Brew Ltd"], "P1": ["Pack Inc"]}),
        ("wix-variants", "price on_hand", {"LS-S": [40, 8], "LS-M": [45, 3]}),
        ("clover-items", "on_hand", {"400000000015": [12], "400000000022": [30]}),
        ("untracked-stock", "on_hand", {"MUG-1": [None], "BWL-1": [6]}),
        ("inactive-items", "supplier category", {"JAM-1": ["Orchard Co", None]}),
        ("odoo-quants", "on_hand", {"MUG": [23]}),
        ("odoo-18-untracked", "on_hand", {"MUG": [12], "BAG": [None]}),
        ("report-headers", "on_hand", {"Cable 2m": [5], "Plug": [12]}),
        ("chinese-excel --sku A1", "name on_hand", {"A1": ["绿茶礼盒", 12]}),
        ("yen", "price", {"TEA-1": [2400]}),
    ],
)
def test_products(run, files, keys, expected):
    result = run(f"check {files}")
    assert {sku: [each[key] for key in keys.split()] for sku, each in result["products"].items()} == expected
    assert all(each["severity"] != "error" for each in result["problems"])


@pytest.mark.parametrize(
    ("files", "store", "online"),
    [
        ("stock credit-notes", 3, 0),
        ("stock stock-ledger", 3, 0),
        ("stock void-flag", 4, 0),
        ("stock uom-sales", 14, 0),
        ("stock --sales multipack --kits multipack-kits", 13, 0),
        ("barcode-stock barcode-sales", 3, 0),
        ("stock marketplace-orders", 0, 3),
    ],
)
def test_demand(run, files, store, online):
    [product] = run(f"demand {files}")["products"].values()
    assert (product["store_demand"], product["online_demand"]) == pytest.approx((store, online), abs=0.01)


@pytest.mark.parametrize(
    ("files", "location", "expected"),
    [
        ("shopify-analytics-daily", None, {"MUG": (3, 9), "Linen Tee - S": (5, 0), "Linen Tee - L": (1, 0)}),
        ("woo-report-partial-refund", None, {"Clay Mug": (0, 9), "Oak Tray": (0, 4)}),
        ("woo-report-times-in-name", None, {"Oak Frame, 20×30 cm": (0, 1)}),
        ("lightspeed-products lightspeed-invoice-number", "Main Street", {"MUG": (2, 0)}),
        ("odoo-orders-dozens", None, {"MUG": (27, 0)}),
        ("odoo-pos-open", "Main", {"MUG": (2, 0)}),
        ("odoo-pos-open", "Harbour", {"MUG": (7, 0)}),
    ],
)
def test_sales(run, files, location, expected):
    assert sold(run(f"check {files}", *(["--location", location] if location else []))) == expected


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("plan stock-demand supplier-list", "figures_replaced"),
        ("plan stock-demand item-summary", "period_unclear"),
        ("check parent-stock", "stock_on_parent"),
        ("check utc-times", "times_in_utc"),
        ("plan shared-sku-products shared-sku-orders --shared-skus together", "variants_share_sku"),
    ],
)
def test_what_is_unclear_is_said(run, command, code):
    assert code in run(command)["codes"]


def test_orders(run):
    def order(command, sku, **keywords):
        return run(f"plan {command}", **keywords)["products"][sku]["order"]

    assert order("stock-demand", "JAM-1") > order("stock-demand --orders uom-orders", "JAM-1") == 0
    assert order("by-weight", "CH-1") in (2.5, 5, 7.5)
    assert order("backorders", "LMP-1") >= 20
    apart = "shared-sku-products shared-sku-orders --shared-skus apart"
    assert order(apart, "Boot - 43", day="2026-12-28") > order(apart, "Boot - 41", day="2026-12-28") == 0


def test_the_time_zone_decides_the_day(run):
    assert run("check utc-times", "--default", "Time zone=Chicago")["sales"][0]["date"] == "2026-12-07"
