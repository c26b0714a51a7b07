"""Lists that lack a header, a date or a SKU, or that use one of our headers for something else."""

from datetime import date

import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Sources, read_store
from omniplanner.spreadsheets.reading.diagnostics import Unsettled
from omniplanner.spreadsheets.reading.formats.grid import CellGrid

PRICES = (4, 9, 15, 32, 70, 120)
COUNTS = "Code;HARBOUR\nJAM-1;10\nTEA-2;7\n"
ORDERS = (
    "SKU,Quantity,PO date,Delivery date,Status\n"
    "A,5,2027-01-04,,Open\nA,6,2027-01-04,2027-01-20,Open\nA,7,2027-01-04,,Cancelled\n"
)


def test_an_order_cost_that_follows_price_is_the_cost(read, column):
    reading = read("SKU,Price,Order Cost\n" + "".join(f"P{p},{p},{p / 2}\n" for p in PRICES))
    assert column(reading, "cost")["P9"] == 4.5
    assert column(reading, "order_cost")["P9"] is None


@pytest.mark.parametrize(("costs", "read_as"), [([p / 2 for p in PRICES], None), ([3, 3, 8, 8, 5, 5], 3)])
def test_an_order_cost_beside_a_cost(read, column, costs, read_as):
    lines = (f"P{p},{p},{p * 0.48:.2f},{cost}\n" for p, cost in zip(PRICES, costs, strict=True))
    reading = read("SKU,Price,Average Unit Cost,Order Cost\n" + "".join(lines))
    assert column(reading, "cost")["P9"] == 4.32
    assert column(reading, "order_cost")["P9"] == read_as


def test_figures_without_a_product_are_told(read, codes):
    text = "SKU,Wording,Inv\nA,Nail,4\n,Wire,7\nB,Bolt,9\n,,20\n"
    reading = read(text)
    assert sorted(codes(reading)) == ["counts_not_read", "figures_without_product"]
    said = " ".join(each.message for each in reading.problems)
    assert "1 row with figures" in said
    assert '--column "On hand=Inv"' in said


def test_codes_and_whole_numbers_are_a_question_unless_the_stock_is_known(read, column):
    with pytest.raises(Unsettled, match="17 units"):
        read(COUNTS)
    assert column(read(COUNTS, answers={"is-stock": "yes"}), "on_hand") == {"JAM-1": 10, "TEA-2": 7}
    assert column(read("SKU,On hand\nJAM-1,1\nTEA-2,2\n", COUNTS), "on_hand") == {"JAM-1": 1, "TEA-2": 2}


def test_an_order_without_arrival_is_due_lead_time_after_it_was_placed(read, write):
    orders = read("SKU,On hand,Lead time\nA,1,10\n", ORDERS).store.site.orders
    assert [(each.quantity, each.arrives.day) for each in orders] == [(5, 14), (6, 20)]
    files = Sources((write("SKU,On hand\nA,1\n"), write(ORDERS, "open.csv")))
    edited = Store.of({"A": Inputs({}, {"lead_time": 3})})
    assert read_store(files, edited=edited).store.site.orders[0].arrives == date(2027, 1, 7)


@pytest.mark.parametrize("content", ["5;K-10;3\n5;K-11;2\n", {"Dump": [[5, "K-10", 3], [5, "K-11", 2]]}])
def test_a_file_without_headers_keeps_its_first_row(read, column, content):
    with pytest.raises(Unsettled, match="no row of headers"):
        read(content)
    assert column(read(content, columns={"sku": "B", "on_hand": "C"}), "on_hand") == {"K-10": 3, "K-11": 2}


def test_line_ids_need_no_second_pass(read, monkeypatch):
    passes, body = [], CellGrid.body
    monkeypatch.setattr(CellGrid, "body", lambda *given: passes.append(1) or body(*given))
    read("Line ID,Date,SKU,Units\n" + "".join(f"{n},2026-12-{n % 28 + 1:02},A,1\n" for n in range(500)))
    assert len(passes) == 1


def test_a_minimum_order_in_pounds_is_a_value(read):
    reading = read("SKU,On hand,Supplier\nA,1,Acme\n", "Supplier,Lead time,Minimum order (£)\nAcme,3,150\n")
    assert reading.store.catalogue.suppliers["Acme"].read["minimum_order_value"] == 150


@pytest.mark.parametrize("prefix", ["", "a-rather-long-id-"])
def test_a_line_that_is_repeated_far_down_counts_once(read, sold, prefix):
    lines = [f"{prefix}{n},{n},2026-12-{n % 28 + 1:02},A,1\n" for n in (*range(30_000), 400)]
    assert sold(read("Line ID,Order,Date,SKU,Units\n" + "".join(lines))) == {"A": (30_000, 0)}
