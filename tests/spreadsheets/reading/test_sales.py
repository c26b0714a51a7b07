import pytest

from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Cancelled, Progress
from omniplanner.spreadsheets.reading import EVERY_CHANNEL, Sources, read_store

SQUARE = """Date,Item,Qty,Price Point Name,SKU,Location,Channel
2027-01-04,Tea,1.0,Regular,T,Shop,Shop
2027-01-04,Tea,2.0,Regular,T,Shop,Invoice Sales
2027-01-04,Tea,4.0,Regular,T,Stall,Stall
"""


def test_rows_add_up_and_bad_ones_are_told(read, daily, told):
    reading = read(
        "Date,SKU,Units,In stock\n2027-01-04,A,2,yes\n2027-01-04,A,1.5,no\n2027-01-05,A,-1,\n"
        "soon,A,1,\n2027-01-05,,1,\n2027-01-05,A,,\n"
    )
    assert daily(reading) == {("A", "2027-01-04"): (3.5, 0), ("A", "2027-01-05"): (-1, 0)}
    assert reading.store.site.sales.in_stock.tolist() == [0, -1]
    assert sorted(cell for cell, _ in told(reading)) == ["A5", "B6", "C7"]


def test_a_cancellation_goes_back_to_its_sale_and_a_write_off_is_no_return(read, daily):
    lines = [
        ("1", 4, 900, 2),
        ("2", 4, 3, 2),
        ("C3", 5, -900, 2),
        ("C4", 5, -900, 2),
        ("C5", 20, -3, 2),
        ("6", 20, -50, 0),
    ]
    rows = "".join(
        f"{order},A,{units},2027-01-{day:02} 09:00:00,{price}\n" for order, day, units, price in lines
    )
    assert daily(read("InvoiceNo,StockCode,Quantity,InvoiceDate,UnitPrice\n" + rows)) == {
        ("A", "2027-01-04"): (3, 0),
        ("A", "2027-01-05"): (-900, 0),
        ("A", "2027-01-20"): (-3, 0),
    }


@pytest.mark.parametrize(("write_offs", "free", "sold"), [(1, 2, 7), (10, 10, 5), (10, 40, 45)])
def test_free_lines_are_gifts_unless_the_file_corrects_its_stock_with_them(read, daily, write_offs, free, sold):
    lines = [(5, 2), *[(-3, 0)] * write_offs, *[(1, 0)] * free]
    rows = "".join(f"{order},A,{units},2027-01-04,{price}\n" for order, (units, price) in enumerate(lines))
    reading = read("InvoiceNo,StockCode,Quantity,InvoiceDate,UnitPrice\n" + rows)
    assert daily(reading) == {("A", "2027-01-04"): (sold, 0)}


@pytest.mark.parametrize(
    ("options", "units"),
    [
        ({}, (5, 2)),
        ({"location": "Shop"}, (1, 2)),
        ({"online_channels": ("stall",)}, (3, 4)),
        ({"online_channels": ()}, (7, 0)),
        ({"online_channels": (EVERY_CHANNEL,)}, (0, 7)),
    ],
)
def test_channels_and_locations(read, daily, options, units):
    assert daily(read(SQUARE, **options)) == {("T", "2027-01-04"): units}


def test_sales_follow_the_location_of_the_stock(read, daily):
    items = "Item Name,SKU,Current Quantity Stall,Current Quantity Shop\nTea,T,1,2\n"
    assert daily(read(SQUARE, items, location="Stall")) == {("T", "2027-01-04"): (4, 0)}


def test_an_unknown_channel_is_not_guessed_in_silence(read, told):
    text = "Date,SKU,Units,Channel\n2027-01-04,A,1,Fair\n"
    assert "--online-channel" in told(read(text), "warning")[0][1]
    with pytest.raises(UserError, match="no channel “Fiar”"):
        read(text, online_channels=("Fiar",))


def test_sales_of_unknown_products_are_one_message(read, told):
    reading = read("SKU,Price\nA,1\n", "Date,SKU,Units\n" + "".join(f"2027-01-04,X{n},1\n" for n in range(500)))
    [(_, message)] = told(reading, "warning")
    assert message.startswith("The sales of 500 SKUs")
    assert len(message) < 200


def test_overlapping_exports_count_once_and_two_tills_add_up(read, daily):
    def sales(days, units):
        return "Date,SKU,Units\n" + "".join(f"2027-01-{day:02},A,{units}\n" for day in days)

    assert set(daily(read(sales(range(1, 9), 2), sales(range(5, 12), 2))).values()) == {(2, 0)}
    assert set(daily(read(sales(range(1, 9), 2), sales(range(1, 9), 3))).values()) == {(5, 0)}


def test_progress_and_cancelling(write):
    path = write("Date,SKU,Units\n" + "2027-01-04,A,1\n" * 400_000)
    heard = []

    def listen(stage, done, total):
        heard.append((done, total))
        if 0 < done < total:
            progress.cancel()

    progress = Progress(listen)
    with pytest.raises(Cancelled):
        read_store(Sources((path,)), progress)
    assert heard[-1][1] == path.stat().st_size
