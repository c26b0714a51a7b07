"""Keeps messages about many things short."""

from collections.abc import Sequence

from omniplanner.spreadsheets.reading.parsing.text import quoted


def listed(names: Sequence[str], most: int = 8) -> str:
    """`“A”, “B” and 12 more`."""
    shown = ", ".join(map(quoted, names[:most]))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
