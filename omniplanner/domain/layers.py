"""Which layer of a store's inputs a product's value comes from."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from omniplanner.domain.columns import DEFAULT_VALUES, OWN_TO_EACH, PRODUCT_COLUMNS, SETTING_COLUMNS, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.offers import supplier_key as supplier_key
from omniplanner.domain.problems import Problem
from omniplanner.domain.site_rows import keys_of, only
from omniplanner.domain.store import Store

_DEFAULTS = {key: default for key, default in DEFAULT_VALUES.items() if default is not None}
_NOTHING = Inputs()
# A manager who gives these for a supplier or the store knows more than the sales do: core lines from seasonal.
_ABOVE_SALES = frozenset({"demand_uncertainty", "selling_life"})


class Source(StrEnum):
    """The layers, strongest first, in the words that the window shows."""

    TYPED = "typed by you"
    FILE = "from the file"
    SALES = "estimated from sales"
    SUPPLIER = "the supplier's value"
    SITE = "the site's value"
    STORE = "the store's setting"
    DEFAULT = "default"


def shared_value(key: str, own: Inputs, settings: Inputs) -> tuple[Value | None, Source]:
    """A supplier's or the store's `own` value, and where it comes from. None if its cell could not be read."""
    for source, values in ((Source.TYPED, own.typed), (Source.FILE, own.read), (Source.STORE, settings.values)):
        if key in values:
            return values[key], source
        if key in own.unreadable:
            return None, Source.FILE
    return _DEFAULTS.get(key), Source.DEFAULT


class Layers:
    """Looks values up through one store's layers."""

    def __init__(self, store: Store) -> None:
        self._store, self._settings = store, store.catalogue.settings_in_force
        self._by_sales = {} if store.is_chain else store.site.estimates
        self._site = _NOTHING if store.is_chain else store.site.settings
        if keys := keys_of(self._site) & (PRODUCT_COLUMNS | SETTING_COLUMNS).keys():
            self._settings = only(self._site, keys).over(self._settings)
        self._suppliers = store.catalogue.suppliers_by_key
        self._inherited: dict[str, tuple[dict[str, Value], dict[str, Problem]]] = {}

    def supplier(self, name: str) -> Inputs:
        return self._suppliers.get(supplier_key(name), _NOTHING)

    def supplier_name(self, sku: str) -> str:
        """The supplier that a product names, or else the store's. Empty if there is none."""
        return str(self.lookup(sku, "supplier")[0] or "")

    def supplier_value(self, name: str, key: str) -> Value | None:
        """A supplier's own value, or else the store's, or else the default."""
        return self._from_above(name)[0].get(key, _DEFAULTS.get(key))

    def stack(self, sku: str) -> list[tuple[Source, Mapping[str, Value]]]:
        """A product's layers, strongest first."""
        inputs = self._store.products[sku]
        return [
            (Source.TYPED, inputs.typed),
            (Source.FILE, inputs.read),
            (Source.SALES, self._estimates(sku, inputs.values)),
            (Source.SUPPLIER, self.supplier(self._supplier_of(inputs.values)).values),
            (Source.SITE, self._site.values),
            (Source.STORE, self._settings.values),
            (Source.DEFAULT, _DEFAULTS),
        ]

    def lookup(self, sku: str, key: str) -> tuple[Value | None, Source]:
        """A product's value for a column, and where it comes from."""
        for source, values in self.stack(sku):
            if key in values:
                return values[key], source
        return None, Source.DEFAULT

    def given(self, sku: str) -> tuple[dict[str, Any], list[Problem]]:
        """All of a product's values short of the defaults, and the unreadable cells that it depends on."""
        inputs = self._store.products[sku]
        own = inputs.values
        if sku in self._by_sales:
            own = {**self._estimates(sku, own), **own}
        inherited, inherited_faults = self._from_above(self._supplier_of(own))
        faults = list(inputs.faults.values()) if inputs.unreadable else []
        if inherited_faults:
            faults += [problem for key, problem in inherited_faults.items() if key not in own]
        values: dict[str, Any] = {**inherited, **own}
        if "foreign_cost" in values and not values.get("cost") and "exchange_rate" in values:
            values["cost"] = round(values["foreign_cost"] * values["exchange_rate"], 6)
        return values, faults

    def _estimates(self, sku: str, own: Mapping[str, Value]) -> Mapping[str, Value]:
        """What the sales say about a product, short of what its supplier or the store overrules.

        A demand that the manager gives is certain and lasts, whatever the sales were like.
        """
        estimates = self._by_sales.get(sku, {})
        values, faults = self._from_above(self._supplier_of(own))
        demand_given = own.get("store_demand") or own.get("online_demand")
        if given := [key for key in _ABOVE_SALES if demand_given or key in values or key in faults]:
            return {key: value for key, value in estimates.items() if key not in given}
        return estimates

    def _supplier_of(self, values: Mapping[str, Value]) -> str:
        return str(values.get("supplier") or self._settings.values.get("supplier", ""))

    def _from_above(self, name: str) -> tuple[dict[str, Value], dict[str, Problem]]:
        if name not in self._inherited:
            settings, supplier = self._settings, self.supplier(name)
            faults = {key: fault for key, fault in settings.faults.items() if key not in supplier.values}
            usual = {key: value for key, value in settings.values.items() if key not in OWN_TO_EACH}
            self._inherited[name] = {**usual, **supplier.values}, faults | supplier.faults
        return self._inherited[name]
