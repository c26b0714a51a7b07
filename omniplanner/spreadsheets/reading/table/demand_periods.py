"""Demand whose header says that it is for a week, a month or a year."""

import re

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.parsing.periods import MONTH
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import DAYS, WEEKS, Notation
from omniplanner.spreadsheets.reading.synonyms import headers_of
from omniplanner.spreadsheets.reading.table.typed_table import Table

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


def settle_demand_periods(table: Table) -> None:
    """Find demand columns whose header names a period, such as `Monthly sales`, and note its days."""
    made, texts = table.match, table.match.headers.texts
    for role in ("store_demand", "online_demand") if table.kind is TableKind.PRODUCTS else ():
        if not made.has(role) and role not in made.chosen and not table.layout.shop:
            for index in table.unread.keys() - made.used:
                days, rest = period_in(texts[index])
                if days > 1 and rest in words(headers_of(table.kind)[role]) and "daily" not in rest:
                    table.give_role(role, index)
                    break
        if role in table.fields and (days := period_in(texts[made.columns[role]])[0]) > 1:
            table.notations[role] = Notation(days_per_figure=days)


def period_in(header: str) -> tuple[float, str]:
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
