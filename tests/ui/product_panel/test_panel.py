import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage

from omniplanner.domain.problems import ProblemKind
from omniplanner.solvers import api
from omniplanner.solvers.results import SolverError
from omniplanner.ui.product_panel import policy_tab
from omniplanner.ui.widgets import formats

ODD = """\
SKU,Price,Cost,On hand,Store demand,Online demand,Lead time,Order days,Order every,Next order,Discontinued
twice,10,6,4,2,1,5,Mon Thu,,,
monthly,10,6,4,0.5,0.2,3,,28,2027-01-11,
at once,10,6,0,2,1,0,Mon,,,
store,10,6,4,2,0,2,Mon,,,
online,10,6,4,0,2,2,Mon,,,
million,10,6,1000000,2,1,2,Mon,,,
loss,5,6,4,2,1,2,Mon,,,
ended,10,6,4,2,1,2,Mon,,,yes
idle,10,6,4,0,0,2,Mon,,,
"""
TABS = ("Order", "Split", "Service", "Profit")


@pytest.fixture(autouse=True)
def nothing_remembered():
    policy_tab._recent.clear()


def look_at(manager, sku, title):
    manager.click_cell(sku)
    manager.page.detail.open_tab(title)
    manager.settle()
    return manager.page.detail.tab


def test_the_charts_show_the_solvers_policies(shop):
    both = api.compare(shop.session.products["0017"])
    heuristic, exact = both.heuristic.days[0], both.exact.days[0]
    plot = look_at(shop, "0017", "Order").orders
    plot.hover(4.2)
    assert (
        f"Heuristic: order {heuristic.orders[4]}, up to {heuristic.orders[4] + 4}" in plot.readout.text.text()
    )
    assert f"Exact: order {exact.orders[4]}," in plot.readout.text.text()

    split = look_at(shop, "0017", "Split")
    assert split.day.currentText() == "Monday (today)"
    dot = split.shelf.canvas.getPlotItem().listDataItems()[-1]
    assert (dot.xData[0], dot.yData[0]) == (4, shop.session.lines["0017"].shelf)
    split.day.setCurrentText("Thursday")
    split.day.activated.emit(3)
    assert "Today’s plan" not in [name for name, *_ in split.shelf.legend.entries]
    split.shelf.hover(9)
    shelf = both.exact.days[3].shelves[9]
    assert f"Exact: shelf {shelf}, backroom {9 - shelf}" in split.shelf.readout.text.text()

    plot = look_at(shop, "0017", "Service").plots["online"]
    plot.hover(1)
    assert f"Optimal: {formats.percent(both.exact.figures.online_service[1])}" in plot.readout.text.text()

    profit = look_at(shop, "0017", "Profit")
    gain = (both.exact.figures.weekly_profit - both.heuristic.figures.weekly_profit) * 365 / 7
    assert profit.gain.value.text() == f"+{gain:,.2f}"
    amounts = [float(row[2].replace("−", "-")) for row in profit.table.rows[1:]]
    assert sum(amounts[:-1]) == pytest.approx(amounts[-1], abs=0.04)


def test_every_kind_of_product_has_charts_or_a_reason(manager):
    manager.open(ODD)
    for sku in manager.table.rows:
        for title in TABS:
            tab = look_at(manager, sku, title)
            assert tab.ready == (sku not in ("ended", "idle")), (sku, title, tab.notice.text.text())
            manager.window.grab()
    assert look_at(manager, "ended", "Order").notice.heading.text() == "Discontinued"
    assert look_at(manager, "twice", "Order").day.count() == 2
    assert look_at(manager, "monthly", "Split").day.count() == 28
    assert not look_at(manager, "store", "Service").plots["online"].isVisible()
    assert look_at(manager, "million", "Order").orders.canvas.viewRange()[0][1] < 100


def test_pointing_shows_values_and_a_chart_is_saved(shop):
    plot = look_at(shop, "0017", "Order").orders
    shop.qtbot.mouseMove(plot.canvas.viewport(), QPoint(150, 40))
    assert plot.readout.text.isVisible() and "in stock" in plot.readout.text.text()
    shop.chosen = [shop.folder / "chart"]
    shop.click(plot.save_button)
    picture = QImage(shop.folder / "chart.png")
    assert picture.width() > 2 * plot.width()
    assert len(np.unique(np.frombuffer(picture.constBits(), np.uint32))) > 50


def test_only_what_shows_is_worked_out_and_only_once(shop, monkeypatch):
    asked = []

    def compare(product, progress):
        asked.append(product.on_hand)
        raise SolverError(ProblemKind("example", "Example", "It did not converge.")())

    monkeypatch.setattr(api, "compare", compare)
    look_at(shop, "A2", "Inputs")
    assert asked == []
    assert look_at(shop, "A2", "Order").notice.text.text() == "It did not converge."
    shop.session.type_in(["B1"], "price", 5.0)
    shop.settle()
    shop.type_in("A2", "on_hand", "3")
    shop.until(lambda: len(asked) > 1)
    assert asked == [40, 3]


def test_the_tab_comes_back_after_a_refused_product(manager):
    manager.open("SKU,Price,Cost,On hand,Store demand\nA,5,3,1,1\nB,,3,1,1\nC,,3,1,1\n", tab="Sales")
    tabs, seen = manager.page.detail.tabs, []
    for sku in "BCA":
        manager.click_cell(sku)
        seen.append(tabs.tabText(tabs.currentIndex()))
    assert seen == ["Inputs", "Inputs", "Sales"]
