"""A manager's own sheets."""

from datetime import date

import pytest

from omniplanner.domain.catalogue import Event
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Severity, UserError
from omniplanner.domain.resolve import resolve
from omniplanner.spreadsheets.reading import Sources, Topic, Unsettled, read_store

TODAY = date(2027, 1, 4)
STOCK = "SKU,Price,Cost,On hand,Store demand\nA,5,2,3,1\n0017,5,2,3,1\n"


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("SKU;Price\nA;4,20\n", [4.2]),
        ('SKU,Price\nA,650\nB,"1,000"\nC,"12,800"\n', [650, 1000, 12800]),
        ("SKU,Price\nA,12.5\nB,90.750\n", [12.5, 90.75]),
        ("SKU;Price\nA;12.5\nB;90.750\n", [12.5, 90.75]),
        ("\ufeffSKU,Price\nA,1.125\nB,2\n", [1.125, 2]),
        ("SKU;Price;Cost\nA;1.250;4,20\n", [1250]),
        ("SKU;Price;Weight\nA;1.250;0,5\n", [1250]),
        ("sep=;\nSKU;Price\nA;650\nB;12.800\n", [650, 12800]),
    ],
)
def test_the_decimal_mark_comes_from_the_whole_file(read, column, text, prices):
    assert list(column(read(text), "price").values()) == prices


@pytest.mark.parametrize("text", ["SKU;Price\nA;1.250\n", "SKU\tPrice\nA\t1,250\n", 'SKU,Price\nA,"1,250"\n'])
def test_an_ambiguous_number_is_asked_about(read, column, text):
    with pytest.raises(Unsettled, match="--decimal") as caught:
        read(text)
    assert (caught.value.doubt.topic, caught.value.problem.cell) == (Topic.DECIMAL, "B2")
    assert {column(read(text, decimal=mark), "price")["A"] for mark in ".,"} == {1.25, 1250}


def test_the_odd_one_out_is_an_error_not_a_guess(read, column, told):
    reading = read('SKU,Price\nA,1.5\nB,"4,20"\nC,2.5\n')
    assert column(reading, "price") == {"A": 1.5, "B": None, "C": 2.5}
    assert [cell for cell, _ in told(reading)] == ["B3"]


def test_an_ambiguous_date_is_asked_about(read, column):
    text = "SKU,Next order\nA,01/02/2027\n"
    with pytest.raises(Unsettled, match="--date-order"):
        read(text)
    assert column(read(text, date_order="mdy"), "next_order")["A"] == date(2027, 1, 2)
    assert column(read(text + "B,13/02/2027\n"), "next_order")["A"] == date(2027, 2, 1)


@pytest.mark.parametrize("cell", ["#N/A", "NaN", "inf", "soon", "181", "-1"])
def test_a_bad_cell_never_takes_a_default(read, cell):
    reading = read(f"SKU,Price,Cost,On hand,Store demand,Lead time\nA,5,2,3,1,{cell}\nB,5,2,3,1,\n")
    [problem] = reading.problems
    assert (problem.severity, problem.cell, problem.sku) == (Severity.ERROR, "F2", "A")
    assert reading.store.products["A"].unreadable == {"lead_time": problem}
    assert list(resolve(reading.store, TODAY).products) == ["B"]
    assert list(resolve(reading.store.with_typed(["A"], "lead_time", 3), TODAY).products) == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "cell", "words"),
    [
        ("SKU,Price,Cost\nB,1,1\nA,4,20,2\n", "D3", "4 cells"),
        ("SKU,Price,Cost,Notes\nB,1,1,\nA,4,20,2,\n", "E3", "5 cells"),
        ("SKU,Price,Cost,\nB,1,1,\nA,4,20,2\n", "D3", "more cells"),
        ("SKU,Price,Cost\nB,1,1\nA,4", "B3", "cut off"),
        ('SKU,Name,Price\nB,b,1\nA,"5 inch,4\nC,6 inch",4\n', "B3", "quotation mark"),
    ],
)
def test_a_broken_row_gives_no_values(read, column, told, text, cell, words):
    reading = read(text)
    [(where, message)] = told(reading)
    assert (where, words in message) == (cell, True)
    assert column(reading, "price") == {"B": 1, "A": None}
    assert reading.store.products["A"].unreadable


