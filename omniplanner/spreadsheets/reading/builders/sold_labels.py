"""A Style and a Category from a list of sales, for the products whose own list gives none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.cells import Cells
from omniplanner.spreadsheets.reading.parsing.text import clean
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import label_columns

_MOST_PER_PRODUCT = 1.2  # different values on average. With more, the column describes the sale

Labels = dict[str, dict[int, str]]  # by column key, and by the product's index in the sales' SKUs


def note_labels(
    found: Labels, table: Table, products: Mapping[str, Inputs], product: NDArray[Any], day: NDArray[Any]
) -> None:
    """Add to `found` the latest value that each product has in this table."""
    wanted = {
        key: at
        for key, at in label_columns(table).items()
        if any(key not in each.read for each in products.values())
    }
    loaded = table.load_unread(list(wanted.values()))
    for key, at in wanted.items():
        found.setdefault(key, {}).update(_latest(loaded[at].map(clean), product, day))


def _latest(texts: Cells[str], product: NDArray[Any], day: NDArray[Any]) -> Mapping[int, str]:
    rows = np.flatnonzero(texts.where(bool))
    rows = rows[np.argsort(day[rows], kind="stable")[::-1]]
    products, latest = np.unique(product[rows], return_index=True)
    pairs = np.unique(product[rows].astype(np.int64) << 32 | texts.codes[rows])
    if len(pairs) > _MOST_PER_PRODUCT * len(products) + 1:
        return {}
    return {each: texts[row] for each, row in zip(products.tolist(), rows[latest].tolist(), strict=True)}


def with_labels(store: Store, found: Labels, skus: tuple[str, ...]) -> Store:
    products = dict(store.products)
    for key, labels in found.items():
        for at, label in labels.items():
            if (inputs := products.get(skus[at])) and key not in inputs.read and not inputs.unreadable:
                products[skus[at]] = replace(inputs, read={**inputs.read, key: label})
    return store.with_catalogue(products=products)
