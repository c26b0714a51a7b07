"""When a result stays valid: brings the products' own lines up to date with an edited store.

A line holds for as long as its product equals the current one, whatever its labels. It then takes the new
labels. Any other line is dropped, and the heuristic plans that product again.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date

from omniplanner.domain.columns import Value
from omniplanner.domain.problems import Problem
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import IS_KIT, Resolved, resolve
from omniplanner.domain.store import Store
from omniplanner.planning.chain import shops_to_plan
from omniplanner.planning.plan import Line, Options
from omniplanner.solvers.results import Method

KEEP_NEW_STORES_OPTIMISED = True
_NOT_COMPARED = ("products", "overrides", "transfer_overrides", "events", "laid")


def with_default_optimising(store: Store) -> Store:
    """Set a new store's `optimise_after_refresh`. The field's own default is for stores saved without it."""
    return store.with_catalogue(optimise_after_refresh=KEEP_NEW_STORES_OPTIMISED)


@dataclass(slots=True)
class Results:
    """What is known about each product of the open store, before overrides, minimums and the budget.

    The window's session owns one. Every line and failure in it is for the product as it is now.
    """

    products: dict[str, Product] = field(default_factory=dict)
    refused: dict[str, list[Problem]] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    estimates: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)
    failures: dict[str, tuple[Product, Problem]] = field(default_factory=dict)
    # The last optimised line of each product, current or not, so that undo brings it back.
    optimised: dict[str, Line] = field(default_factory=dict)

    def holds(self, product: Product) -> bool:
        current = self.products.get(product.sku)
        return current is product or current == product

    def accept(self, lines: Iterable[Line]) -> None:
        """Take the lines whose inputs are unchanged. A heuristic line never replaces an optimised one."""
        for line in lines:
            if not self.holds(line.product):
                continue
            line = line.relabelled(self.products[line.sku])
            if line.method is Method.HEURISTIC:
                self.lines.setdefault(line.sku, line)
            else:
                self.lines[line.sku] = self.optimised[line.sku] = line
                self.failures.pop(line.sku, None)

    def fail(self, problems: Iterable[Problem], asked: Mapping[str, Product]) -> None:
        for problem in problems:
            product = asked.get(problem.sku or "")
            if product is not None and self.holds(product):
                self.failures[product.sku] = product, problem

    def revise(self, skus: Iterable[str], resolved: Resolved) -> list[Product]:
        """Take these products' new inputs, and return the ones that now need a plan."""
        for sku in skus:
            product = resolved.products.get(sku)
            if product is not None and self.holds(product):
                self.products[sku] = product
                if sku in self.lines:
                    self.lines[sku] = self.lines[sku].relabelled(product)
                continue
            for table in (self.products, self.refused, self.lines, self.failures):
                table.pop(sku, None)
            if product is None:
                self.refused |= _at_fault({sku: resolved.refused[sku]})
            else:
                self.products[sku] = product
                self.accept([self.optimised[sku]] if sku in self.optimised else [])
        return [product for sku, product in resolved.products.items() if sku not in self.lines]

    def inherit(self, older: "Results") -> None:
        """Take over the optimised lines and failures that still hold."""
        self.optimised = older.optimised
        self.accept(list(older.optimised.values()))
        self.failures |= {sku: each for sku, each in older.failures.items() if self.holds(each[0])}


def _at_fault(refused: Mapping[str, list[Problem]]) -> dict[str, list[Problem]]:
    """The refused products without the kits, which are never planned and so have nothing to correct."""
    return {sku: problems for sku, problems in refused.items() if problems[0].kind is not IS_KIT}


def edited_products(old: Store, new: Store, most: int) -> list[str] | None:
    """The products whose own inputs changed; None if there are over `most`, or if anything else did."""
    if old.catalogue.events != new.catalogue.events:  # by value, since `Store.at` picks a site's anew
        return None
    for one, two in ((old.catalogue, new.catalogue), (old.site, new.site)):
        shared = (each.name for each in fields(one) if each.name not in _NOT_COMPARED)
        if old.problems is not new.problems or any(
            getattr(one, name) is not getattr(two, name) for name in shared
        ):
            return None
    skus = [sku for sku, inputs in new.products.items() if old.products.get(sku) is not inputs]
    # An override of goods by weight may call for finer steps.
    before, now = old.site.overrides, new.site.overrides
    decided = before.keys() | now.keys() if before is not now else ()
    changed = (sku for sku in decided if before.get(sku) != now.get(sku) and sku not in skus)
    skus += [sku for sku in changed if sku in new.products and new.catalogue.unit_of(sku)]
    if any(part.kit in skus for part in new.catalogue.kit_parts):  # its demand is its parts' too
        return None
    same_products = len(old.products) == len(new.products) and all(sku in old.products for sku in skus)
    return skus if same_products and len(skus) <= most else None


