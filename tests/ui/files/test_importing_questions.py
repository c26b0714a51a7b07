"""The import dialog's questions about periods and shared SKUs."""

from datetime import date

import pytest
from PySide6.QtCore import QDate

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.ui.files.importing.controls import OTHER_DATES
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.workspace.importing.gaps import Gaps

STOCK = "SKU,Price,Cost,On hand,Lead time,Order days\nA,5,2,1,3,Mon\n"
BOOTS = (
    "Handle,Title,Option1 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Price\n"
    "boot,Boot,41,BOOT,shopify,5,100\nboot,,43,BOOT,shopify,0,100\n"
)


def drop(manager, *paths):
    manager.window.opener.open_files(paths)
    manager.settle()
    return manager.dialog(ImportDialog)


def choose(manager, name, value):
    choice = manager.dialog(ImportDialog).controls.lists[name]
    choice.activated.emit(choice.values.index(value))
    manager.settle()


def go_on(manager):
    manager.click(manager.dialog(ImportDialog).go_button)
    manager.settle()
    if questions := manager.dialog(QuestionsDialog):
        questions.reject()
        manager.settle()


def test_a_total_cannot_be_imported_until_its_days_are_given(manager):
    dialog = drop(manager, manager.write(STOCK), manager.write("SKU,Units sold\nA,60\n", "summary.csv"))
    assert not dialog.go_button.isEnabled() and "which days" in dialog.remarks.text()
    choose(manager, "period", OTHER_DATES)
    for place, day in enumerate((QDate(2024, 12, 1), QDate(2024, 12, 20))):
        dialog.controls.dates[place].setDate(day)
        manager.settle()
    go_on(manager)
    sales = manager.session.store.site.sales
    assert sales.store.tolist() == [3] * 20 and sales.day[0] == date(2024, 12, 1).toordinal()
    assert [each.choices.period for each in manager.session.store.memory.mappings.values()] == [None, None]


def test_variants_that_share_a_sku_are_proposed_apart_and_asked_about_once(manager):
    dialog = drop(manager, manager.write(BOOTS))
    assert dialog.controls.lists["shared_skus"].currentText() == "Apart"
    go_on(manager)
    manager.write(BOOTS.replace(",5,", ",4,"), hour=8)
    manager.activate()
    manager.press("F5")
    manager.settle()
    stock = {sku: each.read["on_hand"] for sku, each in manager.session.store.products.items()}
    assert stock == {"Boot - 41": 4, "Boot - 43": 0} and not manager.dialog(ImportDialog)


def test_a_sheet_that_gains_a_month_is_not_asked_about_again(manager):
    text = "SKU,Price,Cost,On hand,Lead time,Order days,Oct,Nov{}\nA,5,2,1,3,Mon,93,90{}\n"
    assert "has no year" in drop(manager, manager.write(text.format("", ""))).remarks.text()
    go_on(manager)
    manager.window.opener._importer.add([manager.write(text.format(",Dec", ",93"), hour=8)])
    manager.settle()
    assert not manager.dialog(ImportDialog) and round(manager.session.store.site.sales.store.sum()) == 276


@pytest.mark.parametrize(
    ("settings", "currency"),
    [({}, "CHF"), ({"currency": "EUR"}, "EUR"), ({"country": "UK", "currency": "GBP"}, "CHF")],
)
def test_the_country_gives_the_currency_unless_another_was_named(manager, settings, currency):
    store = Store.of({}, settings=Inputs(settings))
    dialog = QuestionsDialog(manager.window, store, Gaps({"country": 1}, {}), first=True)
    dialog.fields["country"].setText("Schweiz")
    assert dialog.answered(store).catalogue.currency == currency
