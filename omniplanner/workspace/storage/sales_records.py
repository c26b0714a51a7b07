"""Sales as one compressed NumPy array for each column."""

import io
import json
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.sales import Sales
from omniplanner.workspace.storage.codec import check_known, encode


def _item_type(hint: Any) -> Any:
    """The NumPy type within `NDArray[np.int32]` or `NDArray[np.int32] | None`."""
    if isinstance(hint, type) and issubclass(hint, np.generic):
        return hint
    return next(filter(None, map(_item_type, get_args(hint))), None)


# A column that is added later needs the default None, which is what older files give it.
_COLUMNS = {name: _item_type(hint) for name, hint in get_type_hints(Sales).items() if name != "skus"}


def sales_records(sales: Sales | None) -> Iterator[tuple[str, bytes | None]]:
    yield "skus", None if sales is None else encode(sales.skus)
    for name in _COLUMNS:
        column = getattr(sales, name, None)
        yield name, None if column is None else _packed(column)


def sales_from(records: Mapping[str, bytes]) -> Sales | None:
    if not records:
        return None
    check_known(records, ["skus", *_COLUMNS])
    columns: dict[str, Any] = {
        name: np.load(io.BytesIO(zlib.decompress(records[name])), allow_pickle=False).astype(kind)
        for name, kind in _COLUMNS.items()
        if name in records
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
