"""One kind of input, as other shops, languages and programs write it."""

import os
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omniplanner.domain.sources import Sources, TableKind
from omniplanner.spreadsheets.reading import read_store
from omniplanner.spreadsheets.reading.layouts.row_words import Meaning, of_status, of_type
from omniplanner.spreadsheets.reading.layouts.unit_headers import role_and_unit
from omniplanner.spreadsheets.reading.parsing.packs import pack_named
from omniplanner.spreadsheets.reading.parsing.periods import with_month_names
from omniplanner.spreadsheets.reading.table.written_units import plain_number, split_unit

JAM = "SKU,Name,Price,Cost,On hand,Case pack,Barcode\nJ,Jam,5,2,10,12,498765000029\n"
BRIE = "SKU,Name,Price,Cost,On hand,Unit\nB,Brie,24,14,1.85,kg\nJ,Jam,5,2,10,\n"


def dated(header, *rows, sku="J"):
    return f"Date,SKU,{header}\n" + "".join(f"2026-12-0{day},{sku},{row}\n" for day, row in enumerate(rows, 1))


def figures(reading, sku, keys):
    return {key: reading.store.products[sku].read.get(key) for key in keys}


@pytest.mark.parametrize(
    ("text", "units", "warned"),
    [
        (dated("Qty In,Qty Out,Balance", "24,,34", ",3,31", "0,3,28"), 6, ["outflow_read_as_sales"]),
        (dated("Zugang,Abgang,Bestand", "24,,34", ",3,31", ",3,28"), 6, ["outflow_read_as_sales"]),
        (dated("Type,In,Out", "Purchase,24,", "Sale,,5", "Waste,,2", "Return,1,"), 4, []),
        (dated("Quantity", -3, 24, -3, -3), 9, ["outflow_read_as_sales"]),
        (dated("Quantity", 9, -3, -3, -3, 9, 9), 18, []),
        (dated("Reason,Adjustment", "Sale,-3", "Receive items,24", "Sale,-3"), 6, []),
        (dated("Trx,Qty", "INV,4", "CRN,1", "INV,4"), 7, []),
        (dated("Doc kind,Qty", "ZA,4", "ZB,1", "ZA,4"), 9, ["unknown_row_kind"]),
        (dated("Rodzaj dokumentu,Qty", "Paragon,4", "PZ,24", "Paragon,4"), 8, []),
        (dated("Qty,Total", "4,20", "1,(5.00)", "4,20"), 7, ["refunds_by_amount"]),
        (dated("Qty,Total", "4,-20", "1,-5", "4,-20"), 9, []),
        (dated("Qty,Void Qty", "6,2", "4,0"), 8, []),
        (dated("Qty,Returnable units", "6,6", "4,4"), 10, []),
        (dated("Qty,Transaction currency,Cancellation", "6,EUR,", "4,USD,", "1,EUR,asked"), 11, []),
        (dated("Qty,Void Reason", "4,", "2,Entry error", "4,"), 8, []),
        (dated("Qty,Cancel date", "4,2027-01-01", "2,2027-01-01"), 6, []),
        (dated("Qty,is_deleted", "4,0", "2,1", "4,0"), 8, []),
        (dated("Qty,Voided", "4,F", "2,T", "4,F"), 8, []),
        (dated("Qty,Line state", "4,", "2,VOID", "4,"), 8, []),
        (dated("Qty,Flag", "4,", "1,Return", "4,"), 7, []),
        (dated("Qty,Shipping state", "4,OK", "1,TX", "4,IN"), 9, []),
        (dated("Qty,Fulfilment status", "4,Shipped", "2,Cancelled by customer", "4,Shipped"), 8, []),
        (dated("Qty,UOM,Conversion Factor", "1,Box,24", "2,Nos,1"), 26, []),
        (dated("Qty,Closing stock", "4,10", "2,8"), 6, []),
        ("InvoiceDate,DueDate,InventoryItemCode,Quantity\n2026-12-01,2027-01-09,J,4\n2026-12-02,,J,1\n", 5, []),
        ("Invoice No,Invoice Date,SKU,Qty\nA1,2026-12-01,J,4\nA2,2026-12-01,J,1\n", 5, []),
        ("Date,PLU,Barcode,Qty\n2026-12-01,77,0498765000029,3\n2026-12-02,,498765000029,1\n", 4, []),
        ("SKU,5/10,12/10,19/10\nJ,21,21,21\n", 63, ["year_guessed"]),
        ("SKU,10/25,11/25,12/25\nJ,31,30,31\n", 92, []),
    ],
)
def test_sales(read, sold, codes, text, units, warned):
    reading = read(JAM, text)
    assert (sold(reading), codes(reading)) == ({"J": (pytest.approx(units), 0)}, warned)
    assert figures(reading, "J", ["on_hand", "price"]) == {"on_hand": 10, "price": 5}


