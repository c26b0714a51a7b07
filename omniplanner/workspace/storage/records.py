"""A `Store` as records, and the difference between two stores as changes to them.

Each part of a store is a section, named by its path: `store`, `catalogue`, `sites/0`, `sites/0/memory`. It has
a record for each field that is not at its default. A mapping by text has only its keys there, in order, and
its values in a section of its own, such as `catalogue/products`, so that one edit writes one record.
"""

import gc
import json
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import compress, zip_longest
from operator import is_not
from typing import Any, get_args, get_origin, get_type_hints

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.workspace.history import STORE_PARTS
from omniplanner.workspace.storage.codec import builder, check_known, defaults, encode, encode_each
from omniplanner.workspace.storage.database import Change
from omniplanner.workspace.storage.input_records import InputsReader, InputsWriter
from omniplanner.workspace.storage.migrations import Records
from omniplanner.workspace.storage.sales_records import sales_from, sales_records

_NOT_SAVED = ("estimates", "sales_tables", "laid")  # estimates depend on the plan date, so they are made anew
_SECTIONS = (*STORE_PARTS, Sales, Sales | None)  # the types whose values have a section of their own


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
