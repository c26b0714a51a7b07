"""From the files that stores really have to a `Store`. Private.

A file becomes grids of cells (`formats`), a grid becomes a table of known columns (`layouts`), its cells
become values (`parsing`), and the tables are joined into a store (`reader`). `inspection` previews a file.
"""

from omniplanner.domain.sources import EVERY_CHANNEL, NO_CHANNEL, Choices, Sources, TableKind
from omniplanner.spreadsheets.reading.diagnostics import Doubt, NoRows, Topic, Unsettled
from omniplanner.spreadsheets.reading.parsing.values import parse_typed
from omniplanner.spreadsheets.reading.reader import Reading, read_store

__all__ = [
    "EVERY_CHANNEL",
    "NO_CHANNEL",
    "Choices",
    "Doubt",
    "NoRows",
    "Reading",
    "Sources",
    "TableKind",
    "Topic",
    "Unsettled",
    "parse_typed",
    "read_store",
]
