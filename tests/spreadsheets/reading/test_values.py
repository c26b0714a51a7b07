"""Single cells: what they mean, and that no text at all crashes a parser."""

import os
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omniplanner.domain.columns import DEFAULT_COLUMNS, ORDER_COLUMNS, PRODUCT_COLUMNS
from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading import Choices, parse_typed
from omniplanner.spreadsheets.reading.layouts.recognise import recognise
from omniplanner.spreadsheets.reading.parsing.text import Unreadable
from omniplanner.spreadsheets.reading.parsing.values import Notation, parse, parser
from omniplanner.spreadsheets.reading.synonyms import SYNONYMS

COLUMNS = PRODUCT_COLUMNS | DEFAULT_COLUMNS
FUZZED = settings(max_examples=int(os.environ.get("OMNIPLANNER_FUZZ", "150")))
PIECES = [
    *"0123456789" * 2,
    *".,.,'’ \xa0-−+()%$€eE/:T#²٣１",
    "kr",
    "days",
    "Jan",
    "Mon",
    "pm",
    "2027",
    "nan",
    "000",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20)
CELLS = TEXTS | st.floats() | st.integers(-(2**63), 2**63) | st.datetimes() | st.times() | st.timedeltas()

# fmt: off
RIGHT = {
    ("price", 1234.5): ["1234.5", "1,234.50", "$1,234.50 ", "1 234,5", "1.234,50 €", "CHF 1'234.50",
                        "1.2345E+3", "R$\xa01.234,5", "1234,50 kr.", "１２３４．５", "'1234.5"],
    ("price", 125000): ["₹1,25,000", "125 000,-"],
    ("on_hand", -12): ["-12", "(12)", "−12", "12-", "'-12.0", "-12 pcs"],
    ("lead_time", 14): ["14", "14.0", "14 days", "2 weeks", "2w", "2 Wochen"],
    ("order_every", 14): ["every 2 weeks", "fortnightly"],
    ("tax_in_price", 0.21): ["21%", "21 %", "0.21", "0,21", "21"],
    ("shelf_holding_rate", 1.5): ["150%", "1.5", "150"],
    ("order_days", (0, 3)): ["Mon Thu", "Monday, thursday", "THURS & mon.", "Mo/Do", "lundi et jeudi",
                             "Ｍｏｎ Thu"],
    ("order_days", (0, 4, 5, 6)): ["Fri-Mon", "Friday to Monday"],
    ("order_days", (0, 2, 4)): ["Mon-Wed-Fri"],
    ("store_pattern", (1, 1, 1, 1, 1.2, 1.6, 0)): ["1 1 1 1 1.2 1.6 0", "1,1,1,1,1.2,1.6,0",
                                                   "1 1 1 1 1,2 1,6 0",
                                                   "1, 1, 1, 1, 1.2, 1.6, 0", "1;1;1;1;1,2;1,6;0"],
    ("discontinued", True): ["yes", "TRUE", "x", "1", "Ja"],
    ("discontinued", False): ["no", "0.0", "Non"],
    ("next_order", date(2027, 1, 14)): [
        "2027-01-14", "2027/1/14", "14.01.2027", "14/1/27", "1/14/2027", "14 Jan 2027", "14-Jan-27", "20270114",
        "January 14th, 2027", "Thu, 14 Jan 2027 23:59:00 GMT", "2027-01-14T23:30:00.000-05:00", "46401",
        "1/14/2027 11:59 PM", "14 janvier 2027", "14 de enero de 2027", "2027年1月14日",
        "2027-01-14 22:45:10 -0400"],
}
WRONG = {
    "price": ["n/a", "NaN", "inf", "1e999", "#DIV/0!", "about 5", "5k", "<5", "5-6", "1.2.3", "1,23,4", "-1",
              "10²", "5%", "50¢", "1,250", "-", "1 2", "--5"],
    "lead_time": ["200 working days", "2.5 working days", "1 month", "1.5", "3-5 days", "200", "$3"],
    "case_pack": ["2 cases", "0", "1.5"],
    "store_demand": ["3 a week"],
    "shelf_holding_rate": ["15"],
    "order_days": ["Someday", "T", "1", "Mon-"],
    "store_pattern": ["1 1 1", "1 1 1 1 1 1 nan", "0 0 0 0 0 0 0"],
    "next_order": ["01/02/2027", "31/02/2027", "Jan 2027", "14 Jan", "12", "soon"],
    "discontinued": ["maybe", "2"],
}
# fmt: on


