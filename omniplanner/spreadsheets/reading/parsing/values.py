"""A cell as the value of a column."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

from omniplanner.domain.columns import NUMERIC, Column, Kind, Value
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.schedule import in_working_days
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.numbers import EITHER, PLAIN, take_apart
from omniplanner.spreadsheets.reading.parsing.text import (
    Unreadable,
    check_sound,
    clean,
    fold,
    is_simple,
    parse_sku,
    parse_text,
    quoted,
    words,
)

YES = "yes|y|true|1|x|ja|j|oui|sí|sim|evet|tak|wahr|vrai|verdadero|vero|waar|да|はい"
NO = "no|n|false|0|nein|nee|non|não|hayır|nie|nej|falsch|faux|falso|onwaar|нет|いいえ"
DAYS = "d|day|days|calendar days|Tag|Tage|Tagen|j|jour|jours|día|días|giorno|giorni|dag|dagen|gün|dni|日"
WEEKS = "w|wk|wks|week|weeks|Woche|Wochen|semaine|semaines|semana|semanas|settimana|settimane|weken|hafta"
WORKING_DAYS = (
    "working day|working days|business day|business days|workday|workdays|weekday|weekdays|wd|bd|bus. days|"
    "Werktag|Werktage|Werktagen|Arbeitstag|Arbeitstage|Arbeitstagen|jour ouvré|jours ouvrés|jour ouvrable|"
    "jours ouvrables|día hábil|días hábiles|día laborable|días laborables|giorno lavorativo|giorni lavorativi|"
    "werkdag|werkdagen|dia útil|dias úteis|iş günü|dni robocze|dni roboczych|arbetsdagar|営業日"
)
UNITS = (
    "x|u|ea|each|pc|pcs|piece|pieces|unit|units|item|items|St|Stk|Stück|stuks|ud|uds|unidades|pz|pezzi|adet|個"
)
DAILY = "day|a day|per day|daily|units/day|units a day|units per day|pcs/day"
_PERIODS = {"daily": 1, "weekly": 7, "fortnightly": 14, "week": 7, "day": 1}
_LIKELIEST_RATE = 3  # a bare 15 as a yearly rate is far likelier to be 15% than 1500%

_TYPED_NUMBER_AMBIGUOUS = ProblemKind(
    "typed_number_ambiguous",
    "A number with two readings",
    "{text} can be read in two ways. Write {whole} or {fraction}.",
)
_TYPED_DATE_AMBIGUOUS = ProblemKind(
    "typed_date_ambiguous", "A date with two readings", "{text} can be read in two ways. Write {dmy} or {mdy}."
)
_NUMBER_NOT_FINITE = ProblemKind(
    "number_not_finite", "Numbers that are too large", "{title} is not a finite number. Enter a number."
)
_WRONG_UNIT = ProblemKind(
    "wrong_unit",
    "Values in a unit that does not fit",
    "{title} is {cell}, which is in another unit. Enter {wanted}.",
)
_NOT_A_WHOLE_NUMBER = ProblemKind(
    "not_a_whole_number",
    "Cells that should hold a whole number",
    "{title} is {number:.12g}. Enter a whole number of {whole}.",
)
_WRONG_DECIMAL_MARK = ProblemKind(
    "wrong_decimal_mark",
    "Numbers with the other decimal mark",
    "{title} is {text}, but this column's numbers are read with a decimal {mark}. Write it in the same way.",
)
_NOT_A_NUMBER = ProblemKind(
    "not_a_number",
    "Cells that should hold a number",
    "{title} is {text}, which is not a number. Enter a number.",
)
_RATE_AMBIGUOUS = ProblemKind(
    "rate_ambiguous",
    "A rate with two readings",
    "{title} is {number:g}. Write {number:g}% or {percent:g}%, as you mean.",
)
_DATE_OUT_OF_RANGE = ProblemKind(
    "date_out_of_range",
    "Dates too far away",
    "{title} is {cell}, which is too far away. Enter a date in the years {first} to {last}.",
)
_NO_SUCH_DAY = ProblemKind(
    "no_such_day",
    "Days that the calendar lacks",
    "{title} is {cell}, but the calendar has no such day. Check the month and the day.",
)
_UNREADABLE_DATE = ProblemKind(
    "unreadable_date", "Cells that should hold a date", "{title} is {cell}, {why}. Write it like 2027-01-04."
)
_UNREADABLE_VALUE = ProblemKind(
    "unreadable_value", "Cells that cannot be read", "{title} is {text}. Enter {wanted}."
)


@dataclass(frozen=True, slots=True)
class Notation:
    """How a column is written."""

    decimal: str = "."
    date_order: str = "dmy"
    days_per_unit: int = 1  # 7 under a header such as `Lead time (weeks)`
    days_per_figure: float = 1  # 7 under a header such as `Demand per week`
    working_days: bool = False  # under a header such as `Lead time (business days)`
    guarded: bool = False  # in a CSV, where text that starts like a formula stands behind an apostrophe
    typed: bool = False  # into an editor, where nothing may be passed over


def parse(column: Column, cell: Cell, notation: Notation) -> Value | None:
    """None for a blank. Raises `Unreadable`."""
    if column.key in ("sku", "similar_to"):
        return parse_sku(cell, column.title) or None
    if column.kind is Kind.TEXT:
        return parse_text(cell, column.title, notation.guarded) or None
    text = clean(cell)
    if not text:
        return None
    check_sound(text, column.title)
    if column.key == "season" and not notation.typed and len(re.findall(r"\d+", text)) < 4:
        return None  # shops name a collection under this header, such as SS27 or Winter 2026/27
    value: Value
    if column.kind in NUMERIC:
        value = _number(column, cell if isinstance(cell, int | float) else text, notation)
    elif column.kind is Kind.DATE:
        value = _date(column, cell, notation.date_order)
    else:
        value = _from_words(column, text)
    if objection := column.objection(value):
        raise Unreadable(objection)
    if column.key == "lead_time" and isinstance(value, int) and _in_working_days(text, notation):
        return in_working_days(value)
    return value


def _in_working_days(text: str, notation: Notation) -> bool:
    unit = written.unit if (written := take_apart(text)) else ""
    return unit in words(WORKING_DAYS) or (notation.working_days and unit in ("", *words(DAYS)))


def parser(column: Column, notation: Notation) -> Callable[[Cell], Value | None]:
    """`parse` for a whole column, with a short cut for the cells that need no thought."""

    def text(cell: Cell) -> Value | None:
        return cell if isinstance(cell, str) and is_simple(cell) else parse(column, cell, notation)

    def number(cell: Cell) -> Value | None:
        if isinstance(cell, float) or (isinstance(cell, str) and PLAIN.fullmatch(cell)):
            value = float(cell) + 0.0
            if column.lowest <= value <= column.highest:
                return value
        return parse(column, cell, notation)

    as_written = notation.days_per_unit == notation.days_per_figure == 1
    if column.kind in (Kind.MONEY, Kind.NUMBER) and notation.decimal == "." and as_written:
        return number
    return text if column.kind is Kind.TEXT else partial(parse, column, notation=notation)


def parse_typed(column: Column, text: str) -> Value | None:
    """What a person typed into an editor, or None for a blank. Raises `UserError`."""
    text = clean(text)
    decimal, order = ".", "dmy"
    if column.kind is Kind.TEXT:
        return text or None
    if column.kind in NUMERIC and (written := take_apart(text)):
        if written.mark == EITHER and "," in written.digits:
            whole, fraction = written.digits.replace(",", ""), written.digits.replace(",", ".")
            raise UserError(_TYPED_NUMBER_AMBIGUOUS(text=quoted(text), whole=whole, fraction=fraction))
        decimal = "," if written.mark == "," else "."
    if column.kind is Kind.DATE:
        found = {each: day for each, day in dates.readings(text).items() if each != "ymd"}
        if len(set(found.values())) > 1 and "." not in text:
            raise UserError(_TYPED_DATE_AMBIGUOUS(text=quoted(text), dmy=found["dmy"], mdy=found["mdy"]))
        order = next(iter(found), order)
    try:
        return parse(column, text, Notation(decimal, order, typed=True))
    except Unreadable as fault:
        raise UserError(fault.finding) from None


def _number(column: Column, cell: str | float, notation: Notation) -> float:
    number, unit = _amount(column, cell, notation.decimal) if isinstance(cell, str) else (float(cell), "")
    if not math.isfinite(number):
        raise Unreadable(_NUMBER_NOT_FINITE(title=column.title))
    if column.kind is Kind.RATE and unit in ("", "%"):
        return _rate(column, number, unit)
    if column.counts_days and (not unit or unit in words(WEEKS)):
        number *= 7 if unit else notation.days_per_unit
    elif unit and not _fits(column, unit):
        wanted = "a number of calendar days or weeks" if column.counts_days else "only the number"
        raise Unreadable(_WRONG_UNIT(title=column.title, cell=quoted(cell), wanted=wanted))
    if notation.days_per_figure != 1:
        return round(number / notation.days_per_figure, 6)
    if column.kind not in (Kind.COUNT, Kind.DAYS) or not math.isfinite(number):
        return number
    if abs(number - round(number)) > 1e-9:
        whole = "days" if column.kind is Kind.DAYS else "units"
        raise Unreadable(_NOT_A_WHOLE_NUMBER(title=column.title, number=number, whole=whole))
    return round(number)


def _amount(column: Column, text: str, decimal: str) -> tuple[float, str]:
    if column.key == "order_every":
        text = re.sub(r"(?i)^every\s+", "", text)
        if fold(text) in _PERIODS:
            return _PERIODS[fold(text)], "days"
    written = take_apart(text)
    number = written.value(decimal) if written else None
    if written and number is not None:
        return number, written.unit
    if written and written.mark not in (None, decimal):
        mark = "point" if decimal == "." else "comma"
        raise Unreadable(_WRONG_DECIMAL_MARK(title=column.title, text=quoted(text), mark=mark))
    raise Unreadable(_NOT_A_NUMBER(title=column.title, text=quoted(text)))


def _fits(column: Column, unit: str) -> bool:
    if column.counts_days:
        return unit in words(DAYS) or (column.key == "lead_time" and unit in words(WORKING_DAYS))
    if column.kind is Kind.MONEY:
        return unit in ("$", "each", "ea")
    return column.kind is not Kind.RATE and (
        unit in words(UNITS) or (column.key.endswith("_demand") and unit in words(DAILY))
    )


def _rate(column: Column, number: float, unit: str) -> float:
    if unit or number > column.highest >= 1 or number >= 1 >= column.highest:
        return float(f"{number / 100:.15g}")
    if number > _LIKELIEST_RATE:
        raise Unreadable(_RATE_AMBIGUOUS(title=column.title, number=number, percent=number * 100))
    return number


def _date(column: Column, cell: Cell, order: str) -> date:
    if column.key == "expires" and (end := dates.month_end(cell)):
        return end
    found = dates.readings(cell)
    if order in found:
        return found[order]
    if dates.is_out_of_range(cell):
        first_year, last_year = dates.YEARS[0], dates.YEARS[-1]
        raise Unreadable(
            _DATE_OUT_OF_RANGE(title=column.title, cell=quoted(cell), first=first_year, last=last_year)
        )
    if not found and re.fullmatch(r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}", clean(cell)):
        raise Unreadable(_NO_SUCH_DAY(title=column.title, cell=quoted(cell)))
    first = {"d": "day", "m": "month", "y": "year"}[order[0]]
    why = f"but this column's dates are read with the {first} first" if found else "which is not a date"
    raise Unreadable(_UNREADABLE_DATE(title=column.title, cell=quoted(cell), why=why))


def _from_words(column: Column, text: str) -> Value:
    value: Value | None
    if column.kind is Kind.FLAG:
        value, wanted = _flag(column, text), "yes or no"
    elif column.kind is Kind.WEEKDAYS:
        value, wanted = dates.parse_weekdays(text), "weekdays, such as Mon Thu"
    elif column.weights == 12:
        value, wanted = _pattern(text), "12 weights, January first, such as 1 1 1 1 1 1 1 1 1 1 2 4"
    else:
        value, wanted = _pattern(text), "7 weights, Monday first, such as 1 1 1 1 1.2 1.6 0"
    if value is None:
        raise Unreadable(_UNREADABLE_VALUE(title=column.title, text=quoted(text), wanted=wanted))
    return value


def _flag(column: Column, text: str) -> bool | None:
    if written := take_apart(text):
        number = written.value("," if written.mark == "," else ".")
        if number is not None and column.key == "in_stock":  # some files give the count
            return number > 0
        return bool(number) if number in (0, 1) else None
    word = fold(text)
    if word in words(YES) or word == fold(column.title) or text in ("✓", "✔"):
        return True
    return False if word in words(NO) or word in ("outofstock", "soldout") else None


def _pattern(text: str) -> tuple[float, ...] | None:
    weights = re.split(r"\s*[;|/]\s*|,?\s+", unicodedata.normalize("NFKC", text).strip("[]()' "))
    if len(weights) == 1:
        weights = weights[0].split(",")
    try:
        return tuple(float(weight.replace(",", ".").replace("_", "?")) for weight in weights)
    except ValueError:
        return None
