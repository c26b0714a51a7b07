"""Goods with a shelf life, from files to results."""

import json
from datetime import date, timedelta

import pytest

from omniplanner.cli import main


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("method", ["heuristic", "lookahead", "exact"])
def test_a_deli_orders_one_saturday_of_bread(run, shared, method):
    stock, sales = (shared / "cases" / f"deli-{name}.csv" for name in ("stock", "sales"))
    plan = run("plan", stock, "--sales", sales, "--date", "2026-12-25", "--method", method)
    (loaf,) = (line for line in plan["products"] if line["sku"] == "D1")
    assert 21 <= loaf["order"] <= 27  # a Saturday sells 23


def test_stock_that_expires_tonight_is_replaced(run, tmp_path):
    stock, dates = tmp_path / "stock.csv", tmp_path / "dates.csv"
    stock.write_text(
        "SKU,Price,Cost,On hand,Store demand,Lead time,Order days,Shelf life\nMILK,2,1,40,5,1,daily,9\n"
    )
    dates.write_text("SKU,Quantity,Expires\nMILK,40,2027-01-04\n")
    undated, dated = (
        run("plan", stock, "--date", "2027-01-04", *more)["products"][0]["order"]
        for more in ((), ("--expiries", dates))
    )
    assert undated == 0 and dated >= 7


def test_lookahead_is_a_label_and_no_warning(run, tmp_path):
    stock = tmp_path / "stock.csv"
    stock.write_text(
        "SKU,Price,Cost,On hand,Store demand,Lead time,Order days,Shelf life\nMILK,2,1,40,20,1,daily,4\n"
    )
    (milk,) = run("plan", stock, "--date", "2027-01-04", "--method", "exact")["products"]
    assert (milk["method"], milk["warnings"]) == ("lookahead", [])


def test_the_backtest_replays_waste(run, tmp_path):
    stock, sales = tmp_path / "stock.csv", tmp_path / "sales.csv"
    days = (date(2027, 1, 3) - timedelta(back) for back in range(150))
    sales.write_text("Date,SKU,Units\n" + "".join(f"{day},BUN,{8 + day.toordinal() * 7 % 5}\n" for day in days))
    found = {}
    for life in ("", 1):
        stock.write_text(f"SKU,Price,Cost,On hand,Lead time,Order days,Shelf life\nBUN,3,1,0,1,daily,{life}\n")
        result = run("backtest", stock, "--sales", sales, "--date", "2027-01-04", "--weeks", "4")
        found[life] = result["replay"]["policies"]
    assert [policy["wasted_units"] for policy in found[""]] == [0, 0, 0]
    ours = found[1][0]
    assert 0 < ours["wasted_units"] == ours["waste"] < 0.25 * ours["sold_units"]
    assert ours["profit"] == pytest.approx(2 * ours["sold_units"] - ours["waste"], abs=1)
