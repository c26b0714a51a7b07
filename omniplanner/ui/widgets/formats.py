"""Numbers, dates and users' text as the window shows them."""

import html
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from omniplanner.domain.calendar import MONTHS, WEEKDAY_NAMES, WEEKDAYS, short_day
from omniplanner.domain.columns import Column, Kind, Value
from omniplanner.planning import wording
from omniplanner.planning.cautions import clearance_of
from omniplanner.planning.plan import Line

METHODS = wording.METHODS


def units(count: float) -> str:
    return f"{count:z,.0f}"


def money(amount: float, signed: bool = False) -> str:
    """Without a currency, as in the cells of a table, whose heading has it."""
    return money_in("", amount, signed)


def money_in(currency: str, amount: float, signed: bool = False, decimals: int = 2) -> str:
    """For totals and sentences."""
    sign = "+" if signed and round(amount, decimals) > 0 else ""
    return sign + wording.money(amount, currency, decimals).replace("-", "−")


def number(value: float) -> str:
    """Two decimals at most, or three significant digits for a value below 1."""
    places = 2 if abs(value) >= 1 else 3 if abs(value) >= 0.1 else 4 if abs(value) >= 0.01 else 6
    return f"{value:z,.{places}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """As in sentences, and 100% only for what is all but certain."""
    return wording.percent(shown_share(share))


def shown_share(share: float) -> float:
    """To a hundredth of a percent, rounded down as in sentences."""
    return 1.0 if share > 1 - 1e-6 else wording.floored(max(share, 0.0), 4)


day = short_day


def long_day(when: date) -> str:
    """`Monday 4 Jan 2027`."""
    return f"{WEEKDAYS[when.weekday()]} {when.day} {MONTHS[when.month - 1]} {when.year}"


def is_numeric(column: Column) -> bool:
    return column.kind in (Kind.MONEY, Kind.NUMBER, Kind.COUNT, Kind.DAYS, Kind.RATE)


def input_value(column: Column, value: Value | None) -> str:
    """An input for reading. `Column.show` gives it in full, for editing."""
    if isinstance(value, date):
        return f"{day(value)} {value.year}"
    if isinstance(value, tuple) and column.kind is Kind.PATTERN:
        return " ".join(f"{weight:.3g}" for weight in value)
    if column.kind is Kind.WEEKDAYS and isinstance(value, tuple) and 3 < len(value) == value[-1] - value[0] + 1:
        return f"{WEEKDAY_NAMES[int(value[0])]}–{WEEKDAY_NAMES[int(value[-1])]}"
    if isinstance(value, bool) or not isinstance(value, int | float) or column.kind is Kind.RATE:
        return column.show(value)
    if column.kind is Kind.MONEY and (abs(value) >= 1 or round(value, 2) == value):
        return money(value)
    return number(value)


def tooltip(*paragraphs: str) -> str:
    """A tooltip that wraps and shows these texts as they are. Qt would take a bare string for markup."""
    return "".join(
        f"<p style='white-space:pre-wrap'>{html.escape(paragraph)}</p>" for paragraph in paragraphs if paragraph
    )


def caption(text: str) -> str:
    """Text for a menu entry, tab or button, where a lone & would vanish."""
    return text.replace("&", "&&")


def no_order(line: Line) -> str:
    """Why nothing is ordered today."""
    if line.supplied_from:
        return f"{line.supplied_from} orders for this site."
    if clearance_of(line.product):
        return "On clearance, so nothing is ordered."
    if line.next_order is None:
        why = "Discontinued" if line.product.discontinued else "Too late for its season"
        return f"{why}, so nothing is ordered."
    if line.product.orders_today:
        return "Nothing to order today."
    return f"Next order day: {day(line.next_order)}."


def title_of(files: Sequence[Path]) -> str:
    """What a store is called after its files."""
    name = files[0].name.removesuffix(".omniplanner")
    return name + (f" and {len(files) - 1} more" if len(files) > 1 else "")
