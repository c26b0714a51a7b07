"""Sales as one compressed NumPy array for each column."""

import io
import json
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales
from omniplanner.workspace.storage.codec import encode

_COLUMNS = {
    "product": np.int32,
    "day": np.int32,
    "store": np.float64,
    "online": np.float64,
    "in_stock": np.int8,
}


def sales_records(sales: Sales | None) -> Iterator[tuple[str, bytes | None]]:
    yield "skus", None if sales is None else encode(sales.skus)
    for name in _COLUMNS:
        yield name, None if sales is None else _packed(getattr(sales, name))


def sales_from(records: Mapping[str, bytes]) -> Sales | None:
    if not records:
        return None
    columns: dict[str, Any] = {
        name: np.load(io.BytesIO(zlib.decompress(records[name])), allow_pickle=False).astype(kind)
        for name, kind in _COLUMNS.items()
    }
    return Sales(tuple(json.loads(records["skus"])), **columns)


def _packed(column: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, _narrowed(column), allow_pickle=False)
    return zlib.compress(buffer.getbuffer(), 1)


def _narrowed(column: NDArray[Any]) -> NDArray[Any]:
    """The smallest type that holds every value exactly: most sales are small whole numbers."""
    with np.errstate(invalid="ignore"):
        for kind in (np.int8, np.int16, np.int32):
            narrow = column.astype(kind)
            if np.array_equal(narrow, column):
                return narrow
    return column
