"""The Plan page says what needs doing today."""

from datetime import timedelta

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.planning.agenda import Task
from omniplanner.ui.pages import Page
from omniplanner.ui.pages.plan.filters import View
from omniplanner.workspace.edits import set_setting
from tests.cli.test_markdowns_command import TILL

HEADER = "SKU,Price,Cost,On hand,Store demand,Lead time,Order days,Minimum order\n"


def tasks(manager):
    links = manager.page.agenda.links
    return sorted((task for task in links if links[task].isVisible()), key=lambda task: links[task].x())


def test_errors_lead_then_the_most_money_and_each_link_goes_to_its_place(manager):
    manager.open(HEADER + "SHORT,100,10,0,2,20,Mon,\nFINE,10,5,30,1,2,Mon,\nBAD,ten,5,0,1,2,Mon,\n")
    manager.until(lambda: tasks(manager) == [Task.CORRECT, Task.SHORTAGE, Task.ORDER])
    page, value = manager.page, manager.session.lines["SHORT"].order_value
    links = page.agenda.links
    assert links[Task.ORDER].text() == f"Order 1 product ({value:,.2f})"
    page.filters.search.setText("FINE")
    links[Task.CORRECT].click()
    assert manager.table.rows == ["BAD"] and page.problems.isVisible()
    links[Task.SHORTAGE].click()
    assert page.filters.chosen_view is View.SHORT and manager.table.rows[0] == "SHORT"
    links[Task.ORDER].click()
    assert manager.window.pages.page(Page.ORDERS).isVisible()


def test_there_is_no_strip_until_something_needs_doing(manager):
    manager.open(HEADER + "FINE,10,5,30,1,2,Mon,\n")
    manager.until(lambda: manager.cell("FINE", "cover").text)
    assert not manager.page.agenda.isVisible()
    manager.type_in("FINE", "order", "400")
    manager.until(lambda: tasks(manager) == [Task.CHECK, Task.ORDER])
    assert manager.page.agenda.links[Task.CHECK].text() == "Check 1 line (2,000.00)"
    manager.page.agenda.links[Task.CHECK].click()
    assert manager.page.filters.chosen_view is View.WARNINGS and manager.table.rows == ["FINE"]


def test_a_markdown_that_is_due_is_on_the_strip(manager):
    manager.open(TILL)
    manager.until(lambda: Task.MARK_DOWN in tasks(manager))
    manager.page.agenda.links[Task.MARK_DOWN].click()
    card = manager.window.pages.page(Page.FLOOR).waste.markdowns
    manager.until(lambda: card.table.rows and card.isVisible())
    assert f"(earns {card.due[0].gain:,.2f})" in manager.page.agenda.links[Task.MARK_DOWN].text()


def test_rows_open_by_money_and_hold_still_until_the_next_morning(manager):
    rows = (
        "SLOW,10,5,99,0.1,2,,\nFAST,10,5,99,1,2,,\nBAD,ten,5,0,1,2,,\nCHEAP,2,1,0,1,2,,\nDEAR,90,40,0,1,2,,\n"
    )
    manager.open(HEADER + rows)
    session, opening = manager.session, ["DEAR", "CHEAP", "BAD", "FAST", "SLOW"]
    assert manager.table.rows == opening
    manager.type_in("DEAR", "on_hand", "500")
    session.change(set_setting(session.store, "currency", "GBP"), "a change to every product")
    manager.settle()
    assert manager.table.rows == opening and not session.lines["DEAR"].order
    grid = manager.table.grid
    assert grid.heading(grid.position("order_value")) == "Order value (£)"
    session.set_today(session.today + timedelta(7))
    manager.settle()
    assert manager.table.rows == ["CHEAP", "BAD", "DEAR", "FAST", "SLOW"]


def test_a_style_takes_the_place_of_its_sum_with_its_sizes_in_order(manager):
    head = "SKU,Name,Style,Price,Cost,On hand,Store demand,Lead time\n"
    manager.open(head + "A-S,A S,A,10,5,0,3,2\nB-M,B M,B,10,5,0,2.8,2\nB-S,B S,B,10,5,0,1,2\n")
    assert manager.table.rows == ["A-S", "B-M", "B-S"]
    manager.page.group_menu.choices["style"].trigger()
    assert manager.table.rows == ["B-S", "B-M", "A-S"]


def test_an_order_that_rests_on_a_doubted_stock_out_is_to_be_checked(manager):
    product, ago = np.indices((2, 200)).reshape(2, -1)
    units = 5.0 * ((product == 0) | (ago >= 24))
    sales = Sales.from_rows(
        ("STEADY", "SILENT"), product, manager.session.today.toordinal() - 1 - ago, units, 0 * units
    )
    terms = Inputs({"price": 10.0, "cost": 5.0, "on_hand": 0.0, "lead_time": 3})
    manager.session.open(Store.of(dict.fromkeys(sales.skus, terms), sales=sales), "Shop")
    manager.until(lambda: Task.CHECK in tasks(manager))
    manager.page.agenda.links[Task.CHECK].click()
    assert manager.table.rows == ["SILENT"] and "out of stock" in manager.cell("SILENT", "warnings").text