def test_a_row_that_lacks_a_cell_is_pointed_out(read, told):
    assert [cell for cell, _ in told(read("SKU,Price,Cost\nA,5\nB,4,2\nC,1,1\n"), "warning")] == ["A2"]
    assert read("SKU,Price,Cost\nA,5\nB,4\nC,1,1\n").problems == []


def test_a_comma_in_a_count_separates_thousands(read, column):
    assert column(read('SKU,On hand\nA,"1,200"\n'), "on_hand") == {"A": 1200}


def test_separators_at_the_end_of_every_row_are_no_fault(read):
    assert read("SKU,Price\nA,1,\nB,2,\n").problems == []


def test_a_repeated_sku_and_a_row_without_one(read, column, told):
    reading = read("SKU,Name,Price\nA,,1\nA,,2\n,Loose tea,3\n,,4\nB,Total,5\n")
    assert column(reading, "price") == {"A": 1, "Loose tea": 3, "B": 5}
    assert [cell for cell, _ in told(reading)] == ["A3", "A5"]


def test_thousands_of_faults_make_a_short_list(read, told):
    reading = read("SKU,Price\n" + "".join(f"A{number},x{number}\n" for number in range(3000)))
    assert len(told(reading)) == 101
    assert all(each.unreadable["price"] in reading.problems for each in reading.store.products.values())


def test_merged_headers_units_and_totals(read):
    rows = [
        ["Stock list"],
        ["SKU", "Demand", "", "Price (€)", "Lead time", "Stock"],
        ["", "Store", "Online", "", "", ""],
        ["", "per day", "per day", "€", "weeks", "pcs"],
        ["A", 1, 2, 3, 2, 5],
        ["B", 1, 2, 3, 1, 6],
        ["", "", "", "", "", 11],
    ]
    products = read({"Sheet1": rows}).store.products
    assert list(products) == ["A", "B"]
    right = {"sku": "A", "store_demand": 1, "online_demand": 2, "price": 3, "lead_time": 14, "on_hand": 5}
    assert products["A"].read == right


def test_a_header_with_another_unit_is_not_taken(read, told):
    reading = read("SKU,Store demand (per week),Stock (€),Lead time (weeks),Csae pack,Colour\nA,7,90,2,6,red\n")
    assert reading.store.products["A"].read == {"sku": "A", "lead_time": 14, "store_demand": 1}
    assert [cell for cell, _ in told(reading, "warning")] == ["C1", "E1"]
    assert "Is it Case pack?" in told(reading, "warning")[1][1]
    assert "“Colour”" in told(reading, "note")[0][1]


def test_columns_can_be_chosen(read):
    text = "Art,Price,Price,Qty left,Stock\nA,1,2,3,4\n"
    with pytest.raises(Unsettled, match="SKU or Name"):
        read(text)
    with pytest.raises(Unsettled, match='"Price=C"'):
        read(text, columns={"sku": "art"})
    reading = read(text, columns={"sku": "art", "price": "C", "on_hand": "Qty left"})
    assert reading.store.products["A"].read == {"sku": "A", "price": 2, "on_hand": 3}
    with pytest.raises(UserError, match="no column “Left”"):
        read(STOCK, columns={"on_hand": "Left"})


def test_files_are_joined_and_a_later_value_wins(read, told):
    first = "SKU,Name,Price,On hand\n0017,Mug,5,x\n,Tea,3,1\nC,Cup,1,1\n"
    reading = read(first, "SKU;Name;Price;On hand\n'0017;;;9\nT1;TEA;3,50;\n17;;1;1\n")
    assert {
        sku: (each.read["price"], each.read["on_hand"]) for sku, each in reading.store.products.items()
    } == {
        "0017": (5, 9),
        "T1": (3.5, 1),
        "C": (1, 1),
        "17": (1, 1),
    }
    assert not reading.store.products["0017"].unreadable
    new, absent = (message for _, message in told(reading, "warning"))
    assert "leading zeros" in new
    assert "“C”" in absent


