"""What is guessed about one file, for a dialog in which the manager can correct it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from omniplanner.domain.columns import NUMERIC, Column, Kind
from omniplanner.domain.inputs import WHOLE_ROW
from omniplanner.domain.problems import ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, Sources, TableKind
from omniplanner.spreadsheets.reading.builders.channels import online_rows
from omniplanner.spreadsheets.reading.cells import column_of, letter
from omniplanner.spreadsheets.reading.diagnostics import Doubt, Topic
from omniplanner.spreadsheets.reading.layouts.recognise import recognise
from omniplanner.spreadsheets.reading.layouts.totals import is_period
from omniplanner.spreadsheets.reading.open_file import Opened, open_tables
from omniplanner.spreadsheets.reading.parsing.text import Unreadable, clean, fold, listed
from omniplanner.spreadsheets.reading.reader import prepare
from omniplanner.spreadsheets.reading.synonyms import COLUMNS
from omniplanner.spreadsheets.reading.table.locations import locations_of, pick_locations
from omniplanner.spreadsheets.reading.table.shared_skus import shared_skus
from omniplanner.spreadsheets.reading.table.typed_table import Coverage, Table

PREVIEW_ROWS = 50

_SEVERAL_LOCATIONS = ProblemKind.of("several_locations", "The locations are {names}.")


@dataclass(frozen=True)
class PreviewRow:
    number: int  # as a spreadsheet counts
    values: Mapping[str, str]  # by column key: as it is read, or as it stands if it cannot be
    faults: Mapping[str, str]  # by column key, or under "" for the whole row: why it cannot be read


@dataclass(frozen=True)
class Inspection:
    """A file's main table. Fields with the name of a field of `Choices` hold the value that is in use."""

    path: Path
    signature: str  # the same for tomorrow's export, whatever was chosen: the key to remember choices by
    kind: TableKind
    layout: str  # such as "Shopify products"
    shop: str  # such as "Shopify"; empty for the manager's own sheet
    sheets: tuple[str, ...]  # or, for a zip, the files in it
    sheet: str | None
    top: tuple[tuple[str, ...], ...]  # the first rows as they stand, from row 1, to pick the header from
    header_row: int
    headers: Mapping[str, str]  # column letter → header
    columns: Mapping[str, str]  # column key → what `Choices.columns` takes for it: its header, or its letter
    wanted: Mapping[str, Column]  # by key: the columns that this kind of table can have
    encoding: str | None  # None for a workbook
    doubts: tuple[Doubt, ...]  # of all the file's tables; with none, there is nothing to ask
    others: Mapping[str, TableKind]  # the other sheets or files in it that are read
    rows: int = 0
    decimal: str | None = None  # None if it has no numbers
    date_order: str | None = None  # None if it has no dates
    locations: tuple[str, ...] = ()
    location: str | None = None
    channels: Mapping[str, bool] = field(default_factory=dict)  # name → whether it is online
    preview: tuple[PreviewRow, ...] = ()
    coverage: Coverage | None = None  # of its sales, or of those that stand beside its products
    shared_skus: tuple[str, ...] = ()  # those that several variants have

    @property
    def readable(self) -> bool:
        """Whether `read_store` would take the file without a question."""
        return not any(doubt.severity is Severity.ERROR for doubt in self.doubts)


def inspect_file(
    path: Path,
    choices: Choices | None = None,
    location: str | None = None,
    added_location: str | None = None,
    progress: Progress | None = None,
) -> Inspection:
    """Goes through the whole file, as the guesses do. Raises `UserError` only if it cannot be opened."""
    choices, progress = choices or Choices(), progress or Progress()
    opened = open_tables(path, None, choices, progress)
    # The locations are chosen for all files together, and may be another file's.
    here = {fold(name) for table in opened.tables for name in locations_of(table)}
    chosen = (name if fold(name or "") in here else None for name in (location, added_location))
    pick_locations(opened.tables, *chosen)
    for table in () if location or added_location else opened.tables:
        table.doubts = [
            _as_sites(table, each) if each.topic is Topic.LOCATION else each for each in table.doubts
        ]
    prepare(opened.tables)
    for table in opened.tables:
        if table.kind is TableKind.SALES and "units" in table.fields:
            online_rows(table)
    grid, found = opened.selected[0]
    headers = found.match.headers
    inspection = Inspection(
        path=path,
        signature=_signature(opened),
        kind=found.kind,
        layout=found.match.layout.name,
        shop=found.match.layout.shop,
        sheets=tuple(filter(None, map(opened.name_of, opened.grids))),
        sheet=opened.name_of(grid),
        top=tuple(tuple(map(clean, row)) for row in grid.head[: found.row + PREVIEW_ROWS]),
        header_row=found.row + 1,
        headers={letter(index): text for index, text in enumerate(headers.texts)},
        columns={
            key: headers.name_of(at)
            for role, at in reversed(found.match.columns.items())
            if (key := "price" if role in ("paid", "unit_price") else role) in COLUMNS[found.kind]
        },
        wanted=COLUMNS[found.kind],
        encoding=grid.encoding,
        doubts=tuple(each for each in opened.all_doubts if not each.question),  # the reading asks those
        others={opened.name_of(other) or "": each.kind for other, each in opened.selected if other is not grid},
    )
    return inspection if found.lacking else _with_rows(inspection, opened, opened.tables[0])


