"""Goods by weight, kits and suppliers' lists, from the dropped file to the refresh after a delivery."""

from datetime import date

import openpyxl
from PySide6.QtWidgets import QApplication

from omniplanner.domain.sources import TableKind
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.workspace import deliveries
from tests.ui.pages.conftest import Desk

DELI = """\
SKU,Name,Supplier,Price,Cost,On hand,On shelf,Store demand,Lead time,Order days,Case pack,Unit
CH-1,Brie,Dairy,24,14,{},0.4,0.4,2,Mon,2.5,kg
CH-2,Ham,Dairy,30,18,0.9,0.2,0.6,2,Mon,,kg
JAM,Plum jam,Dairy,5,2,10,4,4,2,Mon,12,
"""


def test_a_morning_with_goods_by_weight(manager):
    manager.open(DELI.format(1.85))
    desk, session = Desk(manager), manager.session
    assert [manager.cell("CH-1", key).text for key in ("on_hand", "shelf")] == ["1.85 kg", "1.8 kg"]
    manager.type_in("CH-2", "order", "1.25")
    manager.type_in("CH-1", "order", "2,5 kg")
    desk.settle()
    assert (
        manager.column("order")[:2] == ["2.5 kg", "1.25 kg"]
        and manager.cell("CH-2", "order_value").text == "22.50"
    )
    rows = openpyxl.load_workbook(manager.export("plan.xlsx"))["Orders"].iter_rows(values_only=True)
    assert {row[0]: (row[3], row[-1]) for row in rows}["CH-2"] == (1.25, "kg")

    desk.mark()
    (order,) = session.store.site.purchase_orders.values()
    assert [(line.quantity, line.cost, line.unit) for line in order.lines[:2]] == [
        (2.5, 14, "kg"),
        (1.25, 18, "kg"),
    ]
    form = desk.ask(desk.go("Orders", "Deliveries").receive)
    manager.activate = lambda: None
    form._type_units(form.arrivals[:1], "2.38")
    assert form.confirm_button.text().endswith("+ 3.63 kg") and not desk.answer(form)
    assert session.store.products["CH-1"].values["on_hand"] == 4.23
    assert [each.quantity for each in session.store.site.orders] == [0.12]


def test_a_refresh_sees_a_delivery_by_weight(manager):
    manager.open(DELI.format(1.85))
    desk, session = Desk(manager), manager.session
    manager.type_in("CH-1", "order", "2.5")
    desk.settle()
    desk.mark()
    thursday = date(2027, 1, 7)
    session.clock = lambda: thursday
    session.follow_clock()
    manager.write(DELI.format(3.27), day=thursday)
    manager.press("F5")
    desk.settle()
    assert session.store.products["CH-1"].values["on_hand"] == 3.27
    question = deliveries.questions(session.store)[0]  # without sales, it may have come short
    assert question.suggested == 2.5 and "the 2.5 kg due" in question.text
    answered = deliveries.answer(session.store, {"CH-1": 2.38}, thursday)
    assert [each.quantity for each in answered.site.orders if each.sku == "CH-1"] == [0.12]


def test_a_typed_kit_is_demand_for_its_part(manager):
    manager.open(DELI.format(2) + "SIX,Six jams,Dairy,27,12,0,,2,2,Mon,,\n")
    desk = Desk(manager)
    dialog = desk.ask(desk.go("Store", "Products").kits)
    for field, text in ((dialog.kit, "six"), (dialog.quantity, "6"), (dialog.part, "Plum jam")):
        field.setText(text)
    manager.click(dialog.add)
    desk.settle()
    assert manager.session.products["JAM"].daily_demand == 16 and "SIX" not in manager.session.lines
    dialog.table.selectAll()
    manager.click(dialog.delete)
    desk.settle()
    assert manager.session.products["JAM"].daily_demand == 4 and "SIX" in manager.session.lines
    QApplication.activeModalWidget().reject()


def test_a_quantity_may_be_typed_in_another_unit(manager):
    manager.open(DELI.format(2) + "BOX,Picnic box,Dairy,27,12,0,,2,2,Mon,,\n")
    desk = Desk(manager)
    manager.type_in("CH-2", "order", "750 g")
    manager.type_in("JAM", "order", "2 cases")
    desk.settle()
    assert [manager.cell(sku, "order").text for sku in ("CH-2", "JAM")] == ["0.75 kg", "24"]
    summary = openpyxl.load_workbook(manager.export("plan.xlsx"))["Summary"].iter_rows(values_only=True)
    assert {row[0]: row[3] for row in summary}["Total"] == "48 units + 5.75 kg"
    dialog = desk.ask(desk.go("Store", "Products").kits)
    for field, text in ((dialog.kit, "BOX"), (dialog.quantity, "250 g"), (dialog.part, "Brie")):
        field.setText(text)
    manager.click(dialog.add)
    desk.settle()
    dialog.reject()
    assert [part.quantity for part in manager.session.store.catalogue.kit_parts] == [0.25]
    assert manager.cell("BOX", "order").text == "kit"


def test_the_window_asks_what_a_later_list_is(manager):
    files = manager.write(DELI.format(2)), manager.write("SKU,Qty,Unit Price\nJAM,48,2.10\n", "invoice.csv")
    manager.window.opener.open_files(files)
    manager.settle()
    dialog = manager.dialog(ImportDialog)
    assert not dialog.go_button.isEnabled() and "Supplier prices" in dialog.remarks.text()
    choice = dialog.controls.lists["kind"]
    choice.activated.emit(choice.values.index(TableKind.SUPPLIER_LIST))
    manager.settle()
    manager.click(dialog.go_button)
    manager.settle()
    if questions := manager.dialog(QuestionsDialog):
        questions.reject()
        manager.settle()
    jam = manager.session.products["JAM"]
    assert (jam.price, jam.cost, jam.on_hand) == (5, 2.1, 10)
