import csv
from dataclasses import replace
from datetime import date, datetime
from urllib.parse import parse_qs, unquote, urlsplit

import openpyxl
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import UserError
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.domain.store import Store
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.spreadsheets.documents.order_document import file_names, order_document
from omniplanner.spreadsheets.documents.order_page import purchase_order_html
from omniplanner.spreadsheets.documents.purchase_order import mail_link, write_purchase_order
from omniplanner.spreadsheets.documents.shop_imports import write_shop_order
from omniplanner.spreadsheets.documents.sizes import smallest_first

MONDAY, THURSDAY = date(2027, 1, 4), date(2027, 1, 7)
NAME = "<i>Café/Co."
ITEMS = (
    PurchaseLine("0017", 1200, THURSDAY, 2.5, 6, "=1+1"),
    PurchaseLine("b", 3, THURSDAY, 0.3333, 2, "<b>x & y"),
)
ORDER = SupplierOrder(NAME, MONDAY, ITEMS, number="PO-7")
STORE = Store.of(
    {"0017": Inputs({"cost": 2.5, "supplier_sku": "K-17", "barcode": "05012345678900"})},
    suppliers={
        NAME: Inputs({"address": "=2 Dock Rd", "email": "Jo <jo@cafe.example>", "account_number": "0042"})
    },
    settings=Inputs(
        {"store_name": "Fern & Fig", "address": "1 High St", "currency": "GBP", "terms": "30 days"}
    ),
)


def document(store=STORE, **changes):
    return order_document(replace(ORDER, **changes), store)


