"""Weeks, months and other periods as people write them: as a label, or within a title or a file's name."""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from omniplanner.domain.calendar import MONTHS
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import DAYS, WEEKS

LONGEST = 3660  # days in one total
WEEK = f"{WEEKS}|KW|CW|Kalenderwoche|sem|S|vecka|uge|tydzień|неделя|週|周"
MONTH = "month|months|Monat|Monate|mois|mes|meses|mese|mesi|maand|maanden|mês|miesiąc|месяц|月"
SALES_WORDS = (
    "sales|sale|sold|sell|sellers|bestsellers|Verkauf|Verkäufe|verkauft|verkaufte|Absatz|vente|ventes|vendu|"
    "vendus|vendue|venta|ventas|vendido|vendidos|vendidas|vendite|venduto|verkoop|verkopen|verkocht|vendas"
)
_QUARTER = "Q|Qtr|quarter|Quartal|T|trimestre"
_BESIDE_A_LABEL = f"{SALES_WORDS}|units|qty|quantity|net|items|Menge|in|of|de|for|M|年|月|년|월"
_TOKENS = re.compile(r"[0-9]+|[^\W\d_]+")
_CLOCK = re.compile(r"[ ,T]+\d\d?:\d\d(?::\d\d)?(?: ?[ap]m\b)?", re.IGNORECASE)
_NAME = r"[^\W\d_]{3,12}\.?"
_DATE = (  # long patterns stay text, so that they are compiled only when needed
    r"(?<!\d)(?:\d{4}[-./_ ]\d\d?[-./_ ]\d\d?|\d{4}年\d\d?月\d\d?|20\d{6}|\d\d?[-./_]\d\d?[-./_](?:\d{4}|\d\d)"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- ]{_NAME}[-, ]+(?:\d{{4}}|(?<=-)\d\d)"
    rf"|{_NAME} \d\d?(?:st|nd|rd|th)?,? \d{{4}})(?!\d)"
)
_TO = r" ?(?:-|–|—|to|through|bis|au|al|tot) ?"
# Two days that share their year, and maybe their month: October 1 - 31, 2026, or 1 Oct - 31 Dec 2026.
_SHORT_RANGES = tuple(
    rf"(?i){pattern},? (?P<year>\d{{4}})(?!\d)"
    for pattern in (
        rf"(?P<from_month>{_NAME}) (?P<from_day>\d\d?){_TO}(?:(?P<month>{_NAME}) )?(?P<day>\d\d?)",
        rf"(?<!\d)(?P<from_day>\d\d?)\.?(?: (?P<from_month>{_NAME}))??{_TO}"
        rf"(?P<day>\d\d?)\.? (?P<month>{_NAME})",
    )
)
_LENGTH = re.compile(r"(?<![\d./-])(\d{1,3})[-_ ]?([^\W\d_]+)")
_LAST = re.compile(r"(?:last|past)[-_ ](week|month|year)", re.IGNORECASE)
_TWO_NUMBERS = re.compile(r"([0-9]{1,2})[./-]([0-9]{1,2})\.?")
_LONGEST_TEXT = 200


class Period(NamedTuple):
    first: date
    last: date  # included

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


class Label(NamedTuple):
    """A month, a week or a quarter, maybe without its year."""

    unit: str  # "month", "week" or "quarter"; or "day", for the `day` of month `number`
    number: int
    year: int | None = None
    day: int | None = None  # the 26 of `Oct-26`, which only its neighbours show to be a year or a day

    def within(self, year: int) -> Period | None:
        try:
            if self.unit == "week":
                monday = date.fromisocalendar(year, self.number, 1)
                return Period(monday, monday + timedelta(6))
            if self.unit == "day":
                day = date(year, self.number, self.day or 0)
                return Period(day, day)
            months = 3 if self.unit == "quarter" else 1
            return whole_months(date(year, (self.number - 1) * months + 1, 1), months)
        except ValueError:
            return None


def whole_months(day: date, count: int = 1) -> Period:
    """The month of `day`, and those after it that make `count`."""
    year, month = divmod(day.year * 12 + day.month + count - 2, 12)
    return Period(day.replace(day=1), date(year, month + 1, monthrange(year, month + 1)[1]))