@pytest.mark.parametrize(
    "text",
    [
        dated("Quantity (g)", 250, 400, sku="B"),
        dated("Qty kg", 0.25, 0.4, sku="B"),
        dated("Weight (g)", 250, 400, sku="B"),
        dated("Qty,Weight (kg)", "1,0.25", "2,0.4", sku="B"),
        dated("Qty,Weight (kg)", "0.25,1", "0.4,1", sku="B"),
    ],
)
def test_sales_by_weight(read, sold, text):
    assert sold(read(BRIE, text)) == {"B": (pytest.approx(0.65), 0)}


def test_the_weight_of_counted_goods_is_not_their_sales(read, sold):
    assert sold(read(BRIE, dated("Qty,Weight (kg)", "1,0.34", "2,n/a"))) == {"J": (3, 0)}


@pytest.mark.parametrize(
    ("header", "cells", "units", "warned"),
    [
        ("Cases", "5", 60, []),
        ("Qty (cases)", "5", 60, []),
        ("Qty,Purchase UoM", "5,Case", 60, []),
        ("Qty,Packaging", "5,Case of 6", 30, []),
        ("Qty,Unit,Pack size", "5,case,6", 30, []),
        ("Qty,Pack size", "24,12", 24, []),
    ],
)
def test_open_orders(read, codes, header, cells, units, warned):
    reading = read(JAM, f"SKU,Expected,{header}\nJ,2027-01-06,{cells}\n")
    assert ([order.quantity for order in reading.store.site.orders], codes(reading)) == ([units], warned)


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Price per kg,Cost/kg,Stock (kg)", ["24,14,1.85"], {"unit": "kg", "cost": 14, "on_hand": 1.85}),
        ("Price,On hand", ["24,1.85 kg"], {"unit": "kg", "on_hand": 1.85}),
        ("Price,On hand,Unit", ["2.40/100 g,850 g,kg"], {"price": 24, "on_hand": 0.85}),
        ("On hand,Case pack", ["3 cases,24"], {"on_hand": 72}),
        ("Cost/case,Units/case", ["14.40,24"], {"cost": 0.6, "case_pack": 24}),
        ("EK pro Karton,Stück pro Karton", ["14.40,24"], {"cost": 0.6, "case_pack": 24}),
        ("Case cost,Pack", ["14.40,24 x 330ml"], {"cost": 0.6, "case_pack": 24}),
        ("Cost,Pack size", ["2,340g"], {"cost": 2, "case_pack": None}),
        ("Price,Stock (M),Stock (L)", ["9,1,2"], {"unit": None, "on_hand": None}),
        ("On hand,Qty on SO,Qty on PO", ["10,6,5"], {"on_hand": 4, "on_order": 5}),
        ("On hand,Backorders", ["0,30"], {"owed": 30}),
        ("On hand,Backorders", ["0,1"], {"owed": None, "backorders_allowed": True}),
        ("On hand,Track inventory", ["0,no"], {"on_hand": None}),
        ("Date,In,Out,Stock", ["2026-12-01,10,4,6"], {"on_hand": 6}),
        ("Date,Qty,Stock,Location", ["2026-12-01,9,4,Shelf", "2026-12-01,9,3,Cellar"], {"on_hand": 7}),
        ("Price,Created at,Weight (kg)", ["5,2026-12-01,0.3"], {"price": 5}),
        ("Parent SKU,Qty", ["TEE,4"], {"on_hand": 4}),
        ("Cost,Pack", ["2,each"], {"case_pack": 1}),
        ("Shelf,Stockroom", ["4,60"], {"on_hand": 64, "on_shelf": 4}),
        ("Warehouse stock,Shop stock", [",4"], {"on_hand": 4, "on_shelf": 4}),
        ("Lager,Menge", ["Laden,4", "Keller,60"], {"on_hand": 64, "on_shelf": 4}),
        ("Store,On hand", ["Shelf,4", "Stockroom,60"], {"on_hand": 64, "on_shelf": 4}),
        ("Where,On hand", ["Shelf,4", "Stockroom,60"], {"on_hand": 64, "on_shelf": 4}),
        ("Location,Qty", ["Shelf,4", "Stockroom,60", "Total,64"], {"on_hand": 64}),
        ("Location,Qty", ["Shelf,4", "In transit,60"], {"on_hand": 4, "on_order": 60}),
        ("Batch,Status,Qty", ["1,Available,4", "2,Quarantine,60"], {"on_hand": 4}),
        ("Location,Qty,Unit,Pack", ["Cellar,5,case,12", "Shelf,4,each,12"], {"on_hand": 64, "on_shelf": 4}),
        ("Location,Qty,Unit,Price", ["Shelf,400,g,", "Cellar,5,kg,24"], {"on_hand": 5.4, "unit": "kg"}),
        ("Price,Cost,Currency", ['"2,400","1,980",JPY'], {"price": 2400, "cost": 1980}),
    ],
)
def test_products(read, told, header, rows, expected):
    reading = read(f"SKU,{header}\n" + "".join(f"A,{row}\n" for row in rows))
    assert (figures(reading, "A", expected), told(reading)) == (expected, [])


