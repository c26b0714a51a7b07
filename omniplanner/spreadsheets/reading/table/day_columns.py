"""Columns that count days, or demand over days: in which unit their header counts.

Under Delivery days, some files give the supplier's weekdays, and others the days that a delivery takes.
"""

import re
from operator import itemgetter

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.layouts.headers import Headers
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.periods import MONTH
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.parsing.values import DAYS, WEEKS, Notation
from omniplanner.spreadsheets.reading.synonyms import headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table

_AMBIGUOUS = "Delivery days"

_YEAR = 365.25
_LENGTHS = {
    f"{WEEKS}|weekly|pw|wöchentlich|hebdomadaire|hebdo|semanal|settimanale|vecka|uge|tydzień|неделю|週|周": 7,
    "fortnight|fortnightly": 14,
    f"{MONTH}|monthly|mo|mth|pcm|monatlich|mensuel|mensuelle|mensual|mensile|mensal|månad|måned": _YEAR / 12,
    "quarter|quarterly|qtr|Quartal|trimestre|kwartaal": _YEAR / 4,
    "year|years|yearly|annual|annum|yr|Jahr|jährlich|an|annuel|annuelle|año|anual|anno|jaar|ano|год|年": _YEAR,
}
_COMPOUNDS = {"wochen": 7, "monats": _YEAR / 12, "jahres": _YEAR}
_FILLERS = "per|a|each|pro|je|par|por|al|units|avg|average"
_WORD = re.compile(r"[0-9]+|[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")


def settle_day_columns(table: Table) -> None:
    made = table.match
    if "delivery_days" in table.fields and "delivery_days" not in made.chosen:
        cells = table.fields["delivery_days"]
        if 2 * cells.where(_is_number).sum() > cells.where(clean).sum():
            index, _ = table.take_role("delivery_days")
            if not made.has("lead_time") and "lead_time" not in made.chosen:
                table.give_role("lead_time", index, cells)
    for role, index in made.columns.items():
        if index in made.headers.in_weeks:
            table.notations[role] = Notation(days_per_unit=7)
        elif index in made.headers.in_working_days:
            table.notations[role] = Notation(working_days=True)
    _settle_demand_periods(table)
    if table.kind is TableKind.SETTINGS:
        pairs = table.text("setting").combine(table.fields["value"], plain_setting)
        table.fields["setting"], table.fields["value"] = pairs.map(itemgetter(0)), pairs.map(itemgetter(1))


def plain_setting(name: str, value: Cell) -> tuple[str, Cell]:
    """A setting under a name that says the same whatever its value, and with working days in the value."""
    headers = Headers([name])
    if headers.in_working_days and (written := take_apart(clean(value))) and not written.unit:
        return "Lead time", f"{clean(value)} working days"
    if headers.has(_AMBIGUOUS) and _is_number(value):
        return "Lead time (weeks)" if headers.in_weeks else "Lead time", value
    return name, value


def _is_number(cell: Cell) -> bool:
    return take_apart(clean(cell)) is not None


def _settle_demand_periods(table: Table) -> None:
    """Find demand columns whose header names a period, such as `Monthly sales`, and note its days."""
    made, texts = table.match, table.match.headers.texts
    for role in ("store_demand", "online_demand") if table.kind is TableKind.PRODUCTS else ():
        if not made.has(role) and role not in made.chosen and not table.layout.shop:
            for index in table.unread.keys() - made.used:
                days, rest = _period_in(texts[index])
                if days > 1 and rest in words(headers_of(table.kind)[role]) and "daily" not in rest:
                    table.give_role(role, index)
                    break
        if role in table.fields and (days := _period_in(texts[made.columns[role]])[0]) > 1:
            table.notations[role] = Notation(days_per_figure=days)


def _period_in(header: str) -> tuple[float, str]:
    """The days that a figure covers, and the header's other words, folded. `Per day (last month)` is 1."""
    said = [fold(word) for word in _WORD.findall(header[:80])]
    for at, word in enumerate(said):
        counted = at > 0 and said[at - 1].isdigit() and 0 < int(said[at - 1]) < 1000
        if not counted and (word in ("daily", "täglich", "taglich") or word in words(DAYS)):
            return 1, ""
    for at, word in enumerate(said):
        count = int(said[at - 1]) if at and said[at - 1].isdigit() and len(said[at - 1]) < 4 else 0
        lengths = [days for listing, days in _LENGTHS.items() if word in words(listing)]
        lengths += [days for start, days in _COMPOUNDS.items() if word.startswith(start)]
        lengths += [1] if count and word in words(DAYS) else []
        if lengths:
            rest = said[: at - bool(count)] + said[at + 1 :]
            return lengths[0] * (count or 1), "".join(each for each in rest if each not in words(_FILLERS))
    return 1, ""
