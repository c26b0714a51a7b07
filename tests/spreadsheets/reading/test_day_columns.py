import pytest

from omniplanner.domain.columns import PRODUCT_COLUMNS, SITE_COLUMNS
from omniplanner.spreadsheets.reading import parse_typed

START = "SKU,Price,Cost,On hand,Store demand"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3 working days", "3 working days"),
        ("3 Business Days", "3 working days"),
        ("1 workday", "1 working day"),
        ("5 Werktage", "5 working days"),
        ("2 jours ouvrés", "2 working days"),
        ("3 days", 3),
    ],
)
def test_a_lead_time_may_count_working_days(text, value):
    lead_time = PRODUCT_COLUMNS["lead_time"]
    assert parse_typed(lead_time, text) == parse_typed(lead_time, lead_time.show(value)) == value


@pytest.mark.parametrize(
    "header",
    [
        "Lead time (business days)",
        "Lead time in working days",
        "lead_time_business_days",
        "Lieferzeit (Werktage)",
    ],
)
def test_a_header_may_say_so(read, column, header):
    reading = read(f"{START},{header}\nA,5,2,1,1,10\nB,5,2,1,1,2 weeks\nC,5,2,1,1,\n")
    assert column(reading, "lead_time") == {"A": "10 working days", "B": 14, "C": None}


def test_a_row_of_units_may_say_so(read, column):
    assert column(read(f"{START},Lead time\n,,,,,working days\nA,5,2,1,1,4\n"), "lead_time") == {
        "A": "4 working days"
    }


@pytest.mark.parametrize(
    ("headers", "cells", "values"),
    [
        ("Delivery days", "Mon-Wed", {"delivery_days": (0, 1, 2)}),
        ("Delivery days", "3", {"lead_time": 3}),
        ("Delivery days", "2 weeks", {"lead_time": 14}),
        ("Delivery days (weeks)", "2", {"lead_time": 14}),
        ("Lead time,Delivery days", "5,Thu", {"lead_time": 5, "delivery_days": (3,)}),
    ],
)
def test_delivery_days_are_weekdays_or_a_lead_time_by_what_they_hold(read, told, headers, cells, values):
    settings = list(zip(headers.split(","), cells.split(","), strict=True))
    product = read(f"{START},{headers}\nA,5,2,1,1,{cells}\n")
    supplier = read(
        {"Suppliers": [["Supplier", *headers.split(",")], ["Kiln", *cells.split(",")]]}, f"{START}\nA,5,2,1,1\n"
    )
    store = read({"Settings": [["Setting", "Value"], *settings]}, f"{START}\nA,5,2,1,1\n")
    for inputs in (
        product.store.products["A"],
        supplier.store.catalogue.suppliers["Kiln"],
        store.store.catalogue.settings,
    ):
        assert {key: inputs.read[key] for key in ("lead_time", "delivery_days") if key in inputs.read} == values
    assert told(product) == told(supplier) == told(store) == []


def test_lead_time_wins_over_a_number_of_delivery_days(read, told):
    reading = read(f"{START},Lead time,Delivery days\nA,5,2,1,1,5,3\n")
    assert reading.store.products["A"].read["lead_time"] == 5 and told(reading) == []


def test_a_setting_may_name_working_days(read):
    reading = read(
        {"Settings": [["Setting", "Value"], ["Lead time (working days)", 4]]}, f"{START}\nA,5,2,1,1\n"
    )
    assert reading.store.catalogue.settings.read["lead_time"] == "4 working days"


@pytest.mark.parametrize(("text", "days"), [("2 days", 2), ("1 week", 7)])
def test_a_transfer_time_takes_the_words_that_other_days_do(text, days):
    assert parse_typed(SITE_COLUMNS["transfer_time"], text) == days