@pytest.mark.parametrize(
    "text",
    ["SKU,On hand\nA,850 g\n", "SKU,On hand\nA,3 cases\n", "SKU,Bin,Qty,Unit\nA,1,4,each\nA,2,5,case\n"],
)
def test_stock_that_cannot_be_converted_holds_its_product_back(read, text):
    fault = read(text).store.products["A"].unreadable["on_hand"]
    assert fault.kind.code == "figure_not_converted"


def test_places_below_a_product_on_sheets_and_in_a_column_that_is_not_added(read, column, codes):
    assert column(read("SKU,Location,Qty\nA,Shelf,4\n,Cellar,60\nB,Shelf,1\n"), "on_hand") == {"A": 64, "B": 1}
    sheets = {"Shop floor": [["SKU", "Stock"], ["A", 4]], "Stockroom": [["SKU", "Stock"], ["A", 60], ["B", 1]]}
    reading = read(sheets)
    assert (column(reading, "on_hand"), codes(reading)) == ({"A": 64, "B": 1}, [])
    assert read("SKU,Qty,Backroom qty\nA,4,60\n").store.products["A"].read["on_hand"] == 64


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Art.-Nr.;VPE;Preis netto;UVP\nJ;6;2,10;4,99\n", {"cost": 2.1, "case_pack": 6}),
        ("Item code,Pack,Case price\nJ,6 x 340g,12.60\n", {"cost": 2.1, "case_pack": 6}),
        ("SKU,UOM,Price,MOQ\nJ,CS/6,12.60,2\n", {"cost": 2.1, "case_pack": 6, "minimum_order": 12}),
        ("SKU,List price,Discount %\nJ,3.00,30\n", {"cost": 2.1}),
        ("SKU,Net price,Discount %\nJ,2.10,30\n", {"cost": 2.1}),
        ("EAN,Wholesale price (ex VAT),Retail price\n0498765000029,2.10,6\n", {"cost": 2.1, "price": 5}),
    ],
)
def test_suppliers_lists(read, write, text, expected):
    sources = Sources((write(JAM),), tables={"supplier_list": write(text, "list.csv")})
    assert figures(read_store(sources), "J", expected) == expected


@pytest.mark.parametrize(
    "text", ["Quantity,Unit\nBOX,B,250,g\n", "Quantity\nBOX,B,250 g\n", "Qty (g)\nBOX,B,250\n"]
)
def test_a_kit_takes_grams_of_a_part_in_kilos(read, text):
    assert [part.quantity for part in read(BRIE, f"Kit,SKU,{text}").store.catalogue.kits] == [0.25]


def test_variants_kept_apart_keep_their_code_for_the_order(read, column):
    reading = read("SKU,Name,On hand\nBOOT,Boot 41,5\nBOOT,Boot 43,0\n", shared_skus="apart")
    assert column(reading, "supplier_sku") == {"Boot 41": "BOOT", "Boot 43": "BOOT"}


def test_a_workbooks_times_in_utc(read, daily):
    book = {"Sales": [["Date (UTC)", "SKU", "Units"], [datetime(2026, 12, 8, 1, 30), "J", 3]]}
    assert daily(read(book, defaults={"time_zone": "Chicago"})) == {("J", str(date(2026, 12, 7))): (3, 0)}


def test_sizes_are_no_dates():
    assert with_month_names(["8/10", "10/12", "12/14"]) == ["8/10", "10/12", "12/14"]
    assert with_month_names(["12/30", "12/31", "1/1"]) == ["30 Dec", "31 Dec", "1 Jan"]


WORDS = [
    "Qty",
    "Stock",
    "Price",
    " per ",
    "(",
    ")",
    "/",
    " ",
    "kg",
    "case",
    " x ",
    "12",
    "0",
    ".",
    ",",
    "²",
    "-",
]
TEXTS = st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=6).map("".join)
PAIRS = st.lists(st.tuples(st.integers(0, 99), st.integers(0, 32)).map("{0[0]}/{0[1]}".format), max_size=5)


@settings(max_examples=int(os.environ.get("OMNIPLANNER_FUZZ", 300)))
@given(TEXTS, st.sampled_from(list(TableKind)), st.sampled_from(["price", "case_pack", "units"]), PAIRS)
def test_no_text_breaks_the_parsers_of_units_and_kinds(text, kind, role, headers):
    for unit in (split_unit(role, text)[1], (role_and_unit(text, kind) or ("", ""))[1]):
        assert not unit or pack_named(unit).amount > 0
    assert plain_number(text) < float("inf")
    assert {of_type(text), of_status(text)} <= set(Meaning)
    assert len(with_month_names([text, *headers])) == len(headers) + 1
