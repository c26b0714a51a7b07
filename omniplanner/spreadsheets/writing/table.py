"""A table to write, whatever the kind of file."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from itertools import compress
from typing import TypeAlias

from omniplanner.domain.columns import Column

SHEET_ROWS = 1_048_576  # Excel's limit
CHART_COLOURS = ("#2f6fb3", "#c3cad2")  # of the figures that matter, and of those beside them


class Style(Enum):
    """How a spreadsheet shows a value. The file always holds the unrounded number."""

    TEXT = "text"
    CODE = "code"  # text that never breaks across lines, such as a SKU
    PROSE = "prose"  # sentences, which get a wider column
    HEADING = "heading"  # the start of a section within a table
    COUNT = "count"
    NUMBER = "number"
    MONEY = "money"  # two decimals
    UNIT_MONEY = "unit money"  # two decimals, or up to four where the amount has them
    RATE = "rate"
    DATE = "date"


@dataclass(frozen=True, slots=True)
class Field:
    """One column of a table."""

    title: str
    style: Style = Style.TEXT
    rule: Column | None = None  # for a column to fill in: the workbook explains and checks each entry
    width: int = 0  # the least, in characters; a column widens to fit what it holds


Plain: TypeAlias = str | int | float | date | None


@dataclass(frozen=True, slots=True)
class Styled:
    """A cell that differs from the rest of its column."""

    value: Plain
    style: Style
    rule: Column | None = None


Cell: TypeAlias = Plain | Styled
Row: TypeAlias = Sequence[Cell]


@dataclass(frozen=True, slots=True)
class OutputTable:
    """A CSV file holds only the fields and rows, so that a program can read it. A sheet holds it all."""

    name: str  # of the sheet
    fields: Sequence[Field]
    rows: Iterable[Row]  # read once
    title: str = ""  # above the table
    facts: Sequence[tuple[str, Cell]] = ()  # labelled values under the title
    total: Row = ()  # a last row, in bold
    notes: Sequence[str] = ()  # sentences under the table
    lead: Sequence[str] = ()  # sentences between the title and the facts
    size: int = 0  # for a progress bar: how many rows an iterator gives, if that is known
    printed: int | None = None  # how many rows are in the print area, if not all
    printed_columns: int | None = None  # with `printed`: how many of its columns, which then fit one page
    charted: bool = False  # a workbook shows the other columns as bars over the first

    def __post_init__(self) -> None:
        if isinstance(self.rows, Sized):
            object.__setattr__(self, "size", len(self.rows))

    def without_blank(self, *titles: str) -> "OutputTable":
        """Without those of these columns that are blank in every row."""
        rows = list(self.rows)
        shown = [
            field.title not in titles or any(row[at] not in (None, "") for row in rows)
            for at, field in enumerate(self.fields)
        ]
        fields, total = list(compress(self.fields, shown)), tuple(compress(self.total, shown))
        return replace(self, fields=fields, rows=[tuple(compress(row, shown)) for row in rows], total=total)
