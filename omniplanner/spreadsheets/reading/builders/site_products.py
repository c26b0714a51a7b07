"""Each site's products, from lists in which some rows and figures name a site and others do not."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.site_rows import SITE_KEYS, keys_of, only
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.products import identities
from omniplanner.spreadsheets.reading.cells import Cells, letter
from omniplanner.spreadsheets.reading.table.sites import AMOUNTS
from omniplanner.spreadsheets.reading.table.typed_table import PART_ROLES, Table

Products = dict[str, Inputs]  # by SKU
NO_SITE = ""
# What one site's row says of these does not hold at another.
_LOCAL = frozenset({"discontinued", "clearance", "launched", "season_ends"})
_OWN = frozenset({*SITE_KEYS, *AMOUNTS, *_LOCAL, "local_price"})
_ADDED = ("on_hand", "on_shelf", "on_order", "owed", "store_demand", "online_demand")


def lists_at(tables: Sequence[Table], name: str) -> dict[Table, Table]:
    """Each list's part for one site, or for `NO_SITE`, which has the amounts that name none.

    A part has a row for every product, so that the lists are joined in the same way at each site.
    """
    parts = {}
    naming = [each for each in tables if name and name in each.text("site").values]
    for table in tables:
        if "site" in table.fields:
            covered = [] if table in naming else [identities(each).values for each in naming]
            parts[table] = _rows_at(table, name, {sku for skus in covered for sku in skus})
        else:
            parts[table] = part = table.part()
            for role in table.fields.keys() & AMOUNTS if name else ():
                part.fields[role] = Cells.same("", len(part))
    return parts


def _rows_at(table: Table, name: str, covered: Collection[object]) -> Table:
    sites, skus = table.text("site"), identities(table)
    own = sites.where(name.__eq__)
    numbers: dict[object, int] = {}
    product = skus.array(lambda sku: numbers.setdefault(sku, len(numbers)), np.int32)
    # A product without a row here takes one that names no site, or else its first.
    order = np.argsort(sites.where(bool), kind="stable")
    firsts = order[np.unique(product[order], return_index=True)[1]]
    lent = np.zeros(len(table), np.bool_)
    lent[firsts] = True
    lent &= ~np.isin(product, product[own]) & ~skus.where(covered.__contains__)
    rows = np.flatnonzero(own | lent)
    _, first_rows, inverse = np.unique(product, return_index=True, return_inverse=True)
    rows = rows[np.argsort(first_rows[inverse[rows]], kind="stable")]
    part = table.part(rows)
    if lent.any():
        for role in part.fields.keys() & {*_OWN, *PART_ROLES}:
            blanked = lent if role in AMOUNTS else lent & sites.where(bool)
            part.fields[role] = part.fields[role].put(blanked[rows], "")
    for role, columns in table.match.located.items():
        if name in columns:
            part.letters[role] = letter(columns[name])
    return part


def has_loose_amounts(tables: Sequence[Table]) -> bool:
    """Whether any list has an amount, such as On order, that names no site."""
    return any((table.filled(AMOUNTS) & ~table.filled(["site"])).any() for table in tables)


def uncounted(tables: Sequence[Table], name: str) -> set[object]:
    """The products whose row for this site, in a manager's own list, leaves On hand blank."""
    found: set[object] = set()
    for table in tables:
        if "on_hand" in table.fields and not table.layout.shop and not table.match.located:
            blank = table.text("site").where(name.__eq__) & ~table.filled(["on_hand", "available"])
            found.update(identities(table).take(blank).values)
    return found


def share_descriptions(by_site: Mapping[str, Products]) -> None:
    """Give each site every product, and any value such as Price that only another site's row has."""
    general: Products = {}
    for products in by_site.values():
        for sku, row in products.items():
            known = general.get(sku)
            if known is None or not row.read.keys() - _OWN <= known.read.keys():
                read = {key: value for key, value in row.read.items() if key not in _OWN}
                faults = {key: each for key, each in row.unreadable.items() if key not in {*_OWN, WHOLE_ROW}}
                shared = Inputs(read, {}, faults, row.origins)
                general[sku] = replace(known, read={**read, **known.read}) if known else shared
    for products in by_site.values():
        for sku, shared in general.items():
            row = products.setdefault(sku, shared)
            if lacking := shared.read.keys() - row.read.keys() - row.unreadable.keys():
                products[sku] = row.with_read({key: shared.read[key] for key in lacking})


def with_local_values(chain: Store, by_site: Mapping[str, Products]) -> Store:
    """Move a value such as Discontinued that only some sites' rows give from the catalogue to those sites."""
    shared, own = dict(chain.products), {site.name: dict(site.products) for site in chain.sites}
    for sku, row in chain.products.items():
        local = row.read.keys() & _LOCAL
        if keys := {key for key in local for products in by_site.values() if key not in products[sku].read}:
            shared[sku] = only(row, keys_of(row) - keys)
            for name, products in by_site.items():
                own[name][sku] = own[name][sku].with_read(only(products[sku], keys).read)
    sites = tuple(replace(site, products=own[site.name]) for site in chain.sites)
    return replace(chain.with_catalogue(products=shared), sites=sites)


def gives(row: Inputs, key: str) -> bool:
    return key in row.read or key in row.unreadable


def pooled(by_site: Mapping[str, Products], loose: Products) -> Products:
    """One row for each product, with the amounts of all sites added up, or else those that name no site."""
    products = {}
    for sku, first in next(iter(by_site.values())).items():
        rows = [each[sku] for each in by_site.values()]
        read = {key: value for key, value in first.read.items() if key not in _ADDED}
        faults = {key: fault for row in reversed(rows) for key, fault in row.unreadable.items()}
        for key in _ADDED:
            giving = [row for row in rows if gives(row, key)] or [loose.get(sku, Inputs())]
            faults.update((key, row.unreadable[key]) for row in giving if key in row.unreadable)
            figures: list[Any] = [row.read[key] for row in giving if key in row.read]
            if figures and key not in faults:
                read[key] = round(sum(figures), 6)
        if not all(row.read.get("discontinued") for row in rows):
            read.pop("discontinued", None)
        products[sku] = replace(first, read=read, unreadable=faults)
    return products
