import csv
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Inputs, Store, WebShop
from omniplanner.planning.engine import plan_store
from omniplanner.planning.moves import Move, MoveList
from omniplanner.planning.purchasing.suppliers import OrderItem, SupplierOrder
from omniplanner.spreadsheets import documents

MONDAY, THURSDAY = date(2027, 1, 4), date(2027, 1, 7)
ITEMS = (OrderItem("0017", "=1+1", 1200, 6, 2.5, THURSDAY), OrderItem("b", "<b>x & y", 3, 2, 0.3333, THURSDAY))
ORDER = SupplierOrder("<i>Café/Co.", MONDAY, ITEMS, number="PO-7")
MOVES = MoveList(
    MONDAY,
    (Move("a", "<b>x", "A1", 2, 7, 1.5), Move("b", "", "A2", 9, 4, 0.5), Move("c", "", "A3", None, 6, 9)),
    0.1,
    2,
    0.07,
)


def read(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def shown(html):
    from PySide6.QtGui import QTextDocument

    document = QTextDocument()
    document.setHtml(str(html))
    return [cell.strip() for cell in document.toPlainText().splitlines()]


def test_purchase_order_as_a_workbook(tmp_path):
    documents.write_purchase_order(tmp_path / "o.xlsx", ORDER)
    sheet = openpyxl.load_workbook(tmp_path / "o.xlsx").active
    rows = list(sheet.values)
    assert rows[0][0] == "Purchase order PO-7"
    assert ("0017", "=1+1", 200, 6, 1200, 2.5, 3000, datetime(2027, 1, 7)) in rows
    assert rows[-1] == ("Total", None, 201.5, None, 1203, None, 3001, None)
    assert not any(cell.data_type == "f" for row in sheet.rows for cell in row)


def test_purchase_order_as_csv(tmp_path):
    documents.write_purchase_order(tmp_path / "o.csv", ORDER)
    header, first, _ = read(tmp_path / "o.csv")
    assert dict(zip(header, first, strict=True)) == {
        "Order number": "PO-7",
        "Order date": "2027-01-04",
        "Supplier": "<i>Café/Co.",
        "SKU": "0017",
        "Name": "'=1+1",
        "Packs": "200",
        "Case pack": "6",
        "Units": "1200",
        "Unit cost": "2.5",
        "Amount": "3000.00",
        "Delivery": "2027-01-07",
        "Order total": "3001.00",
    }


def test_pages_show_text_as_typed(qapp):
    cells = set(shown(documents.purchase_order_html(ORDER)))
    assert {"<i>Café/Co.", "<b>x & y", "200", "1,200", "1.5", "2.50", "0.3333", "3,001.00"} <= cells
    cells = shown(documents.move_list_html(MOVES))
    assert "<b>x" in cells
    assert cells[-1] == "Left out: 2 moves worth less than 0.10 each in today's expected profit (0.07 in all)."
    assert "Bring out" not in shown(documents.move_list_html(replace(MOVES, moves=MOVES.moves[2:])))


def test_drafts_empty_orders_and_file_names(tmp_path):
    assert documents.purchase_order_name(ORDER) == "Order PO-7 i Café Co"
    assert "Purchase order (draft)" in str(documents.purchase_order_html(replace(ORDER, number="")))
    with pytest.raises(UserError, match="nothing to order"):
        documents.write_purchase_order(tmp_path / "o.xlsx", replace(ORDER, items=()))


def test_move_list_as_csv(tmp_path):
    documents.write_move_list(tmp_path / "m.csv", MOVES)
    assert [row[3:7] for row in read(tmp_path / "m.csv")] == [
        ["On shelf", "Bring out", "Take back", "Shelf target"],
        ["2", "5", "", "7"],
        ["9", "", "5", "4"],
        ["", "", "", "6"],
    ]


def web_store(kind):
    row = {"price": 9.0, "cost": 4.0, "on_hand": 10, "online_demand": 1.0, "shelf_minimum": 3}
    products = {sku: Inputs(row) for sku in ("0017", "-é,1")} | {"broken": Inputs()}
    return Store(products, web_shop=kind)


def test_the_web_shop_file_is_plain_but_never_holds_a_formula(tmp_path):
    store = web_store(WebShop.OWN_COUNT)
    missing, risky = documents.write_web_shop(tmp_path / "w.csv", plan_store(store, MONDAY), store)
    assert (tmp_path / "w.csv").read_bytes().decode() == 'SKU,Quantity\r\n0017,7\r\n"\'-é,1",7\r\n'
    assert "broken" in missing.message
    assert "-é,1" in risky.message


@pytest.mark.parametrize("kind", [None, WebShop.SHARED])
def test_no_file_unless_the_web_shop_has_its_own_count(tmp_path, kind):
    store = web_store(kind)
    with pytest.raises(UserError, match="count"):
        documents.write_web_shop(tmp_path / "w.csv", plan_store(store, MONDAY), store)
    assert not list(tmp_path.iterdir())
