"""Which site each row of sales counts for."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.builders.channels import online_rows
from omniplanner.spreadsheets.reading.builders.products import identities
from omniplanner.spreadsheets.reading.table.typed_table import Table

_UNNAMED = -1
_EVERY_SITE = "all"  # an answer
_GOLDEN = 0.6180339887  # its multiples spread evenly between 0 and 1

_SALES_SHARED_OUT = ProblemKind(
    "sales_shared_out",
    "Sales that name no site",
    "In {rows:# row}, sales in the store name no site. They are shared out like the other sales.",
)
_WHOSE_SALES = ProblemKind(
    "whose_sales", "Sales that name no site", "These sales in the store name no site. Where were they made?"
)


class SiteSales:
    """One table of sales, with each row's site as an index into `sites`."""

    def __init__(self, table: Table, sites: Sequence[str]) -> None:
        self.table, self._sites = table, sites
        numbers = {name: at for at, name in enumerate(sites)}
        self._site = table.text("site").array(lambda name: numbers.get(name, _UNNAMED), np.int32)
        if "units" in table.fields:
            self._is_online = online_rows(table.part())
            units = abs(table.numbers("units"))
            self._store, self._online = units * ~self._is_online, units * self._is_online
        else:
            self._store, self._online = abs(table.numbers("store_units")), abs(table.numbers("online_units"))
            self._is_online = (self._store == 0) & (self._online > 0)

    def sold(self) -> NDArray[Any]:
        """The units that name each site: a row for the store, and one for online."""
        named = self._site >= 0
        sides = (self._store, self._online)
        return np.array([np.bincount(self._site[named], side[named], len(self._sites)) for side in sides])

    @property
    def names_sites(self) -> bool:
        return bool((self._site >= 0).any())

    @property
    def has_walk_ins(self) -> bool:
        return bool(self._store.any())

    @property
    def has_online(self) -> bool:
        return bool(self._online.any())

    def ask_for_site(self) -> None:
        """Beside other sales that name their sites, a whole table without any is probably one site's."""
        if self.has_walk_ins and not self.names_sites:
            answers = {name: f"At {name}" for name in self._sites} | {_EVERY_SITE: "At all sites"}
            answer = self.table.ask("sales-site", _WHOSE_SALES(), answers)
            if answer != _EVERY_SITE:
                self._site[~self._is_online] = self._sites.index(answer)

    def place(self, online_site: str, weights: NDArray[Any]) -> None:
        """Give the rows without a site one. `weights` are the sites' shares of all sales in the store."""
        self._site[(self._site < 0) & self._is_online] = self._sites.index(online_site)
        rows = np.flatnonzero(self._site < 0)
        if not len(rows):
            return
        if sold := int((self._store[rows] > 0).sum()):
            self.table.warn(_SALES_SHARED_OUT(rows=sold))
        skus, named = identities(self.table), self._site >= 0
        shares = np.zeros((len(skus.values), len(self._sites)))
        np.add.at(shares, (skus.codes[named], self._site[named]), self._store[named])
        shares[~shares.any(axis=1)] = weights
        bounds = shares.cumsum(axis=1) / shares.sum(axis=1, keepdims=True)
        rows = rows[np.argsort(skus.codes[rows], kind="stable")]
        draws = (np.arange(len(rows)) * _GOLDEN + 0.5) % 1
        self._site[rows] = (draws[:, None] >= bounds[skus.codes[rows], :-1]).sum(axis=1)

    def at(self, name: str) -> Table:
        part = self.table.part(self._site == self._sites.index(name))
        part.locations = [name, *self.table.locations]  # the first tells one till's exports from another's
        return part


def walk_in_weights(sold: Mapping[str, float]) -> NDArray[Any]:
    """Each site's share of the sales in the store. Equal shares if none has any."""
    weights = np.array(list(sold.values()), np.float64)
    weights = weights if weights.any() else np.ones(len(weights))
    return weights / float(weights.sum())
