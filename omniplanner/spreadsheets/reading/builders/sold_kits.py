"""Sales that list a kit and also the parts that went into it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.kits import KitPart, contents
from omniplanner.domain.problems import ProblemKind, counted
from omniplanner.spreadsheets.reading.cells import Mask
from omniplanner.spreadsheets.reading.contents.sold_columns import (
    free_rows,
    groups,
    order_and_price,
    orders_of,
    texts_of,
)
from omniplanner.spreadsheets.reading.table.row_kinds import ask_if_sold
from omniplanner.spreadsheets.reading.table.typed_table import ROWS_NOT_SALES, Table

_NEARLY_ALL = 0.8  # the share of a kit's sales that must list a part, before priced rows are in doubt
_LEAST_SALES = 3

_PARTS_BESIDE_KITS = ProblemKind(
    "parts_beside_kits",
    "Parts that are listed beside their kit",
    "In {rows:# row}, of which this is the first, a part is sold beside its kit, in just the quantity that "
    "the kit holds. Are they sales of their own, on top of the kit's?",
)


def parts_in_kits(
    table: Table,
    kits: Iterable[KitPart],
    index: Mapping[str, int],
    product: NDArray[Any],
    day: NDArray[Any],
    units: NDArray[Any],
    money: NDArray[Any] | None,
) -> Mask:
    """The rows that only spell out a kit's row. `product` holds numbers of `index`.

    Their `money` becomes 0, and goes to the kit's row if that has no price.
    """
    links = [
        (index[kit], index[part], quantity)
        for kit, parts in contents(kits).items()
        for part, quantity in parts.items()
        if kit in index and part in index
    ]
    found = np.zeros(len(table), np.bool_)
    if not links:
        return found
    by_product = np.argsort(product, kind="stable")
    bounds = np.searchsorted(product[by_product], np.arange(len(index) + 1))
    rows_of = [rows[units[rows] != 0] for rows in np.split(by_product, bounds[1:-1])]
    pairs = [(rows_of[kit], rows_of[part], quantity) for kit, part, quantity in links]
    pairs = [pair for pair in pairs if len(_matching(day, units, *pair)[0])]
    if not pairs:
        return found
    loaded = texts_of(table, order_and_price(table))
    orders, free = orders_of(table, loaded), free_rows(table, loaded)
    sale = day if orders is None else groups(day, orders)
    unsure = found.copy()
    for kit_rows, part_rows, quantity in pairs:
        # The money is on the kit or on its parts, and not on both.
        for of_kit, of_part in ((~free, free), (free, ~free)):
            parts = part_rows[of_part[part_rows] & ~found[part_rows]]
            listed, kit_sales = _matching(sale, units, kit_rows[of_kit[kit_rows]], parts, quantity)
            found[listed] = True
            if money is not None and of_kit is free:
                money[kit_sales] = np.nan_to_num(money[kit_sales]) + money[listed]
            kit_rows = np.setdiff1d(kit_rows, kit_sales)
        listed, _ = _matching(sale, units, kit_rows, part_rows[~found[part_rows]], quantity)
        unsure[listed] |= len(listed) >= max(_LEAST_SALES, _NEARLY_ALL * len(kit_rows))
    unsure &= ~found
    if unsure.any():
        finding = _PARTS_BESIDE_KITS(rows=int(unsure.sum()))
        found |= unsure & (not ask_if_sold(table, "kit-parts", finding, unsure, likely=False))
    if money is not None:
        money[found] = 0
    if found.any():
        told = f"{counted(int(found.sum()), 'row')} (parts that count through their kit)"
        table.note(ROWS_NOT_SALES(rows=told))
    return found


def _matching(
    sale: NDArray[Any], units: NDArray[Any], kit_rows: NDArray[Any], part_rows: NDArray[Any], quantity: float
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The part's rows and the kit's that pair off, one to one, in the same `sale` and the right quantity."""
    amounts = np.concatenate([units[part_rows], units[kit_rows] * quantity]).round(6)
    keys = groups(sale[np.concatenate([part_rows, kit_rows])], np.unique(amounts, return_inverse=True)[1])
    numbered = []
    for side in np.split(keys, [len(part_rows)]):
        order = np.argsort(side, kind="stable")
        place_among_equals = np.empty(len(side), np.int64)
        place_among_equals[order] = np.arange(len(side)) - np.searchsorted(side[order], side[order])
        numbered.append(side << 32 | place_among_equals)
    _, parts, kits = np.intersect1d(numbered[0], numbered[1], assume_unique=True, return_indices=True)
    return part_rows[parts], kit_rows[kits]