def replan(
    store: Store, today: date, lines: Mapping[str, Mapping[str, Line]], job: Progress
) -> dict[str, Results]:
    """By site: resolve every product, and plan by the heuristic whatever the site's `lines` no longer cover."""
    from omniplanner.forecasting import with_estimates

    store, doubts = with_estimates(store, today, job)
    job.report("Planning")
    shops = shops_to_plan(store).items()
    results = {name: _replan_shop(shop, today, lines.get(name, {}), job) for name, shop in shops}
    results[store.sites[0].name].problems[:0] = doubts
    return results


def _replan_shop(store: Store, today: date, lines: Mapping[str, Line], job: Progress) -> Results:
    from omniplanner.planning.engine import plan_products

    resolved = resolve(store, today)
    results = Results(
        resolved.products, _at_fault(resolved.refused), {}, list(resolved.problems), store.site.estimates
    )
    job.check()
    for sku, line in lines.items():
        if results.holds(line.product):
            line = line.relabelled(results.products[sku])
            # The same object again makes each later check an identity test.
            results.products[sku], results.lines[sku] = line.product, line
    unplanned = {sku: product for sku, product in results.products.items() if sku not in results.lines}
    if unplanned:
        fresh, problems = plan_products(list(unplanned.values()), Options(), job)
        results.accept(fresh)
        results.fail(problems, unplanned)
    return results


class Renewals:
    """Tracks which products to optimise again in the background after an edit, a refresh or a new day.

    In a store that is kept optimised, that is all of them, and first those that can be ordered today. Each is
    tried once for the same inputs, so one that fails, is too large or was cancelled waits for a change.

    In any other store, it is those that lapsed by an edit that the manager would not expect to undo optimising.
    Placing, receiving, moving or cancelling an order changes what is on its way, and another category shifts
    the demand estimates of every product that shares sales with it. A new stock count or day starts afresh.
    """

    def __init__(self, store: Store, today: date) -> None:
        self._store, self._today = store, today
        self._wanted: set[str] = set()
        self._started: list[str] = []
        self._tried: dict[str, Product] = {}

    def follow(self, store: Store, today: date, lines: Mapping[str, Line]) -> None:
        """Note a change of the store or the date. `lines` are still those from before it."""
        old = self._store
        if (today, store.site.counted_at) != (self._today, old.site.counted_at) or (
            store.catalogue.optimise_after_refresh != old.catalogue.optimise_after_refresh
        ):
            self._wanted, self._started, self._tried = set(), [], {}
        elif (store.site.orders, store.site.ordered_on) != (old.site.orders, old.site.ordered_on) or _regrouped(
            old, store
        ):
            self._wanted.update((sku for sku, line in lines.items() if line.optimised), self._started)
        self._store, self._today = store, today

    def start(self, lines: Mapping[str, Line]) -> list[str]:
        """The SKUs to optimise now, given the current `lines`. Ask again when they are done."""
        wanted, self._wanted = self._wanted, set()
        if self._store.catalogue.optimise_after_refresh:
            untried = self._untried(lines)
            first = {sku: product for sku, product in untried.items() if product.orders_today} or untried
            self._tried |= first
            self._started = list(first)
        else:
            self._started = sorted(sku for sku in wanted if sku in lines and not lines[sku].optimised)
        return self._started

    def interrupt(self) -> None:
        """Queue the products that an interrupted run did not finish."""
        self._wanted.update(self._started)
        for sku in self._started:
            self._tried.pop(sku, None)

    def decline(self, lines: Mapping[str, Line]) -> None:
        """Drop the queued products, because the manager cancelled."""
        self._tried |= self._untried(lines)

    def _untried(self, lines: Mapping[str, Line]) -> dict[str, Product]:
        tried = self._tried
        return {
            sku: line.product
            for sku, line in lines.items()
            if not line.optimised and tried.get(sku) != line.product
        }


def _regrouped(old: Store, new: Store) -> bool:
    """Whether any product has another category."""
    return new.products is not old.products and any(
        before.values.get("category") != inputs.values.get("category")
        for sku, inputs in new.products.items()
        if (before := old.products.get(sku, inputs)) is not inputs
    )
