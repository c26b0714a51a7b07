"""The reference cases, through the command line."""

import csv
import json
from datetime import date, timedelta

import pytest

from omniplanner.cli import main
from omniplanner.domain.calendar import WEEKDAY_NAMES

MONDAY = date(2027, 1, 4)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def moved(title, text, days, money):
    """One cell, with the calendar moved by `days` and all money multiplied."""
    if not text:
        return text
    if title in ("Next order", "Arrives", "From", "To", "Expires"):
        return date.fromisoformat(text) + timedelta(days)
    if title in ("Order days", "Delivery days"):
        return " ".join(WEEKDAY_NAMES[(WEEKDAY_NAMES.index(name) + days) % 7] for name in text.split())
    if title.endswith("pattern"):
        return " ".join(text.split()[(weekday - days) % 7] for weekday in range(7))
    return float(text) * money if title == "Price" or title.lower().endswith("cost") else text


@pytest.fixture
def run(shared, tmp_path, capsys):
    def run(command, cases, *options, days=0, money=1):
        folder = (
            shared / "reference" / ("more" if cases in ("floor", "delivery", "fresh", "perishable") else "")
        )

        def copy(name):
            table = rows(folder / f"{cases}-{name}.csv")
            with (tmp_path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, table[0])
                writer.writeheader()
                writer.writerows(
                    {key: moved(key, text, days, money) for key, text in row.items()} for row in table
                )
            return str(tmp_path / f"{name}.csv")

        words = [command, copy("products"), "--json", "--date", str(MONDAY + timedelta(days)), *options]
        words += ["--coverage", "0.999"] if cases == "paper" else []
        words += ["--orders", copy("orders"), "--events", copy("events")] if cases == "store" else []
        words += ["--expiries", copy("expiries")] if cases == "fresh" else []
        assert main(words) == 0
        results = json.loads(capsys.readouterr().out)["products"]
        expected = rows(folder / f"{cases}-expected.csv")
        prices = [float(row["Price"]) for row in rows(tmp_path / "products.csv")]
        assert [result["sku"] for result in results] == [row["SKU"] for row in expected]
        return list(zip(results, expected, prices, strict=True))

    return run


@pytest.mark.parametrize("cases", ["paper", "zipkin", "store", "fast", "floor", "delivery", "fresh"])
@pytest.mark.parametrize(("days", "money"), [(0, 1), (3, 1), (6, 150)])
def test_exact_plans(run, cases, days, money):
    for result, expected, price in run("plan", cases, "--method", "exact", days=days, money=money):
        tolerance = 0.04 * money if cases == "zipkin" else 1e-4 * price
        assert result["method"] == "exact"
        assert result["weekly_profit"] == pytest.approx(float(expected["weekly_profit"]) * money, abs=tolerance)
        assert cases == "zipkin" or f"{result['order']}/{result['shelf']}" in expected["best"].split()
        if "arrives" in expected and result["order"]:
            assert result["arrives"] == str(date.fromisoformat(expected["arrives"]) + timedelta(days))


def test_the_published_optima_of_fresh_goods(run):
    for result, expected, _ in run("plan", "perishable", "--method", "exact", days=3, money=0.5):
        assert result["method"] == "exact"
        assert 2 * result["weekly_profit"] == pytest.approx(
            float(expected["weekly_profit"]), abs=float(expected["tolerance"])
        )


@pytest.mark.parametrize(("days", "money"), [(0, 1), (4, 150)])
def test_the_papers_heuristic(run, days, money):
    for result, expected, _ in run("plan", "paper", days=days, money=money):
        assert f"{result['order']}/{result['shelf']}" == expected["heuristic"]
    for result, expected, price in run("compare", "paper", days=days, money=money):
        for method, key in (("exact", "weekly_profit"), ("heuristic", "heuristic_weekly_profit")):
            assert result[method]["weekly_profit"] == pytest.approx(
                float(expected[key]) * money, abs=1e-4 * price
            )


@pytest.mark.parametrize("cases", ["store", "floor", "delivery", "fresh"])
def test_compare_gives_the_optimal_profit(run, cases):
    for result, expected, price in run("compare", cases):
        assert result["exact"]["weekly_profit"] == pytest.approx(
            float(expected["weekly_profit"]), abs=1e-4 * price
        )
