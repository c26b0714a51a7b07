"""What a list of open orders or events holds, judged by its contents."""

import random
from datetime import date

import pytest

from omniplanner.spreadsheets.reading import Sources, Unsettled, read_store

STOCK = "SKU,Name,Price,Cost,On hand\nJAM,Jam,5,2,10\nTEA,Tea,9,4,0\n"


def coming(reading):
    return [order.quantity for order in reading.store.site.orders]


def question(read, *files):
    with pytest.raises(Unsettled) as raised:
        read(*files)
    return raised.value.doubt.question


@pytest.mark.parametrize(
    ("headers", "row", "left"),
    [
        ("Qty ordered,Qty to receive", "100,10", [10]),
        ("Qty,Qty remaining", "100,0", []),
        ("Qty,Remaining", "100,", [100]),
        ("Bestellmenge,Restmenge", "100,10", [10]),
        ("Cantidad,Cantidad recibida", "100,90", [10]),
        ("Quantité,Qté livrée", "100,104", []),
        ("Qty,Rcvd,Balance", "100,90,10", [10]),
        ("Qty,Open amount", "100,40", [100]),
        ("Qty,Line,Unit cost,Discount,Qty invoiced", "100,1,2,0,100", [100]),
        ("Qty,Balance", "100,250", [100]),
    ],
)
def test_only_what_is_outstanding_is_on_its_way(read, headers, row, left):
    assert coming(read(STOCK, f"PO,SKU,Due date,{headers}\nP1,JAM,2026-12-30,{row}\n")) == left


@pytest.mark.parametrize(
    ("headers", "first", "second"), [("Saapunut,Jäljellä", "90,10", "5,35"), ("Saapunut", "90", "0")]
)
def test_parts_of_an_order_in_an_unknown_language_are_a_question(read, headers, first, second):
    orders = f"SKU,Arrives,Qty,{headers}\nJAM,2026-12-30,100,{first}\nTEA,2026-12-30,40,{second}\n"
    name = question(read, STOCK, orders).name
    given = {each: coming(read(STOCK, orders, answers={name: each}))[0] for each in ("received", "outstanding")}
    assert given == {"received": 10, "outstanding": 90}
    assert coming(read(STOCK, orders, answers={name: "neither"})) == [100, 40]


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("Date promised", "2026-12-30"),
        ("Confirmed delivery", "2026-12-30"),
        ("Order date,Toimitus", "2026-12-01,2026-12-30"),
        ("Date,Zugesagt am", "2026-12-01,2026-12-30"),
        ("Date,Cancel after", "2026-12-30,2027-02-01"),
    ],
)
def test_the_day_of_arrival_is_found_by_its_dates(write, headers, row):
    orders = write(f"PO,SKU,Qty ordered,{headers}\nP1,JAM,40,{row}\n", "list.csv")
    (order,) = read_store(Sources((write(STOCK),), tables={"orders": orders})).store.site.orders
    assert (order.quantity, order.arrives) == (40, date(2026, 12, 30))


@pytest.mark.parametrize(
    "text",
    [
        "Artikelnummer;Bestellt;Geliefert;Offen;Liefertermin\nJAM;100;90;10;30.12.2026\n",
        "Référence;Qté commandée;Qté reçue;Date prévue\nJAM;100;90;30/12/2026\n",
        "PO,SKU,Ordered,Due,Required by\nP1,JAM,100,10,2026-12-30\n",
        "Supplier,SKU,Order date,Qty ordered,Required by\nAcme,JAM,2026-12-01,10,2026-12-30\n",
    ],
)
def test_open_orders_are_known_without_being_told(read, text):
    (order,) = read(STOCK, text).store.site.orders
    assert (order.quantity, order.arrives) == (10, date(2026, 12, 30))


@pytest.mark.parametrize(
    ("headers", "first", "second", "left"),
    [
        ("Approved", "No", "Yes", [5]),
        ("Draft", "TRUE", "FALSE", [5]),
        ("Status,Approval status", "Open,Rejected", "Open,Approved", [5]),
        ("Status,Payment status", "Open,Partially paid", "Open,Completed", [200, 5]),
        ("Source,Brand", "RFQ-12,Concept", "RFQ-13,Concept", [200, 5]),
    ],
)
def test_another_column_may_say_that_an_order_was_not_placed(read, headers, first, second, left):
    orders = f"SKU,Qty,ETA,{headers}\nTEA,200,2027-01-11,{first}\nJAM,5,2027-01-11,{second}\n"
    assert coming(read(STOCK, orders)) == left


def test_the_day_of_ordering_is_no_day_of_arrival(write):
    orders = write("PO,SKU,Qty ordered,Tilattu\nP1,JAM,40,2020-12-01\n", "list.csv")
    with pytest.raises(Unsettled, match="Arrives"):
        read_store(Sources((write(STOCK),), tables={"orders": orders}))


