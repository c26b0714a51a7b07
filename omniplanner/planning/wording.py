"""Figures as they appear in sentences for the manager."""

import math
from datetime import date

from omniplanner.domain.calendar import MONTHS, WEEKDAYS
from omniplanner.solvers.results import Method

METHODS = {Method.HEURISTIC: "Quick", Method.EXACT: "Optimal", Method.LOOKAHEAD: "Near-optimal"}
_CURRENCY_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥"} | dict.fromkeys(
    ("USD", "CAD", "AUD", "NZD"), "$"
)


def currency_sign(currency: str) -> str:
    """`£` for GBP. A currency without a well-known sign keeps its code."""
    return _CURRENCY_SIGNS.get(currency.upper(), currency)


def money(amount: float, currency: str = "", decimals: int = 2) -> str:
    """`£1,200.00` or `CHF 1,200.00`. A store that names no currency gets the bare amount."""
    sign, amount = currency_sign(currency), round(amount, decimals)
    gap = "\N{NO-BREAK SPACE}" * sign[-1:].isalpha()
    return f"{'-' if amount < 0 else ''}{sign}{gap}{abs(amount):,.{decimals}f}"


def small_money(amount: float, currency: str = "") -> str:
    """A loss or a gain, worded so that an amount below a cent does not read as 0."""
    return money(amount, currency) if amount >= 0.005 else f"less than {money(0.01, currency)}"


def when(day: date, today: date) -> str:
    """`today`, `tomorrow`, `on Thursday 7 Jan`; the same whatever the computer's language."""
    ahead = (day - today).days
    if ahead in (0, 1):
        return ("today", "tomorrow")[ahead]
    year = f" {day.year}" if abs(ahead) > 180 else ""
    return f"on {WEEKDAYS[day.weekday()]} {day.day} {MONTHS[day.month - 1]}{year}"


def supplier_name(name: str) -> str:
    return name or "No supplier"


def listed(parts: list[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def floored(share: float, places: int) -> float:
    """Rounded down, so that a share never promises more than is true."""
    return math.floor(share * 10.0**places + 1e-6) / 10.0**places


def percent(share: float) -> str:
    return f"{100 * floored(share, 3):g}%"
