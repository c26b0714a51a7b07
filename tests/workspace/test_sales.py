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
