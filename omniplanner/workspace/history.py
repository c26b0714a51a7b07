"""The stores that Undo and Redo lead to, each kept as its difference from its neighbour.

Whole stores would each hold on to their own sales history and products, since a refresh replaces both.
"""

import pickle
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import compress
from operator import is_not
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.catalogue import Catalogue
from omniplanner.domain.memory import Memory, SiteMemory
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Site
from omniplanner.domain.stock_record import StockRecord
from omniplanner.domain.store import Store

STORE_PARTS = (Store, Catalogue, Site, Memory, SiteMemory, StockRecord)


class Difference:
    """What it takes to make the store `wanted` from the store `base`, without holding on to either."""

    def __init__(self, base: Store, wanted: Store) -> None:
        parts = _part(base, wanted)
        # What an edit replaces shares most of its memory with the new store. What a refresh replaces does not.
        pairs = zip(base.sites, wanted.sites, strict=False)
        refreshed = any(one.sales is not two.sales or one.counted_at != two.counted_at for one, two in pairs)
        self._parts = zlib.compress(pickle.dumps(parts), 1) if refreshed else parts

    def applied_to(self, base: Store) -> Store:
        """`base` must equal the store that this difference was taken from."""
        parts = pickle.loads(zlib.decompress(self._parts)) if isinstance(self._parts, bytes) else self._parts
        made: Store = _applied(parts, base)
        return made


def _part(base: Any, wanted: Any) -> object:
    if isinstance(base, STORE_PARTS):
        return _Fields.between(base, wanted)
    if isinstance(base, Mapping) and isinstance(wanted, Mapping):
        return _Entries.between(base, wanted)
    if isinstance(base, Sales) and isinstance(wanted, Sales) and len(base):
        return _Rows.between(base, wanted) if _columns(wanted).keys() <= _columns(base).keys() else wanted
    if isinstance(base, tuple) and base and isinstance(base[0], Site | Sales) and len(base) == len(wanted):
        return list(map(_part, base, wanted))
    return wanted


def _applied(part: Any, base: Any) -> Any:
    if isinstance(part, list):
        return tuple(map(_applied, part, base))
    return part.applied_to(base) if isinstance(part, _Fields | _Entries | _Rows) else part


@dataclass(frozen=True)
class _Fields:
    """The difference between two stores, or two of their parts. Estimates are left out: they are made anew."""

    changed: dict[str, Any]

    @classmethod
    def between(cls, base: Any, wanted: Any) -> "_Fields":
        names = (each.name for each in fields(base) if each.name not in ("estimates", "laid"))
        pairs = {name: (getattr(base, name), getattr(wanted, name)) for name in names}
        return cls({name: _part(have, want) for name, (have, want) in pairs.items() if have is not want})

    def applied_to(self, base: Any) -> Any:
        return replace(
            base, **{name: _applied(part, getattr(base, name)) for name, part in self.changed.items()}
        )


@dataclass(frozen=True)
class _Entries:
    """The difference between two mappings."""

    keys: list[Any] | None  # in order; None if they are the same
    changed: dict[Any, Any]

    @classmethod
    def between(cls, base: Mapping[Any, Any], wanted: Mapping[Any, Any]) -> "_Entries":
        keys = list(wanted)
        if keys == list(base):
            return cls(None, dict(compress(wanted.items(), map(is_not, base.values(), wanted.values()))))
        return cls(
            keys, {key: item for key, item in wanted.items() if key not in base or base[key] is not item}
        )

    def applied_to(self, base: Mapping[Any, Any]) -> dict[Any, Any]:
        both = {**base, **self.changed}
        return both if self.keys is None else {key: both[key] for key in self.keys}


@dataclass(frozen=True)
class _Rows:
    """The difference between two sales histories. Both are sorted, so the rows that they share keep order."""

    in_base: NDArray[np.uint8]  # a bit for each of the base's rows: whether it is shared
    in_wanted: NDArray[np.uint8]  # the same for the wanted rows
    own: Sales  # the wanted rows that the base lacks

    @classmethod
    def between(cls, base: Sales, wanted: Sales) -> "_Rows":
        base_keys, keys = base.product_days(), wanted.product_days()
        places = np.searchsorted(base_keys, keys).clip(max=len(base) - 1)
        shared = np.ones(len(wanted), np.bool_)
        for name, column in _columns(wanted).items():
            other = getattr(base, name)[places]
            same = (other == column) | (np.isnan(other) & np.isnan(column))
            shared &= same if same.ndim == 1 else same.all(axis=1)
        in_base = np.zeros(len(base), np.bool_)
        in_base[places[shared]] = True
        own: dict[str, Any] = {name: column[~shared] for name, column in _columns(wanted).items()}
        return cls(np.packbits(in_base), np.packbits(shared), replace(wanted, **own))

    def applied_to(self, base: Sales) -> Sales:
        in_base = np.unpackbits(self.in_base, count=len(base)).view(np.bool_)
        shared = np.unpackbits(self.in_wanted, count=int(in_base.sum()) + len(self.own)).view(np.bool_)
        columns: dict[str, Any] = {}
        for name, own in _columns(self.own).items():
            column = columns[name] = np.empty((len(shared), *own.shape[1:]), own.dtype)
            column[shared], column[~shared] = getattr(base, name)[in_base], own
        return replace(self.own, **columns)


def _columns(sales: Sales) -> dict[str, NDArray[Any]]:
    return {name: column for name, column in vars(sales).items() if isinstance(column, np.ndarray)}
