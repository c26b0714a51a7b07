"""A `Store` as records, and the difference between two stores as changes to them.

Each part of a store is a section, named by its path: `store`, `catalogue`, `sites/0`, `sites/0/memory`. It has
a record for each field that is not at its default. A mapping by text has only its keys there, in order, and
its values in a section of its own, such as `catalogue/products`, so that one edit writes one record.
"""

import gc
import hashlib
import io
import json
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import compress, zip_longest
from operator import is_not
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.columns import PRODUCT_COLUMNS, SETTING_COLUMNS, SITE_COLUMNS
from omniplanner.domain.inputs import WHOLE_ROW, Inputs, Origin
from omniplanner.domain.problems import Problem
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.workspace.history import STORE_PARTS
from omniplanner.workspace.storage.codec import (
    builder,
    check_known,
    column_values,
    defaults,
    encode,
    encode_each,
)
from omniplanner.workspace.storage.database import Change
from omniplanner.workspace.storage.migrations import Records

_NOT_SAVED = ("estimates", "sales_tables", "laid")  # estimates depend on the plan date, so they are made anew
_SECTIONS = (*STORE_PARTS, Sales, Sales | None)  # the types whose values have a section of their own

# A record lists these four. Any other field that is not at its default follows in an object.
_LISTED = ("read", "typed", "unreadable", "origins")
_OTHERS = {name: kind for name, kind in get_type_hints(Inputs).items() if name not in _LISTED}
_FAULT_KEYS = frozenset({WHOLE_ROW, *PRODUCT_COLUMNS, *SETTING_COLUMNS, *SITE_COLUMNS})


@cache
def _saved_fields(part: type) -> dict[str, Any]:
    return {name: kind for name, kind in get_type_hints(part).items() if name not in _NOT_SAVED}


def _path(section: str, name: str) -> str:
    return name if section == "store" else f"{section}/{name}"


def _is_keyed(kind: Any) -> bool:
    return get_origin(kind) is Mapping and get_args(kind)[0] is str


def _is_numbered(kind: Any) -> bool:
    """Whether it is a tuple of sections, such as `sites`. The field's own record holds their count."""
    return get_origin(kind) is tuple and get_args(kind)[0] in _SECTIONS


def changes(old: Store, new: Store) -> Iterator[Change]:
    """What turns the records of `old` into those of `new`. Parts that they share are not looked into."""
    writer = _Writer()
    yield from writer.section("store", Store, old, new)
    yield from (("letters", digest, value) for digest, value in writer.inputs.letters.items())


class InputsWriter:
    """Encodes `Inputs`. A table's rows share their column letters, which `letters` collects by digest."""

    def __init__(self) -> None:
        self.letters: dict[str, bytes] = {}
        self._digests: dict[int, str] = {}

    def encode(self, inputs: Inputs) -> bytes:
        origins = [(each.file, each.sheet, each.row, self._digest(each.letters)) for each in inputs.origins]
        listed = dict(inputs.read), dict(inputs.typed), dict(inputs.unreadable), origins
        others = {name: part for name in _OTHERS if (part := getattr(inputs, name)) != defaults(Inputs)[name]}
        return encode((*listed, others) if others else listed)

    def _digest(self, letters: Mapping[str, str]) -> str:
        if id(letters) not in self._digests:
            value = encode(dict(letters))
            digest = self._digests[id(letters)] = hashlib.sha256(value).hexdigest()[:12]
            self.letters[digest] = value
        return self._digests[id(letters)]


class _Writer:
    def __init__(self) -> None:
        self.inputs = InputsWriter()

    def section(self, section: str, kind: Any, old: Any, new: Any) -> Iterator[Change]:
        """None stands for a section that is added or removed."""
        if old is new:
            return
        if kind not in STORE_PARTS:
            yield from ((section, key, value) for key, value in sales_records(new))
            return
        for name, field in _saved_fields(kind).items():
            default, path = defaults(kind)[name], _path(section, name)
            before, after = getattr(old, name, default), getattr(new, name, default)
            if before is after:
                continue
            if field in _SECTIONS:
                yield from self.section(path, field, before, after)
            elif _is_numbered(field):
                if len(before) != len(after):
                    yield section, name, None if len(after) == len(default) else encode(len(after))
                for number, pair in enumerate(zip_longest(before, after)):
                    yield from self.section(f"{path}/{number}", get_args(field)[0], *pair)
            elif _is_keyed(field):
                keys = list(after)
                if keys == list(before):
                    differs = map(is_not, before.values(), after.values())
                else:
                    yield section, name, encode(keys) if keys else None
                    yield from ((path, key, None) for key in before if key not in after)
                    differs = map(is_not, map(before.get, keys), after.values())
                yield from ((path, key, self._encode(after[key])) for key in compress(keys, differs))
            else:
                yield section, name, None if after == default else self._encode(after)

    def _encode(self, value: Any) -> bytes:
        if isinstance(value, Inputs):
            return self.inputs.encode(value)
        return encode_each(value) if isinstance(value, tuple) else encode(value)


class InputsReader:
    def __init__(self, letters: Mapping[str, bytes]) -> None:
        self._letters = {digest: json.loads(value) for digest, value in letters.items()}

    def build(self, record: list[Any]) -> Inputs:
        others = record.pop() if len(record) > len(_LISTED) else {}
        read, typed, unreadable, origins = record
        if others:
            check_known(others, _OTHERS)
            others = {name: builder(_OTHERS[name])(part) for name, part in others.items()}
        if unreadable:
            check_known(unreadable, _FAULT_KEYS)
            unreadable = {key: builder(Problem)(problem) for key, problem in unreadable.items()}
        rows = [Origin(file, sheet, row, self._letters[digest]) for file, sheet, row, digest in origins]
        return Inputs(column_values(read), column_values(typed), unreadable, tuple(rows), **others)


def store_from(records: Records) -> Store:
    """Empties `records`. Raises `UnknownName` for a newer version's, and a built-in error for damaged ones."""
    # Nothing made here is garbage, and searching it for some takes half of a large store's loading time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        store: Store = _built(records, InputsReader(records.pop("letters", {})), "store", Store)
    finally:
        if collecting:
            gc.enable()
    check_known((section for section, left in records.items() if left), ())
    return store


def _built(records: Records, reader: InputsReader, section: str, kind: Any) -> Any:
    saved = records.pop(section, {})
    if kind not in STORE_PARTS:
        return sales_from(saved)
    check_known(saved, _saved_fields(kind))
    values: dict[str, Any] = {}
    for name, field in _saved_fields(kind).items():
        path = _path(section, name)
        if field in _SECTIONS:
            values[name] = _built(records, reader, path, field)
        elif _is_numbered(field):
            count = int(saved.get(name, len(defaults(kind)[name])))
            values[name] = tuple(
                _built(records, reader, f"{path}/{n}", get_args(field)[0]) for n in range(count)
            )
            if None in values[name] or records.get(f"{path}/{count}"):
                raise LookupError(f"The count of {path} is wrong")
        elif _is_keyed(field):
            keys, items = json.loads(saved.get(name, b"[]")), records.pop(path, {})
            if items and not keys:
                raise LookupError(f"The keys of {path} are lost")
            # One call parses a whole section several times faster than a call for each record.
            parsed = json.loads(b"[%s]" % b",".join(map(items.__getitem__, keys)))
            item = get_args(field)[1]
            values[name] = dict(
                zip(keys, map(reader.build if item is Inputs else builder(item), parsed), strict=True)
            )
        elif name in saved:
            values[name] = (reader.build if field is Inputs else builder(field))(json.loads(saved[name]))
    return kind(**values)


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
