"""A frozen dataclass that is quick to make and to copy, for the classes that a plan makes for every product."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform

__all__ = ["replace", "value"]

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(cls: type[_T]) -> type[_T]:
    """A hashable dataclass that only the type checker treats as frozen: `frozen=True` is 4 times as slow."""
    return dataclass(slots=True, unsafe_hash=True)(cls)


@cache
def _fields_of(cls: type) -> Callable[[Any], tuple[Any, ...]]:
    return attrgetter(*(each.name for each in fields(cls)))


if TYPE_CHECKING:  # the type checker knows which changes this one allows
    from dataclasses import replace
else:

    def replace(old, /, **changes):
        """As `dataclasses.replace`, only for a `value`, and several times as quick."""
        new = type(old)(*_fields_of(type(old))(old))
        for name, changed in changes.items():
            setattr(new, name, changed)
        return new
