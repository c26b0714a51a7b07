"""Workbook formats, damaged and wrong files, and the limits."""

import errno
import gzip
import io
import os
import random
import shutil
import struct
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter

from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading import limits
from omniplanner.spreadsheets.reading.formats import xlsb

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["SKU", "Price", "Lead time"], ["A", 4.2, 3]]


def edited(path, old, new, part=SHEET):
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return packed.getvalue()


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table>'
        end = "</office:spreadsheet></office:body></office:document-content>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}{end}")
    return packed.getvalue()


def text_cell(text, more=""):
    return f'<table:table-cell {more} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'


@pytest.fixture
def formulas(tmp_path):
    path = tmp_path / "formulas.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["SKU", "A", "B", "C"])
        sheet.write_number(4, 0, 17, book.add_format({"num_format": "0000"}))
        sheet.write_column(0, 1, ["Lead time", "", "", "", 2])
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
        sheet.write_formula(2, 1, "=1+2", None, 3)
        sheet.write_formula(3, 1, "=2+2")
    return path


def test_error_cells_and_uncalculated_formulas(read, column, told, formulas):
    reading = read(formulas)
    assert column(reading, "lead_time") == {"A": None, "B": 3, "C": None, "0017": 2}
    (first, error), (second, unsaved) = told(reading)
    assert (first, second, "#DIV/0!" in error, "no saved value" in unsaved) == ("B2", "B4", True, True)


def test_a_formula_with_an_empty_value(read, told, write, tmp_path):
    book = openpyxl.Workbook()
    for row in (["SKU", "Lead time"], ["A", "=1+2"]):
        book.active.append(row)
    book.save(tmp_path / "unsaved.xlsx")
    assert told(read(tmp_path / "unsaved.xlsx"))[0][0] == "B2"
    empty_text = edited(write({"S": ROWS}), b'<c r="C2"><v>3</v>', b'<c r="C2" t="str"><f>""</f><v></v>')
    assert told(read(empty_text)) == []


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_error_cells_as_libreoffice_saves_them(read, column, told, formulas, tmp_path_factory, suffix):
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, formulas.name]
    subprocess.run(command, cwd=formulas.parent, check=True, capture_output=True)
    reading = read(formulas.with_suffix(f".{suffix}"))
    assert told(reading)[0][0] == "B2"
    assert column(reading, "lead_time")["B"] == 3


def test_an_uncalculated_formula_in_an_ods(read, told):
    rows = [
        text_cell("SKU") + text_cell("Price"),
        text_cell("A") + '<table:table-cell table:formula="of:=1+1"/>',
    ]
    [(cell, message)] = told(read(ods("".join(f"<table:table-row>{row}</table:table-row>" for row in rows))))
    assert (cell, "no saved value" in message) == ("B2", True)


def test_an_error_cell_in_an_xlsb_becomes_text():
    start, place = b"\x81\x01\x00" + b"\x00\x04" + struct.pack("<I", 1), struct.pack("<II", 2, 0)
    text = struct.pack("<I", 4) + "#N/A".encode("utf-16-le")
    assert xlsb.mend(start + b"\x03\x09" + place + b"\x2a") == start + b"\x06\x14" + place + text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"SKU,Price\n", "no rows"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 9, "not a spreadsheet"),
        (b'SKU,Name\nA,"open\nB,b\n', "row 2 is never closed"),
        (gzip.compress(b"SKU,Price\nA,1\n" * 50)[:-12], "cut off"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_wrong_file_says_what_it_is(read, content, words):
    with pytest.raises(UserError, match=words) as caught:
        read(content)
    assert caught.value.problem.file == "file1.csv"


def test_a_missing_and_a_truncated_file(read, write, tmp_path):
    with pytest.raises(UserError, match="not found"):
        read(tmp_path / "absent.csv")
    with pytest.raises(UserError, match="cut off"):
        read(write({"S": ROWS}).read_bytes()[:-200])


def test_damage_anywhere_gives_the_right_values_or_a_message(read, write, column):
    whole, draw = write({"S": ROWS}).read_bytes(), random.Random(1)
    for _ in range(200):
        at = draw.randrange(len(whole))
        try:
            reading = read(whole[:at] + draw.randbytes(2) + whole[at + 2 :])
        except UserError:
            continue
        assert column(reading, "price") == {"A": 4.2}


def test_a_million_empty_rows_cost_nothing(read, write, column):
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert column(read(edited(write({"S": ROWS}), b"</sheetData>", far)), "price") == {"A": 4.2}


@pytest.mark.parametrize(
    "cell", [b'<c r="XFD1048576"><v>1</v></c>', b"<c/>" * 99 + b"<c><v>1</v></c>"], ids=["named", "counted"]
)
def test_a_value_in_the_far_corner_is_refused(read, write, cell):
    with pytest.raises(UserError, match="too large"):
        read(edited(write({"S": ROWS}), b"</sheetData>", b'<row r="1048576">%s</row></sheetData>' % cell))


def test_an_ods_that_repeats_one_cell_is_refused(read):
    cell = text_cell("A", 'table:number-columns-repeated="1000"')
    with pytest.raises(UserError, match="too large"):
        read(ods(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("TEXT_BYTES", gzip.compress(b"SKU\nA\n")),
        ("WORKBOOK_BYTES", {"S": ROWS}),
        *(
            (name, "SKU,Price\nA,1\n")
            for name in ("LINES", "COLUMNS", "ROWS", "PRODUCTS", "DISTINCT_CELLS", "READ_CELLS")
        ),
    ],
    ids=lambda each: each if isinstance(each, str) and each.isupper() else "",
)
def test_each_limit_refuses(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(UserError, match="too large"):
        read(content)


def test_a_cell_that_is_too_long(read, told):
    assert told(read(f"SKU,Name\nA,{'x' * 40_000}\n"))[0][0] == "B2"


def test_a_second_file_in_a_folder_that_may_not_be_read_is_an_error_that_names_it(read, tmp_path, monkeypatch):
    locked = tmp_path / "locked" / "sales.csv"

    def refusing(function):
        def refuse(path, *others, **named):
            if str(path) == str(locked):
                raise PermissionError(errno.EACCES, "Permission denied")
            return function(path, *others, **named)

        return refuse

    monkeypatch.setattr(os, "stat", refusing(os.stat))
    monkeypatch.setattr(io, "open", refusing(io.open))
    with pytest.raises(UserError) as raised:
        read("SKU,Price\nA,4\n", locked)
    assert raised.value.problem.file == "sales.csv"
