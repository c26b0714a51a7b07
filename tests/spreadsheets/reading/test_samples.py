"""The sample exports and public workbooks, against the readings that come with them."""

import csv

import pytest

from omniplanner.domain.problems import Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import Choices, Sources, read_store
from omniplanner.spreadsheets.reading.cells import column_of
from omniplanner.spreadsheets.reading.formats.files import open_file
from omniplanner.spreadsheets.reading.parsing.text import NO_VALUE, clean


def expected(shared, name):
    by_file = {}
    with (shared / "exports" / name).open(encoding="utf-8") as text:
        for row in csv.DictReader(text):
            by_file.setdefault(shared / "exports" / row["file"], []).append(row)
    return by_file


def test_product_exports(shared):
    for path, rows in expected(shared, "expected-products.csv").items():
        reading = read_store(Sources((path,), common=Choices(shared_skus="together")))
        if reading.store.is_chain:
            first = reading.store.site_names[0]
            reading = read_store(Sources((path,), location=first, common=Choices(shared_skus="together")))
        read = {sku: each.read for sku, each in reading.store.products.items() if "sku" in each.read}
        assert set(read) == {row["SKU"] for row in rows}, path.name
        for row in rows:
            values = read[row["SKU"]]
            assert (values["name"], values.get("supplier", "")) == (row["Name"], row["Supplier"]), path.name
            for key, title in (("price", "Price"), ("cost", "Cost"), ("on_hand", "On hand")):
                right = pytest.approx(float(row[title]), abs=1e-6) if row[title] else None
                assert values.get(key) == right, (path.name, row["SKU"], key)
        errors = [problem.cell for problem in reading.problems if problem.severity is Severity.ERROR]
        assert errors == (["C9"] if path.name.startswith("vend") else []), path.name


def test_sales_exports(shared, daily):
    for path, rows in expected(shared, "expected-sales.csv").items():
        reading = read_store(Sources((path,)))
        assert daily(reading) == {
            (row["SKU"], row["Date"]): (float(row["Store"]), float(row["Online"])) for row in rows
        }
        assert all(problem.severity is Severity.NOTE for problem in reading.problems)


@pytest.mark.parametrize(
    ("name", "cell", "right"),
    [
        ("strict_iso_paths.xlsx", "A2", "150-031260-001_B"),
        ("issue_174.xlsx", "A2", "123"),
        ("errors.xlsx", "A1", "#DIV/0!"),
        ("date_1904.xlsx", "A1", "2021-01-01"),
        ("date_1904.xls", "A1", "2021-01-01"),
        ("date_1904.xlsb", "A1", "2021-01-01"),
        ("date.ods", "A1", "2021-01-01"),
        ("number_rows_repeated.ods", "A3", "C"),
        ("inlineStr.xlsx", "E2", "RQ11610"),
        ("richtext-coloured.xlsx", "A2", "tvalrval1rval2"),
        ("richtext-namespaced.xlsx", "A1", "inline string\nLine 2\nLine 3"),
        ("nonstandard-xml-ns-prefix.xlsx", "B3", "4"),
        ("missing-v-node-xlsx.xlsx", "C2", NO_VALUE),
        ("merge_cells.xlsx", "B2", "Chunk Merged"),
        ("geometry.xlsx", "B3", "var1"),
        ("header-row.xlsx", "B9", "Column A"),
        ("empty-sheets.xlsx", "A1", "var1"),
        ("issue221.xlsm", "B2", "Cell_B2"),
        ("vietnamese-utf8.xls", "A1", "Mô tả"),
        ("has_x000D_.xlsx", "A1", "ABC\r\nDEF"),
        ("empty_s_attribute.xlsx", "B2", "1"),
        ("big-texty-numbers-xlsx.xlsx", "A4", "2147483648"),
    ],
)
def test_public_workbooks(shared, name, cell, right):
    [grids] = open_file(shared / "sheets" / name, None, Progress())
    head = next(grid.head for grid in grids if grid.head)
    assert clean(head[int(cell[1:]) - 1][column_of(cell[0])]) == right


def test_a_protected_workbook_needs_its_password(shared):
    with pytest.raises(UserError, match="password"):
        read_store(Sources((shared / "sheets" / "pass_protected.xlsx",)))


def test_plain_files_raise_no_question(shared):
    for path in [shared / "catalogue.csv", *(shared / "reference").glob("*-products.csv")]:
        assert read_store(Sources((path,))).problems == []
    parts = tuple(shared / "reference" / f"store-{name}.csv" for name in ("events", "orders", "products"))
    reading = read_store(Sources(parts))
    assert reading.problems == []
    assert reading.store.site.orders
    assert reading.store.catalogue.events


def test_raw_order_lines_with_their_cancellations(shared, daily):
    reading = read_store(Sources((shared / "sales" / "online-retail.csv.gz",)))
    sales = daily(reading)
    assert sales["23843", "2011-12-09"] == sales["23166", "2011-01-18"] == (0, 0)
    assert all(problem.severity is Severity.NOTE for problem in reading.problems)
