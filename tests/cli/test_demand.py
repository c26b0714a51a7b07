"""The demand and backtest commands."""

import gzip
import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from omniplanner.cli import main
from omniplanner.forecasting import with_estimates
from omniplanner.spreadsheets.reading import Sources, read_store


@pytest.fixture
def ask(capsys):
    def run(*words):
        status = main([*map(str, words), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def files(tmp_path):
    sales, products = tmp_path / "sales.csv", tmp_path / "products.csv"
    days = [date(2026, 9, 1) + timedelta(day) for day in range(70)]
    sales.write_text("Date,SKU,Units,Channel\n" + "".join(f"{d},007,4,store\n{d},007,1,online\n" for d in days))
    products.write_text("SKU,Price,Cost,Online demand\n007,5,3,9\nnew,5,3,\n")
    return sales, products


def test_demand_lists_estimates_and_names_products_without_history(ask, files):
    status, result = ask("demand", *files, "--date", "2026-11-10")
    (product,) = result["products"]
    assert (status, result["date"], product["sku"]) == (0, "2026-11-10", "007")
    assert (product["store_demand"], product["online_demand"]) == approx((4, 1))
    assert product["store_pattern"] == approx([1] * 7) and product["given"] == {"online_demand": 9}
    assert [each["sku"] for each in result["problems"] if "no sales history" in each["message"]] == ["new"]


def test_ahead_gives_each_week_and_bounds_on_the_total_so_far(ask, files):
    (product,) = ask("demand", files[0], "--date", "2026-11-10", "--ahead", 3)[1]["products"]
    assert [week["start"] for week in product["forecast"]] == ["2026-11-10", "2026-11-17", "2026-11-24"]
    for weeks, week in enumerate(product["forecast"], 1):
        assert (week["store"], week["online"]) == approx((28, 7), rel=0.03)
        assert 20 * weeks < week["low"] < 35 * weeks < week["high"] < 50 * weeks


@pytest.mark.parametrize("method", ["heuristic", "lookahead", "exact"])
@pytest.mark.parametrize(
    ("case", "day", "skus", "fewest", "most"),
    [
        ("christmas", "2026-10-05", ("CRACKER", "BAUBLE"), 150, 300),
        ("christmas", "2026-10-26", ("CRACKER", "BAUBLE"), 150, 300),
        ("christmas", "2026-11-30", ("CRACKER", "BAUBLE"), 0, 29),
        ("one-sale", "2026-12-28", ("JACKET-S",), 0, 0),
    ],
)
def test_orders_are_for_the_weeks_that_they_cover(ask, shared, method, case, day, skus, fewest, most):
    files = (shared / f"cases/{case}-{name}.csv" for name in ("products", "sales"))
    lines = ask("plan", *files, "--date", day, "--method", method)[1]["products"]
    orders = {line["sku"]: line["order"] for line in lines}
    assert all(fewest <= orders[sku] <= most for sku in skus)


@pytest.mark.parametrize("command", ["demand", "backtest"])
def test_no_result_says_why(ask, files, command):
    sales, products = files
    for words, why in (
        ([products], "no sales"),
        ([sales, "--date", "2026-09-01"], "2026-09-01"),
        ([sales, "--sku", "x"], "SKU"),
    ):
        status, result = ask(command, "--date", "2026-11-10", *words)
        assert status == 2 and why in result["problems"][-1]["message"]


def test_both_print_tables(files, capsys):
    for command, words in (("demand", "Units a day"), ("backtest", "Min/max")):
        assert main([command, *map(str, files), "--date", "2026-11-10"]) == 0
        assert words in capsys.readouterr().out


def test_the_replay_earns_more_than_both_rules_on_m5(ask, shared):
    files = shared / "sales/m5-CA_1.csv.gz", shared / "sales/m5-products.csv"
    status, result = ask("backtest", *files, "--default", "Assumed margin=30%", "--date", "2016-04-25")
    ours, *rules = (policy["profit"] for policy in result["replay"]["policies"])
    assert status == 0 and ours > max(rules)


def test_the_bound_is_calibrated_on_m5(shared):
    found = []
    for name in ("CA_1", "CA_2", "CA_3", "CA_4", "WI_1"):
        store = read_store(Sources(files=(shared / f"sales/m5-{name}.csv.gz",))).store
        sales = store.site.sales
        for origin in range(date(2013, 1, 7).toordinal(), date(2016, 4, 12).toordinal(), 35):
            estimates = with_estimates(store, date.fromordinal(origin))[0].site.estimates
            for number, sku in enumerate(sales.skus):
                rows = slice(*np.searchsorted(sales.product, [number, number + 1]))
                units, day = sales.store[rows], sales.day[rows] - origin
                recent = units[(day >= -56) & (day < 0)]
                if recent.any():
                    baseline = 7 * recent.mean() + 1.645 * 7**0.5 * recent.std()
                    mean, variability = estimates[sku]["store_demand"], estimates[sku]["store_variability"]
                    variability += 7 * mean * estimates[sku]["demand_uncertainty"] ** 2 + 1e-9
                    found.append((units[(day >= 0) & (day < 7)].sum(), baseline, 7 * mean, variability))
    sold, baseline, mean, variability = np.transpose(found)
    bound = stats.nbinom.ppf(0.95, mean / (variability - 1), 1 / variability)
    ours, theirs = (np.maximum(0.95 * (sold - each), 0.05 * (each - sold)).sum() for each in (bound, baseline))
    assert 0.93 <= np.mean(sold <= bound) <= 0.975 and ours <= 0.76 * theirs


def test_cancelled_giant_orders_move_no_estimate(ask, shared, tmp_path):
    raw, cleaned = shared / "sales/online-retail.csv.gz", tmp_path / "cleaned.csv"
    with gzip.open(raw) as lines:
        cleaned.write_bytes(b"".join(line for line in lines if b"80995," not in line and b"74215," not in line))
    ours, without = (
        {each["sku"]: each for each in ask("demand", file, "--date", "2011-12-10")[1]["products"]}
        for file in (raw, cleaned)
    )
    assert len(ours) > 3500 and "23843" not in ours
    for key in ("store_demand", "online_demand", "store_variability", "online_variability"):
        assert ours["23166"][key] == approx(without["23166"][key], rel=1e-3)
