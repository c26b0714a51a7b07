"""The owner's figures that rest on the record of stock."""

from datetime import date, timedelta

import numpy as np
import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.sales import Sales
from omniplanner.domain.stock_record import CountDifference, StockRecord
from omniplanner.domain.store import Store
from omniplanner.planning.reporting import owner_report
from omniplanner.planning.reporting.figures import abc_classes
from omniplanner.planning.reporting.period import Period

TODAY = date(2027, 1, 1)
DECEMBER = Period.month_before(TODAY)
DAYS = [TODAY - timedelta(ago) for ago in range(120, 0, -1)]


def product(cost, on_hand, **more):
    return Inputs({"price": 2.0 * cost, "cost": float(cost), "on_hand": float(on_hand), **more})


def sales_of(units, flag=lambda day: -1, days=DAYS):
    """`units` holds a function of the day for each SKU."""
    rows = [
        (at, day.toordinal(), each(day), flag(day)) for at, each in enumerate(units.values()) for day in days
    ]
    index, day, sold, flags = np.array(rows).T
    return Sales.from_rows(tuple(units), index.astype(int), day.astype(int), sold * 1.0, sold * 0.0, flags)


def record_of(stock, days=(*DAYS, TODAY)):
    record = StockRecord()
    for day in days:
        record = record.with_stock(day, stock(day))
    return record


def total(products, **fields):
    return owner_report(Store.of(products, **fields), DECEMBER, TODAY).total.now


def test_ratios_weigh_kilos_and_pieces_by_their_cost():
    products = {"A": product(3, 50), "HAM": product(10, 2.5, unit="kg")}
    sales = sales_of({"A": lambda _: 2, "HAM": lambda _: 0.5})
    found = total(products, sales=sales, record=record_of(lambda _: {"A": 50, "HAM": 2.5}))
    assert found.turnover == found.gmroi == pytest.approx(11 * 365 / 175)
    assert found.sell_through == pytest.approx(11 * 31 / (11 * 31 + 175), abs=1e-6)
    assert (found.lost_sales, found.waste, found.shrinkage) == (0, None, None)


def test_a_record_that_starts_late_gives_no_turnover():
    record = record_of(lambda _: {"A": 50}, DAYS[-10:])
    found = total({"A": product(3, 38)}, sales=sales_of({"A": lambda _: 2}), record=record)
    assert found.turnover is None and found.gmroi is None
    assert found.sell_through == pytest.approx(0.62)  # On hand is the closing stock


def test_a_kit_turns_its_parts_over_and_is_not_stock_twice():
    products = {"A": product(3, 50), "PACK": product(20, 10)}
    record = record_of(lambda _: {"A": 50, "PACK": 10})
    store = Store.of(
        products, kits=(KitPart("PACK", "A", 5),), sales=sales_of({"PACK": lambda _: 1}), record=record
    )
    report = owner_report(store, DECEMBER, TODAY)
    pack, part = report.products
    assert (report.total.now.stock_value, report.total.now.unsold_stock) == (150, 0)
    assert (pack.now.sales, pack.now.margin, part.now.sales) == (31 * 40, 31 * 25, 0)
    assert part.now.turnover == report.total.now.turnover == pytest.approx(15 * 365 / 150)
    assert report.total.now.gmroi == pytest.approx(25 * 365 / 150)


@pytest.mark.parametrize("source", ["record", "sales"])
@pytest.mark.parametrize(("more", "lost"), [({}, 10 * 4 * 6), ({"discontinued": True}, 0)])
def test_lost_sales_are_the_usual_sales_of_the_days_out_of_stock(source, more, lost):
    def stocked(day):
        return int(not date(2026, 12, 10) <= day < date(2026, 12, 20))

    sold = {"A": lambda day: 4 * stocked(day)}
    fields = {"sales": sales_of(sold, stocked)}
    if source == "record":
        fields = {"sales": sales_of(sold), "record": record_of(lambda day: {"A": 30 * stocked(day)})}
    assert total({"A": product(3, 30, **more)}, **fields).lost_sales == pytest.approx(lost)


def test_waste_and_shrinkage_count_in_their_period():
    lost = (CountDifference(date(2026, 11, 30), -9, 3), CountDifference(date(2026, 12, 31), -4, 3))
    record = StockRecord(differences={"A": lost}).with_stock(DAYS[0], {"A": 1})
    record = record.with_waste(date(2026, 11, 30), {"A": 7}).with_waste(date(2026, 12, 1), {"A": 2})
    found = total({"A": product(3, 5)}, record=record)
    assert (found.waste, found.shrinkage) == (6, 12)


def test_the_age_of_stock():
    products = {"SLOW": product(1, 80), "FAST": product(1, 20), "DEAD": product(1, 7)}
    record = record_of(lambda day: {"SLOW": 80 + (TODAY - day).days, "FAST": 20, "DEAD": 7})
    sales = sales_of({"SLOW": lambda _: 1, "FAST": lambda _: 5})
    report = owner_report(Store.of(products, sales=sales, record=record), DECEMBER, TODAY)
    assert report.ages == [("0 to 30 days", 100, 20), ("31 to 90 days", 0, 0), ("Over 90 days", 7, 87)]


def test_half_a_month_stands_beside_the_same_days():
    days = [date(2026, 12, 10) - timedelta(ago) for ago in range(400, -1, -1)]
    store = Store.of({"A": product(1, 0)}, sales=sales_of({"A": lambda _: 1}, days=days))
    report = owner_report(store, DECEMBER, TODAY)
    assert report.total.now.sales == report.total.before.sales == 20
    assert "cover only 1 Dec 2026 to 10 Dec 2026" in report.notes[0]


def test_classes():
    assert abc_classes(np.array([4, 70, 0, 15, np.nan, 11, -5])) == list("CACACBC")
    assert abc_classes(np.ones(10)) == ["A"] * 10


def test_february_is_whole_in_both_years():
    assert Period.month_of(date(2025, 2, 1)).year_before == Period.month_of(date(2024, 2, 1))
    assert Period.month_of(date(2024, 2, 1)).year_before == Period.month_of(date(2023, 2, 1))


def test_an_empty_store_has_no_figures():
    assert set(total({})) == {None}


def test_the_sale_that_empties_the_shelf_sets_no_rate():
    sold_on = date(2026, 12, 5)
    sales = sales_of({"A": lambda day: int(day == sold_on)})
    record = record_of(lambda day: {"A": int(day <= sold_on)})
    assert total({"A": product(3, 0)}, sales=sales, record=record).lost_sales == 0


def test_a_warehouse_counts_against_the_chains_sales_and_a_site_without_a_record_is_named():
    products, record, sales = (
        {"A": product(1, 50)},
        record_of(lambda _: {"A": 50}),
        sales_of({"A": lambda _: 2}),
    )
    shops = {"Shop": Store.of(products, sales=sales, record=record), "Hub": Store.of(products, record=record)}
    report = owner_report(Store.joined(shops | {"New": Store.of(products, sales=sales)}), DECEMBER, TODAY)
    assert report.total.now.turnover == pytest.approx(2 * 365 / 100)
    assert report.total.now.old_stock is None
    assert any(note.startswith("Turnover and GMROI leave out New") for note in report.notes)
