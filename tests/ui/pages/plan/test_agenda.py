"""The Plan page says what needs doing today."""

from omniplanner.planning.agenda import Task
from omniplanner.ui.pages import Page
from omniplanner.ui.pages.plan.filters import View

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
    assert page.filters.chosen_view is View.AT_RISK and manager.table.rows[0] == "SHORT"
    links[Task.ORDER].click()
    assert manager.window.pages.page(Page.ORDERS).isVisible()


def test_there_is_no_strip_until_something_needs_doing(manager):
    manager.open(HEADER + "FINE,10,5,30,1,2,Mon,\n")
    manager.until(lambda: manager.cell("FINE", "cover").text)
    assert not manager.page.agenda.isVisible()
    manager.type_in("FINE", "order", "400")
    manager.until(lambda: tasks(manager) == [Task.CHECK, Task.ORDER])
    assert manager.page.agenda.links[Task.CHECK].text() == "Check 1 product (2,000.00)"
    manager.page.agenda.links[Task.CHECK].click()
    assert manager.page.filters.chosen_view is View.WARNINGS and manager.table.rows == ["FINE"]