@pytest.mark.parametrize(("key", "value"), RIGHT)
def test_spellings_of_one_value(key, value):
    assert {text: parse_typed(COLUMNS[key], text) for text in RIGHT[key, value]} == dict.fromkeys(
        RIGHT[key, value], value
    )


@pytest.mark.parametrize(("key", "text"), [(key, text) for key, texts in WRONG.items() for text in texts])
def test_what_is_not_a_value_is_refused(key, text):
    with pytest.raises(UserError):
        parse_typed(COLUMNS[key], text)


def test_typed_text_stays_as_it_is_and_a_blank_is_none():
    assert parse_typed(COLUMNS["name"], " '=1+1 ") == "'=1+1"
    assert parse_typed(COLUMNS["price"], " \xa0") is None


@pytest.mark.parametrize("cell", ["2.1E+11", "2,1E+11", "01-Feb", 1.2345678901234568e17, datetime(2027, 1, 2)])
def test_a_damaged_sku(cell):
    with pytest.raises(Unreadable, match="damaged"):
        parse(COLUMNS["sku"], cell, Notation())


@pytest.mark.parametrize(
    ("cell", "sku"),
    [("'0017", "0017"), ('="0017"', "0017"), (2147483648.0, "2147483648"), ("12E5", "12E5"), ("#12", "#12")],
)
def test_a_sound_sku(cell, sku):
    assert parse(COLUMNS["sku"], cell, Notation()) == sku


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except (Unreadable, UserError):
        return None


@FUZZED
@given(CELLS, st.sampled_from(".,"), st.sampled_from(["dmy", "mdy", "ymd"]))
def test_any_cell_gives_an_allowed_value_or_a_message(cell, decimal, order):
    notation = Notation(decimal, order)
    for column in COLUMNS.values():
        value = outcome(parse, column, cell, notation)
        assert value is None or column.objection(value) is None
        assert outcome(parser(column, notation), cell) == value


@FUZZED
@given(TEXTS)
def test_what_is_shown_can_be_typed_again(text):
    for column in COLUMNS.values():
        shown = column.show(outcome(parse_typed, column, text))
        assert column.show(parse_typed(column, shown)) == shown


HEADERS = st.sampled_from([*"|".join(SYNONYMS.values()).split("|"), "Handle", "Price [A]", "simple", "(weeks)"])


@FUZZED
@given(st.lists(st.lists(HEADERS | CELLS, max_size=8), max_size=4))
def test_no_column_gets_two_roles_whatever_the_headers(rows):
    found = recognise(rows, Choices(), None)
    # Only a barcode may also stand for the SKU.
    columns = [at for role, at in found.match.columns.items() if "barcode" not in role] if found else []
    assert len(set(columns)) == len(columns)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("9999-12-31", "date_out_of_range"),
        ("0001-01-01 00:00:00", "date_out_of_range"),
        ("31.12.9999", "date_out_of_range"),
        ("99991231", "date_out_of_range"),
        (date(1900, 1, 1), "date_out_of_range"),
        ("2027-02-30", "no_such_day"),
        ("soon", "unreadable_date"),
    ],
)
def test_a_refused_date_is_told_what_is_wrong_with_it(cell, code):
    with pytest.raises(Unreadable) as caught:
        parse(ORDER_COLUMNS["arrives"], cell, Notation())
    assert caught.value.finding.kind.code == code
    assert ("Write it like" in str(caught.value)) == (code == "unreadable_date")
