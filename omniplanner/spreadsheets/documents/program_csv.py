"""CSV files that a shop's import reads, rather than a person."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.text import guard_csv

_HARMLESS = re.compile(r"'|[-+]?\d+(\.\d+)?\Z")  # guarded already, or a number

_TEXT_GUARDED = ProblemKind(
    "upload_sku_guarded",
    "Text that looks like a formula",
    "A spreadsheet would take {text} for a formula, so it has a ' before it{others}. The shop may keep that ' "
    "or not recognise the product: check it after the import.",
)


def write_for_import(path: str | Path, rows: Iterable[Sequence[str]]) -> list[Finding]:
    """Write UTF-8 without a byte-order mark, which an import may take for part of the first header."""
    guarded: list[str] = []

    def safe(cell: str) -> str:
        if _HARMLESS.match(cell) or guard_csv(cell) == cell:
            return cell
        guarded.append(cell)
        return guard_csv(cell)

    with atomic_write(path) as file:
        csv.writer(codecs.getwriter("utf-8")(file, "replace")).writerows(map(safe, row) for row in rows)
    if not guarded:
        return []
    others = f", as have {len(guarded) - 1:,} more" if len(guarded) > 1 else ""
    return [_TEXT_GUARDED(text=f"“{guarded[0][:40]}”", others=others)]
