"""Finds the values that a product lacks, and decimals for goods that are counted."""

from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS, Kind
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of

_COUNTS = [key for key, column in PRODUCT_COLUMNS.items() if column.kind is Kind.COUNT]
_counts = itemgetter(*_COUNTS)

# What is missing, and the cure, for each input that has no default.
_REQUIRED = {
    "price": ("Price", "Enter what a customer pays for one unit."),
    "cost": ("Cost", "Enter what you pay for one unit, or set an Assumed margin for the store."),
    "on_hand": ("On hand", "Enter the units in the building."),
    "store_demand": (
        "Store demand or Online demand",
        "Enter the mean units sold a day, add sales history, or name a product under Similar to.",
    ),
}

_VALUE_MISSING = ProblemKind(
    "value_missing", "Products that lack a value", "This product has no {what}. {cure}"
)
_VALUE_MISSING_EVERYWHERE = ProblemKind(
    "value_missing_everywhere",
    "A value that no file gives",
    "{products:# product} cannot be planned, because no file gives {what}. {cure}",
)
FRACTION_WITHOUT_UNIT = ProblemKind(
    "fraction_without_unit",
    "Decimals for goods that are counted",
    "{title} is {value:g}, which is not a whole number. Correct it, or give the product a Unit such as kg.",
)


def fractions(store: Store, sku: str, values: Mapping[str, Any]) -> list[Problem]:
    """Errors for decimals that only a product with a Unit can have."""
    if float not in map(type, _counts(values)) or symbol_of(values["unit"]):
        return []
    return [
        _error(store, sku, key, FRACTION_WITHOUT_UNIT(title=PRODUCT_COLUMNS[key].title, value=values[key]))
        for key in _COUNTS
        if isinstance(values[key], float)
    ]


def _error(store: Store, sku: str, key: str, finding: Finding) -> Problem:
    return store.products[sku].problem(Severity.ERROR, finding, key, sku)


def lacking_inputs(values: Mapping[str, Any]) -> list[str]:
    """The keys of the required inputs that a product's `values` do not meet."""
    lacking = [key for key in ("price", "on_hand") if values.get(key) is None]
    if not values.get("cost") and values.get("assumed_margin") is None:
        lacking.append("cost")
    if values.get("store_demand") is None and values.get("online_demand") is None:
        lacking.append("store_demand")
    return lacking


class MissingValues:
    """Collects the required values that products lack, to report a common cause once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._missing: defaultdict[str, list[Problem]] = defaultdict(list)

    def problems(self) -> list[Problem]:
        return [problem for key, errors in self._missing.items() for problem in self._told_once(key, errors)]

    def of(self, sku: str, values: Mapping[str, Any]) -> list[Problem]:
        errors = []
        for key in lacking_inputs(values):
            what, cure = _REQUIRED[key]
            errors.append(_error(self._store, sku, key, _VALUE_MISSING(what=what, cure=cure)))
            self._missing[key].append(errors[-1])
        return errors

    def _told_once(self, key: str, errors: list[Problem]) -> list[Problem]:
        """A column that the files lack altogether is one message, not one for each product."""
        keys = {key, "online_demand"} if key == "store_demand" else {key}
        if len(errors) == 1 or (key == "store_demand" and self._store.site.sales is not None):
            return errors
        blank = (None, 0) if key == "cost" else (None,)
        if any(each.read.get(name) not in blank for each in self._store.products.values() for name in keys):
            return errors
        what, cure = _REQUIRED[key]
        message = _VALUE_MISSING_EVERYWHERE(products=len(errors), what=what, cure=cure)
        return [Problem(Severity.ERROR, message, errors[0].file, errors[0].sheet)]