def test_every_sheet_of_a_workbook(read, daily):
    reading = read(
        {
            "Sales": [["Date", "SKU", "Units", "Channel"], [TODAY, "A", 2], [TODAY, "a", 1, "Online"]],
            "products": [["SKU", "Supplier", "Discontinued"], ["A", "Acme", True], [1, "", False]],
            "Suppliers": [["Supplier", "Lead time", "Minimum order value"], ["ACME", "2 weeks", 100]],
            "Settings": [["Setting", "Value"], ["assumed margin", "40%"], ["Order days", "Tue"], ["Cost"]],
            "Orders": [["SKU", "Qty", "ETA"], [1, 6, TODAY]],
            "Events": [["From", "To", "SKU", "Store factor"], [TODAY, "", "", 0]],
        }
    )
    store = reading.store
    assert reading.problems == []
    assert store.products["1"].read == {"sku": "1", "discontinued": False}
    assert store.catalogue.suppliers["ACME"].read == {"lead_time": 14, "minimum_order_value": 100}
    assert store.catalogue.settings.read == {"assumed_margin": 0.4, "order_days": (1,)}
    assert (store.site.orders, store.catalogue.events) == (
        (OpenOrder("1", 6, TODAY),),
        (Event(TODAY, TODAY, None, 0),),
    )
    assert daily(reading) == {("A", "2027-01-04"): (2, 1)}


def test_bad_settings_and_suppliers_hold_back_what_depends_on_them(read, told):
    settings = "Setting,Value\nLead time,soon\nLeed time,3\n"
    reading = read(STOCK, settings, "Supplier,Case pack\nAcme,0\n")
    assert not resolve(reading.store, TODAY).products
    assert "Did you mean Lead time?" in told(reading)[0][1]
    assert list(reading.store.catalogue.suppliers["Acme"].unreadable) == ["case_pack"]
    assert "Acme" in told(reading, "warning")[0][1]
    assert len(resolve(read(STOCK, settings, defaults={"lead_time": 2}).store, TODAY).products) == 2


@pytest.mark.parametrize(
    "table",
    [
        "SKU,Quantity,Arrives\n0017,six,2027-01-05\n",
        "SKU,Quantity,Arrives\n0017,6,\n",
        "SKU,Quantity,Arrives\n17,6,2027-01-05\n",
        "From,To,SKU,Store factor\n2027-01-05,2027-01-04,0017,2\n",
    ],
)
def test_an_unusable_order_or_event_holds_back_its_product(read, table):
    reading = read(STOCK, table)
    assert reading.store.site.orders == reading.store.catalogue.events == ()
    assert resolve(reading.store, TODAY).refused == {"0017": reading.problems}


def test_orders_for_unknown_products_and_from_two_files(read, told):
    orders = "SKU,Quantity,Arrives\n" + "A,6,2027-01-05\n" * 2
    assert len(read(STOCK, orders, orders).store.site.orders) == 2
    [(_, message)] = told(read(STOCK, orders + "".join(f"X{number},1,2027-01-05\n" for number in range(50))))
    assert message.startswith("50 rows")


def test_orders_are_never_taken_for_sales_or_dropped(write):
    stock, orders = write(STOCK), write("SKU,Quantity,Date\nA,6,2027-01-05\n", "orders.csv")
    with pytest.raises(Unsettled, match="--orders"):
        read_store(Sources((stock, orders)))
    assert len(read_store(Sources((stock,), tables={"orders": orders})).store.site.orders) == 1
    with pytest.raises(UserError, match="Arrives"):
        read_store(Sources((stock,), tables={"orders": write("SKU,Quantity\nA,6\n", "undated.csv")}))


def test_two_sheets_of_products(read, told):
    book = {"May": [["SKU", "Price"], ["A", 1]], "June": [["SKU", "Price"], ["B", 1]]}
    assert "--sheet" in told(read(book), "warning")[0][1]
    assert list(read(book, sheet="june").store.products) == ["B"]
    with pytest.raises(UserError, match="no sheet “July”"):
        read(book, sheet="July")


def test_one_bad_file_does_not_spoil_the_others(read):
    reading = read(STOCK, b"%PDF-1.7")
    assert len(reading.store.products) == 2
    assert [(each.severity, each.file) for each in reading.problems] == [(Severity.ERROR, "file2.csv")]
