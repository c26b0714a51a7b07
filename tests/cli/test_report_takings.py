"""The report's sales are the till's takings, also with returns and gifts, and after any number of refreshes."""

import json
import os
import random
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from omniplanner.cli import main
from omniplanner.workspace.history import Difference
from omniplanner.workspace.storage.store_file import load

STOCK = "SKU,Price,Cost,On hand\nA,10,4,50\nB,20,8,50\nKIT,25,,0\n"
PRICED, TOTALLED = "Date,SKU,Units,Price\n", "Date,SKU,Units,Line total\n"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, day=date(2027, 1, 1), **files):
        for name, text in files.items():
            (path := tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
            os.utime(path, (datetime.combine(day, time(7)).timestamp(),) * 2)
        status = main([*words, *(f"{name}.csv" for name in files), "--date", str(day), "--json"])
        found = json.loads(capsys.readouterr().out)
        assert status == 0, found["problems"]
        return found

    return run


def on_one_day(header, *rows):
    return header + "".join(f"2026-12-10,{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("sales", "takings"),
    [
        (on_one_day(PRICED, "A,3,10", "A,-1,6"), 24),
        (on_one_day(PRICED, "A,1,10", "A,-1,6"), 4),
        (on_one_day(PRICED, "A,2,9", "A,1,0", "B,1,0"), 18),
        (on_one_day(PRICED, "A,2,9", "A,1,", "B,1,"), 47),
        (on_one_day(PRICED, "A,2,0", "B,1,0"), 40),
        (on_one_day(TOTALLED, "A,3,10", "B,700,100"), 110),
        (on_one_day(TOTALLED, "A,3,30", "A,-1,-6", "B,-1,15", "B,0,-2"), 7),
        (on_one_day("Date,SKU,Units,Price,Discount\n", "A,3,10,10", "A,1,10,10"), 20),
        (on_one_day("Date,SKU,Units,Price,Channel\n", "A,1,10,store", "A,-1,7,online"), 3),
        (on_one_day("Date,SKU,Units,Line total,Qty returned\n", "A,3,10,1", "A,1,0,0"), 20 / 3),
        (on_one_day("Date,SKU,Units,Takings\n", "A,3,10", "A,-1,4"), 6),
        ("Month,SKU,Units,Line total\n2026-11,B,1,5\n2026-12,A,3,10\n2026-12,A,-1,-2\n", 8),
    ],
)
def test_each_line_counts_at_its_own_money(run, sales, takings):
    assert run("report", stock=STOCK, sales=sales)["total"]["sales"] == pytest.approx(takings)


@pytest.mark.parametrize("prices", [(25, 0, 0), (0, 7, 18)])
def test_a_kit_that_is_listed_with_its_parts_counts_once(run, prices):
    rows = (f"{sku},1,{price}" for sku, price in zip(("KIT", "A", "B"), prices, strict=True))
    kits = "Kit,SKU,Quantity\nKIT,A,1\nKIT,B,1\n"
    total = run("report", stock=STOCK, kits=kits, sales=on_one_day(PRICED, *rows))["total"]
    assert (total["sales"], total["margin"]) == (25, 13)


def lines(seed, days=range(31)):
    """A till's December: each product sells every day, at prices that include gifts, and has returns."""
    draw = random.Random(seed)
    return [
        (date(2026, 12, 1) + timedelta(day), sku, units, draw.choice([0, 7.5, 9.99, 12]), channel)
        for day in days
        for sku in "AB"
        for channel in ("store", "online")
        for units in (draw.randint(1, 4), draw.choice([-1, 1]))
    ]


def as_text(rows):
    return "Date,SKU,Units,Price,Channel\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def plain_sum(rows):
    return pytest.approx(sum(units * price for _, _, units, price, _ in rows))


def test_overlapping_files_count_their_money_once(run):
    rows = lines(1)
    found = run("report", stock=STOCK, early=as_text(rows[:160]), late=as_text(rows[80:]))
    assert found["total"]["sales"] == plain_sum(rows)


def test_daily_sales_inside_a_total_leave_it_the_rest_of_its_money(run):
    month = "Month,SKU,Units,Line total\n2026-11,A,1,9\n2026-12,A,30,270\n"
    found = run("report", stock=STOCK, month=month, days=on_one_day(PRICED, "A,5,4", "A,1,0"))
    assert found["total"]["sales"] == pytest.approx(270)


def test_a_corrected_refund_and_a_day_without_units_reach_the_store(run):
    rows = lines(1, range(9))
    for refund in (6, 8):
        last = [(date(2026, 12, 10), "A", 1, 10, "store"), (date(2026, 12, 10), "A", -1, refund, "store")]
        run("refresh", "shop.omniplanner", stock=STOCK, sales=as_text(rows + last))
        assert run("report", "shop.omniplanner")["total"]["sales"] == plain_sum(rows + last)


def test_two_tills_keep_their_money_through_refreshes_and_undo(run, tmp_path):
    tills, stores = {"front": lines(1), "back": lines(2)}, []
    for day in (date(2026, 12, 12), date(2026, 12, 22), date(2027, 1, 1)):
        files = {
            name: as_text(row for row in rows if 0 < (day - row[0]).days <= 14) for name, rows in tills.items()
        }
        run("refresh", "shop.omniplanner", day=day, stock=STOCK, **files)
        stores.append(load(tmp_path / "shop.omniplanner"))
    assert run("report", "shop.omniplanner")["total"]["sales"] == plain_sum(tills["front"] + tills["back"])
    undone = Difference(stores[2], stores[1]).applied_to(stores[2])
    assert np.array_equal(undone.site.sales.money, stores[1].site.sales.money)


def test_a_month_of_mornings_gives_turnover_gmroi_and_shrinkage(run):
    draw, cost, price = random.Random(3), {"A": 4, "B": 8}, {"A": 10, "B": 20}
    stock, rows, values = {"A": 200, "B": 150}, [], []
    for day in (date(2026, 12, 1) + timedelta(at) for at in range(32)):
        for sku in stock:
            rows.append((day - timedelta(1), sku, draw.randint(1, 5), price[sku], "store"))
            stock[sku] -= rows[-1][2]
        stock["A"] += 60 * (day.day == 9)  # a delivery
        stock["B"] -= 7 * (day.day == 16)  # a count
        values.append(sum(stock[sku] * cost[sku] for sku in stock))
        products = "".join(f"{sku},{price[sku]},{cost[sku]},{stock[sku]}\n" for sku in stock)
        files = {"stock": f"SKU,Price,Cost,On hand\n{products}", "sales": as_text(rows[-14:])}
        run("refresh", "shop.omniplanner", day=day, **files)
    total = run("report", "shop.omniplanner")["total"]
    sales, costs = (sum(row[2] * each[row[1]] for row in rows[2:]) for each in (price, cost))
    mean_stock = (sum(values) - (values[0] + values[-1]) / 2) / 31
    assert (total["sales"], total["stock_value"], total["shrinkage"]) == (sales, values[-1], 7 * 8)
    assert total["turnover"] == pytest.approx(costs * 365 / 31 / mean_stock)
    assert total["gmroi"] == pytest.approx((sales - costs) * 365 / 31 / mean_stock)
    assert total["sell_through"] == pytest.approx(costs / (costs + values[-1]))


def test_undo_brings_back_takings_that_a_refresh_removed(run, tmp_path):
    stores = []
    for rows in (("A,1,10", "A,1,0"), ("A,2,10",)):
        run("refresh", "shop.omniplanner", stock=STOCK, sales=on_one_day(PRICED, *rows))
        stores.append(load(tmp_path / "shop.omniplanner"))
    assert stores[1].site.sales.money.sum() == 20
    assert Difference(stores[1], stores[0]).applied_to(stores[1]).site.sales.money.sum() == 10
