import numpy as np
import pytest

from omniplanner.domain.kits import KitPart, sales_of_parts
from omniplanner.spreadsheets.writing.files import write_table
from omniplanner.spreadsheets.writing.inputs import sales_table
from omniplanner.workspace.refreshing.sales import merge_sales
from omniplanner.workspace.storage.records import sales_from, sales_records

PLAIN = "Date,SKU,Units,Price,Full price\n"
SHOPIFY = (
    "Name,Financial Status,Created at,Shipping,Total,Refunded Amount,Lineitem quantity,Lineitem name,"
    "Lineitem price,Lineitem compare at price,Lineitem sku,Lineitem discount\n"
)


@pytest.fixture
def sales(read):
    return lambda *contents, **choices: read(*contents, **choices).store.site.sales


def prices(sales):
    return [None if np.isnan(each[0]) else each for each in zip(sales.prices, sales.full_prices, strict=True)]


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Price,Full price", "30,40", (30, 40)),
        ("Regular price,Selling price", "40,30", (30, 40)),
        ("Preis,Normalpreis", '"30,50","40,00"', (30.5, 40)),
        ("Price,Compare at price", "30,", (30, 30)),
        ("Price,Discount", "40,20", (30, 40)),
        ("Price,Discount", "40,25%", (30, 40)),
        ("Price,Discount %", "40,25", (30, 40)),
        ("Price,Discount", "40,0.25", (30, 40)),
        ("Gross sales,Discounts", "80,-20", (30, 40)),
        ("Net sales,Discounts", "60,-20", (30, 40)),
        ("Price,Full price", "n/a,see list", None),
    ],
)
def test_a_row_gives_the_price_paid_and_the_full_price(sales, headers, cells, expected):
    found = sales(f"Date,SKU,Units,{headers}\n2026-10-01,A,2,{cells}\n2026-10-13,A,2,{cells}\n")
    assert prices(found) == [expected] * 2 and list(found.store) == [2, 2]


def test_the_column_of_the_price_can_be_chosen(sales):
    found = sales(
        "Date,SKU,Units,Price,Got\n2026-10-01,A,1,9,7\n2026-10-02,A,1,9,6\n", columns={"price": "Got"}
    )
    assert list(found.price) == [7, 6]


def test_sales_without_prices_have_no_column_for_them(sales):
    found = sales("Date,SKU,Units\n2026-10-01,A,1\n2026-10-02,A,1\n")
    assert found.price is None and found.full_price is None


def test_prices_are_averaged_and_survive_a_refresh_the_store_file_and_the_export(sales, tmp_path):
    old = sales(f"{PLAIN}2026-10-01,A,3,10,\n2026-10-01,A,1,6,10\n2026-10-01,A,-1,99,\n2026-10-02,A,1,,\n")
    fresh = sales(f"{PLAIN}2026-10-03,A,1,5,10\n2026-10-04,A,1,4,10\n")
    merged, expected = merge_sales(old, fresh), [(9, 10), None, (5, 10), (4, 10)]
    assert prices(merged) == expected and merge_sales(merged, fresh) is merged
    assert prices(sales_from({name: data for name, data in sales_records(merged) if data})) == expected
    write_table(tmp_path / "sales.xlsx", sales_table(merged))
    assert prices(sales(tmp_path / "sales.xlsx")) == expected
    corrected = sales(f"{PLAIN}2026-10-03,A,1,5,10\n2026-10-04,A,1,8,10\n")
    assert prices(merge_sales(merged, corrected))[-1] == (8, 10)


def test_a_weeks_total_keeps_its_price(sales):
    found = sales("Week starting,SKU,Units,Price\n2026-10-05,A,7,10\n2026-10-12,A,14,5\n")
    assert list(found.price) == [10] * 7 + [5] * 7


def test_a_kits_price_is_not_its_parts(sales):
    found = sales(f"{PLAIN}2026-10-01,A,1,10,\n2026-10-01,BOX,1,50,\n2026-10-02,BOX,1,50,\n")
    assert prices(sales_of_parts(found, (KitPart("BOX", "A", 6),))) == [(10, 10), None]


@pytest.mark.parametrize(
    ("refund", "kept"),
    [(0, [1, 3]), (10, [1, 3]), (120, [0, 3]), (36, [1, 2]), (72, [1, 1]), (156, [0, 2])],
)
def test_an_orders_refund_takes_back_the_units_that_it_pays_for(sales, refund, kept):
    found = sales(  # with 20% of tax on the goods, and 10 for shipping
        f"{SHOPIFY}#1,partially_refunded,2026-10-01 10:00:00 +0000,10,238,{refund},1,Coat,100,200,C,0\n"
        "#1,,2026-10-01 10:00:00 +0000,,,,3,Hat,40,,H,30\n"
    )
    assert list(found.online) == kept and prices(found) == [(100, 200), (30, 40)]


def test_a_rows_refund_takes_back_its_own_units(sales):
    found = sales("Date,SKU,Units,Price,Refund amount\n2026-10-01,A,3,10,20\n2026-10-02,A,3,10,2\n")
    assert list(found.store) == [1, 3]


def test_a_shops_products_give_the_full_price(read, column):
    reading = read("Handle,Title,Variant SKU,Variant Price,Variant Compare At Price\na,A,A,30,60\nb,B,B,20,\n")
    assert column(reading, "price") == {"A": 30, "B": 20} and column(reading, "full_price")["A"] == 60
