"""Takes each product from its inputs to a `Product`, and gathers the problems on the way."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from omniplanner.domain.ages import with_ages, with_transfers_aged
from omniplanner.domain.columns import DEFAULT_VALUES, DEMANDS
from omniplanner.domain.dated import unmatched_events
from omniplanner.domain.forecast import KEYS as FORECAST_KEYS
from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import Layers
from omniplanner.domain.learnt_events import unlearnt_kinds
from omniplanner.domain.measure import COUNTED, Measure, in_steps
from omniplanner.domain.owed import not_yet_needed, owe_negative_stock, without_owed
from omniplanner.domain.parts import store_of_parts
from omniplanner.domain.planned_demand import with_forecast
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.resolve.assumptions import Assumptions
from omniplanner.domain.resolve.building import ProductBuilder
from omniplanner.domain.resolve.checks import MissingValues, fractions
from omniplanner.domain.resolve.launches import Launches
from omniplanner.domain.resolve.order_schedule import order_schedule
from omniplanner.domain.resolve.pricing import PRICE_FROM_STYLE, Pricing
from omniplanner.domain.sold import NOTHING_SOLD, sold_before
from omniplanner.domain.store import Store

_NOT_SOLD = ProblemKind(
    "not_sold",
    "Products that are not in the sales",
    "It is not in the sales, or only with returned or very old ones, so nothing is ordered and, unless it "
    "was just Launched, its stock counts as dead stock. If it is new, type an order, enter its demand, or name "
    "a product under Similar to.",
)
_STYLE_NOT_SOLD = ProblemKind(
    "style_not_sold",
    "Styles that have yet to sell",
    "It has no stock and no sales, and no size of its Style has a Price, so it is not planned. To order it, "
    "enter its Price.",
)
IS_KIT = ProblemKind(
    "is_kit", "Kits, which are not ordered", "This is a kit, so its parts are planned in its place."
)


@dataclass(frozen=True, slots=True)
class Resolved:
    products: dict[str, Product]  # by SKU, in the store's order
    refused: dict[str, list[Problem]]  # by SKU: why a product cannot be planned
    problems: list[Problem]  # to report: the same errors, with a common cause told once, and assumptions


def resolve(store: Store, today: date, skus: Iterable[str] | None = None) -> Resolved:
    """Fill in every default for the morning of `today`, for the products `skus` or for all."""
    resolver = Resolver(store, today)
    products = {product.sku: product for product in resolver.each(store.products if skus is None else skus)}
    return Resolved(products, resolver.refused, resolver.problems())


def contradictions(store: Store, today: date) -> list[Problem]:
    """The values that were read but do not go together, whatever is still missing."""
    return Resolver(store, today).contradictions()


class Resolver:
    """Resolves one product at a time, so that work on the first need not wait for the last."""

    def __init__(self, store: Store, today: date) -> None:
        store = store.as_bought_on(today)
        self._with_kits, self._today = store, today
        self._store = store_of_parts(store, today)
        self._kits = {part.kit for part in store.catalogue.kit_parts}.difference(self._store.products)
        self._layers = Layers(self._store)
        self._sold = None if (sales := store.sales_of_parts) is None else sold_before(sales, today)
        # Sales that match no product at all say nothing about what has not sold.
        self._sales_match = any(
            sold.last_sale and sku in self._store.products for sku, sold in (self._sold or {}).items()
        )
        self._pricing = Pricing(self._store, self._layers, today)
        self._launches = Launches(self._store, self._sold or {}, today)
        self._errors: dict[Problem, None] = {}  # a supplier's bad cell is told once
        self._warnings: list[Problem] = []
        self._missing = MissingValues(store)
        self._assumptions = Assumptions(store, self._layers)
        self._builder = ProductBuilder(self._store, today, self._sold, self._warnings)
        self._dated_orders = grouped((each.sku, each) for each in self._store.site.orders if each.dates)
        self.refused: dict[str, list[Problem]] = {}

    def each(self, skus: Iterable[str]) -> Iterator[Product]:
        """Those that can be planned. After the last, `refused` and `problems` are complete."""
        return filter(None, map(self._resolved, skus))

    def _resolved(self, sku: str) -> Product | None:
        if sku in self._kits:
            self.refused[sku] = [Problem(Severity.NOTE, IS_KIT(), sku=sku)]
            self._warnings += self.refused[sku]
            return None
        given, errors = self._layers.given(sku)
        if given.get("cost") == 0:
            del given["cost"]
        self._pricing.fill_price(given)
        if self._sales_match and self._is_unsold(sku, given):
            given = {key: value for key, value in given.items() if key not in FORECAST_KEYS}
            given |= {"store_demand": 0.0, "online_demand": 0.0, "unsold": True}
            if "price" not in given and given.get("style") and not (errors or given.get("on_hand")):
                self.refused[sku] = [Problem(Severity.NOTE, _STYLE_NOT_SOLD(), sku=sku)]
                self._warnings += self.refused[sku]
                return None
        values = DEFAULT_VALUES | given
        schedule = order_schedule(self._store, self._layers, sku, values, self._today, errors)
        if errors:
            self._errors.update(dict.fromkeys(errors))
        else:
            errors = self._missing.of(sku, values)
            if decimals := fractions(self._store, sku, values):
                self._errors.update(dict.fromkeys(decimals))
                errors += decimals
        if errors:
            self.refused[sku] = errors
            return None
        owe_negative_stock(values)
        clearance = None if values["discontinued"] else self._pricing.clearance(sku, values)
        values["discontinued"] |= clearance is not None
        values["is_launch"] = not values["discontinued"] and self._launches.is_launch(sku, values)
        measure = self._in_steps(sku, given, values) if values["unit"] else COUNTED
        product = self._builder.product(sku, values, schedule, measure)
        product = with_forecast(product, given, self._store.products[sku].values)
        if clearance:
            labels = product.labels._replace(warnings=(clearance, *product.labels.warnings))
            product = replace(product, labels=labels)
            self._warnings.append(Problem(Severity.NOTE, clearance, sku=sku))
        if product.labels.unsold and not product.discontinued:
            if sku not in self._store.site.estimates:  # one with rows of 0 has a warning already
                self._warnings.append(Problem(Severity.NOTE, _NOT_SOLD(), sku=sku))
            # Without demand all of it would go to the backroom, where no customer can find it.
            product = replace(product, shelf_minimum=max(1, product.shelf_minimum))
        self._assumptions.count(product, given, values)
        if product.shelf_life or sku in self._store.site.expiries:
            product = self._with_ages(product)
        if (owed := values["owed"]) and sku in self._store.site.promised:
            is_typed = "owed" in self._store.products[sku].typed
            owed -= 0 if is_typed else not_yet_needed(product, self._store.site.promised[sku])
        return without_owed(product, math.ceil(owed - 1e-6)) if owed > 1e-6 else product

    def _is_unsold(self, sku: str, given: Mapping[str, Any]) -> bool:
        """Whether it has neither a usable sale nor a demand from another source."""
        without_demand = given.keys().isdisjoint(DEMANDS)
        if (self._sold or {}).get(sku, NOTHING_SOLD).last_sale:
            # The forecast passes over sales that were returned, or that are years old.
            return without_demand and bool(self._store.site.estimates)
        if without_demand:
            return True
        own = self._store.products[sku].values
        said = not own.keys().isdisjoint((*DEMANDS, "similar_to", "launched"))
        return sku in self._store.site.estimates and not said

    def _in_steps(self, sku: str, given: Mapping[str, Any], values: dict[str, Any]) -> Measure:
        override = self._store.site.overrides.get(sku)
        decided = (override.order or 0, override.shelf or 0) if override and override.day == self._today else ()
        return in_steps(given, values, decided)

    def _with_ages(self, product: Product) -> Product:
        aged = with_ages(product, self._store.site.batches(product.sku, product.shelf_life))
        if product.shelf_life and product.sku in self._dated_orders:
            aged = with_transfers_aged(aged, self._dated_orders[product.sku])
        self._assumptions.ages += bool(aged.assumed)
        inputs = self._store.products[product.sku]
        self._warnings += [
            inputs.problem(Severity.WARNING, each, "on_hand", product.sku) for each in aged.warnings
        ]
        return aged.product

    def contradictions(self) -> list[Problem]:
        errors: list[Problem] = []
        for sku in self._store.products:
            given, faults = self._layers.given(sku)
            if not faults:
                values = DEFAULT_VALUES | given
                order_schedule(self._store, self._layers, sku, values, self._today, errors)
                errors += fractions(self._store, sku, values)
        return errors

    def problems(self) -> list[Problem]:
        problems = list(self._errors)
        problems += [Problem(Severity.WARNING, each) for each in unmatched_events(self._with_kits, self._today)]
        problems += [Problem(Severity.WARNING, each) for each in unlearnt_kinds(self._with_kits, self._today)]
        problems += self._missing.problems()
        if self._pricing.borrowed:
            problems.append(Problem(Severity.NOTE, PRICE_FROM_STYLE(products=self._pricing.borrowed)))
        return problems + self._warnings + list(self._builder.calendars.problems) + self._assumptions.notes()
