"""From the files that stores really have to a `Store`. Private.

A file becomes grids of cells (`formats`), whose headers show which table each holds (`layouts`). A grid then
becomes a typed table (`table`, with `parsing` for single cells), and the tables become products, sales, orders,
events and settings (`builders`). `open_file` leads one file through this, `reader` joins all files into a
store, and `preview` shows the guesses about one file.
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
