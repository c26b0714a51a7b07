"""A table's rows as `Inputs`."""

from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from omniplanner.domain.inputs import WHOLE_ROW, Inputs, Origin, without
from omniplanner.domain.problems import Problem
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.parsing.text import Unreadable
from omniplanner.spreadsheets.reading.table.typed_table import Parsed, Table, faulty, finding_in

_NAMES = ("sku", "name", "supplier")


def records(table: Table, skus: Cells[Parsed] | None) -> list[Inputs]:
    """One for each row. Every fault is reported, under the row's entry in `skus`."""
    faults = _faults(table, skus)
    reads = _values(table)
    for index, unreadable in faults.items():
        # A broken row's cells may be anywhere. Its name still tells which product to hold back.
        kept = _NAMES if WHOLE_ROW in unreadable else reads[index].keys()
        reads[index] = {
            key: value
            for key, value in reads[index].items()
            if key in kept and key not in unreadable and not isinstance(value, Unreadable)
        }
    letters = {column.key: table.letters[role] for role, column in reversed(table.columns.items())}
    nothing: dict[str, Any] = {}
    return [
        Inputs(read, nothing, faults.get(index, nothing), (Origin(table.file, table.sheet, row, letters),))
        for index, (read, row) in enumerate(zip(reads, table.rows.tolist(), strict=True))
    ]


def _values(table: Table) -> list[dict[str, Any]]:
    """Without blanks, and with the faults still in."""
    parsed = {role: table.parsed(role) for role in table.columns}
    full = [
        role for role, column in table.columns.items() if role == column.key and None not in parsed[role].values
    ]
    rows = zip(*(parsed[role].tolist() for role in full), strict=True) if full else [()] * len(table)
    reads: list[dict[str, Any]] = list(map(dict, map(partial(zip, full), rows)))
    # A role such as `local_price` changes the column that it is read as, so it comes after that.
    for role, column in sorted(table.columns.items(), key=lambda each: each[0] != each[1].key):
        table.progress.check()
        key = column.key
        for read, value in () if role in full else zip(reads, parsed[role].tolist(), strict=True):
            if role == "added_on_hand" and isinstance(value, float) and isinstance(read.get(key), float):
                read[key] += value
            elif value is not None:
                read[key] = value
    return reads


def _faults(table: Table, skus: Cells[Parsed] | None) -> dict[int, dict[str, Problem]]:
    broken = table.is_broken()
    found = [
        (index, WHOLE_ROW, table.broken[int(table.rows[index])][1]) for index in np.flatnonzero(broken).tolist()
    ]
    for role in table.columns:
        cells = table.parsed(role)
        found += [
            (index, role, finding_in(cells, index))
            for index in np.flatnonzero(faulty(cells) & ~broken).tolist()
        ]
    keys = {role: column.key for role, column in table.columns.items()}
    faults: dict[int, dict[str, Problem]] = {}
    for index, role, finding in sorted(found, key=itemgetter(0)):
        sku = skus[index] if skus else None
        problem = table.error(index, role, finding, sku if isinstance(sku, str) else None)
        faults.setdefault(index, {})[keys.get(role, role)] = problem
    return faults


def overlaid(earlier: Inputs, later: Inputs) -> Inputs:
    """What `later` says wins, also where it is unreadable. Its blanks change nothing."""
    read, faults = without(earlier.read, later.unreadable), without(earlier.unreadable, later.read)
    origins = later.origins
    if "on_hand" in read and "on_hand" not in later.read:  # a row left blank is no count
        origins = tuple(map(_without_count, origins))
    return Inputs(
        {**read, **later.read}, earlier.typed, {**faults, **later.unreadable}, earlier.origins + origins
    )


def _without_count(origin: Origin) -> Origin:
    if "on_hand" not in origin.letters:
        return origin
    return origin._replace(letters=without(origin.letters, ["on_hand"]))


def added(first: Inputs, second: Inputs) -> Inputs:
    """One product from two rows: the first's values, with the stock of both."""
    read = {**second.read, **first.read}
    faults = {key: fault for key, fault in second.unreadable.items() if key not in first.read}
    for key in ("on_hand", "on_order"):
        counts = [each.read[key] for each in (first, second) if key in each.read]
        if len(counts) == 2:
            read[key] = sum(count for count in counts if isinstance(count, int | float))
        if key in second.unreadable:
            faults[key] = second.unreadable[key]
    faults |= first.unreadable
    origins = first.origins if "on_hand" in first.read or "on_hand" not in second.read else second.origins
    return Inputs(without(read, faults), first.typed, faults, origins)
