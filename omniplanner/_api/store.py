"""The public `Store`, and the two ways to make one: from files, and from rows in memory."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from omniplanner._api.arguments import check_choice, check_count, check_keys, values_of
from omniplanner._api.results import Error, Problem, error_of, public_errors, public_problems
from omniplanner.domain import store
from omniplanner.domain.columns import DEFAULT_COLUMNS, PRODUCT_COLUMNS, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.site_rows import SITE_KEYS
from omniplanner.domain.sources import EVERY_CHANNEL, OWN_FILE_KINDS, Choices, Sources, TableKind
from omniplanner.spreadsheets.reading import Reading
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.table.sites import one_site
from omniplanner.workspace.edits import set_product_value
from omniplanner.workspace.loading import read_files

FilePath = str | os.PathLike[str]

_DECIMALS = {"point": ".", "comma": ","}
_CHOICES = {"decimal": [*_DECIMALS], "date_order": ["dmy", "mdy", "ymd"], "shared_skus": ["together", "apart"]}
_CHANGEABLE = {key: column for key, column in PRODUCT_COLUMNS.items() if key != "sku"}
_EVERY_KEY = {key: None for kind in TableKind for key in kind.columns}


class Store:
    """A store's products, suppliers, sales, open orders and events. It never changes.

    Get one from `read` or `from_rows`, and pass it to `plan` or `solve`.
    """

    def __init__(self, _reading: Reading) -> None:
        self._reading = _reading

    def __repr__(self) -> str:
        return f"<omniplanner.Store, products: {len(self.skus):,}>"

    @property
    def skus(self) -> tuple[str, ...]:
        """Every product's SKU, in the order of the files."""
        return tuple(self._reading.store.products)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """What the reading found."""
        return public_problems(self._reading.problems)

    @property
    def sites(self) -> tuple[str, ...]:
        """The names of a chain's sites. A single shop has none."""
        return self._reading.store.site_names if self._reading.store.is_chain else ()

    def inputs(self, sku: str, site: str | None = None) -> dict[str, Any]:
        """What was given for a product, its supplier or the store, by column key. Defaults are left out.

        In a chain, what differs by site, such as On hand, is only given with a `site`.
        """
        return Layers(self._at(site)).given(self._known(sku))[0]

    def with_inputs(self, sku: str, inputs: Mapping[str, Any], site: str | None = None) -> "Store":
        """A copy with these values laid over a product's, as if typed in the window. None takes one back."""
        sku, changed = self._known(sku), self._at(site)
        values = values_of(inputs, _CHANGEABLE, sku)
        if changed.is_chain and (own := values.keys() & SITE_KEYS):
            raise Error(f"Each site has its own '{min(own)}'. Give one of {self.sites} as `site`.")
        with public_errors():
            for key, value in values.items():
                changed = set_product_value(changed, [sku], key, value)
        cured = [each for key, each in changed.products[sku].unreadable.items() if values.get(key) is not None]
        if site is not None:
            changed = self._reading.store.with_shop(changed.site.name, changed)
        return Store(Reading(changed, [each for each in self._reading.problems if each not in cured]))

    def _at(self, site: str | None) -> store.Store:
        with public_errors():
            return self._reading.store if site is None else one_site(self._reading.store, site)

    def _known(self, sku: str) -> str:
        """The SKU as the files spell it."""
        products, sku = self._reading.store.products, str(sku)
        if sku in products:
            return sku
        catalogue = ProductLookup(dict.fromkeys(products, Inputs()))
        if (found := catalogue.find(sku)) is None:
            raise Error(f"No product has the SKU “{sku}”.{catalogue.hint([sku])}")
        return found


def read(
    *files: FilePath,
    sales: FilePath | None = None,
    orders: FilePath | None = None,
    events: FilePath | None = None,
    suppliers: FilePath | None = None,
    expiries: FilePath | None = None,
    kits: FilePath | None = None,
    supplier_list: FilePath | None = None,
    sites: FilePath | None = None,
    transfers: FilePath | None = None,
    defaults: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    location: str | None = None,
    add_location: str | None = None,
    online_channels: Sequence[str] | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    period: str | None = None,
    shared_skus: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> Store:
    """Read spreadsheets, a shop's exports or a store file. No file is changed, and a later one's value wins.

    Each keyword does what the command line's option of that name does. `defaults` holds store settings, and
    `columns` the files' headers, both by column key. Raises `Error` if there is no product, or if a file can be
    read in two ways; a row that cannot be used is only listed in the store's `problems`.
    """
    given = dict(locals())  # each kind of table has a keyword of its name
    check_keys(columns or {}, _EVERY_KEY, "columns")
    check_count("header_row", header_row)
    for name, allowed in _CHOICES.items():
        if given[name] is not None:
            check_choice(name, given[name], allowed)
    as_given = ("sheet", "header_row", "date_order", "encoding", "period", "shared_skus")
    choices = Choices(
        **{name: given[name] for name in as_given},
        columns=dict(columns or {}),
        decimal=_DECIMALS.get(decimal or ""),
        answers=dict(answers or {}),
        online_channels=_channels(online_channels),
    )
    sources = Sources(
        files=tuple(map(Path, files)),
        tables={kind: Path(given[kind]) for kind in OWN_FILE_KINDS if given[kind] is not None},
        defaults=_settings(defaults),
        location=location,
        added_location=add_location,
        common=choices,
    )
    with public_errors():
        reading = read_files(sources)
    if not reading.store.products:
        raise error_of(reading.problems, "The files hold no products. Add a product list or a product export.")
    return Store(reading)


def from_rows(rows: Iterable[Mapping[str, Any]], *, defaults: Mapping[str, Any] | None = None) -> Store:
    """A store of these products, each a dict by column key with its own "sku". A bad value raises `Error`."""
    products: dict[str, Inputs] = {}
    for number, row in enumerate(rows, 1):
        values = _without_blanks(values_of(row, PRODUCT_COLUMNS, f"Row {number}"))
        sku = str(values.pop("sku", ""))
        if not sku or sku in products:
            fault = f"an earlier row has the SKU “{sku}” too" if sku else "there is no 'sku'"
            raise Error(f"Row {number}: {fault}. Give each product a SKU of its own.")
        products[sku] = Inputs(values)
    if not products:
        raise Error("There are no rows. Give a dict for each product.")
    return Store(Reading(store.Store.of(products, settings=Inputs(_settings(defaults))), []))


def _settings(defaults: Mapping[str, Any] | None) -> dict[str, Value]:
    return _without_blanks(values_of(defaults or {}, DEFAULT_COLUMNS, "defaults"))


def _without_blanks(values: Mapping[str, Value | None]) -> dict[str, Value]:
    return {key: value for key, value in values.items() if value is not None}


def _channels(names: Sequence[str] | None) -> tuple[str, ...] | None:
    if isinstance(names, str):
        return (EVERY_CHANNEL if names == "all" else names,)
    return None if names is None else tuple(names)
