"""A table's rows as `Inputs`."""

from typing import Any

import numpy as np

from omniplanner.domain.problems import Problem
from omniplanner.domain.store import WHOLE_ROW, Inputs, Origin
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.table import Parsed, Table, is_fault

_NAMES = ("sku", "name", "supplier")


def records(table: Table, skus: Cells[Parsed] | None) -> list[Inputs]:
    """One for each row. Every fault is reported, under the row's entry in `skus`."""
    parsed = {role: table.parsed(role) for role in table.columns}
    reads: list[dict[str, Any]] = [{} for _ in range(len(table))]
    faults: dict[int, dict[str, Problem]] = {}
    broken = table.is_broken()

    def report(index: int, role: str, key: str, message: str) -> None:
        sku = skus[index] if skus else None
        faults.setdefault(index, {})[key] = table.error(
            index, role, message, sku if isinstance(sku, str) else None
        )

    for index in np.flatnonzero(broken).tolist():
        report(index, WHOLE_ROW, WHOLE_ROW, table.broken[int(table.rows[index])][1])
    # A role such as `local_price` changes the column that it is read as, so it comes after that.
    for role, column in sorted(table.columns.items(), key=lambda each: each[0] != each[1].key):
        table.progress.check()
        cells, key = parsed[role], column.key
        bad = cells.where(is_fault)
        good = np.flatnonzero(cells.where(lambda value: value is not None) & ~bad & (~broken | (key in _NAMES)))
        values = map(cells.values.__getitem__, cells.codes[good].tolist())
        for index, value in zip(good.tolist(), values, strict=True):
            read = reads[index]
            read[key] = read.get(key, 0) + value if role == "added_on_hand" else value
        for index in np.flatnonzero(bad & ~broken).tolist():
            report(index, role, key, str(cells[index]))
    for index, unreadable in faults.items():
        reads[index] = {key: value for key, value in reads[index].items() if key not in unreadable}
    letters = {column.key: table.letters[role] for role, column in reversed(table.columns.items())}
    nothing: dict[str, Any] = {}
    return [
        Inputs(read, nothing, faults.get(index, nothing), (Origin(table.file, table.sheet, row, letters),))
        for index, (read, row) in enumerate(zip(reads, table.rows.tolist(), strict=True))
    ]


def overlaid(earlier: Inputs, later: Inputs) -> Inputs:
    """What `later` says wins, also where it is unreadable. Its blanks change nothing."""
    read = {key: value for key, value in earlier.read.items() if key not in later.unreadable}
    faults = {key: fault for key, fault in earlier.unreadable.items() if key not in later.read}
    origins = earlier.origins + later.origins
    return Inputs({**read, **later.read}, earlier.typed, {**faults, **later.unreadable}, origins)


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
    return Inputs(
        {key: value for key, value in read.items() if key not in faults}, first.typed, faults, origins
    )
