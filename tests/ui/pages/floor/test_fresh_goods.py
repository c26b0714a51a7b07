from datetime import timedelta

import pytest
from PySide6.QtCore import QDate

from omniplanner.domain.catalogue import WebShop
from omniplanner.ui.files.importing.questions import QuestionsDialog
from omniplanner.ui.product_panel.panel import Tab
from tests.ui.conftest import MONDAY
from tests.ui.pages.conftest import Desk

HEAD = "SKU,Name,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days,Shelf life,Expires\n"
ROWS = ((4, -1), (9, 0), (6, 3))
FRESH = HEAD + "".join(f"m,Milk,2,1,{n},3,1,1,daily,5,{MONDAY + timedelta(day)}\n" for n, day in ROWS)


@pytest.fixture
def dairy(manager):
    manager.open(FRESH)
    return Desk(manager)


def shown_tabs(tabs):
    return [tabs.tabText(at) for at in range(tabs.count()) if tabs.isTabVisible(at)]


def test_a_shop_without_fresh_goods_sees_only_the_moves(desk):
    page = desk.go("Floor")
    assert not page.tabs.tabBar().isVisible() and page.moves.table.isVisible()
    assert "dates" not in [each.key for each in page.moves.table.shown_columns]


def test_expired_units_are_recorded_in_one_step_that_can_be_undone(dairy, manager):
    tab = dairy.go("Floor", "Throw away and mark down")
    assert dairy.column(tab.throw_away, "wasted") == ["4"]
    assert [dairy.column(tab.markdowns.table, key)[0] for key in ("last_day", "stock")] == ["Today", "9"]
    manager.chosen = [manager.folder / "waste.pdf"]
    tab.save_button.menu().actions()[0].trigger()
    dairy.settle()
    assert "Throw away m Milk Sun 3 Jan 4 4" in " ".join(dairy.pages("waste.pdf")[0].split())
    manager.click(tab.record)
    dairy.settle()
    assert dairy.session.store.products["m"].values["on_hand"] == 15 and not tab.throw_away.rows
    dairy.session.undo.undo()
    dairy.settle()
    assert dairy.column(tab.throw_away, "wasted") == ["4"]


def test_other_waste_is_typed_and_cannot_exceed_the_stock(dairy, manager):
    form = dairy.ask(dairy.go("Floor", "Throw away and mark down").other)
    manager.qtbot.waitUntil(form.isActiveWindow)
    manager.type_in("m", "wasted", "20", form.table)
    assert "has 19 units on hand" in form.error.text()
    manager.type_in("m", "wasted", "6", form.table)
    assert not dairy.answer(form)
    assert dairy.session.products["m"].batches == ((0, 7), (3, 6))


def test_a_date_is_corrected_for_some_of_its_units(dairy, manager):
    tab = dairy.go("Floor", "Dates")
    manager.click_cell(tab.table.rows[0], table=tab.table)
    form = dairy.ask(tab.correct)
    form.fields["Last day of sale"].setDate(QDate(MONDAY + timedelta(1)))
    assert "Only 4 units" in dairy.answer(form, Quantity="5")
    assert not dairy.answer(form, Quantity="3")
    assert dairy.session.products["m"].batches == ((0, 9), (1, 3), (3, 6))
    assert dairy.column(tab.table, "quantity") == ["1", "9", "3", "6"]


def test_why_and_the_move_list_tell_of_waste_and_dates(dairy, manager):
    manager.page.detail.open_tab(Tab.WHY)
    manager.type_in("m", "shelf", "11")
    dairy.settle()
    why = manager.page.detail.tab
    assert "expect waste of about" in why.waste.text() and why.losses.isVisible()
    tab = dairy.go("Floor", "Moves")
    assert dairy.column(tab.table, "dates") == ["9 × 4 Jan, 2 × 7 Jan"]
    for name in ("moves.pdf", "moves.csv"):
        manager.chosen = [manager.folder / name]
        tab.save_button.menu().actions()[0].trigger()
        dairy.settle()
    assert "Dated 9 × 4 Jan, 2 × 7 Jan" in dairy.pages("moves.pdf")[0]
    assert "9 × 4 Jan, 2 × 7 Jan" in manager.chosen[0].read_text(encoding="utf-8")


def test_a_shop_with_one_channel_gets_no_split_and_no_moves(dairy, manager):
    def split_shown():
        dairy.go("Plan")
        manager.click_cell("m")
        dairy.settle()
        return {
            "shelf" in [each.key for each in manager.table.shown_columns],
            manager.page.totals.backroom.isVisible(),
            "Split" in shown_tabs(manager.page.detail.tabs),
            "backroom" in manager.page.detail.decision.text(),
            "Moves" in shown_tabs(dairy.go("Floor").tabs),
        }

    assert split_shown() == {True}
    dairy.session.type_in(["m"], "online_demand", 0.0)
    assert split_shown() == {False}
    dairy.session.undo.undo()
    assert split_shown() == {True}


def till_exports(manager, channels):
    stock = "SKU,Price,Cost,On hand,Lead time,Order days\na,20,9,5,1,daily\n"
    sales = "".join(f"{MONDAY - timedelta(n)},a,2,{each}\n" for n in range(1, 30) for each in channels)
    files = [manager.write(stock), manager.write("Date,SKU,Units,Channel\n" + sales, "sales.csv")]
    manager.window.opener.open_files(files)
    manager.settle()
    return manager.dialog(QuestionsDialog)


def test_the_first_import_asks_about_refilling_and_picking(manager):
    questions = till_exports(manager, ("store", "online"))
    manager.click(questions.staff["picking_cost"].yes)
    manager.click(questions.confirm_button)
    manager.settle()
    product = manager.session.products["a"]
    assert (product.fetching_cost, product.picking_cost, product.delivery_days) == (0.2, None, ())
    assert product.shelf_minimum == 1
    manager.activate()
    form = (desk := Desk(manager)).ask(desk.go("Floor", "Moves").web_shop.ask)
    form.choices[WebShop.SHARED].click()
    desk.answer(form)
    assert manager.session.products["a"].picking_cost == 0


def test_a_shop_with_one_channel_is_not_asked_about_staff(manager):
    dialog = till_exports(manager, ("store",))
    assert not dialog.staff and "leftover_value" in dialog.fields
