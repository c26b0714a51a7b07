"""A `Store` as records, and the difference between two stores as changes to them.

The section `store` has a record for each field that is not at its default. A field that is a mapping by text
has only its keys there, in order, and its values in a section of its own, so that one edit writes one record.
"""

import gc
import json
from collections.abc import Callable, Iterator, Mapping
from itertools import compress
from operator import is_not
from typing import Any, get_args, get_origin, get_type_hints

from omniplanner.domain.catalogue import Catalogue
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.memory import Memory, SiteMemory
from omniplanner.domain.site import Site
from omniplanner.domain.store import Store
from omniplanner.workspace.storage.codec import builder, check_known, defaults, encode, encode_each
from omniplanner.workspace.storage.database import Change
from omniplanner.workspace.storage.input_records import InputsReader, InputsWriter
from omniplanner.workspace.storage.migrations import Records
from omniplanner.workspace.storage.sales_records import sales_from, sales_records, source_records, sources_from

_ARRAYS = ("sales", "source_sales")  # each has a section of its own
_NOT_SAVED = ("estimates", "sales_tables")  # estimates depend on the plan date, so they are made anew
_PARTS = (Store, Catalogue, Site, Memory, SiteMemory)
_DEFAULTS = {name: default for part in _PARTS for name, default in defaults(part).items()}
FIELDS = {
    name: kind
    for part in _PARTS
    for name, kind in get_type_hints(part).items()
    if name not in (*_ARRAYS, *_NOT_SAVED, "catalogue", "sites", "memory")
}
_KEYED = {
    name: get_args(kind)[1]
    for name, kind in FIELDS.items()
    if get_origin(kind) is Mapping and get_args(kind)[0] is str
}


def changes(old: Store | None, new: Store) -> Iterator[Change]:
    """What turns the records of `old` into those of `new`. Parts that they share are not looked into."""
    writer, saved, values = InputsWriter(), _values(old) if old else {}, _values(new)
    for name, kind in FIELDS.items():
        before, after = saved.get(name), values[name]
        if old is not None and before is after:
            continue
        write = writer.encode if _KEYED.get(name, kind) is Inputs else encode
        if name in _KEYED:
            yield from _keyed_changes(name, before, after, write)
        elif after == _DEFAULTS[name]:
            yield "store", name, None
        else:
            yield "store", name, (encode_each if get_origin(kind) is tuple else write)(after)
    yield from (("letters", digest, value) for digest, value in writer.letters.items())
    if new.site.sales is not (None if old is None else old.site.sales):
        yield from (("sales", key, value) for key, value in sales_records(new.site.sales))
    histories = source_records(old.site.memory.source_sales if old else (), new.site.memory.source_sales)
    yield from (("source_sales", key, value) for key, value in histories)


def _values(store: Store) -> dict[str, Any]:
    parts = (store, store.catalogue, store.site, store.memory, store.site.memory)
    return {name: value for part in parts for name, value in vars(part).items()}


def _keyed_changes(
    name: str, old: Mapping[str, Any] | None, new: Mapping[str, Any], write: Callable[[Any], bytes]
) -> Iterator[Change]:
    keys = list(new)
    if old is not None and list(old) == keys:
        differs = map(is_not, old.values(), new.values())
    else:
        old = old or {}
        yield "store", name, encode(keys) if keys else None
        yield from ((name, key, None) for key in old if key not in new)
        differs = map(is_not, map(old.get, keys), new.values())
    yield from ((name, key, write(new[key])) for key in compress(keys, differs))


def store_from(records: Records) -> Store:
    """Raises `UnknownName` for a newer version's records, and a built-in error for those that make no store."""
    # Nothing made here is garbage, and searching it for some takes half of a large store's loading time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _built(records)
    finally:
        if collecting:
            gc.enable()


def _built(records: Records) -> Store:
    check_known(records, ["store", "letters", *_ARRAYS, *_KEYED])
    saved = records["store"]
    check_known(saved, FIELDS)
    if any(records[name] and name not in saved for name in _KEYED):
        raise LookupError("A mapping's values are there, but its keys are lost")
    reader = InputsReader(records["letters"])
    parts: dict[str, Any] = {}
    for name, text in saved.items():
        kind, value = FIELDS[name], json.loads(text)
        item = _KEYED.get(name, kind)
        build = reader.build if item is Inputs else builder(item)
        if name in _KEYED:
            # One call parses a whole section several times faster than a call for each record.
            items = json.loads(b"[%s]" % b",".join(map(records[name].__getitem__, value)))
            parts[name] = dict(zip(value, map(build, items), strict=True))
        else:
            parts[name] = build(value)
    histories = sources_from(records.get("source_sales", {}))
    return Store.of(sales=sales_from(records["sales"]), source_sales=histories, **parts)
