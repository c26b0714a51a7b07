from pathlib import Path

import openpyxl
import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.spreadsheets.writing.explanation import PURPOSES
from omniplanner.spreadsheets.writing.manual import columns_page
from omniplanner.spreadsheets.writing.template import write_template


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "template.xlsx"
    write_template(path)
    return openpyxl.load_workbook(path)


def rules(sheet):
    return {rule.promptTitle: rule for rule in sheet.data_validations.dataValidation}


def test_it_has_every_sheet_and_no_data(book):
    assert book.sheetnames == [
        "Help",
        "Products",
        "Suppliers",
        "Settings",
        "Open orders",
        "Events",
        "Expiries",
        "Kits",
        "Sales",
        "Sites",
        "Transfers",
    ]
    (titles,) = book["Products"].values
    assert sorted(titles) == sorted(column.title for column in PRODUCT_COLUMNS.values())
    assert {cell.value for cell in book["Settings"]["B"]} == {"Value", None}


def test_every_column_is_explained(book):
    explained = {row[:2] for row in book["Help"].values}
    for name, columns in ((kind.sheet, kind.columns) for kind in PURPOSES):
        for column in columns.values():
            assert (column.title, column.help) in explained
            offered = rules(book[name])
            if name == "Settings" and column.title not in offered:
                offered = rules(book["Suppliers"])
            assert column.help in offered[column.title].prompt


def test_cells_are_validated(book):
    products = rules(book["Products"])
    every = products["Order every"]
    assert (every.type, every.formula1, every.formula2) == ("whole", "1", "366")
    assert every.error == "Enter a whole number from 1 to 366."
    assert products["Lead time"].errorStyle == "warning"  # so that 3 working days can be typed
    assert products["Discontinued"].formula1 == '"yes,no"'
    assert all(len(rule.formula1 or "") <= 255 for rule in products.values())
    assert str(rules(book["Settings"])["Lead time"].sqref) == "B2"


def test_a_typed_sku_keeps_its_zeros(book):
    assert book["Products"].column_dimensions["A"].number_format == "@"


def test_the_manual_is_current():
    page = Path(__file__).parents[3] / "docs" / "columns.md"
    cure = "run: python -m omniplanner.spreadsheets.writing.manual > docs/columns.md"
    assert page.read_text(encoding="utf-8") == columns_page(), cure
