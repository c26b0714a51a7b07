"""Collects values by a key."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

_Key = TypeVar("_Key")
_Item = TypeVar("_Item")


def grouped(pairs: Iterable[tuple[_Key, _Item]]) -> defaultdict[_Key, list[_Item]]:
    """The items of (key, item) pairs by key, both in the order in which they come."""
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups
