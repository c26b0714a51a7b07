import pytest

from omniplanner.workspace.refreshing.report import Report
from omniplanner.workspace.refreshing.sales import check_continuity, merge_sales
from tests.workspace.examples import MONDAY, day, sales_of


def rows(sales):
    columns = zip(sales.product, sales.day, sales.store, sales.online, strict=True)
    return sorted((sales.skus[sku], when - MONDAY.toordinal(), *units) for sku, when, *units in columns)


def daily(first, *units):
    return sales_of(*(("tea", first + number, each) for number, each in enumerate(units) if each))


@pytest.mark.parametrize(
    ("fresh", "expected"),
    [
        (daily(1, 5, 6, 7, 8), daily(0, 4, 5, 6, 7, 8)),  # the history's last day was partial
        (daily(1, 2, 6, 7), daily(0, 4, 5, 6, 7)),  # the export starts in the middle of a day
        (daily(0, 4, 0, 6, 1), daily(0, 4, 0, 6, 1)),  # an order was cancelled
        (daily(-1, 3, 4, 1), daily(-1, 3, 4, 5, 6, 1)),  # an older export that ends in the middle of a day
        (daily(4, 9), daily(0, 4, 5, 6, 1, 9)),
    ],
)
def test_each_day_counts_once(fresh, expected):
    merged = merge_sales(daily(0, 4, 5, 6, 1), fresh)
    assert rows(merged) == rows(expected)
    assert merge_sales(merged, fresh) is merged


def test_other_channels_and_products_stay():
    old = sales_of(("tea", 0, 4, 1), ("tea", 1, 5, 1), ("jam", 1, 2))
    merged = merge_sales(old, sales_of(("mug", 0, 0, 7), ("tea", 1, 0, 3)))
    assert rows(merged) == [("jam", 1, 2, 0), ("mug", 0, 0, 7), ("tea", 0, 4, 0), ("tea", 1, 5, 3)]
    assert merge_sales(old, None) is merge_sales(None, old) is old


def test_in_stock_is_corrected_only_by_an_export_that_has_it():
    old = sales_of(("tea", 0, 4, 0, 0))
    assert list(merge_sales(old, sales_of(("tea", 0, 5))).in_stock) == [0]
    assert list(merge_sales(old, sales_of(("tea", 0, 5, 0, 1))).in_stock) == [1]


@pytest.mark.parametrize(("start", "words"), [(7, None), (8, "before that day was over"), (12, "in between")])
def test_gaps_are_reported(start, words):
    report = Report()
    check_continuity(daily(0, *[9] * 7, 1), daily(start, 9), day(7), report)
    assert [words in problem.message for problem in report.problems] == ([True] if words else [])


@pytest.mark.parametrize("stray", [("tea", -40, 1), ("tea", 2, 1), ("tea", 2, -1), ("jam", 2, 1)])
def test_a_stray_old_row_does_not_erase_the_history_after_it(stray):
    history = [("tea", number, 5) for number in range(30)]
    week = [("tea", number, 6) for number in range(28, 35)]
    merged = merge_sales(sales_of(*history), sales_of(stray, *week))
    assert [row for row in rows(merged) if row[0] == "tea" and row[1] >= 0] == rows(
        sales_of(*history[:28], *week)
    )


def test_two_exports_leave_the_weeks_between_them_alone():
    old = sales_of(*(("tea", number, 0 if number == 15 else 5, 0, int(number != 15)) for number in range(30)))
    fresh = sales_of(*(("tea", number, 6, 0, 1) for number in (*range(7), *range(25, 32))))
    merged = merge_sales(old, fresh)
    assert merged.store.tolist() == [6] * 7 + [5] * 8 + [0] + [5] * 9 + [6] * 7
    assert merged.in_stock.tolist() == [1] * 15 + [0] + [1] * 16
    assert merge_sales(merged, fresh) is merged


def test_days_that_an_export_gives_as_zero_are_corrected():
    fresh = sales_of(*(("tea", number, units) for number, units in enumerate((5, 0, 0, 0, 0, 5))))
    assert merge_sales(daily(0, *[5] * 6), fresh).store.tolist() == [5, 0, 0, 0, 0, 5]


def test_a_stray_old_row_does_not_hide_a_gap():
    report = Report()
    check_continuity(daily(0, *[9] * 8), sales_of(("tea", 1, -1), ("tea", 12, 9)), day(7), report)
    assert ["in between" in problem.message for problem in report.problems] == [True]


def test_a_long_export_of_one_channel_does_not_vouch_for_the_other():
    old = sales_of(*(("tea", number, 5, 1) for number in range(30)))
    web = (("tea", number, 0, 2) for number in range(30))
    merged = merge_sales(old, sales_of(*web, ("tea", 2, 1), ("tea", 29, 6)))
    assert (merged.store.tolist(), merged.online.tolist()) == ([5] * 29 + [6], [2] * 30)
