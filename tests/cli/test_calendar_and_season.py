"""The supplier's calendar, staff who cross the floor and a season's end, from files to results."""

import json

import pytest

from omniplanner.cli import main

METHODS = ("heuristic", "lookahead", "exact")
START = "SKU,Supplier,Price,Cost,On hand,Store demand"


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, products, *options, events=None, day="2027-01-04"):
        (tmp_path / "products.csv").write_text(products)
        if events:
            (tmp_path / "events.csv").write_text(events)
            options = (*options, "--events", str(tmp_path / "events.csv"))
        assert main([command, str(tmp_path / "products.csv"), "--date", day, "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_ten_business_days_are_two_weeks(run):
    (jam,) = run("plan", f"{START},Lead time (business days),Order days\nJAM,,5,2,12,4,10,Mon\n")["products"]
    assert jam["arrives"] == "2027-01-18"


def test_a_delivery_on_a_day_when_the_store_is_shut_is_warned_of(run):
    products = f"{START},Lead time,Order days,Store pattern\nJAM,,5,2,12,4,2,Fri,1 1 1 1 1 1 0\n"
    (sunday,) = run("plan", products, day="2027-01-08")["products"]
    assert sunday["arrives"] == "2027-01-10" and "Delivery days" in sunday["warnings"][0]
    (monday,) = run("plan", products, "--default", "Delivery days=Mon-Fri", day="2027-01-08")["products"]
    assert (monday["arrives"], monday["warnings"]) == ("2027-01-11", [])

    products = f"{START},Lead time\nJAM,,5,2,12,4,2\n"
    (holiday,) = run("plan", products, events="From,Store factor\n2027-01-06,0\n")["products"]
    assert "Delivery days" in holiday["warnings"][0]


def test_a_number_of_delivery_days_is_a_lead_time(run):
    (jam,) = run("plan", f"{START}\nJAM,,5,2,12,4\n", "--default", "Delivery days=3")["products"]
    assert jam["arrives"] == "2027-01-07"


@pytest.mark.parametrize("method", METHODS)
def test_the_order_before_a_closure_bridges_it(run, method):
    products = f"{START},Lead time\nTEA,Herons,6,3,8,4,2\nJAM,Orchard,6,3,8,4,2\n"
    events = "From,To,Supplier,Supplier closed\n2027-01-09,2027-01-24,Herons,yes\n"
    tea, jam = run("plan", products, "--method", method, events=events)["products"]
    assert 4 * 7 < jam["order"] < 4 * 12 and 4 * 21 < tea["order"] < 4 * 28
    tea, jam = run("plan", products, "--method", method, events=events, day="2027-01-11")["products"]
    assert (tea["order"], tea["next_order"]) == (0, "2027-01-25") and jam["order"]


@pytest.mark.parametrize("method", METHODS)
def test_a_seasons_last_order_is_a_newsvendors(run, method):
    """Poisson demand of 12 over the last six days, with the critical fractiles 18/30 and 18/20.4."""
    rows = ["LOST,,30,12,0,2,5,2027-01-14,0%", "KEPT,,30,12,0,2,5,2027-01-14,80%"]
    rows += ["LATE,,30,12,0,2,11,2027-01-14,80%", "OVER,,30,12,9,2,2,2026-12-24,0%"]
    products = "\n".join([f"{START},Lead time,Season ends,Leftover value", *rows])
    lines = run("plan", products, "--method", method)["products"]
    assert [line["order"] for line in lines] == [13, 16, 0, 0]
    assert {(line["method"], line["weekly_profit"]) for line in lines} == {(method, None)}
    assert [line["next_order"] for line in lines] == ["2027-01-04", "2027-01-04", None, None]


def test_compare_notes_a_season_and_gives_the_costs_of_crossing_the_floor(run):
    header = f"{START},Online demand,Shelf capacity,Picking cost,Fetching cost,Season ends\n"
    scarf = "SCARF,,30,12,0,2,1,,,,2027-02-01\n"
    result = run("compare", f"{header}JAM,,5,2,12,4,1,0,0.2,0.1,\n{scarf}")
    (jam,) = result["products"]
    figures = jam["exact"]
    assert figures["fetching_cost"] == pytest.approx(0.1 * 7 * 4 * figures["store_fill_rate"])  # no shelf
    assert [figures[key] for key in ("picking_cost", "wasted_units", "waste_cost")] == pytest.approx([0] * 3)
    for each in (result, run("compare", header + scarf)):
        notes = [(note["severity"], note["sku"]) for note in each["problems"] if note["code"] == "no_long_run"]
        assert notes == [("note", "SCARF")]