def label_of(text: str) -> Label | None:
    """For a text that is nothing else, such as `Oct-26`, `2026-10`, `Sold Oct`, `2026-W41` or `Q4 2026`."""
    if len(text) > 40:
        return None
    tokens = _TOKENS.findall(unicodedata.normalize("NFKC", text))
    numbers = [each for each in tokens if each[0] in "0123456789"]
    names = [fold(each) for each in tokens if each not in numbers and fold(each) not in words(_BESIDE_A_LABEL)]
    if len(names) == 2 and dates.is_weekday(names[0]) and dates.month_of(names[1]):  # Mon 7 Dec
        del names[0]
    years = [int(each) for each in numbers if len(each) == 4 and int(each) in dates.YEARS]
    small = [int(each) for each in numbers if len(each) <= 2]
    if len(names) > 1 or len(years) > 1 or len(years) + len(small) < len(numbers):
        return None
    year = years[0] if years else None
    if names and (month := dates.month_of(names[0])):
        if small and (year or len(small) > 1):
            return None
        return Label("month", month, year, small[0] if small else None)
    if len(small) == 2 and names and not year:  # Q4 26
        year = 2000 + small.pop()
    if len(small) != 1:
        return None
    if not names:
        return Label("month", small[0], year) if (year or "月" in text) and 1 <= small[0] <= 12 else None
    for unit, listing, most in (("week", WEEK, 53), ("quarter", _QUARTER, 4), ("month", MONTH, 12)):
        if names[0] in words(listing) and 1 <= small[0] <= most:
            return Label(unit, small[0], year)
    return None


def with_month_names(texts: Sequence[str]) -> list[str]:
    """`5/10`, `12/10` and `19/10` as `5 Oct` and so on, if just one order gives a run of days or weeks.

    `10/26`, `11/26` and `12/26` are months. Sizes such as `8/10` and `10/12` stay as they are.
    """
    found = {at: parts for at, text in enumerate(texts) if (parts := _TWO_NUMBERS.fullmatch(text))}
    pairs = [(int(parts[1]), int(parts[2])) for parts in found.values()]
    if len(pairs) < 3:
        return list(texts)
    orders = [order for order in (pairs, [pair[::-1] for pair in pairs]) if _are_in_step(order)]
    months = [year * 12 + month for month, year in pairs if 1 <= month <= 12 and year >= 20]
    if len(orders) == 1:
        names = [f"{day} {MONTHS[month - 1]}" for day, month in orders[0]]
    elif months and months == list(range(months[0], months[0] + len(pairs))):
        names = [f"{MONTHS[month - 1]} {2000 + year}" for month, year in pairs]
    else:
        return list(texts)
    named = dict(zip(found, names, strict=True))
    return [named.get(at, text) for at, text in enumerate(texts)]


def _are_in_step(days: Sequence[tuple[int, int]]) -> bool:
    """Whether (day, month) pairs lie a week apart, or mostly a day and never more than a closed weekend."""
    for year, length in ((2023, 365), (2024, 366)):
        try:
            ordinals = [date(year, month, day).toordinal() for day, month in days]
        except ValueError:
            continue
        gaps = [(later - earlier) % length for earlier, later in pairwise(ordinals)]
        if set(gaps) == {7} or (set(gaps) <= {1, 2, 3, 4} and 2 * gaps.count(1) > len(gaps)):
            return True
    return False


def with_short_years(labels: Sequence[Label]) -> list[Label]:
    """`Oct-26` and `Nov-26` are months, while `Oct 26` and `Oct 27` are days."""
    months = sorted((each.day or 0) * 12 + each.number for each in labels if each.day is not None)
    gaps = [later - earlier for earlier, later in pairwise(months)]
    are_years = 2 * sum(gap <= 3 for gap in gaps) > len(gaps) or not gaps
    return [
        each
        if each.day is None
        else Label("month", each.number, 2000 + each.day)
        if are_years
        else each._replace(unit="day")
        for each in labels
    ]


def placed(labels: Sequence[Label], first_year: int | None, latest: date) -> list[Period | None]:
    """Labels without a year run on from `first_year`, or else end as late as they can by `latest`."""
    keys = [(each.number, each.day or 0) for each in labels]
    rising = sum(a < b for a, b in pairwise(keys)) >= sum(a > b for a, b in pairwise(keys))
    ordered = list(labels if rising else reversed(labels))
    passed = [0]  # new years, before each label
    for before, after in pairwise(ordered):
        passed.append(passed[-1] + ((after.number, after.day or 0) <= (before.number, before.day or 0)))
    if first_year is None:
        last = ordered[-1].within(latest.year)
        first_year = latest.year - passed[-1] - (last is None or last.first > latest)
    found = [each.within(each.year or first_year + years) for each, years in zip(ordered, passed, strict=True)]
    return found if rising else found[::-1]


