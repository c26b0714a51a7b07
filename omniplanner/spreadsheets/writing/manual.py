"""Prints docs/columns.md: `python -m omniplanner.spreadsheets.writing.manual > docs/columns.md`."""

import sys
import textwrap

from omniplanner.domain.columns import Column
from omniplanner.spreadsheets.writing.explanation import LAYERS, PURPOSES, accepted, if_blank

_INTRODUCTION = (
    "A workbook has a Products sheet, and any of the other sheets below. A CSV file is one such table. "
    "Headers match whatever their case, spacing or order. `omniplanner template OUT.xlsx` writes an empty "
    "workbook with these sheets.",
    f"{LAYERS} Where a default marked † is used, the plan says so once.",
)


def columns_page() -> str:
    """The manual's page on the input columns, as Markdown."""
    parts = [
        "# Columns",
        f"<!-- Made from domain/columns.py: python -m {__spec__.name} > docs/columns.md -->",
        *(textwrap.fill(paragraph, 112) for paragraph in _INTRODUCTION),
    ]
    for kind, purpose in PURPOSES.items():
        parts += [f"## {kind.sheet}", textwrap.fill(purpose, 112)]
        if kind.columns:
            header = ["| Column | Meaning | Enter | If blank |", "|---|---|---|---|"]
            parts.append("\n".join([*header, *map(_row, kind.columns.values())]))
    return "\n\n".join(parts) + "\n"


def _row(column: Column) -> str:
    blank = if_blank(column) + (" †" if column.assumed else "")
    return f"| {column.title} | {column.help} | {accepted(column)} | {blank} |"


if __name__ == "__main__":
    sys.stdout.buffer.write(columns_page().encode())
