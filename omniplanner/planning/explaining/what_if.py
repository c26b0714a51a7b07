"""What other inputs would earn, beside today's. The store itself never changes."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

from omniplanner.domain.calendar import WEEKS_A_YEAR
from omniplanner.domain.columns import PRODUCT_COLUMNS, Column, Value
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.expected import at_yearly_mean
from omniplanner.planning.plan import Options
from omniplanner.planning.wording import money
from omniplanner.planning.workers import in_batches
from omniplanner.solvers import api
from omniplanner.solvers.results import Method, SolverError
from omniplanner.solvers.season_end import no_long_run

T = TypeVar("T")

EXACT = Options(Method.EXACT)
# With the columns that would stand in the way of each.
_SUPPLIERS_TERMS = {"lead_time": (), "delivery_days": (), "order_days": ("order_every", "next_order")}

_DEMAND_IGNORES_PRICE = ProblemKind(
    "demand_ignores_price",
    "Demand is taken to stay the same",
    "Demand is taken to stay the same at the new price.",
)
_DISCONTINUED_NOT_COMPARED = ProblemKind(
    "discontinued_not_compared",
    "Discontinued products, which are not compared",
    "A discontinued product has no long run to compare.",
)
_NOTHING_TO_COMPARE = ProblemKind.of("nothing_to_compare", "Choose at least one product to compare.")


@dataclass(frozen=True, slots=True)
class Scaled:
    """A change to each product's own amount of money: 1.05 is 5% more."""

    factor: float


@dataclass(frozen=True, slots=True)
class Service:
    """One channel's long-run service. Over several products, each counts by its demand."""

    demand: float  # units a day; at 0 the shares below mean nothing
    fill_rate: float  # the share of units demanded that are sold
    daily: float  # the chance of meeting all of a day's demand
    cycle: float  # the same on the day before a delivery


@dataclass(frozen=True, slots=True)
class LongRunResults:
    """Long-run results, without events and open orders."""

    weekly_profit: float
    mean_stock: float  # units
    stock_value: float  # at cost
    store: Service
    online: Service
    wasted: float = 0.0  # units a week
    waste_value: float = 0.0  # what they cost to buy and to throw away

    @property
    def lost(self) -> float:
        """Units of demand a week."""
        return sum(7 * each.demand * (1 - each.fill_rate) for each in (self.store, self.online))


@dataclass(frozen=True, slots=True)
class WhatIf:
    now: LongRunResults
    then: LongRunResults
    # By SKU: now and then. The totals cover just these.
    products: dict[str, tuple[LongRunResults, LongRunResults]]
    typed: dict[str, dict[str, Value | None]]  # by SKU and column key: what to type to make it so
    problems: list[Problem]
    currency: str

    @property
    def weekly_gain(self) -> float:
        return self.then.weekly_profit - self.now.weekly_profit

    @property
    def sentence(self) -> str:
        gain = self.weekly_gain
        if abs(gain) * WEEKS_A_YEAR < 0.005:
            return "Profit would stay the same."
        week, year = (money(abs(gain) * weeks, self.currency) for weeks in (1, WEEKS_A_YEAR))
        return f"Profit would {'rise' if gain > 0 else 'fall'} by {week} a week, or {year} a year."


