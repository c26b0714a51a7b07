import csv
import sys
import tempfile
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.spreadsheets.writing import sheet
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Style

AWKWARD = [
    *("=1+1", "{=1+1}", "+31 20", "-", "@SUM(A1)", "<b>x", "<r><t>x</t></r>", "0017", "1e5", "TRUE", "a & b"),
    *("https://example.com", "mailto:x", " padded ", "bell\x07", "nul\x00", "two\r\nlines", "Café 茶 🍵"),
    *("_x000D_", "_x005F_x000D_", "_x0041_x0042_", "_x0041\x01", "\uffff"),
]


def column(values, style=Style.TEXT):
    return OutputTable("Things", [Field("Thing", style)], [[value] for value in values])


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_text_stays_text_in_a_workbook(tmp_path, records):
    path = tmp_path / "out.xlsx"
    write_table(path, column(AWKWARD))
    assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}
    with zipfile.ZipFile(path) as parts:
        assert b"hyperlink" not in parts.read("xl/worksheets/sheet1.xml")
    assert [row["Thing"] for row in records(path, "Things")] == AWKWARD


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@x", "\tx", "\rx", " =1", "'=1"])
def test_csv_guards_what_a_spreadsheet_would_run(tmp_path, text):
    write_table(tmp_path / "out.csv", column([text, "a=b", "'tis", -3]))
    assert csv_rows(tmp_path / "out.csv")[1:] == [["'" + text], ["a=b"], ["'tis"], ["-3"]]


def test_text_that_no_cell_can_hold_is_mended(tmp_path, records):
    write_table(tmp_path / "out.xlsx", column(["x" * 40_000, "y" + "🍵" * 20_000, "half \ud83c"]))
    cells = [row["Thing"] for row in records(tmp_path / "out.xlsx", "Things")]
    assert cells == ["x" * 32_766 + "…", "y" + "🍵" * 16_382 + "…", "half \ufffd"]


@given(st.lists(st.floats(-1e12, 1e12), min_size=1))
def test_numbers_keep_every_digit(tmp_path_factory, records, numbers):
    folder = tmp_path_factory.getbasetemp()
    numbers = [*numbers, 0.1 + 0.2, np.float64(1) / 3, np.int64(7), 1e-5]
    write_table(folder / "out.xlsx", column(numbers, Style.NUMBER))
    write_table(folder / "out.csv", column(numbers, Style.NUMBER))
    assert [row["Thing"] for row in records(folder / "out.xlsx", "Things")] == numbers
    texts = [text for (text,) in csv_rows(folder / "out.csv")[1:]]
    assert [float(text) for text in texts] == numbers
    assert texts[-1] == "0.00001"


def test_a_titled_table(tmp_path):
    fields = [Field("SKU"), Field("Due", Style.DATE), Field("Value", Style.MONEY)]
    rows = [("0017", date(2027, 1, 4), 3 * 1.1), ("B", None, float("nan"))]
    table = OutputTable(
        "A/B: order?", fields, rows, "Order 7", [("From", "=Acme & Co")], ("Total", None, 3.3), ["Thanks"]
    )
    write_table(tmp_path / "out.XLSX", table)
    write_table(tmp_path / "out.csv", table)

    page = openpyxl.load_workbook(tmp_path / "out.XLSX")["A B  order"]
    assert [[value for value in row if value is not None] for row in page.values] == [
        *(["Order 7"], ["From", "=Acme & Co"], [], ["SKU", "Due", "Value"]),
        *(["0017", datetime(2027, 1, 4), 3 * 1.1], ["B"], ["Total", 3.3], [], ["Thanks"]),
    ]
    assert csv_rows(tmp_path / "out.csv") == [
        ["SKU", "Due", "Value"],
        ["0017", "2027-01-04", "3.30"],
        ["B", "", ""],
    ]


@pytest.mark.parametrize(("rows", "names"), [(4, ["Things"]), (9, ["Things", "Things 2", "Things 3"])])
def test_rows_past_the_limit_go_on_in_further_sheets(tmp_path, monkeypatch, records, rows, names):
    monkeypatch.setattr(sheet, "SHEET_ROWS", 5)
    path = tmp_path / "out.xlsx"
    write_table(path, column(range(rows), Style.COUNT))
    assert openpyxl.load_workbook(path).sheetnames == names
    assert [row["Thing"] for name in names for row in records(path, name)] == list(range(rows))


@pytest.fixture(params=["out.xlsx", "out.csv"])
def old(request, tmp_path, monkeypatch):
    """A file that must come through whole, and alone in what is also the temporary folder."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    path = tmp_path / request.param
    path.write_bytes(b"old")
    yield path
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {path.name: b"old"}


def test_cancelling_stops_it(old):
    progress = Progress(lambda stage, done, total: done and progress.cancel())
    rows = iter([[1]] * 9000)
    with pytest.raises(Cancelled):
        write_table(old, OutputTable("Things", [Field("Thing")], rows), progress)
    assert len(list(rows)) > 5000


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("rows", [600, 9000])
def test_running_out_of_room_is_explained(old, rows):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(UserError, match="the disk is full"):
            write_table(old, column(range(rows)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_another_kind_of_file_is_refused(tmp_path):
    with pytest.raises(UserError, match=r"ends in \.xlsx or \.csv"):
        write_table(tmp_path / "out.xls", column([]))