def records(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def sheet_rows(folder, made):
    write_purchase_order(folder / "o.xlsx", made)
    sheet = openpyxl.load_workbook(folder / "o.xlsx").active
    assert not any(cell.data_type == "f" for row in sheet.rows for cell in row)
    return list(sheet.values)


def on_paper(made):
    from PySide6.QtGui import QTextDocument

    page = QTextDocument()
    page.setHtml(str(purchase_order_html(made)))
    return [cell.strip() for cell in page.toPlainText().splitlines() if cell.strip()]


def test_the_workbook_names_both_parties_and_the_suppliers_codes(tmp_path):
    rows = sheet_rows(tmp_path, document(fee=12.5, note="Back door"))
    facts = {row[0]: row[1] for row in rows}
    assert rows[0][0] == "Purchase order PO-7" and rows[-1][0] == "Back door"
    labels = ("Address", "Ordered by", "Deliver to", "Account number", "Terms", "Currency")
    assert [facts[label] for label in labels] == [
        "=2 Dock Rd",
        "Fern & Fig",
        "1 High St",
        "0042",
        "30 days",
        "GBP",
    ]
    assert ("0017", "=1+1", "K-17", "05012345678900", 200, 6, 1200, 2.5, 3000, datetime(2027, 1, 7)) in rows
    assert rows[-4][1::7] == ("Delivery fee", 12.5)
    assert rows[-3] == ("Total", None, None, None, 201.5, None, 1203, None, 3013.5, None)


def test_the_csv_keeps_its_first_columns(tmp_path):
    write_purchase_order(tmp_path / "o.csv", document())
    first = records(tmp_path / "o.csv")[0]
    assert list(first.items())[:12] == [
        *(("Order number", "PO-7"), ("Order date", "2027-01-04"), ("Supplier", NAME), ("SKU", "0017")),
        *(("Name", "'=1+1"), ("Packs", "200"), ("Case pack", "6"), ("Units", "1200"), ("Unit cost", "2.5")),
        *(("Amount", "3000.00"), ("Delivery", "2027-01-07"), ("Order total", "3001.00")),
    ]
    assert (first["Supplier SKU"], first["Supplier address"]) == ("K-17", "'=2 Dock Rd")


def test_paper_shows_text_as_typed(qapp):
    wanted = {
        NAME,
        "<b>x & y",
        "K-17",
        "200 × 6",
        "1,200",
        "1.5 × 2",
        "2.50",
        "0.3333",
        "3,001.00",
        "Fern & Fig",
    }
    assert wanted <= set(on_paper(document()))


def test_a_supplier_never_takes_the_stores_address():
    assert document(STORE.with_catalogue(suppliers={})).seller.address == ""


def test_a_guessed_cost_is_in_no_format(tmp_path, qapp):
    made = document(STORE, items=(ITEMS[0], PurchaseLine("b", 10, THURSDAY, 7.77, 1, "Bowl", guessed=True)))
    write_purchase_order(tmp_path / "o.csv", made)
    for shop in ("shopify", "square", "loyverse"):
        write_shop_order(tmp_path / f"{shop}.csv", made, shop)
    texts = [path.read_text() for path in tmp_path.glob("*.csv")]
    for text in (*texts, str(sheet_rows(tmp_path, made)), str(on_paper(made))):
        assert "2.5" in text and "7.77" not in text and "77.7" not in text
    assert [warning.kind.code for warning in made.warnings] == ["order_without_prices"]


def test_prices_are_in_the_suppliers_currency():
    items = (ITEMS[0], replace(ITEMS[1], foreign_cost=0.45))
    made = document(items=items, currency="USD", exchange_rate=0.75, fee=15.0)
    assert (made.currency, [line.price for line in made.lines], made.fee) == ("USD", [3.33, 0.45], 20)
    assert made.total == 1200 * 3.33 + 1.35 + 20
    without_rate = document(currency="USD")
    assert (without_rate.currency, without_rate.total) == ("GBP", 3001)
    assert "no Exchange rate" in str(without_rate.warnings[0])


def sized(*names, cost=9.0):
    items = [
        PurchaseLine(f"T{at}", at + 1, THURSDAY, cost + at * (cost < 9), 1, name)
        for at, name in enumerate(names)
    ]
    products = {item.sku: Inputs({"style": item.name[:3], "cost": 9.0}) for item in items}
    return document(Store.of(products), items=tuple(items))


def test_a_styles_sizes_stand_together_in_a_grid_before_the_other_products(qapp):
    names = ["Tee - Navy / XL", "Mug", *(f"Tee - {c} / {s}" for s in ("M", "S", "L") for c in ("Navy", "Red"))]
    made = sized(*names)
    assert [line.sku for line in made.lines] == ["T4", "T2", "T6", "T0", "T5", "T3", "T7", "T1"]
    cells = " ".join(" ".join(on_paper(made)).split())
    assert "Style S M L XL Units Unit cost Amount Tee, Navy 5 T4 3 T2 7 T6 1 T0 16 9.00 144.00" in cells
    assert "Tee, Red 6 T5 4 T3 8 T7 18 9.00 162.00 SKU Name Units Unit cost Amount T1 Mug" in cells
    assert on_paper(sized(*names, cost=5.0)).count("Tee, Navy") == 4  # a row for each price


def test_styles_share_a_grid_for_each_range_of_sizes(qapp):
    made = sized("Top / M", "Jea / 32", "Jea / 30", "Pan / 31", "Tee / S", "Tee / L", "Jea / One size")
    cells = " ".join(" ".join(on_paper(made)).split())
    assert "Style 30 31 32 One size Units Unit cost Amount Jea 3 T2 2 T1 7 T6 12 9.00 108.00 Pan 4 T3" in cells
    assert "Style S M L Units" in cells and cells.count("Style") == 2 and "Name" not in cells


def test_long_codes_stand_under_their_row_and_never_split_a_style(qapp):
    items = [PurchaseLine(f"JEANS-INDIGO-2025-{n}", 2, THURSDAY, 9.0, 1, f"Jeans / {n}") for n in range(28, 40)]
    store = Store.of({item.sku: Inputs({"style": "Jeans", "cost": 9.0}) for item in items})
    cells = " ".join(" ".join(on_paper(document(store, items=tuple(items)))).split())
    assert cells.count("Style") == 1 and all(f"{item.name[-2:]}: {item.sku}" in cells for item in items)


def test_an_order_without_a_supplier_is_addressed_to_nobody(qapp):
    assert not {"To", "No supplier"} & set(on_paper(document(supplier="")))


@pytest.mark.parametrize(("name", "size"), [("en_US.UTF-8", 1), ("fr_CA", 1), ("en_GB.UTF-8", 9), ("C", 9)])
def test_a_workbook_has_the_paper_of_the_computers_country(tmp_path, monkeypatch, name, size):
    monkeypatch.setenv("LC_ALL", name)
    monkeypatch.setattr("omniplanner.spreadsheets.paper._system_locale", "")
    write_purchase_order(tmp_path / "order.xlsx", document())
    assert openpyxl.load_workbook(tmp_path / "order.xlsx").active.page_setup.paperSize == size


@pytest.mark.parametrize("sizes", ["XXS XS S M L XL 2XL 3XL", "8 9.5 10 12", "500ml 1l", "Red Blue"])
def test_sizes_rise_where_they_can_be_compared(sizes):
    sizes = sizes.split()
    assert smallest_first(sizes) == sizes
    assert smallest_first(sizes[::-1]) == (sizes if len(sizes) > 2 else sizes[::-1])


def test_nothing_typed_can_add_to_the_mail_link():
    store = STORE.with_catalogue(
        suppliers={NAME: Inputs({"email": "a+b@x.example; c@y.example?bcc=me\r\nCc: none"})},
        settings=Inputs({"store_name": "F&F #1 50%\r\nBcc: x&attach=é"}),
    )
    link = urlsplit(mail_link(document(store)))
    fields = parse_qs(link.query)
    assert (link.scheme, unquote(link.path), list(fields)) == (
        "mailto",
        "a+b@x.example,c@y.example",
        ["subject", "body"],
    )
    assert fields["subject"] == ["Purchase order PO-7 from F&F #1 50% Bcc: x&attach=é"]


def test_the_shops_order_files(tmp_path):
    store = STORE.with_catalogue(products={**STORE.products, "Jug": Inputs({"name": "Jug", "cost": 4.0})})
    made = document(store, items=(ITEMS[0], PurchaseLine("Jug", 2, THURSDAY, 4.0, 1, "Jug")))
    texts, warnings = {}, {}
    for shop in ("shopify", "square", "loyverse"):
        (path,), warnings[shop] = write_shop_order(tmp_path / "o.csv", made, shop)
        texts[shop] = path.read_bytes().decode().splitlines()
    assert texts["shopify"] == [
        "SKU,Barcode,Supplier SKU,Quantity,Cost,Tax",
        "0017,05012345678900,K-17,1200,2.50,",
    ]
    assert texts["loyverse"] == ["SKU,Quantity,Purchase cost", "0017,1200,2.50"]
    assert texts["square"][1:] == ["'=1+1,,0017,05012345678900,K-17,,1200,2.50,,,,", "Jug,,,,,,2,4.00,,,,"]
    assert "Jug" in str(warnings["shopify"][0]) and "Jug" in str(warnings["loyverse"][0])


def test_square_gets_at_most_500_items_in_a_file(tmp_path):
    made = document(items=tuple(PurchaseLine(f"s{at}", 1, THURSDAY, 1.0, 1, "x") for at in range(501)))
    paths, _ = write_shop_order(tmp_path / "o.csv", made, "square")
    assert [len(records(path)) for path in paths] == [500, 1]


def test_drafts_empty_orders_and_file_names():
    drafts = [document(number="", supplier=name) for name in ("A/B", "a:b")]
    assert file_names([document(), *drafts]) == [
        "Order PO-7 i Café Co",
        "Order draft 2027-01-04 A B",
        "Order draft 2027-01-04 a b (2)",
    ]
    assert drafts[0].title == "Purchase order (draft)"
    with pytest.raises(UserError, match="nothing to order"):
        document(items=())
