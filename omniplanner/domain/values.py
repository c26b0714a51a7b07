"""A frozen dataclass that is quick to make, for the classes that a plan makes for every product."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(cls: type[_T]) -> type[_T]:
    """A hashable dataclass that only the type checker treats as frozen: `frozen=True` is 4 times as slow."""
    return dataclass(slots=True, unsafe_hash=True)(cls)