def dates_in(text: str) -> list[str]:
    """The whole dates in a text, as they are written."""
    found = (each.replace("_", "-") for each in re.findall(_DATE, _CLOCK.sub(" ", text[:_LONGEST_TEXT])))
    return [each for each in found if dates.readings(each)]


def stated_period(text: str, saved: date, order: str | None = None) -> Period | None:
    """The one period that a header, title or name states. `last 30 days` ends on the day before `saved`."""
    text = " ".join(_CLOCK.sub(" ", unicodedata.normalize("NFKC", text[:_LONGEST_TEXT])).split())
    written = dates_in(text)
    if len(written) > 1:
        found = _between(written[0], written[1], order)
    else:
        saved = next((day for each in written if (day := _one_reading(each, order))), saved)
        rest = re.sub(_DATE, " ", text) if written else text
        found = _short_range(text) or _recent(rest, saved) or _named(rest)
    return found if found and 0 < found.days <= LONGEST else None


def _one_reading(text: str, order: str | None) -> date | None:
    found = {
        day for each, day in dates.readings(text).items() if each == order or (not order and each != "ymd")
    }
    return found.pop() if len(found) == 1 else None


def _between(first: str, last: str, order: str | None) -> Period | None:
    starts, ends = dates.readings(first), dates.readings(last)
    orders = (order,) if order else ("dmy",) if first.count(".") == 2 else ("dmy", "mdy")
    found = {Period(starts[each], ends[each]) for each in orders if each in starts and each in ends}
    found = {each for each in found if each.days > 0}
    return found.pop() if len(found) == 1 else None


def _short_range(text: str) -> Period | None:
    for parts in filter(None, (re.search(pattern, text) for pattern in _SHORT_RANGES)):
        months = parts["from_month"] or parts["month"], parts["month"] or parts["from_month"]
        first, last = (
            dates.readings(f"{day} {month} {parts['year']}").get("dmy")
            for day, month in zip((parts["from_day"], parts["day"]), months, strict=True)
        )
        if first and last and first.month > last.month and (first.month, first.day) != (2, 29):
            first = first.replace(year=first.year - 1)
        if first and last:
            return Period(first, last)
    return None


def _recent(text: str, saved: date) -> Period | None:
    last = saved - timedelta(1)
    if unit := _LAST.search(text):
        return {
            "week": Period(saved - timedelta(7), last),
            "month": whole_months(saved.replace(day=1) - timedelta(1)),
            "year": Period(date(saved.year - 1, 1, 1), date(saved.year - 1, 12, 31)),
        }[unit[1].lower()]
    if re.search(r"(?i)(?<![a-z])(ytd|year to date)(?![a-z])", text):
        return Period(date(last.year, 1, 1), last)
    for count, word in _LENGTH.findall(text):
        for listing, days in ((DAYS, 1), (WEEKS, 7), (MONTH, 365.25 / 12)):
            if fold(word) in words(listing) and word not in "月日":  # which follow the numbers of a date
                return Period(saved - timedelta(round(int(count) * days)), last)
    return None


def _named(text: str) -> Period | None:
    """Such as `sales_2026-10`, `January - October 2026`, `Q4 2026` or `Sales 2026`."""
    text = re.sub(r"\(\d+\)", " ", text)  # the number of a downloaded copy
    tokens = _TOKENS.findall(text)
    found: list[Period] = []
    at = 0
    while at < len(tokens):
        for size in (3, 2):
            label = label_of(" ".join(tokens[at : at + size]))
            label = with_short_years([label])[0] if label else None
            if label and label.year and (period := label.within(label.year)):
                before = (
                    dates.month_of(fold(tokens[at - 1 - (fold(tokens[at - 1]) in ("to", "bis"))]))
                    if at
                    else None
                )
                if before and not found and label.unit == "month":
                    found.append(whole_months(date(label.year - (before > label.number), before, 1)))
                found.append(period)
                at += size - 1
                break
        at += 1
    if found:
        return Period(found[0].first, found[-1].last)
    years = {int(each) for each in tokens if re.fullmatch("20[0-9][0-9]", each)}
    if len(years) != 1 or any(dates.month_of(fold(each)) for each in tokens):
        return None
    return Period(date(min(years), 1, 1), date(min(years), 12, 31))
