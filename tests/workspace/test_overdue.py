import os

from omniplanner.domain.resolve import resolve
from omniplanner.domain.sources import Sources
from omniplanner.workspace.orders import move
from omniplanner.workspace.refreshing.from_files import fetch, new_store, refreshed
from tests.workspace.examples import day, morning


def test_a_new_date_for_a_long_overdue_order_outlasts_a_refresh(tmp_path):
    stock, listed = tmp_path / "stock.csv", tmp_path / "orders.csv"

    def export(number):
        stock.write_text("SKU,Price,Cost,On hand,Store demand\nTEA,10,5,0,5\n")
        listed.write_text(f"SKU,Quantity,Arrives\nTEA,200,{day(-300)}\n")
        for path in (stock, listed):
            os.utime(path, (morning(number).timestamp(),) * 2)

    export(0)
    store = new_store(Sources((stock,), tables={"orders": listed}), day(0))
    assert resolve(store, day(0)).products["TEA"].arrivals == ()
    store = move(store, store.site.orders, day(5))
    export(1)
    store = refreshed(store, fetch(store), day(1))[0]
    assert resolve(store, day(1)).products["TEA"].arrivals == ((4, 200),)
