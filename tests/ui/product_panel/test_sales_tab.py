"""The Sales tab and the Track record page."""

from datetime import timedelta

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.ui.product_panel.similar_product_dialog import SimilarDialog

TERMS = {"price": 10.0, "cost": 6.0, "on_hand": 9.0, "lead_time": 2, "order_days": (0,)}


def open_sales(manager, days=101, ago=0):
    """Tea sells 5 a day in the store and 1 online, but was out of stock for three days."""
    day = np.arange(-days, 0) + manager.session.today.toordinal() - ago
    stocked = np.ones(days, np.int8)
    stocked[-20:-17] = 0
    sales = Sales.from_rows(("tea",), np.zeros(days, int), day, 5.0 * stocked, 1.0 * stocked, stocked)
    products = {sku: Inputs(TERMS | {"name": sku.title()}) for sku in ("tea", "new")}
    manager.session.open(Store.of(products, sales=sales), "Shop")
    manager.settle()


def sales_of(manager, sku):
    manager.page.show_product(sku)
    manager.page.detail.open_tab("Sales")
    manager.settle()
    return manager.page.detail.tab


def reading(plot, x):
    plot.hover(x)
    return plot.readout.text.text()


def test_sales_show_by_day_and_by_week_with_the_days_left_out(manager):
    open_sales(manager)
    tab = sales_of(manager, "tea")
    assert tab.coming_note.text().startswith("In the next 8 weeks: about 33")
    assert "The week from 4 Jan 2027\nExpected: about 42, likely " in reading(tab.coming_plot, 94)
    tab.period.setCurrentText("8 weeks, by day")
    assert "Left out: out of stock (15 Dec to 17 Dec)." in tab.notes["store"].text()
    assert "Sunday 3 Jan 2027\nSold: 5\nEstimate: 5.0" in reading(tab.plots["store"], 55)
    assert "Left out: out of stock" in reading(tab.plots["online"], 36)
    tab.period.setCurrentText("All, by week")
    assert "The week from 28 Dec 2026\nSold: 35\n" in reading(tab.plots["store"], 94)
    manager.session.type_in(["tea"], "store_demand", 8.0)
    manager.until(lambda: "uses Store demand 8 a day (typed by you)" in tab.basis_note.text())


@pytest.mark.parametrize(("days", "ago"), [(1, 0), (3, 900), (60, 5)])
def test_short_and_old_histories_have_a_chart(manager, days, ago):
    open_sales(manager, days, ago)
    tab = sales_of(manager, "tea")
    for period in range(tab.period.count()):
        tab.period.setCurrentIndex(period)
        manager.window.grab()
    assert tab.content.isVisible()
    assert f"until {(manager.session.today - timedelta(ago + 1)).day} " in tab.until.text()


def test_a_new_product_borrows_from_a_similar_one(manager):
    open_sales(manager)
    tab = sales_of(manager, "new")
    assert tab.notice.heading.text() == "No sales of this product yet"
    manager.click(tab.similar)
    dialog = manager.window.findChild(SimilarDialog)
    assert dialog.table.rows == ["tea"]
    manager.click(dialog.use_button)
    manager.until(lambda: "borrows demand from Tea" in tab.notice.text.text())
    assert manager.session.products["new"].daily_demand == manager.session.products["tea"].daily_demand


def test_without_sales_both_say_what_to_do(shop):
    assert "Store demand 2 a day (from the file)" in sales_of(shop, "0017").notice.text.text()
    page = shop.window.pages.page("Track record").backtest
    assert "export of your sales" in page.notice.text.text() and not page.add_sales.isHidden()
    assert not page.run_button.isEnabled()
