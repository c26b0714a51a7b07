"""Where the exact solver stores each state's value, in one flat array for a day.

A state is the stock and the orders in transit. Each combination of orders is a *column* that holds one value
per stock level, so the solver's loops run along the stock. Only combinations within the position bound
exist, which keeps a long lead time affordable for a slow seller. The columns form a tree: placing an order
leads to a child, and `depth` is the number of orders in transit. Within a depth they are sorted with the
oldest order first, so the first column is the one in which every order is 0.
"""

import numpy as np

from omniplanner.solvers.machine_code.calling import Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner

COLUMN = np.dtype(
    [
        (name, "i4")
        for name in (
            "start",  # of its values, among those of its depth
            "length",
            "units",  # in transit
            "oldest",  # the order that arrives next
            "choice",  # of the newest order
            "rest",  # the column once that has arrived
            "children",  # the first of them, for an order of 0; the others follow by rising order
            "ranked",  # the column that has this one's place once the depth is sorted by falling length
        )
    ]
)


@hot
def order_of(model: Record, choice: int) -> int:
    """The units of the `choice`-th allowed order."""
    return int(model.smallest_order + (choice - 1) * model.case_pack) if choice else 0


@hot
def choices_within(model: Record, units: int) -> int:
    """How many allowed orders are at most `units`, 0 included."""
    return int((units - model.smallest_order) // model.case_pack + 2) if units >= model.smallest_order else 1


@inner
def list_columns(model: Record, bounds: Record) -> tuple[Records, Ints]:
    """All columns, and where each depth's begin."""
    columns = np.zeros(64, COLUMN)
    columns[0].length = bounds.top + 1
    firsts = np.zeros(bounds.depth + 2, np.int64)
    count = firsts[1] = 1
    for depth in range(bounds.depth):
        start = 0
        for index in range(firsts[depth], firsts[depth + 1]):
            choices = choices_within(model, min(bounds.order, bounds.position - columns[index].units))
            if count + choices > len(columns):
                longer = np.zeros(2 * (count + choices), COLUMN)
                for each in range(count):
                    longer[each] = columns[each]
                columns = longer
            parent = columns[index]
            parent.children = count
            for choice in range(choices):
                child = columns[count + choice]
                child.units = parent.units + order_of(model, choice)
                child.choice = choice
                child.oldest = parent.oldest if depth else child.units
                child.rest = columns[parent.rest].children + choice if depth else 0
                child.start = start
                child.length = bounds.position - child.units + 1 if child.units else bounds.top + 1
                start += child.length
            count += choices
        firsts[depth + 2] = count
        _rank(model, bounds, columns, firsts[depth + 1], count)
    return columns, firsts


@inner
def _rank(model: Record, bounds: Record, columns: Records, first: int, end: int) -> None:
    """A counting sort by the packs in transit."""
    places = np.zeros(bounds.position // model.case_pack + 2, np.int64)
    for index in range(first, end):
        places[columns[index].units // model.case_pack + 1] += 1
    for packs in range(1, len(places)):
        places[packs] += places[packs - 1]
    for index in range(first, end):
        packs = columns[index].units // model.case_pack
        columns[first + places[packs]].ranked = index
        places[packs] += 1


@hot
def size(columns: Records, firsts: Ints, depth: int) -> int:
    """The number of states with `depth` orders in transit."""
    last = columns[firsts[depth + 1] - 1]
    return int(last.start + last.length)
