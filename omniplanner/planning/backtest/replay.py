"""The recorded sales played again, with the plan's orders and splits and with those of two rules."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from omniplanner.domain.arrays import Floats
from omniplanner.domain.columns import Value
from omniplanner.domain.markdowns import on_clearance
from omniplanner.domain.planned_demand import with_demand
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import NO_OPEN_ORDERS, resolve
from omniplanner.forecasting import Estimates
from omniplanner.planning.backtest.past import Past, silent
from omniplanner.planning.backtest.results import PolicyOutcome, Replay
from omniplanner.planning.backtest.rules import Rules, rates, replayed
from omniplanner.planning.backtest.suppliers import Charges
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.shop import Shop, column

# What the files say about these is true of today, and was not known on the days that are replayed.
_UNKNOWN_THEN: dict[str, Value] = {
    "on_hand": 0,
    "on_order": 0,
    "owed": 0,
    "store_demand": 0.0,
    "discontinued": False,
    "clearance": False,
}
_DAYS_BETWEEN_ESTIMATES = 3

_NOTHING_TO_REPLAY = ProblemKind.of(
    "nothing_to_replay",
    "None of the products is in the sales, so nothing is replayed. Check that their SKUs are the same.",
)
_REPLAY_DAY_FAILED = ProblemKind(
    "replay_day_failed",
    "Products that could not be replayed",
    "It could not be planned for {day}, so nothing was ordered. {reason}",
)


def replay_policies(past: Past, options: Options, progress: Progress) -> tuple[Replay | None, list[Problem]]:
    found, problems = _products(past)
    if not found:
        return None, problems
    if steps := {sku: each.measure.step for sku, each in found.items() if each.measure.unit}:
        past = past.in_steps(steps)
    rows = [row for row, sku in enumerate(past.skus) if sku in found]
    products = [found[past.skus[row]] for row in rows]
    # All start alike, with enough to last until a week after the first delivery.
    days: ArrayLike = [each.delivery_day(each.schedule.next_day()) + 7 for each in products]
    days = np.minimum(days, np.maximum(column(products, "season_end") + 1, 0))
    days = np.minimum(days, column(products, "shelf_life"))
    opening = np.ceil(
        rates(past, rows, 0, 28).sum(axis=0) * np.minimum(days, column(products, "maximum_cover"))
    )
    ours, failures = _play_plan(past, rows, products, opening, options, progress)
    rules = Rules(past, rows, products, opening).best(progress)
    return Replay(len(rows), (ours, *rules)), problems + failures


def _products(past: Past) -> tuple[dict[str, Product], list[Problem]]:
    """Prices, costs and terms as they are now, with days counted from the first day tested."""
    store = past.store
    skus = [sku for sku, tested in zip(past.skus, past.tested, strict=True) if tested and sku in store.products]
    if not any("price" in inputs.values for inputs in (store.catalogue.settings, *store.products.values())):
        return {}, []  # a list of names, as some sales exports bring
    if not skus and store.products:
        return {}, [Problem(Severity.WARNING, _NOTHING_TO_REPLAY())]
    closures = tuple(event for event in store.catalogue.events if event.supplier_closed)
    store = store.with_catalogue(events=closures).with_site(orders=(), ordered_on={}, estimates={})
    for key, value in _UNKNOWN_THEN.items():
        store = store.with_typed(skus, key, value)
    resolved = resolve(store, past.today, skus)
    start = (past.date_of(0) - past.today).days
    products = {
        sku: replace(
            each,
            today=past.date_of(0),
            schedule=each.schedule.seen_from(start),
            season_end=_season_end(each, start),
        )
        for sku, each in resolved.products.items()
    }
    return products, [each for each in resolved.problems if each.kind != NO_OPEN_ORDERS]


def _season_end(product: Product, day: int) -> int | None:
    """Counted from `day`."""
    return None if product.season_end is None else product.season_end - day


def _play_plan(
    past: Past, rows: list[int], products: list[Product], opening: Floats, options: Options, progress: Progress
) -> tuple[PolicyOutcome, list[Problem]]:
    places = {each.sku: place for place, each in enumerate(products)}
    schedules = {each.schedule for each in products}
    failures: dict[str | None, Problem] = {}
    estimates, made = past.estimates(0, progress), 0
    charges, terms = Charges(past.store, products), past.store.with_site(overrides={}, purchase_orders={})

    def decide(shop: Shop) -> tuple[Units, Units]:
        nonlocal estimates, made
        day = shop.day
        progress.report("Replaying the plan", day, past.days)
        wait = _DAYS_BETWEEN_ESTIMATES if any(each.orders_on(day) for each in schedules) else 7
        if day - made >= wait:
            estimates, made = past.estimates(day, progress), day
        lines, problems = plan_products(_on(past, day, products, estimates, shop), options, silent(progress))
        if charges:
            own = Plan(past.date_of(day), {line.sku: line for line in lines})
            final = finalise(own, terms, cache=ValueCache(options), progress=silent(progress))
            lines = list(final.plan.lines.values())
        orders, shelf = np.zeros_like(shop.stock), shop.stock.copy()
        for line in lines:
            orders[0, places[line.sku]], shelf[0, places[line.sku]] = line.order, line.shelf
        for problem in problems:
            message = _REPLAY_DAY_FAILED(day=past.date_of(day), reason=problem.finding)
            failures.setdefault(problem.sku, Problem(Severity.WARNING, message, sku=problem.sku))
        return orders, shelf

    (outcome,) = replayed(
        past, rows, products, opening, decide, [("omniplanner", f"the {options.method} method")]
    )
    return outcome, list(failures.values())


def _on(past: Past, day: int, products: list[Product], estimates: Estimates, shop: Shop) -> list[Product]:
    """The products that have an estimate, as they stand on that morning."""
    today, factors, stock = past.date_of(day), past.factors(day), shop.stock[0].tolist()
    schedules = {schedule: schedule.seen_from(day) for schedule in {each.schedule for each in products}}
    arrivals = defaultdict(list)
    for due, units in sorted(shop.due.items()):
        for place in np.flatnonzero(units[0]).tolist():
            arrivals[place].append((due - day, int(units[0, place])))
    found, batches, cleared = [], shop.batches(), on_clearance(past.history.sales, today)
    for place, product in enumerate(products):
        if product.sku in estimates and product.sku not in cleared:
            then = replace(
                product,
                today=today,
                on_hand=int(stock[place]),
                batches=tuple((last, int(units[0])) for last, units in batches.get(place, ())),
                schedule=schedules[product.schedule],
                season_end=_season_end(product, day),
                arrivals=tuple(arrivals[place]),
            )
            found.append(with_demand(then, estimates[product.sku], factors.of(product.sku)))
    return found
