"""Which files a store is read from, and how."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from pathlib import Path

from omniplanner.domain.columns import TABLE_COLUMNS, Column, Value

EVERY_CHANNEL = "*"
NO_CHANNEL = "(blank)"  # the name of the channel of rows that give none
STEPS = ("day", "week", "week-ending", "month")  # "week" is the one that starts on the date
NOT_SALES = "none"  # as a period: the columns of a product list that look like sales are not read


class TableKind(StrEnum):
    PRODUCTS = "products"
    SUPPLIERS = "suppliers"
    SETTINGS = "settings"
    ORDERS = "orders"
    EVENTS = "events"
    SALES = "sales"
    EXPIRIES = "expiries"
    KITS = "kits"
    SUPPLIER_LIST = "supplier_list"  # a supplier's price list or invoice
    SITES = "sites"
    TRANSFERS = "transfers"

    @property
    def sheet(self) -> str:
        """The name of the workbook sheet that holds this table."""
        if self is TableKind.SUPPLIER_LIST:
            return "Supplier prices"
        return "Open orders" if self is TableKind.ORDERS else self.value.capitalize()

    @property
    def columns(self) -> dict[str, Column]:
        return TABLE_COLUMNS.get(self, {})


# The tables that can be given as a file of their own, such as by `--sales`, in reading order.
OWN_FILE_KINDS = (
    *map(TableKind, ("orders", "events", "sales", "suppliers", "expiries", "kits", "supplier_list")),
    *(TableKind.SITES, TableKind.TRANSFERS),
)


@dataclass(frozen=True)
class Choices:
    """Corrections to what is guessed about one file. None leaves the guess."""

    kind: TableKind | None = None
    sheet: str | None = None  # or, in a zip, a file's name
    header_row: int | None = None  # as a spreadsheet counts, from 1
    # Column key → the header or letter of the file's column that holds it. "" leaves that key unread.
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None  # "." or ","
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    encoding: str | None = None
    online_channels: tuple[str, ...] | None = None  # every other channel is the store's
    adds_stock: bool = False  # its On hand is a separate count, to add to that of the other files
    # What one figure of its sales covers: one of `STEPS`, or a period such as `Oct 2026` or `90 days`.
    period: str | None = None
    shared_skus: str | None = None  # "together" or "apart": variants that have the same SKU
    # A `Question`'s name → the value of the `Answer` that the manager gave.
    answers: Mapping[str, str] = field(default_factory=dict)

    def over(self, weaker: "Choices") -> "Choices":
        """These choices, and `weaker`'s where these leave the guess."""
        made = {each.name: getattr(self, each.name) for each in fields(self)}
        made |= {"columns": {**weaker.columns, **self.columns}, "adds_stock": self.adds_stock or None}
        made["answers"] = {**weaker.answers, **self.answers}
        return replace(weaker, **{name: value for name, value in made.items() if value is not None})

    def for_later_export(self) -> "Choices":
        """Without the dates that were given for one total, since the next export covers other days."""
        return replace(self, period=None) if ".." in (self.period or "") else self

    def without_places(self) -> "Choices":
        """Without the header row and column letters, which would mean something else in another table."""
        columns = {key: header for key, header in self.columns.items() if not re.fullmatch("A?[A-Z]", header)}
        return replace(self, header_row=None, columns=columns)


@dataclass(frozen=True)
class Sources:
    """Everything that `read_store` needs to read the same files again tomorrow."""

    files: tuple[Path, ...] = ()  # of any kind; a later one wins
    tables: Mapping[TableKind, Path] = field(default_factory=dict)  # files that were given as one kind of table
    defaults: Mapping[str, Value] = field(default_factory=dict)  # by column key; they win over Settings
    location: str | None = None  # None: each is a site, unless the store was saved for one
    added_location: str | None = None  # a second location, whose stock is added to On hand
    choices: Mapping[Path, Choices] = field(default_factory=dict)
    common: Choices = field(default_factory=Choices)  # for every file, where its own choices are silent
    every_location: bool = False  # a store that was saved for one location gains the others as sites

    @property
    def paths(self) -> dict[Path, TableKind | None]:
        """Every file once, with the table that it was given as."""
        own = {self.tables[kind]: kind for kind in OWN_FILE_KINDS if kind in self.tables}
        return {**dict.fromkeys(self.files), **own}

    def with_own_file(self, kind: TableKind, path: Path) -> "Sources":
        """With `path` moved from `files` to `tables`, unless that kind of table has a file already."""
        if kind in self.tables:
            return self
        files = tuple(each for each in self.files if each != path)
        return replace(self, files=files, tables={**self.tables, kind: path})

    def answering(self, path: Path, question: str, value: str) -> "Sources":
        """With the manager's answer to a question about the file at `path`."""
        choices = Choices(answers={question: value}).over(self.choices.get(path, Choices()))
        return replace(self, choices={**self.choices, path: choices})

    def choices_for(self, path: Path) -> Choices:
        common = self.common if path == next(iter(self.paths), path) else self.common.without_places()
        return self.choices.get(path, Choices()).over(common)


@dataclass(frozen=True)
class KnownLayout:
    """What a store remembers of the files that had one set of headers."""

    choices: Choices = field(default_factory=Choices)
    names: tuple[str, ...] = ()  # of those files, without date or copy number; the latest last
    channels: tuple[str, ...] = ()  # the sales channels that the manager has seen in them
    confirmed: bool = False  # whether the manager checked the choices
