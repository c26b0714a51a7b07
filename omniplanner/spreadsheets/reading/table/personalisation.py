"""Takes what a buyer typed, such as an engraving or a gift note, out of a sold item's name and options."""

import re
from collections import Counter, defaultdict
from functools import partial

from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.personal_words import (
    is_choice,
    is_personalisation,
    is_typed_by_buyer,
)
from omniplanner.spreadsheets.reading.parsing.text import fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES

LABELLED = re.compile(r"[|,;\n](?=[^|,;:\n]+:)")  # between `Size:S` and `Colour:Red`
_LABEL_IN_NAME = re.compile(r"(?:\s[-–/]\s|[(\[|,;\n])\s*((?:(?!\s[-–/]\s)[^(\[|,;:\n]){1,40}):")
_MOST_CHOICES = 9  # of one product, where nearly every sale has another


def without_personalisation(name: Cell) -> Cell:
    """`Mug (Engraving: For Ann)` gives `Mug`."""
    if isinstance(name, str) and ":" in name:
        for found in _LABEL_IN_NAME.finditer(name):
            if found.start() and is_personalisation(found[1]) and not _is_flag(name[found.end() :]):
                return name[: found.start()].strip()
    return name


def chosen_options(options: Cells[str], names: Cells[str]) -> Cells[str]:
    """`Size:S,Personalization:For Ann` gives `Size:S`. A label is known by its words, or by its values."""
    written = {part for text in set(options.values) if ":" in text for part in _parts(text)}
    choices = Counter(label for label, _ in written if label and not is_choice(label))
    if not any(count > _MOST_CHOICES or is_typed_by_buyer(label) for label, count in choices.items()):
        return options
    pairs = names.combine(options, lambda name, text: (name, _parts(text)))
    rows: Counter[tuple[str, str]] = Counter()
    values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for (name, parts), count in zip(pairs.values, pairs.counts(), strict=True):
        for label, value in parts:
            rows[name, label] += count
            values[name, label].add(value)
    typed = set(filter(is_typed_by_buyer, {label for _, label in rows}))
    typed |= {
        label
        for (name, label), each in values.items()
        if label and len(each) > max(_MOST_CHOICES, 2 * rows[name, label] / 3) and not is_choice(label)
    }
    if not typed:
        return options
    # A buyer's text may hold colons of its own. A real option also occurs where no such text is before it.
    real = {label for _, parts in pairs.values for label, _ in parts[: _first_typed(parts, typed)]} - typed
    return options.map(partial(_without_typed, typed, real))


def _parts(text: str) -> list[tuple[str, str]]:
    """Each option's label, which may be empty, and value."""
    parts = (part.partition(":") for part in LABELLED.split(text.strip("[]")))
    return [(first.strip(), rest.strip()) if colon else ("", first) for first, colon, rest in parts]


def _is_flag(value: str) -> bool:
    return fold(value) in words(f"{YES}|{NO}")


def _first_typed(parts: list[tuple[str, str]], typed: set[str]) -> int:
    found = (at for at, (label, value) in enumerate(parts) if label in typed and not _is_flag(value))
    return next(found, len(parts))


def _without_typed(typed: set[str], real: set[str], text: str) -> str:
    parts = _parts(text)
    first = _first_typed(parts, typed)
    if first == len(parts):
        return text
    later = [(label, value) for label, value in parts[first:] if label in real or is_choice(label)]
    return ",".join(f"{label}:{value}" if label else value for label, value in parts[:first] + later)
