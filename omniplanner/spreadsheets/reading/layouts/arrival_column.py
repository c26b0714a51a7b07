"""Finds the day on which an order arrives by its dates, where no known header names it."""

import re
from collections.abc import Sequence
from datetime import date

from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.loose_headers import are_dates, are_numbers, cells_of
from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.parsing.text import fold
from omniplanner.spreadsheets.reading.synonyms import DATE, is_known

# Found within a folded header.
_ARRIVAL = re.compile(
    "promis|expect|arriv|deliver|due|^eta|eta$|requi|need|schedul|confirm|estimat|receiptdate|liefer|termin|"
    "livraison|prevu|entrega|llegada|previst|consegna|lever|verwacht|dostaw|teslim|поставк|納期|到货|"
    "collect|pickup|abhol"
)
_OTHER = re.compile("last|cancel|pay|paid|invoic|updat|modif|chang|expir|valid|print|export|creat|sent|approv")


def claim_arrival(made: Match, rows: Sequence[Row], saved: date) -> None:
    """An order arrives after it was placed, and mostly after its file was `saved`.

    So a bare Date gives way to a column of later dates.
    """
    bare = made.columns.get("arrives")
    if "arrives" in made.chosen:
        return
    cells = [] if bare is None else cells_of(rows, bare)
    if are_numbers(cells) and not any(map(dates.readings, cells)) and named_arrivals(made, rows):
        bare = None  # units that are Due
    if bare is not None and bare not in made.headers.find(DATE):
        return
    texts = made.headers.texts
    dated = [index for index in range(len(texts)) if are_dates(cells_of(rows, index))]
    free = [
        at for at in dated if not (at in made.used or is_known(texts[at]) or _OTHER.search(fold(texts[at])))
    ]
    named = named_arrivals(made, rows)
    latest = [at for at in free if len(dated) > 1 and all(_follows(rows, at, other) for other in dated)]
    coming = [at for at in free if bare is None and are_coming(rows, at, saved)]
    if found := named or latest or (coming if len(dated) == 1 else []):
        made.columns["arrives"] = found[0]


def named_arrivals(made: Match, rows: Sequence[Row]) -> list[int]:
    """The unread columns of dates whose headers have a word of arrival."""
    headers = {at: fold(text) for at, text in enumerate(made.headers.texts) if at not in made.used}
    named = (at for at, text in headers.items() if _ARRIVAL.search(text) and not _OTHER.search(text))
    return [at for at in named if are_dates(cells_of(rows, at))]


def are_coming(rows: Sequence[Row], column: int, saved: date) -> bool:
    """Whether all of a column's dates are after the day `saved`, in some order of day and month."""
    found = list(filter(None, map(dates.readings, cells_of(rows, column))))
    return bool(found) and all(min(_days(each)) > saved for each in found)


def _days(readings: dict[str, date]) -> list[date]:
    return [day for order, day in readings.items() if order != "ymd" or len(readings) == 1]


def _follows(rows: Sequence[Row], later: int, earlier: int) -> bool:
    both = [row for row in rows if max(later, earlier) < len(row)]
    pairs = [(dates.readings(row[later]), dates.readings(row[earlier])) for row in both]
    pairs = [(one, other) for one, other in pairs if one and other]
    return any(
        all(order in one and order in other and one[order] >= other[order] for one, other in pairs)
        for order in ("dmy", "mdy")
    )
