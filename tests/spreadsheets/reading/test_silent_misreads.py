"""Tables that a careless reader would turn into a wrong order without a word."""

import pytest

from omniplanner.spreadsheets.reading import Unsettled

PRODUCTS = "SKU,Name,Price,On hand\nA,Top,10,4\nB,Ball,10,2\n"


@pytest.mark.parametrize(
    "text",
    [
        "SKU;Store demand\nA;1.250\nB;2\n",
        "SKU\tStore demand\nA\t1,250\nB\t650\n",
        'SKU,Store demand\nA,"1,125"\nB,2\n',
        "SKU;Price\nA;90.750\nB;12\n",
    ],
)
def test_a_small_whole_number_proves_no_thousands(read, text):
    with pytest.raises(Unsettled, match="--decimal"):
        read(text)


def test_thousands_in_a_count_are_read_with_a_note(read, column, told):
    reading = read('SKU,On hand\nA,"1,125"\nB,2\n')
    assert column(reading, "on_hand") == {"A": 1125, "B": 2}
    assert "thousands" in told(reading, "note")[0][1]


@pytest.mark.parametrize(
    "label", ["Total,2 items", ",Total Toys", ",Toys total", "Total (2 items),", "Total stock,"]
)
def test_a_worded_total_is_no_product(read, label):
    assert list(read(f"{PRODUCTS}{label},20,6\n").store.products) == ["A", "B"]


def test_subtotals_are_left_out_and_a_product_called_total_stays(read):
    rows = ",Total Toys,,6\n,Colgate Total,3,9\nC,Floss,2,1\n,Total Care,,10\n,Total of all,,16\n"
    assert list(read(PRODUCTS + rows).store.products) == ["A", "B", "Colgate Total", "C"]


@pytest.mark.parametrize(
    ("headers", "row", "left"),
    [
        ("Ordered,Received", "50,45", [5]),
        ("Quantity,Received", "50,", [50]),
        ("Quantity,Received", "50,no", [50]),
        ("Quantity,Received", "50,yes", []),
        ("Quantity,Received", "50,2027-01-02", []),
        ("Outstanding,Received", "5,45", [5]),
        ("Quantity,Status", "50,Cancelled", []),
        ("Quantity,Status", "50,Received", []),
        ("Outstanding,Status", "50,Partly received", [50]),
    ],
)
def test_only_what_is_still_to_come_is_an_open_order(read, told, headers, row, left):
    reading = read(PRODUCTS, f"SKU,Arrives,{headers}\nA,2027-01-05,{row}\n")
    assert ([order.quantity for order in reading.store.site.orders], told(reading)) == (left, [])


def test_an_unreadable_received_holds_its_product_back(read, told):
    reading = read(PRODUCTS, "SKU,Arrives,Quantity,Received\nA,2027-01-05,50,some\n")
    assert told(reading)[0][0] == "D2"
    assert reading.store.products["A"].faults


def test_an_event_for_some_products_is_not_given_to_all(read, told):
    reading = read(PRODUCTS, "From,Brand,Store factor\n2027-01-05,Toys,3\n2027-01-06,,0\n")
    assert [event.store_factor for event in reading.store.catalogue.events] == [0]
    assert told(reading)[0][0] == "B2"
    assert (
        read(PRODUCTS, "From,Product name,Store factor\n2027-01-05,Ball,3\n").store.catalogue.events[0].sku
        == "B"
    )


@pytest.mark.parametrize(("header", "cell"), [("Name", "Ball"), ("ID", "b"), ("What", "Ball")])
def test_events_that_name_products_under_an_unknown_header_are_not_given_to_all(read, header, cell):
    events = f"From,{header},Store factor\n2027-01-05,{cell},3\n"
    with pytest.raises(Unsettled, match=f"“{cell}”"):
        read(PRODUCTS, events)
    assert [event.sku for event in read(PRODUCTS, events.replace(header, "SKU")).store.catalogue.events] == [
        "B"
    ]


@pytest.mark.parametrize(
    "events",
    [
        "From,ID,Name,Store factor\n2027-01-05,1,Winter sale,3\n",
        "From,SKU,Name,Store factor\n2027-01-05,,Ball,3\n",
        "From,SKU,Store factor\n2027-01-05,All products,3\n",
    ],
)
def test_an_event_for_every_product(read, told, events):
    reading = read(PRODUCTS + "1,Kite,10,2\n", events)
    assert ([event.sku for event in reading.store.catalogue.events], told(reading)) == ([None], [])


@pytest.mark.parametrize("headers", ["Starts,Ends", "Valid from,Valid until", "From,Through"])
def test_an_event_is_not_cut_to_its_first_day(read, headers):
    (event,) = read(PRODUCTS, f"{headers},Store factor\n2027-01-05,2027-01-15,3\n").store.catalogue.events
    assert (event.start.day, event.end.day) == (5, 15)


@pytest.mark.parametrize("refund", ["1,Refund", "-1,Refund", "1,return"])
def test_a_refund_is_no_sale(read, daily, refund):
    reading = read(f"Date,SKU,Units,Type\n2027-01-02,A,4,Sale\n2027-01-02,A,{refund}\n")
    assert daily(reading) == {("A", "2027-01-02"): (3, 0)}


def test_a_failed_payment_is_no_sale(read, daily):
    reading = read("Date,SKU,Units,Status\n2027-01-02,A,4,Paid\n2027-01-02,A,5,Failed\n")
    assert daily(reading) == {("A", "2027-01-02"): (4, 0)}


@pytest.mark.parametrize("name", ["open orders.csv", "Sales_December.csv", "PO-17.csv"])
def test_orders_or_sales_without_dates_do_not_become_the_stock(read, write, column, name):
    path = write("SKU,Qty\nA,30\n", name)
    with pytest.raises(Unsettled, match="On hand=Qty"):
        read(PRODUCTS, path)
    assert column(read(PRODUCTS, path, columns={"on_hand": "Qty"}), "on_hand") == {"A": 30, "B": 2}


@pytest.mark.parametrize(
    ("name", "header"), [("wholesale.csv", "Qty"), ("sales floor count.csv", "Qty"), ("orders.csv", "Stock")]
)
def test_a_count_is_read_without_a_question(read, write, column, name, header):
    assert column(read(PRODUCTS, write(f"SKU,{header}\nA,30\n", name)), "on_hand") == {"A": 30, "B": 2}


def test_purchase_orders_do_not_become_sales(read):
    with pytest.raises(Unsettled, match="sales or open orders"):
        read(PRODUCTS, "PO,SKU,Qty,Order date\n7,A,3,2026-12-20\n")
