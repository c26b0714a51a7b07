"""Counts the defaults that products fall back on, and reports each once."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from omniplanner.domain.ages import AGE_ASSUMED
from omniplanner.domain.columns import PRODUCT_COLUMNS, SETTING_COLUMNS
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.store import Store

_COLUMNS = PRODUCT_COLUMNS | SETTING_COLUMNS
_ASSUMED = frozenset(key for key, column in PRODUCT_COLUMNS.items() if column.assumed)

NO_OPEN_ORDERS = ProblemKind.of(
    "no_open_orders",
    "No open orders are given, so the plan assumes that nothing is on its way. If something is, enter it "
    "under Open orders or On order, or it will be ordered again.",
)
_VALUE_ASSUMED = ProblemKind(
    "value_assumed", "Assumed values", "{title} is not given for {products:# product}, so {assumption}."
)


class Assumptions:
    def __init__(self, store: Store, layers: Layers) -> None:
        self._store, self._layers = store, layers
        self._assumed: Counter[frozenset[str]] = Counter()
        self._any_on_order = bool(store.site.orders)
        self.ages = 0  # products whose stock was dated by the schedule alone

    def count(self, product: Product, given: Mapping[str, Any], values: Mapping[str, Any]) -> None:
        """`given` are the product's `values` without the defaults."""
        assumed = _ASSUMED.difference(given)
        self._assumed[assumed - {"order_days"} if values["order_every"] else assumed] += 1
        self._any_on_order |= bool(product.arrivals)

    def notes(self) -> list[Problem]:
        counts: Counter[str] = Counter()
        for keys, count in self._assumed.items():
            counts.update(dict.fromkeys(keys, count))
        notes = [self._assumption(key, counts[key]) for key in PRODUCT_COLUMNS if counts[key]]
        if self._assumed and not self._any_on_order:
            notes.append(NO_OPEN_ORDERS())
        if self.ages:
            notes.append(AGE_ASSUMED(products=self.ages))
        return [Problem(Severity.NOTE, note) for note in notes]

    def _assumption(self, key: str, count: int) -> Finding:
        column = _COLUMNS[key]
        if key == "cost":
            assumption = "it is taken from the Assumed margin"
        elif column.default is None:
            assumption = f"it is taken from the {_COLUMNS[key.replace('_cost', '_rate')].title}"
            rate = key.replace("_cost", "_rate")
            if not any(rate in supplier.values for supplier in self._store.catalogue.suppliers.values()):
                share = _COLUMNS[rate].show(self._layers.supplier_value("", rate))
                assumption += f", {share} of Cost a year"
        else:
            assumption = f"{column.show(column.default)}{' days' if key == 'lead_time' else ''} is assumed"
        return _VALUE_ASSUMED(title=column.title, products=count, assumption=assumption)
