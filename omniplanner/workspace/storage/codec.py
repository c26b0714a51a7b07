"""The domain's values as JSON and back, led by their type annotations.

A dataclass is an object with its fields' names, without the fields that have their default. So renaming a
field or changing a default changes the file format, and needs a migration.
"""

import json
import types
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache, lru_cache
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np


@cache
def _defaults(kind: Any) -> tuple[tuple[str, Any], ...]:
    return tuple((field.name, field.default) for field in fields(kind))


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, np.generic):
        return value.item()
    defaults = _defaults(value.__class__)
    return {name: part for name, default in defaults if (part := getattr(value, name)) != default}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain, check_circular=False)


def encode(value: Any) -> bytes:
    return _ENCODER.encode(value).encode()


_encode_known = lru_cache(maxsize=2**15)(encode)


def encode_each(values: tuple[Any, ...]) -> bytes:
    """The same as `encode`, but quick for a long list that is saved again after one item changed."""
    return b"[%s]" % b",".join(map(_encode_known, values))


def _same(value: Any) -> Any:
    return value


@cache
def builder(kind: Any) -> Callable[[Any], Any]:
    """The function that makes a value of type `kind` from parsed JSON."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind in (str, int, float, bool):
        return _same
    if kind in (date, datetime):
        return kind.fromisoformat  # type: ignore[no-any-return]
    if origin in (Union, types.UnionType):
        (given,) = (builder(each) for each in arguments if each is not type(None))
        return lambda value: None if value is None else given(value)
    if origin is frozenset or (origin is tuple and arguments[-1] is ...):
        item = builder(arguments[0])
        return lambda values: origin(map(item, values))
    if origin is tuple:
        items = [builder(each) for each in arguments]
        return lambda values: tuple(build(value) for build, value in zip(items, values, strict=True))
    if is_dataclass(kind):
        return _dataclass_builder(kind)
    if issubclass(kind, Enum):
        return kind  # type: ignore[no-any-return]
    raise NotImplementedError(f"{kind} cannot be kept in a store file")


def _dataclass_builder(kind: Any) -> Callable[[Any], Any]:
    builders = {name: builder(hint) for name, hint in get_type_hints(kind).items()}
    special = [(name, build) for name, build in builders.items() if build is not _same]

    def build_one(parts: dict[str, Any]) -> Any:
        for name, build in special:
            if name in parts:
                parts[name] = build(parts[name])
        return kind(**parts)

    return build_one
