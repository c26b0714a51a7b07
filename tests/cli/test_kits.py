"""Whatever the files say about a kit reaches the order of its part."""

import json
from pathlib import Path

import pytest

from omniplanner.cli import main

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def order(capsys, monkeypatch):
    def order(case, *arguments):
        monkeypatch.chdir(CASES / case)
        main(["plan", *arguments, "--kits", "kits.csv", "--date", "2027-01-04", "--json"])
        (product,) = json.loads(capsys.readouterr().out)["products"]
        assert product["sku"] == "JAM"
        return product["order"]

    return order


def test_a_past_promotion_gives_one_order_whether_it_names_the_kit_or_the_part(order, tmp_path):
    header, row = (CASES / "kit-promotion" / "events.csv").read_text().splitlines()
    events, orders = tmp_path / "events.csv", []
    for skus in (["A"], ["JAM"], ["A", "JAM"]):
        events.write_text("\n".join([header, *(row.replace(",A,", f",{sku},") for sku in skus)]))
        orders.append(order("kit-promotion", "stock.csv", "sales.csv", "--events", str(events)))
    assert orders == [166] * 3


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("stock.csv", 117),
        ("in-stock.csv", 14),
        ("stock.csv --orders orders.csv", 14),
        ("owed.csv", 110),
        ("ended.csv", 14),
        ("typed.csv sales.csv", 120),
    ],
)
def test_a_kits_inputs_count_for_its_part(order, arguments, expected):
    assert order("kit-inputs", *arguments.split()) == pytest.approx(expected, rel=0.05, abs=2)


def test_a_kits_coming_promotion_raises_the_order(order):
    # Four times the usual 12 jars a day are added for a week.
    added = order("kit-inputs", "stock.csv", "--events", "events.csv") - order("kit-inputs", "stock.csv")
    assert added == pytest.approx(4 * 12 * 7, rel=0.15)