def _as_sites(table: Table, doubt: Doubt) -> Doubt:
    """The preview shows one location's rows, but unless one is chosen, all are read."""
    return replace(doubt, severity=Severity.NOTE, finding=_SEVERAL_LOCATIONS(names=listed(table.locations)))


def _signature(opened: Opened) -> str:
    """From the headers of the first sheet that holds anything, as they are guessed when nothing is chosen."""
    from hashlib import sha256

    guesses = (recognise(grid.head, Choices(), None) for grid in opened.grids)
    first = next(filter(None, guesses), None)
    # Only its ASCII letters, which are the same in whichever encoding the file is read.
    # A sheet with a column for each month gains one every month, and stays the same layout.
    texts = [text for text in first.match.headers.texts if not is_period(text)] if first else []
    headers = [re.sub("[^a-z0-9]", "", text.lower()) or str(len(text) > 0) for text in texts]
    return sha256("|".join(headers).encode()).hexdigest()[:16]


def _with_rows(inspection: Inspection, opened: Opened, table: Table) -> Inspection:
    columns = table.columns
    numbers = [table.notations[role].decimal for role, column in columns.items() if column.kind in NUMERIC]
    dated = (role for role, column in columns.items() if column.kind is Kind.DATE and role in table.notations)
    dates = [table.notations[role].date_order for role in dated]
    texts = table.match.headers
    located = {
        column.key: texts.name_of(column_of(table.letters[role]))
        for role, column in columns.items()
        if role in ("on_hand", "local_price")
    }
    return replace(
        inspection,
        columns=located | dict(inspection.columns),
        rows=len(table),
        decimal=max(numbers, key=numbers.count, default=None),
        date_order=next(iter(dates), None),
        locations=tuple(table.locations),
        location=table.location,
        channels=dict(table.channels),
        coverage=next((each.coverage for each in opened.tables if each.coverage), None),
        shared_skus=tuple(sku for each in opened.tables for sku in shared_skus(each)),
        preview=_preview(table),
    )


def _preview(table: Table) -> tuple[PreviewRow, ...]:
    """Cuts the table down to its first rows."""
    table.keep(np.arange(len(table)) < PREVIEW_ROWS)
    parsed = {
        role: table.parsed(role) for role in sorted(table.columns, key=lambda role: role == "local_price")
    }
    at = table.deferred.get("full_price")
    full = [] if at is None else table.unread.get(at, [])  # the file's first rows, which saves a second pass
    rows = []
    for index, number in enumerate(table.rows.tolist()):
        values: dict[str, str] = {}
        faults = {WHOLE_ROW: str(table.broken[number][1])} if number in table.broken else {}
        for role, cells in parsed.items():
            column, value = table.columns[role], cells[index]
            key = "price" if role == "local_price" else role
            if isinstance(value, Unreadable):
                values[key], faults[key] = clean(table.fields[role][index]), str(value)
            elif value is not None:
                values[key] = column.show(value)
        if "paid" in table.fields:
            values["price"] = clean(table.fields["paid"][index])
        if (place := number - table.header_row - 1) < len(full):
            values["full_price"] = clean(full[place])
        rows.append(PreviewRow(number, values, faults))
    return tuple(rows)


def inspected(sources: Sources, path: Path, choices: Choices, progress: Progress | None) -> Inspection | None:
    """None for a file that cannot be read, since a refresh says what is wrong with it."""
    try:
        return inspect_file(path, choices, sources.location, sources.added_location, progress)
    except UserError:
        return None
