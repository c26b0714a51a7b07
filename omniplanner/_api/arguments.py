"""Checks what a program passes to the public functions, and turns it into the values that a store holds."""

import datetime
from collections.abc import Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

from omniplanner._api.results import Error
from omniplanner.domain.columns import Column, Kind, Value
from omniplanner.domain.problems import UserError
from omniplanner.spreadsheets.reading.parsing.text import Unreadable
from omniplanner.spreadsheets.reading.parsing.values import Notation, parse, parse_typed


def values_of(given: Mapping[str, Any], columns: Mapping[str, Column], place: str) -> dict[str, Value | None]:
    """Values by column key, checked as a spreadsheet's cells are. A blank is None. Errors name `place`."""
    if not isinstance(given, Mapping):
        raise Error(f"{place}: give a dict of values by column key, not {given!r}.")
    check_keys(given, columns, place)
    try:
        return {key: _value(columns[key], value) for key, value in given.items()}
    except (Error, UserError, Unreadable) as fault:
        raise Error(f"{place}: {fault}") from None


def check_keys(given: Collection[str], known: Collection[str], place: str) -> None:
    for key in given:
        if key not in known:
            close = get_close_matches(str(key).lower().replace(" ", "_"), list(known), 1)
            cure = f"Did you mean {close[0]!r}?" if close else f"The keys are {', '.join(known)}."
            raise Error(f"{place}: {key!r} is not a column key that can be given here. {cure}")


def _value(column: Column, value: Any) -> Value | None:
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        value = value.tolist()
    if value is None or (isinstance(value, float | datetime.date) and value != value):  # pandas' blanks
        return None
    if isinstance(value, list | tuple) and _is_list_for(column, value):
        value = column.show(tuple(value))
    elif isinstance(value, bool):
        value = column.show(value)
    elif isinstance(value, int) and column.kind is Kind.TEXT:  # a float would lose a long code's last digits
        value = str(value)
    if isinstance(value, str):
        return parse_typed(column, value)
    if isinstance(value, datetime.date):
        return parse(column, value, Notation())
    if isinstance(value, Real | Decimal):
        return parse(column, float(value), Notation())
    raise Error(f"{column.title} cannot be {value!r}. {column.help}")


def _is_list_for(column: Column, items: Collection[Any]) -> bool:
    if column.kind is Kind.WEEKDAYS:
        return bool(items) and all(item in range(7) for item in items)
    return column.kind is Kind.PATTERN and bool(items) and all(isinstance(item, Real) for item in items)


def day_of(given: datetime.date | str | None) -> datetime.date:
    """The plan date. None is today."""
    day = datetime.date.today() if given is None else given
    if isinstance(day, str):
        with suppress(ValueError):
            day = datetime.date.fromisoformat(day)
    if not isinstance(day, datetime.date) or not 1900 <= day.year <= 2999:
        raise Error(f"date is {given!r}. Give a date from 1900 to 2999, or text such as '2027-01-04'.")
    return datetime.date(day.year, day.month, day.day)


def check_choice(name: str, given: object, choices: Collection[str]) -> None:
    if given not in list(choices):
        raise Error(f"{name} is {given!r}. Choose from {', '.join(map(repr, choices))}.")


def check_count(name: str, given: object) -> None:
    if given is not None and not (isinstance(given, int) and given >= 1):
        raise Error(f"{name} is {given!r}. Give a whole number of at least 1.")