def what_if(
    store: Store,
    today: date,
    skus: Iterable[str],
    changes: Mapping[str, Value | Scaled],
    options: Options = EXACT,
    progress: Progress | None = None,
) -> WhatIf:
    """Type `changes`, by column key, over these products. Raises `UserError` if none can be compared."""
    products, problems = restocked(store, today, skus)
    layers = Layers(store)
    typed = {product.sku: _to_type(product, changes, layers) for product in products}

    def column(key: str) -> Column:
        measured = all(product.measure.unit for product in products)
        return PRODUCT_COLUMNS[key].for_measured_goods() if measured else PRODUCT_COLUMNS[key]

    for values in typed.values():
        for key, value in values.items():
            column(key).check(value)
    changed = resolve(with_values(store, typed), today, typed)
    problems += [problem for each in changed.refused.values() for problem in each]

    def compare(product: Product, progress: Progress) -> tuple[LongRunResults, LongRunResults]:
        then = at_yearly_mean(changed.products[product.sku])
        return results(product, product, options, progress), results(
            then, _in_steps_of(then, product), options, progress
        )

    usable = [product for product in products if product.sku in changed.products]
    pairs = for_each(usable, compare, problems, options, progress)
    if "price" in changes and not {"store_demand", "online_demand"} & changes.keys():
        problems.append(Problem(Severity.NOTE, _DEMAND_IGNORES_PRICE()))
    return summed(pairs, typed, problems, store.catalogue.currency)


def _in_steps_of(then: Product, real: Product) -> Product:
    """`real`'s lost sale costs, where another price or pack has changed the step."""
    scale = then.measure.step / real.measure.step
    return replace(
        real,
        store_lost_sale_cost=real.store_lost_sale_cost * scale,
        online_lost_sale_cost=real.online_lost_sale_cost * scale,
    )


def with_values(store: Store, typed: Mapping[str, Mapping[str, Value | None]]) -> Store:
    """A copy of the store with `WhatIf.typed` typed in."""
    products = dict(store.products)
    for sku, values in typed.items():
        for key, value in values.items():
            products[sku] = products[sku].with_typed(key, value)
    return store.with_catalogue(products=products)


def with_supplier_values(store: Store, supplier: str, typed: Mapping[str, Mapping[str, Value | None]]) -> Store:
    """As `with_values`, for a supplier's products. Its terms go in its own row, for new products too."""
    name = next(
        (each for each in store.catalogue.suppliers if supplier_key(each) == supplier_key(supplier)), supplier
    )
    row = store.catalogue.suppliers.get(name, Inputs())
    left = {sku: dict(values) for sku, values in typed.items()}
    for key, rivals in _SUPPLIERS_TERMS.items():
        wanted = {values.get(key) for values in typed.values()}
        if len(wanted) != 1 or None in wanted or any(rival in row.values for rival in rivals):
            continue
        row = row.with_typed(key, wanted.pop())
        for sku, values in left.items():
            own = store.products[sku]
            if {*own.values, *own.unreadable}.isdisjoint((key, *rivals)):
                del values[key]
    suppliers = {**store.catalogue.suppliers, name: row} if row.typed else store.catalogue.suppliers
    return with_values(store, left).with_catalogue(suppliers=suppliers)


def _to_type(
    product: Product, changes: Mapping[str, Value | Scaled], layers: Layers
) -> dict[str, Value | None]:
    typed: dict[str, Value | None] = {}
    if "order_days" in changes:
        typed |= {"order_every": None, "next_order": None}
    elif "order_every" in changes:
        typed |= {"order_days": None, "next_order": product.date_of(product.schedule.next_day())}
    if {"price", "tax_in_price"} & changes.keys() and not layers.lookup(product.sku, "cost")[0]:
        # An assumed margin would move the cost with the price.
        typed["cost"] = product.measure.per_unit(product.unit_price())
    for key, change in changes.items():
        if isinstance(change, Scaled):
            given = layers.lookup(product.sku, key)[0]  # a given price may include tax, unlike the product's
            if not (isinstance(given, int | float) and given):
                given = product.measure.per_unit(getattr(product, key))
            typed[key] = round(given * change.factor, 2 if given >= 1 else 4)
        else:
            typed[key] = change
    return typed


