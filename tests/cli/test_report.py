"""`omniplanner report`: its totals equal a plain sum of the files' rows."""

import csv
import json
import random
from datetime import date, timedelta

import pytest
from python_calamine import CalamineWorkbook

from omniplanner.cli import main
from omniplanner.spreadsheets.reading.formats.workbook import sheet_named

PRODUCTS = """\
SKU,Name,Supplier,Category,Unit,Price,Cost,Landed cost,Tax in price,On hand
JAM,Jam,Farm,Food,,5.50,2,10%,10%,40
TEA,=Tea,Leaf,Food,,12,5,,20%,-3
HAM,Ham,Farm,Deli,kg,22,9,,10%,3.25
BOX,Gift box,,Gifts,,30,99,,20%,0
"""
KITS = "Kit,SKU,Quantity\nBOX,JAM,2\nBOX,HAM,0.5\n"
TAX = {"JAM": 1.1, "TEA": 1.2, "HAM": 1.1, "BOX": 1.2, "GONE": 1}
COST = {"JAM": 2.2, "TEA": 5, "HAM": 9, "BOX": 2 * 2.2 + 0.5 * 9}
KEYS = ("sales", "margin", "stock_value", "turnover", "gmroi", "sell_through", "lost_sales", "shrinkage")


@pytest.fixture
def report(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def report(*words, status=0, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        named = [word for name in files for word in ([f"--{name}"] * (name != "stock") + [f"{name}.csv"])]
        assert main(["report", *named, "--date", "2027-01-04", *words, "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return report


def sales_rows(sites=("",)):
    """400 days with changing prices, returns, weights, a kit and a SKU that no product has."""
    draw = random.Random(1)
    return [
        (
            date(2027, 1, 3) - timedelta(ago),
            sku,
            site,
            units * (0.125 if sku == "HAM" else 1),
            draw.randint(400, 3000) / 100,
        )
        for ago in range(400)
        for sku in TAX
        for site in sites
        if (units := draw.choice([-1, 0, 1, 2, 3, 7]))
    ]


def as_text(rows):
    if rows[0][2]:
        return "Date,SKU,Site,Units,Price\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    return "Date,SKU,Units,Price\n" + "".join(
        f"{day},{sku},{units},{price}\n" for day, sku, _, units, price in rows
    )


def plain_sums(rows, year):
    rows = [row for row in rows if (row[0].year, row[0].month) == (year, 12)]
    sales = sum(units * price / TAX[sku] for _, sku, _, units, price in rows)
    margin = sum(units * (price / TAX[sku] - COST[sku]) for _, sku, _, units, price in rows if sku in COST)
    return pytest.approx((sales, margin))


def sums(figures):
    return figures["sales"], figures["margin"]


def test_totals_equal_a_plain_sum(report):
    rows = sales_rows()
    found = report(stock=PRODUCTS, kits=KITS, sales=as_text(rows))
    total = found["total"]
    assert (found["from"], found["to"]) == ("2026-12-01", "2026-12-31")
    assert sums(total) == plain_sums(rows, 2026)
    assert sums(total["year_before"]) == plain_sums(rows, 2025)
    assert total["stock_value"] == pytest.approx(40 * 2.2 + 3.25 * 9)
    for name in ("suppliers", "categories", "sites", "classes", "products"):
        assert all(set(KEYS) <= each.keys() for each in found[name])
        for key in KEYS[:3]:
            assert sum(each[key] or 0 for each in found[name]) == pytest.approx(total[key])
    products = {each["sku"]: each for each in found["products"]}
    for sku in COST:
        assert sums(products[sku]) == plain_sums([row for row in rows if row[1] == sku], 2026)
    assert products["GONE"]["margin"] is None and products["HAM"]["unit"] == "kg"
    assert any("match no product" in note for note in found["notes"])
    assert [total[key] for key in KEYS[3:]] == [None] * 5
    assert found["months"][-1]["sales"] == total["sales"]


def test_a_chain_adds_up_its_sites(report):
    header, *lines = PRODUCTS.splitlines()
    stock = "\n".join([f"{header},Site", *(f"{line},{site}" for site in ("North", "South") for line in lines)])
    rows = sales_rows(("North", "South"))
    found = report(stock=stock, kits=KITS, sales=as_text(rows))
    assert sums(found["total"]) == plain_sums(rows, 2026)
    assert found["total"]["stock_value"] == pytest.approx(2 * (40 * 2.2 + 3.25 * 9))
    assert len(found["sites"]) == 2
    for site in found["sites"]:
        assert sums(site) == plain_sums([row for row in rows if row[2] == site["site"]], 2026)


def test_totals_that_straddle_the_period_count_by_their_days(report):
    weeks = "".join(f"{date(2025, 10, 6) + timedelta(7 * at)},JAM,70\n" for at in range(13))
    found = report("--period", "week", "--to", "2025-12-31", stock=PRODUCTS, sales=f"Week,SKU,Units\n{weeks}")
    assert found["total"]["sales"] == pytest.approx(310 * 5)
    assert any("partly outside" in note for note in found["notes"])
    months = "Month,SKU,Units\n2025-10,JAM,1\n2025-11,JAM,60\n2025-12,JAM,31\n"
    found = report("--from", "2025-11-16", "--to", "2025-12-10", stock=PRODUCTS, sales=months)
    assert found["total"]["sales"] == pytest.approx((30 + 10) * 5)


def test_what_the_files_cannot_tell_is_null(report):
    assert [report(stock=PRODUCTS)["total"][key] is None for key in KEYS] == [True, True, False] + [True] * 5
    sales = "Date,SKU,Units\n2026-12-01,A,2\n2026-12-31,A,1\n"
    stock = "SKU,Price,Cost,On hand\nA,10,,4\nB,10,5,0\n"
    total = report("--default", "Assumed margin=40%", stock=stock, sales=sales)["total"]
    assert (total["sales"], total["margin"], total["stock_value"]) == (30, None, None)
    assert total["year_before"]["sales"] is None


def test_sales_alone_are_enough(report):
    found = report(sales="Date,SKU,Units,Price\n2026-12-01,A,2,4\n2026-12-31,B,1,3\n")
    assert sums(found["total"]) == (11, None)


def test_a_period_that_ends_before_it_starts_is_refused(report):
    found = report("--from", "2026-12-05", "--to", "2026-12-01", status=2, stock=PRODUCTS)
    assert [each["code"] for each in found["problems"]] == ["period_ends_first"] and found["total"] is None


def test_the_files_hold_the_same_figures_and_add_no_quantities(report, tmp_path):
    files = {"stock": PRODUCTS, "kits": KITS, "sales": as_text(sales_rows())}
    total = report("-o", "out.xlsx", **files)["total"]
    with CalamineWorkbook.from_path(tmp_path / "out.xlsx") as book:
        assert book.sheet_names[0] == "Summary"
        titles, *rows = sheet_named(book, "Products").to_python()
    last = dict(zip(titles, rows[-1], strict=True))
    assert (last["Sales"], last["Sold"], last["On hand"]) == (total["sales"], "", "")
    assert "=Tea" in [row[1] for row in rows]
    assert report("-o", "out.csv", "--sku", "jam", **files)["total"]["stock_value"] == 88
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [row["SKU"] for row in csv.DictReader(file)] == ["JAM"]


def test_the_sample_store_is_reported_in_the_terminal(capsys):
    assert main(["report", "--date", "2027-01-04"]) == 0
    assert "December 2026" in capsys.readouterr().out