def with_status(status, header="Status"):
    return f"SKU,Quantity,Arrives,{header}\nTEA,200,2027-01-11,{status}\nJAM,5,2027-01-11,Open\n"


@pytest.mark.parametrize("status", ["Draft", "Entwurf", "Brouillon", "Pending approval", "RFQ sent", "草稿"])
@pytest.mark.parametrize("header", ["Status", "Tila"])
def test_a_draft_counts_only_when_the_manager_says_so(read, codes, status, header):
    reading = read(STOCK, with_status(status, header))
    assert (coming(reading), codes(reading)) == ([5], ["unsent_orders_left_out"])
    reading = read(STOCK, with_status(status, header), answers={"drafts": "count"})
    assert (coming(reading), codes(reading)) == ([200, 5], [])


@pytest.mark.parametrize("status", ["Rejected", "Abgelehnt", "Rechazado", "Cancelled by supplier", "Geliefert"])
def test_an_order_that_will_not_come_is_left_out(read, status):
    assert coming(read(STOCK, with_status(status))) == [5]


@pytest.mark.parametrize("status", ["Awaiting shipment", "In production", "Not received", "Bestätigt", ""])
def test_an_order_on_its_way_raises_no_question(read, codes, status):
    reading = read(STOCK, with_status(status))
    assert (coming(reading), codes(reading)) == ([200, 5], [])


@pytest.mark.parametrize("status", ["Twiddled", "On hold", "Partially received"])
def test_a_status_that_leaves_it_open_is_a_question(read, status):
    asked = question(read, STOCK, with_status(status))
    assert "200 units" in asked.answers[0].text
    assert coming(read(STOCK, with_status(status), answers={asked.name: "count"})) == [200, 5]
    assert coming(read(STOCK, with_status(status), answers={asked.name: "skip"})) == [5]


@pytest.mark.parametrize("header", ["Customer", "Kunde", "Ordered for", "Deposit"])
def test_customers_orders_are_owed(read, column, header):
    orders = f"{header},SKU,Quantity,Due date\n70,JAM,4,2027-01-12\n80,JAM,2,2027-02-15\n"
    name = question(read, STOCK, orders).name
    reading = read(STOCK, orders, answers={name: "customers"})
    assert (coming(reading), column(reading, "owed")) == ([], {"JAM": 6, "TEA": 0})
    reading = read(STOCK, orders, answers={name: "settled"})
    assert (coming(reading), column(reading, "owed")) == ([], {"JAM": 0, "TEA": 0})
    assert coming(read(STOCK, orders, answers={name: "suppliers"})) == [4, 2]


def test_an_order_with_a_supplier_for_a_customer_is_on_its_way(read):
    assert coming(read(STOCK, "Supplier,Customer,SKU,Qty,ETA\nAcme,Ann,JAM,4,2027-01-12\n")) == [4]


def test_an_event_in_two_rows_is_one_event(read, codes):
    rows = "2027-01-11,2027-01-17,TEA,4\n11 Jan 2027,2027-01-17,tea,4.0\n2027-01-11,2027-01-17,JAM,4\n"
    reading = read(STOCK, f"From,To,SKU,Store factor\n{rows}")
    assert ([event.sku for event in reading.store.catalogue.events], codes(reading)) == (["TEA", "JAM"], [])


@pytest.mark.parametrize("seed", range(40))
def test_any_list_of_orders_gives_what_is_outstanding(read, seed):
    chance = random.Random(seed)
    rows, expected = [], []
    for line in range(chance.randint(1, 12)):
        ordered = chance.randint(2, 500)
        received = chance.choice([0, ordered, chance.randint(0, ordered)])
        status = chance.choice(["Open", "Confirmed", "offen", "Draft", "Rejected", "Bozza"])
        expected += [ordered - received] * (received < ordered and status in ("Open", "Confirmed", "offen"))
        noise = line + 1, round(chance.uniform(1, 9), 2), "2026-11-02"
        rows.append(
            (chance.choice(["JAM", "TEA"]), ordered, "2027-01-20", status, received, ordered - received, *noise)
        )
    headers = [
        "SKU",
        chance.choice(["Qty ordered", "Menge", "Cantidad pedida"]),
        chance.choice(["ETA", "Date promised", "Liefertermin"]),
        chance.choice(["Status", "Estado"]),
        chance.choice(["Received", "Geliefert", "Qty rcvd"]),
        chance.choice(["Outstanding", "Pendiente", "Qty left"]),
        *("Line", "Unit cost", "Order date"),
    ]
    columns = [0, 1, 2, 3, *chance.choice([[4], [5], [4, 5]]), *chance.sample([6, 7, 8], chance.randint(0, 3))]
    chance.shuffle(columns)
    text = "".join(",".join(str(row[at]) for at in columns) + "\n" for row in [headers, *rows])
    assert coming(read(STOCK, text)) == expected