def restocked(store: Store, today: date, skus: Iterable[str]) -> tuple[list[Product], list[Problem]]:
    """The products that have a long run, at their average demand, and why the others are left out."""
    resolved = resolve(store, today, dict.fromkeys(skus))
    problems = [problem for each in resolved.refused.values() for problem in each]
    message = _DISCONTINUED_NOT_COMPARED()
    problems += [
        Problem(Severity.NOTE, message, sku=p.sku) for p in resolved.products.values() if p.discontinued
    ]
    products = [product for product in resolved.products.values() if not product.discontinued]
    problems += [Problem(Severity.NOTE, found, sku=p.sku) for p in products if (found := no_long_run(p))]
    return [at_yearly_mean(product) for product in products if product.season_end is None], problems


def results(product: Product, real: Product, options: Options, progress: Progress) -> LongRunResults:
    """Lost sales are charged at `real`'s lost sale costs: a made-up one steers the policy, but is not money."""
    figures = api.policy(product, options.method, options.coverage, progress).figures
    lost = real.store_lost_sale_cost * product.store_demand.mean * (1 - figures.store_fill_rate)
    lost += real.online_lost_sale_cost * product.online_demand.mean * (1 - figures.online_fill_rate)

    def service(channel: str) -> Service:
        fill_rate, days, cycle = (
            getattr(figures, f"{channel}_{key}") for key in ("fill_rate", "service", "cycle_service")
        )
        demand = getattr(product, f"{channel}_demand").mean * product.measure.step
        return Service(demand, fill_rate, sum(days) / len(days), cycle)

    return LongRunResults(
        figures.weekly_profit + figures.lost_sale_cost - 7 * lost,
        figures.mean_stock * product.measure.step,
        figures.mean_stock * product.cost,
        service("store"),
        service("online"),
        figures.wasted_units * product.measure.step,
        figures.wasted_units * product.cost + figures.waste_cost,
    )


def for_each(
    products: Sequence[Product],
    work: Callable[[Product, Progress], T],
    problems: list[Problem],
    options: Options,
    progress: Progress | None,
) -> dict[str, T]:
    """`work`'s answers by SKU, from the solver threads. A product that fails joins `problems`."""

    def solve(batch: list[Product], progress: Progress) -> list[T | SolverError]:
        return [work(product, progress) for product in batch]

    found = {}
    for batch in in_batches(products, solve, options.workers, progress or Progress(), "Comparing"):
        found.update({product.sku: answer for product, answer in batch})
    answers = {product.sku: found[product.sku] for product in products}
    failed = {sku: answer for sku, answer in answers.items() if isinstance(answer, SolverError)}
    problems += [Problem(Severity.ERROR, error.finding, sku=sku) for sku, error in failed.items()]
    return {sku: answer for sku, answer in answers.items() if not isinstance(answer, SolverError)}


def summed(
    pairs: dict[str, tuple[LongRunResults, LongRunResults]],
    typed: dict[str, dict[str, Value | None]],
    problems: list[Problem],
    currency: str,
) -> WhatIf:
    if not pairs:
        raise UserError(problems[0].finding if problems else _NOTHING_TO_COMPARE())
    now, then = (_total(side) for side in zip(*pairs.values(), strict=True))
    return WhatIf(now, then, pairs, {sku: typed[sku] for sku in pairs}, problems, currency)


def _total(parts: Sequence[LongRunResults]) -> LongRunResults:
    return LongRunResults(
        math.fsum(part.weekly_profit for part in parts),
        math.fsum(part.mean_stock for part in parts),
        math.fsum(part.stock_value for part in parts),
        _weighted([part.store for part in parts]),
        _weighted([part.online for part in parts]),
        math.fsum(part.wasted for part in parts),
        math.fsum(part.waste_value for part in parts),
    )


def _weighted(parts: list[Service]) -> Service:
    demand = math.fsum(part.demand for part in parts)
    if not demand:
        return Service(0.0, 1.0, 1.0, 1.0)
    return Service(
        demand,
        math.fsum(part.demand * part.fill_rate for part in parts) / demand,
        math.fsum(part.demand * part.daily for part in parts) / demand,
        math.fsum(part.demand * part.cycle for part in parts) / demand,
    )
