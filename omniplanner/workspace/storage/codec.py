"""The domain's values as JSON and back, by their type annotations.

A dataclass is an object with its fields' names, without the fields that have their default. So a new field
with a default needs nothing here, but renaming or removing one, or changing a default, needs a migration.
"""

import json
import types
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import MISSING, fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache, lru_cache
from pathlib import Path, PurePath
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from omniplanner.domain.columns import NUMERIC, PRODUCT_COLUMNS, SETTING_COLUMNS, SITE_COLUMNS, Kind, Value
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.workspace.storage.findings import saved_finding

_PLAIN = (str, int, float, bool)
_COLUMNS = PRODUCT_COLUMNS | SETTING_COLUMNS | SITE_COLUMNS
_PLAIN_KINDS = (Kind.TEXT, *NUMERIC, Kind.FLAG)
_PLAIN_COLUMNS = frozenset(key for key, column in _COLUMNS.items() if column.kind in _PLAIN_KINDS)


class UnknownName(Exception):
    """A saved field, record, column or enum value that only a newer version can have written."""


def check_known(names: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(names).difference(known):
        raise UnknownName(*sorted(unknown))


@cache
def defaults(kind: Any) -> dict[str, Any]:
    """The default of each field of a dataclass, or `MISSING`."""
    return {
        each.name: each.default if each.default_factory is MISSING else each.default_factory()
        for each in fields(kind)
    }


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, ProblemKind):
        return value.code
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, Mapping):
        return _with_text_keys(value)
    return {
        name: _with_text_keys(part) if type(part) is dict else part
        for name, default in defaults(value.__class__).items()
        if (part := getattr(value, name)) != default
    }


def _with_text_keys(mapping: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key if isinstance(key, str | int) else _plain(key): item for key, item in mapping.items()}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain, check_circular=False)


def encode(value: Any) -> bytes:
    return _ENCODER.encode(value).encode()


_encode_known = lru_cache(maxsize=2**15)(encode)


def encode_each(values: tuple[Any, ...]) -> bytes:
    """The same as `encode`, but quick for a long list that is saved again after one item changed."""
    try:
        return b"[%s]" % b",".join(map(_encode_known, values))
    except TypeError:  # items that hold a mapping cannot be looked up
        return encode(values)


def _same(value: Any) -> Any:
    return value


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def column_values(values: dict[str, Any]) -> dict[str, Any]:
    """Parsed JSON, by column key, with each value changed in place to its column's type."""
    if not values.keys() <= _PLAIN_COLUMNS:
        for key in values.keys() - _PLAIN_COLUMNS:
            if key not in _COLUMNS:
                raise UnknownName(key)
            values[key] = (date.fromisoformat if _COLUMNS[key].kind is Kind.DATE else _frozen)(values[key])
    return values


@cache
def builder(kind: Any) -> Callable[[Any], Any]:
    """The function that makes a value of type `kind` from parsed JSON. It may change the JSON in place."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind in _PLAIN:
        return _same
    if kind in (date, datetime):
        return kind.fromisoformat  # type: ignore[no-any-return]
    if kind is Path:
        return Path
    if kind is Finding:
        return _finding
    if origin in (Union, types.UnionType):
        return _union_builder(kind)
    if origin in (Mapping, dict):
        return column_values if arguments == (str, Value) else _mapping_builder(*arguments)
    if origin is frozenset or (origin is tuple and arguments[-1] is ...):
        item = builder(arguments[0])
        return lambda values: origin(map(item, values))
    if origin is tuple:
        items = [builder(each) for each in arguments]
        return lambda values: tuple(build(value) for build, value in zip(items, values, strict=True))
    if is_dataclass(kind):
        return _dataclass_builder(kind)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return _enum_builder(kind)
    raise NotImplementedError(f"{kind} cannot be kept in a store file")


def _finding(parts: dict[str, Any]) -> Finding:
    check_known(parts, defaults(Finding))
    return saved_finding(parts["kind"], parts.get("figures", []), parts.get("remark", ""))


def _union_builder(kind: Any) -> Callable[[Any], Any]:
    kinds = [each for each in get_args(kind) if each is not type(None)]
    if all(each in _PLAIN for each in kinds):
        return _same
    if len(kinds) > 1:
        raise NotImplementedError(f"{kind} cannot be kept in a store file: JSON would not tell its types apart")
    given = builder(kinds[0])
    return lambda value: None if value is None else given(value)


def _mapping_builder(key_kind: Any, item_kind: Any) -> Callable[[Any], Any]:
    build_key, build = int if key_kind is int else builder(key_kind), builder(item_kind)
    return lambda items: {build_key(key): build(item) for key, item in items.items()}


def _enum_builder(kind: type[Enum]) -> Callable[[Any], Any]:
    def build_one(value: Any) -> Enum:
        try:
            return kind(value)
        except ValueError:
            raise UnknownName(value) from None

    return build_one


def _dataclass_builder(kind: Any) -> Callable[[Any], Any]:
    hints = get_type_hints(kind)
    builders = {name: builder(hints[name]) for name in defaults(kind)}
    special = [(name, build) for name, build in builders.items() if build is not _same]

    def build_one(parts: dict[str, Any]) -> Any:
        if not parts.keys() <= builders.keys():
            check_known(parts, builders)
        for name, build in special:
            if name in parts:
                parts[name] = build(parts[name])
        return kind(**parts)

    return build_one
