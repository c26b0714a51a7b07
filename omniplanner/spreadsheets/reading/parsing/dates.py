"""Dates and weekdays as people write them. Whether day or month comes first is decided elsewhere."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from functools import cache

from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "january|januar|jänner|janvier|enero|gennaio|januari|janeiro|ocak|stycznia|styczeń|января",
    "february|februar|février|febrero|febbraio|februari|fevereiro|şubat|lutego|luty|февраля",
    "march|märz|mrz|mars|marzo|maart|mrt|março|marts|mart|marca|marzec|марта",
    "april|avril|abril|aprile|nisan|kwietnia|kwiecień|апреля",
    "may|mai|mayo|maggio|mei|maio|maj|mayıs|maja|мая",
    "june|juni|juin|junio|giugno|junho|haziran|czerwca|czerwiec|июня",
    "july|juli|juillet|julio|luglio|julho|temmuz|lipca|lipiec|июля",
    "august|août|agosto|augustus|augusti|ağustos|sierpnia|sierpień|августа",
    "september|septembre|septiembre|settembre|setembro|eylül|września|wrzesień|сентября",
    "october|oktober|octobre|octubre|ottobre|outubro|ekim|października|październik|октября",
    "november|novembre|noviembre|novembro|kasım|listopada|listopad|ноября",
    "december|dezember|décembre|diciembre|dicembre|dezembro|desember|aralık|grudnia|grudzień|декабря",
)
# One language a line, since `Do` is Thursday in German and Sunday in Spanish.
_WEEKDAYS = (
    "mondays|tuesdays|wednesdays|thursdays|fridays|saturdays|sundays",
    "montags|dienstags|mittwochs|donnerstags|freitags|samstags|sonntags",
    "maandag|dinsdag|woensdag|donderdag|vrijdag|zaterdag|zondag",
    "lundi|mardi|mercredi|jeudi|vendredi|samedi|dimanche",
    "lunes|martes|miércoles|jueves|viernes|sábado|domingo",
    "lunedì|martedì|mercoledì|giovedì|venerdì|sabato|domenica",
    "segunda|terça|quarta|quinta|sexta|sábado|domingo",
)
_EVERY_DAY = "daily|every day|all|all days|any day|täglich|dagelijks|tous les jours|diario|todos los días"
_JOINERS = "and|or|every|on|und|en|et|y|e|feira"
_RANGES = "to|through|thru|bis|tot|au|a"
_FILLERS = "st|nd|rd|th|er|of|the|at|de|del|г|年|月|日|년|월|일"
_TIME = re.compile(
    r"(?:(?<=\d)T|[ ,]+)\d{1,2}(?::\d\d|h\d\d|\.\d\d(?=\.\d\d$|$| ?[ap]m))(?:[:.]\d\d(?:[.,]\d+)?)?"
    r" ?(?:[ap]\.? ?m\.?)? ?(?:[a-z]{1,5})? ?(?:[-+]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_TOKENS = re.compile(r"[0-9]+|[^\W\d_]+")
_YEAR = re.compile(r"(?<![0-9])[0-9]{4}(?![0-9])|^[0-9]{4}(?=[0-9]{4}$)")
_SERIAL = re.compile(r"[0-9]{5}([.,][0-9]+)?")
_MONTH_ONLY = re.compile(r"([0-9]{1,2})[./-](20[0-9]{2})|(20[0-9]{2})[/-]([0-9]{2})")
_SERIAL_START = date(1899, 12, 30)
YEARS = range(1950, 2200)
_LONGEST = 80


def readings(cell: Cell) -> dict[str, date]:
    """The date that `cell` is under each of ORDERS in which it is one. Any time of day is dropped."""
    if isinstance(cell, date):
        return _always(cell.date() if isinstance(cell, datetime) else cell)
    text = unicodedata.normalize("NFKC", clean(cell)).removeprefix("'")
    if len(text) > _LONGEST or not isinstance(cell, str | int | float):
        return {}
    if _SERIAL.fullmatch(text):
        return _always(_SERIAL_START + timedelta(int(text[:5])))
    return _spelled(text) or _spelled(_TIME.sub("", text))


def month_end(cell: Cell) -> date | None:
    """The last day of `10/2026` or `2026-10`, as expiry dates are often printed."""
    parts = _MONTH_ONLY.fullmatch(clean(cell))
    if not parts:
        return None
    month, year = sorted(int(each) for each in parts.groups() if each)
    return date(year + month // 12, month % 12 + 1, 1) - timedelta(1) if 1 <= month <= 12 else None


def last_days(cell: Cell) -> dict[str, date]:
    """`readings` of an expiry date, which may be only a month."""
    return _always(month_end(cell)) or readings(cell)


def is_out_of_range(cell: Cell) -> bool:
    """Whether `cell` would be a date but for its year, like the 9999-12-31 that stands for never."""
    if isinstance(cell, date):
        return cell.year not in YEARS
    text = clean(cell)
    year = _YEAR.search(text)
    if year is None or int(year[0]) in YEARS:
        return False
    return bool(readings(f"{text[: year.start()]}2000{text[year.end() :]}"))


def month_of(word: str) -> int | None:
    """For a folded name of a month, or its start."""
    return _months().get(word)


def parse_weekdays(text: str) -> tuple[int, ...] | None:
    """`Monday, thursday`, `Mon-Fri` or `daily`, with Monday as 0."""
    if fold(text) in words(_EVERY_DAY):
        return tuple(range(7))
    if fold(text) == "weekdays":
        return tuple(range(5))
    text = unicodedata.normalize("NFKC", text).casefold().replace("-feira", "")
    tokens = ["-" if each in "-–—" else fold(each) for each in re.findall(r"\w+|[-–—]", text)]
    tokens = ["-" if each in words(_RANGES) else each for each in tokens if each not in words(_JOINERS)]
    if tokens.count("-") > 1 and set(tokens[1::2]) == {"-"}:  # Mon-Wed-Fri is a list
        tokens = tokens[::2]
    found = [days for names in _WEEKDAYS if (days := _weekdays_in(tokens, words(names)))]
    return found[0] if len(set(found)) == 1 else None


def _weekdays_in(tokens: list[str], names: tuple[str, ...]) -> tuple[int, ...] | None:
    days: list[int] = []
    for index, token in enumerate(tokens):
        if token == "-":
            if not days or index == len(tokens) - 1:
                return None
            continue
        token = "wed" if token == "weds" else token
        day = next((day for day, name in enumerate(names) if len(token) > 1 and name.startswith(token)), None)
        if day is None:
            return None
        if index and tokens[index - 1] == "-":
            days += [(days[-1] + step) % 7 for step in range(1, (day - days[-1]) % 7)]
        days.append(day)
    return tuple(sorted(set(days)))


def _always(day: date | None) -> dict[str, date]:
    return dict.fromkeys(ORDERS, day) if day and day.year in YEARS else {}


def _spelled(text: str) -> dict[str, date]:
    tokens = _TOKENS.findall(text)
    numbers = [token for token in tokens if token[0] in "0123456789"]
    names = [fold(token) for token in tokens if token not in numbers and fold(token) not in words(_FILLERS)]
    if ":" in text:
        return {}
    if len(numbers) == 1 and len(numbers[0]) == 8 and not names:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 2 and names and names[-1] in _months() and all(map(is_weekday, names[:-1])):
        day, year = numbers if len(numbers[0]) <= 2 else reversed(numbers)
        return _always(_date(year, str(_months()[names[-1]]), day))
    if len(numbers) != 3 or not all(map(is_weekday, names)):
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return _always(_date(first, second, third))
    found = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    if len(first) == 2:
        found["ymd"] = _date(first, second, third)
    return {order: day for order, day in found.items() if day}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 80 else 1900)
    try:
        return date(number, int(month), int(day)) if number in YEARS else None
    except ValueError:
        return None


def is_weekday(token: str) -> bool:
    return len(token) > 1 and any(name.startswith(token) for names in _WEEKDAYS for name in words(names))


@cache
def _months() -> dict[str, int]:
    """Every name, and every start of one of at least 3 letters that fits only one month."""
    starts: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTHS, 1):
        for name in words(names):
            for length in range(3, len(name) + 1):
                starts.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in starts.items() if len(months) == 1}
