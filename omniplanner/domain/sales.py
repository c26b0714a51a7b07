"""A store's recorded sales."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Sales:
    """Daily totals in parallel arrays: one entry per product and day that has a row, sorted by both."""

    skus: tuple[str, ...]
    product: NDArray[np.int32]  # index into `skus`
    day: NDArray[np.int32]  # `date.toordinal()`
    store: NDArray[np.float64]  # units, net of returns, so possibly negative
    online: NDArray[np.float64]
    in_stock: NDArray[np.int8]  # 1 yes, 0 no, -1 not said

    @classmethod
    def from_rows(
        cls,
        skus: tuple[str, ...],
        product: NDArray[np.integer],
        day: NDArray[np.integer],
        store: NDArray[np.floating],
        online: NDArray[np.floating],
        in_stock: NDArray[np.integer] | None = None,
    ) -> "Sales":
        """Add up rows that come in any order. One row that says "not in stock" marks its whole day."""
        keys = product.astype(np.int64) << 32 | day
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        flags = np.full(len(starts), -1, np.int8)
        if in_stock is not None and len(starts):
            said = in_stock[order]
            flags[np.logical_or.reduceat(said == 1, starts)] = 1
            flags[np.logical_or.reduceat(said == 0, starts)] = 0
        keys = keys[starts]
        return cls(
            skus,
            (keys >> 32).astype(np.int32),
            (keys & 0xFFFFFFFF).astype(np.int32),
            np.add.reduceat(store[order], starts, dtype=np.float64),
            np.add.reduceat(online[order], starts, dtype=np.float64),
            flags,
        )

    def __len__(self) -> int:
        return len(self.day)
