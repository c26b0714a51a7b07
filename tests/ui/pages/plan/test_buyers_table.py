from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QLabel

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.planning.cautions import cautions, to_check
from omniplanner.ui.product_panel.season_dialog import SeasonBars
from omniplanner.workspace.edits import set_setting, set_supplier_value
from tests.ui.pages.conftest import Desk

STYLE = "Organic Cotton Heavyweight Crew Neck Sweatshirt"
SIZES = {"S": 1, "M": 3, "XXL": 0}  # units a day


def sku(size):
    return f"AW26-ORGANIC-1000-FOREST-GREEN-{size}"


@pytest.fixture
def fashion(manager):
    today, terms = manager.session.today, {"price": 60.0, "cost": 25.0, "on_hand": 4.0, "supplier": "Mill"}
    products = {
        sku(size): Inputs(terms | {"name": f"{STYLE} - Forest Green / {size}", "style": STYLE})
        for size in SIZES
    }
    products["CAP"] = Inputs(terms | {"name": "Cap", "store_demand": 1.0, "on_hand": 700.0})
    product, ago = np.indices((2, 100)).reshape(2, -1)
    units = np.array([1.0, 3.0])[product]
    sales = Sales.from_rows((sku("S"), sku("M")), product, today.toordinal() - 1 - ago, units, 0 * units)
    orders = tuple(OpenOrder(sku("M"), 6, today + timedelta(day)) for day in (2, 3))
    manager.window.resize(1366, 740)
    manager.session.open(Store.of(products, orders=orders, sales=sales), "Shop")
    manager.settle()
    manager.until(lambda: manager.cell("CAP", "cover").text)
    return manager


def in_view(table, key):
    position = table.grid.position(key)
    return 0 < table.columnViewportPosition(position) + table.columnWidth(position) <= table.viewport().width()


def test_sales_and_what_is_on_its_way_stand_beside_the_order(fashion):
    keys = ("coming", "on_order", "sold_30", "sold_90", "sold_365", "last_sale")
    assert [fashion.cell(sku("M"), key).text for key in keys] == ["12", "12", "90", "270", "300", "3 Jan"]
    assert [fashion.cell(sku("XXL"), key).text for key in ("order", "last_sale")] == ["–", "never"]
    assert fashion.cell("CAP", "cover").text == "52+" and in_view(fashion.table, "sold_30")
    assert in_view(fashion.table, "order_value")
    assert fashion.page.totals.dead_stock.value.text() == f"{(4 + 700 - 182) * 25:,.2f}"


@pytest.mark.parametrize(("currency", "sign"), [("gbp", "£"), ("€", "€"), ("CHF", "CHF\N{NO-BREAK SPACE}")])
def test_totals_are_in_the_stores_currency(fashion, currency, sign):
    session, figure = fashion.session, fashion.page.totals.value.value
    total = sum(line.order_value for line in session.lines.values())
    session.change(set_setting(session.store, "currency", currency), "currency")
    fashion.until(lambda: figure.text() == f"{sign}{total:,.2f}")


def test_sorting_by_name_or_sku_puts_sizes_in_rising_order(fashion):
    for key in ("name", "sku"):
        fashion.table.sort_by(key, descending=False)
        assert [each for each in fashion.table.rows if each != "CAP"] == list(map(sku, SIZES))


def test_a_store_without_sales_has_no_columns_for_them(fashion):
    fashion.open()
    assert not {"sold_30", "last_sale"} & {each.key for each in fashion.table.shown_columns}


def test_groups_have_totals_and_stand_for_their_products(fashion):
    table, grid = fashion.table, fashion.table.grid
    fashion.page.group_menu.choices["style"].trigger()
    assert [grid.cell(at, 0).text for at in (0, 4)] == [f"{STYLE} (3)", "No style (1)"]
    assert [grid.cell(0, grid.position(key)).text for key in ("on_hand", "sold_30")] == ["12", "120"]
    fashion.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(40, 10))
    assert grid.rowCount() == 3 and table.selected == list(map(sku, SIZES)) and table.current is None
    fashion.session.type_in([sku("S")], "on_hand", 10.0)
    fashion.until(lambda: grid.cell(0, grid.position("on_hand")).text == "18")
    table.sort_by("on_hand", descending=True)
    assert table.rows[:2] == ["CAP", sku("S")]
    fashion.page.show_product(sku("M"))
    assert table.current == sku("M") and grid.rowCount() == 6
    fashion.window.grab()


def test_the_grouping_is_kept_for_stores_that_have_such_groups(fashion):
    store = fashion.session.store
    fashion.page.group_menu.choices["style"].trigger()
    fashion.open()
    assert fashion.table.grid.rowCount() == 4
    fashion.session.open(store, "Shop")
    fashion.settle()
    assert fashion.table.grid.cell(0, 0).text == f"{STYLE} (3)"


def test_a_first_order_of_a_new_product_is_not_called_a_loss(fashion):
    fashion.type_in(sku("XXL"), "order", "3")
    fashion.until(lambda: "no sales yet" in fashion.message)
    assert fashion.page.overrides.cost(sku("XXL")).amount is None


def test_an_outsized_line_leads_the_confirmation_and_amounts_stay_in_view(fashion):
    fashion.type_in(sku("S"), "order", "500")
    fashion.type_in(sku("XXL"), "order", "3")
    desk = Desk(fashion)
    tab = desk.go("Orders", "To order")
    assert in_view(tab.panel.table, "amount") and in_view(tab.panel.table, "sold_90")
    assert desk.column(tab.panel.table, "sold_30") == ["30", "90", "–"]
    form = desk.ask(tab.mark)
    first = next(each.text() for each in form.findChildren(QLabel) if each.property("kind") == "warning")
    assert first.startswith("Check 1 line") and "Green / S: 500 units for 12,500.00" in first
    form.reject()


def test_only_a_line_that_needs_a_check_is_marked(fashion):
    session = fashion.session
    session.change(set_supplier_value(session.store, ["Mill"], "minimum_order_value", 1500.0), "minimum")
    fashion.type_in(sku("XXL"), "order", "3")
    fashion.settle()
    session.type_in([sku("S")], "price", 20.0)
    fashion.settle()
    assert "minimum" in fashion.cell(sku("M"), "warnings").text
    assert [bool(fashion.cell(sku(size), "sku").dot) for size in SIZES] == [True, False, False]
    assert "1 with warnings" in fashion.window.status.text()
    for line in session.lines.values():
        assert to_check(line.warnings) == cautions(line.product, line.order)


def test_a_drawn_season_reaches_the_plan_and_the_calendar(fashion):
    fashion.page.show_product("CAP")
    fashion.page.detail.open_tab("Sales")
    desk = Desk(fashion)
    desk.settle()
    form = desk.ask(fashion.page.detail.tab.first_season)
    bars = form.findChild(SeasonBars)
    fashion.qtbot.mouseClick(bars, Qt.MouseButton.LeftButton, pos=QPoint(bars.width() * 13 // 24, 1))
    assert not desk.answer(form)
    assert fashion.session.store.products["CAP"].typed["season"] == (1,) * 6 + (4,) + (1,) * 5
    assert fashion.page.detail.tab.coming_plot.isVisible()
    tab = desk.go("Orders", "Buying calendar")
    assert tab.months.grid.cell(0, 0).text == "January 2027" and tab.months.grid.rowCount() == 12
    assert [(peak.skus, peak.end.month) for peak in tab.peaks.rows] == [(("CAP",), 8)]
    fashion.window.grab()
