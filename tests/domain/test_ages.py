from datetime import date, timedelta

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.site import Batch
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import read_store

MONDAY = date(2027, 1, 4)
MILK = {"price": 2.0, "cost": 1.0, "store_demand": 3.0, "lead_time": 2, "order_days": (0, 3), "shelf_life": 6}


def resolved(on_hand, *dated, **values):
    batches = tuple(Batch(units, date(2027, 1, day)) for units, day in dated)
    inputs = Inputs({**MILK, "on_hand": on_hand, **values})
    found = resolve(Store.of({"A": inputs}, expiries={"A": batches}), MONDAY)
    return found.products["A"], {problem.code for problem in found.problems}


def test_dated_units_keep_their_dates():
    product, codes = resolved(5, (2, 8), (1, 4), (2, 8))
    assert product.batches == ((0, 1), (4, 4))
    assert "age_assumed" not in codes


def test_undated_units_came_with_the_last_scheduled_delivery():
    product, codes = resolved(5, (1, 4))
    assert product.batches == ((0, 1), (3, 4))  # ordered on Thursday, delivered on Saturday
    assert "age_assumed" in codes


def test_a_delivery_that_is_scheduled_for_today_is_not_the_last():
    product, _ = resolved(5, lead_time=0)
    assert product.batches == ((1, 5),)


def test_the_oldest_units_have_gone_when_more_are_dated_than_counted():
    product, codes = resolved(3, (4, 1), (2, 5), (2, 9))
    assert product.batches == ((1, 1), (5, 2))
    assert "stock_expired" not in codes


@pytest.mark.parametrize(
    ("dated", "life", "left", "code"),
    [([(2, 3), (3, 4)], 6, 3, "stock_expired"), ([(1, 4)], 2, 1, "undated_stock_expired")],
)
def test_expired_units_count_as_nothing(dated, life, left, code):
    product, codes = resolved(5, *dated, shelf_life=life)
    assert (product.on_hand, product.batches) == (left, ((0, left),))
    assert code in codes
    assert [warning.kind.code for warning in product.labels.warnings] == [code]


def test_dates_without_a_shelf_life_are_not_passed_over_in_silence():
    product, codes = resolved(5, (2, 4), shelf_life=None)
    assert (product.on_hand, product.batches) == (5, ())
    assert "dates_without_shelf_life" in codes


@pytest.mark.parametrize("header", ["SKU,Quantity,Expires", "Item number,Qty,Best before"])
def test_expiries_are_read_from_a_file(tmp_path, header):
    stock, dates = tmp_path / "stock.csv", tmp_path / "dates.csv"
    stock.write_text("SKU,Price,Cost,On hand,Shelf life\nA,2,1,5,6\n")
    dates.write_text(f"{header}\nA,2,2027-01-05\nA,3,2027-01-08\n")
    sources = Sources((stock, dates)) if "Expires" in header else Sources((stock,), tables={"expiries": dates})
    assert read_store(sources).store.site.expiries == {
        "A": (Batch(2, date(2027, 1, 5)), Batch(3, date(2027, 1, 8)))
    }


def test_a_stock_list_with_dates_is_still_a_stock_list(tmp_path):
    stock = tmp_path / "stock.csv"
    stock.write_text("SKU,Quantity,Price,Expires\nA,5,2,2027-01-05\n")
    assert read_store(Sources((stock,))).store.products["A"].read["on_hand"] == 5


@pytest.mark.parametrize(
    ("on_hand", "dated", "left"),
    [
        (85, [(80, -58), (5, 400)], 5),
        (85, [(80, -1)], 5),
        (85, [(80, 0)], 85),
        (30, [(80, -58), (25, 400)], 25),
        (20, [(80, -58), (25, 400)], 20),
    ],
)
def test_expired_units_do_not_count_without_a_shelf_life(on_hand, dated, left):
    batches = tuple(Batch(units, MONDAY + timedelta(last)) for units, last in dated)
    inputs = Inputs({**MILK, "on_hand": on_hand, "shelf_life": None})
    found = resolve(Store.of({"A": inputs}, expiries={"A": batches}), MONDAY)
    assert found.products["A"].on_hand == left
    assert ("stock_expired" in [each.code for each in found.problems]) == (on_hand > left)
