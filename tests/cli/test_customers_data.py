"""A marker is planted in every personal column of every layout of sales, and sought in all that is written."""

import csv
import random
import re
import sqlite3
import zipfile
import zlib
from contextlib import closing, suppress
from datetime import date, timedelta

import pytest

from omniplanner.cli import main
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading import Choices
from omniplanner.spreadsheets.reading.layouts import recognise
from omniplanner.spreadsheets.reading.layouts.own_sales import LEDGER, OWN_SALES
from omniplanner.spreadsheets.reading.parsing.text import fold
from omniplanner.spreadsheets.reading.preview import inspect_file

MARKER = "zqx"
PLANTED = re.compile(b"zqx[a-h]{5}")
LAYOUTS = [*(each for each in recognise._EXPORTS if each.kind is TableKind.SALES), LEDGER, OWN_SALES]
PERSONAL = {
    "Customer name": "{0} {1}",
    "Email": "{0}.{1}@example.com",
    "Shipping Address": "12 {0} Road, {1}",
    "Notes": "Leave it with {0}, next to {1}",
    "Gift message": "Love from {0}",
    "Reason": "{0} asked",
    "Name": "{0} {1}",
    "Kundin": "{0} {1}",
}
OTHERS = ("option1", "status", "channel", "site")
ROLES = {
    "sku": "MUG",
    "name": "Mug",
    "item": "[MUG] Mug",
    "items": "2× Mug",
    "type": "Sale Line",
    **dict.fromkeys(("units", "store_units", "online_units", "items_sold"), "2"),
}


def headers_of(layout):
    headers = [listing.split("|")[0] for listing in layout.marks] or ["Date", "Item", "Qty"]
    lacking = recognise.recognise([headers], Choices(), TableKind.SALES).lacking
    for title, role, usual in (("Date", "date", "Date"), ("SKU", "name", "Item"), ("Units", "units", "Qty")):
        if title in lacking:
            headers.append(layout.columns.get(role, usual).split("|")[0])
    headers += [layout.columns[role].split("|")[0] for role in OTHERS if role in layout.columns]
    return list(dict.fromkeys(headers))


def sales_file(path, layout, chance, slipped):
    own = headers_of(layout)
    taken = {*map(fold, own), *map(fold, layout.unless.split("|"))}
    headers = own + [each for each in PERSONAL if fold(each) not in taken]
    chance.shuffle(headers)
    found = recognise.recognise([own], Choices(), TableKind.SALES).match
    roles = {own[index]: role for role, index in found.columns.items()}
    rows = []
    for number in range(30):
        words = [MARKER.title() + "".join(chance.choices("abcdefgh", k=5)) for _ in range(2)]
        day = (date(2026, 12, 1) + timedelta(number)).isoformat()
        values = {**ROLES, "date": day, "until": day, "group": str(number)}
        values |= {"option1": f"Personalization:For {words[0]}", "status": "Paid"}
        if number == 5:
            values["status"] = f"Cancelled by {words[0]}"
        row = [
            PERSONAL[each].format(*words) if each not in own else values.get(roles.get(each), "")
            for each in headers
        ]
        if slipped and number > 20:
            # As where a note with a comma or a line break has lost its quotation marks.
            row = [f"Ask {words[1]}", *row] if number % 2 else [f"Ask {words[1]}"] * (len(row) - 1)
        rows.append(row)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([headers, *rows])


def contents(path):
    yield path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            yield from map(archive.read, archive.namelist())
    if path.suffix == ".omniplanner":
        with closing(sqlite3.connect(path)) as connection:
            for (value,) in connection.execute("SELECT value FROM records"):
                with suppress(zlib.error):
                    yield zlib.decompress(value)


@pytest.mark.parametrize("slipped", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda each: each.name)
def test_no_buyer_is_written(tmp_path, capsys, layout, slipped):
    stock, sales, out = tmp_path / "stock.csv", tmp_path / "sales.csv", tmp_path / "out"
    out.mkdir()
    stock.write_text("SKU,Name,Price,Cost,On hand,Lead time,Store demand\nMUG,Mug,12,6,5,3,1\n")
    sales_file(sales, layout, random.Random(layout.name), slipped)
    assert inspect_file(sales, Choices(TableKind.SALES)).layout == layout.name
    store = str(out / "shop.omniplanner")
    for day in ("2027-01-01", "2027-01-02"):
        assert main(["refresh", store, str(stock), "--sales", str(sales), "--date", day, "--json"]) in (0, 1)
    assert main(["plan", store, "--date", "2027-01-02", "-o", str(out / "plan.xlsx"), "--json"]) in (0, 1)
    written = [path for path in out.rglob("*") if path.is_file()]
    assert {".omniplanner", ".xlsx"} <= {path.suffix for path in written}
    said = "".join(capsys.readouterr()).lower()
    assert not re.findall(f".{{0,150}}{MARKER}", said)
    for path in written:
        # Compressed bytes may spell the marker by chance, but not with the letters that follow it.
        assert not any(PLANTED.search(each.lower()) for each in contents(path)), path.name


def test_a_crash_while_reading_quotes_no_cell(tmp_path, monkeypatch):
    from omniplanner.spreadsheets.reading import open_file
    from omniplanner.ui.shell.crash_report import described

    monkeypatch.setattr(open_file, "judge_rows", lambda table: {}[table.text("name")[0]])
    path = tmp_path / "sales.csv"
    path.write_text(f"Date,Item,Quantity\n2026-12-14,{MARKER},1\n")
    with pytest.raises(KeyError, match=MARKER) as caught:
        inspect_file(path)
    report = described(caught.value)
    assert "KeyError" in report and "open_tables" in report and MARKER not in report
