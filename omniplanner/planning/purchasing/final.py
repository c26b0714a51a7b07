"""From each product's own best line to the final plan: overrides, then supplier minimums, then the budget."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Override, Store
from omniplanner.planning.cautions import cautions
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.changes import BudgetUse, Change, Minimum, Outcome, Reason, change_of
from omniplanner.planning.purchasing.money import cents, cents_down, cents_up
from omniplanner.planning.purchasing.overrides import in_force, too_late
from omniplanner.planning.purchasing.suppliers import by_supplier, minimum_order_value, placed_on
from omniplanner.planning.purchasing.valuing import ValueCache

if TYPE_CHECKING:  # most plans meet no limit, and start sooner without the search
    from omniplanner.planning.purchasing.limits import Chosen, Open

_BAD_BUDGET = ProblemKind("bad_budget", "Bad budget", "The budget must be an amount of 0 or more.")
_PRODUCT_NOT_VALUED = ProblemKind(
    "product_not_valued",
    "Product not valued",
    "This product could not be valued, so only its margin was weighed against the limits.",
)


@dataclass(frozen=True, slots=True)
class FinalPlan:
    plan: Plan  # each sentence below is also among its lines' warnings or its problems
    changes: dict[str, Change]  # by SKU: the lines that an override or a limit decided
    minimums: dict[str, Minimum]  # by `supplier_key`: the suppliers whose minimum order value had a say
    budget: BudgetUse | None

    def over(self, own: dict[str, Line]) -> dict[str, Line]:
        """Newer `own` lines with this plan's changes. A change lapses with the line that it was made from."""
        changed = {
            sku: self.plan.lines[sku].relabelled(now.product)
            for sku, change in self.changes.items()
            if (now := own.get(sku)) and now.same_decision(change.own)
        }
        return own | changed if changed else own


def finalise(
    own: Plan,
    store: Store,
    budget: float | None = None,
    placed: Mapping[str, float] | None = None,
    cache: ValueCache | None = None,
    progress: Progress | None = None,
) -> FinalPlan:
    """Apply the store's overrides, its suppliers' minimums and `budget` to the products' own best lines.

    `budget` is the whole day's. `placed` is the value of the orders already placed today, by supplier; by
    default the store's purchase orders give it. Overrides and placed orders are fixed:
    if they alone pass the budget they stand, nothing else is ordered, and a warning says so.
    """
    if budget is not None and not 0 <= budget < 1e15:
        raise UserError(_BAD_BUDGET())
    placed = placed_on(store, own.date) if placed is None else placed
    decider = _Decider(own, store, placed, cache or ValueCache(), progress or Progress())
    decider.meet_minimums()
    use = None if budget is None else decider.meet_budget(budget)
    return decider.result(use)


@dataclass(slots=True)
class _Supplier:
    name: str
    lines: list[Line]
    minimum: int  # cents, as is `placed`
    placed: int
    skip_loss: float = 0.0
    gap: float = 0.0


class _Decider:
    def __init__(
        self, own: Plan, store: Store, placed: Mapping[str, float], cache: ValueCache, progress: Progress
    ) -> None:
        self._own, self._cache, self._progress = own, cache, progress
        self._overrides = {sku: each for sku, each in in_force(store, own.date).items() if sku in own.lines}
        self._fixed = {sku: each.order for sku, each in self._overrides.items() if each.order is not None}
        self._orders = {sku: line.order for sku, line in own.lines.items()} | self._fixed
        self._too_late = [each for each in too_late(store, own.date) if each.sku in own.lines]
        self._unlimited = self._orders  # the orders without a budget
        self._losses: dict[str, float] = {}
        self._unvalued: set[str] = set()
        self._placed = sum(cents(amount) for amount in placed.values())
        self._suppliers = _suppliers(own, store, placed)

    def meet_minimums(self) -> None:
        short = [each for each in self._suppliers if 0 < self._total(each.lines) < each.minimum - each.placed]
        if not short:
            return
        from omniplanner.planning.purchasing.limits import fetch_values, meet_minimum

        fetch_values([self._open(each) for each in short], self._cache, self._progress)
        for done, supplier in enumerate(short):
            self._progress.report("Meeting suppliers' minimums", done, len(short))
            chosen = meet_minimum(self._open(supplier), self._cache, self._progress)
            supplier.skip_loss, supplier.gap = chosen.skip_loss, chosen.gap
            self._take(chosen)
        self._unlimited = self._orders

    def meet_budget(self, budget: float) -> BudgetUse:
        lines = self._own.lines.values()
        room = cents_down(budget) - self._placed
        wanted, before, gap = self._total(lines), math.fsum(self._losses.values()), 0.0
        exact = math.fsum(self._orders[line.sku] * line.product.cost for line in lines)
        if max(wanted, cents_up(exact)) > room:
            from omniplanner.planning.purchasing.limits import fetch_values, meet_budget

            room -= sum(
                cents_up(order * self._own.lines[sku].product.cost) for sku, order in self._fixed.items()
            )
            # A supplier that is better skipped without a budget is better skipped with one.
            ordering = [self._open(each) for each in self._suppliers if self._total(each.lines)]
            fetch_values(ordering, self._cache, self._progress)
            self._progress.report("Fitting the orders to the budget")
            chosen = meet_budget(ordering, max(room, 0), self._cache, self._progress)
            self._take(chosen)
            gap = chosen.gap
        cost = max(0.0, math.fsum(self._losses.values()) - before)
        changed = sum(order != self._unlimited[sku] for sku, order in self._orders.items())
        return BudgetUse(budget, self._placed / 100, self._total(lines) / 100, wanted / 100, changed, cost, gap)

    def result(self, use: BudgetUse | None) -> FinalPlan:
        minimums = {
            supplier_key(each.name): found for each in self._suppliers if (found := self._minimum(each))
        }
        lines, changes = dict(self._own.lines), {}
        for line in self._changed_lines():
            own, override = self._own.lines[line.sku], self._overrides.get(line.sku)
            minimum = minimums.get(supplier_key(own.product.labels.supplier))
            loss = self._losses.get(line.sku)
            changes[line.sku] = change = change_of(own, line, self._reason(own), override, minimum, loss)
            lines[line.sku] = replace(line, warnings=(*_warnings(own, line.order), change.finding))
        problems = self._too_late + [each.problem for each in (*minimums.values(), use) if each is not None]
        message = _PRODUCT_NOT_VALUED()
        problems += [Problem(Severity.WARNING, message, sku=sku) for sku in sorted(self._unvalued)]
        return FinalPlan(Plan(self._own.date, lines, self._own.problems + problems), changes, minimums, use)

    def _total(self, lines: Iterable[Line]) -> int:
        orders = self._orders
        return sum(cents(order * line.product.cost) for line in lines if (order := orders[line.product.sku]))

    def _open(self, supplier: _Supplier) -> "Open":
        from omniplanner.planning.purchasing.limits import Open

        fixed = self._total(line for line in supplier.lines if line.sku in self._fixed)
        lines = [line for line in supplier.lines if line.sku not in self._fixed]
        return Open(lines, supplier.minimum - supplier.placed - fixed, fixed > 0)

    def _take(self, chosen: "Chosen") -> None:
        self._orders = self._orders | chosen.orders
        self._losses |= chosen.losses
        self._unvalued.update(chosen.unvalued)

    def _minimum(self, supplier: _Supplier) -> Minimum | None:
        if supplier.minimum <= supplier.placed:
            return None
        before = sum(
            cents(self._fixed.get(line.sku, line.order) * line.product.cost) for line in supplier.lines
        )
        total, need = self._total(supplier.lines), supplier.minimum - supplier.placed
        if 0 < total < need:
            outcome = Outcome.SHORT
        elif before and not total:
            by_budget = any(self._unlimited[line.sku] for line in supplier.lines)
            outcome = Outcome.UNAFFORDABLE if by_budget else Outcome.SKIPPED
        elif 0 < before < need:
            outcome = Outcome.TOPPED_UP
        else:
            return None
        loss = math.fsum(self._losses.get(line.sku, 0.0) for line in supplier.lines)
        minimum, placed, wanted, ordered = (c / 100 for c in (supplier.minimum, supplier.placed, before, total))
        return Minimum(
            supplier.name, outcome, minimum, placed, wanted, ordered, loss, supplier.skip_loss, supplier.gap
        )

    def _reason(self, own: Line) -> Reason:
        order = self._orders[own.sku]
        if own.sku in self._fixed or order == own.order:
            return Reason.OVERRIDE
        if order > own.order:
            return Reason.TOP_UP
        return Reason.MINIMUM if order == self._unlimited[own.sku] else Reason.BUDGET

    def _changed_lines(self) -> list[Line]:
        lines = [
            replace(line, order=self._orders[sku])
            for sku, line in self._own.lines.items()
            if self._orders[sku] != line.order or sku in self._overrides
        ]
        shelves = self._cache.shelves([line for line in lines if self._splits_anew(line)], self._progress)
        return [self._split(line, shelves.get(line.sku, line.shelf)) for line in lines]

    def _splits_anew(self, line: Line) -> bool:
        """With lead time 0 the order is part of the stock. Solvers also weigh what is on its way."""
        matters = line.product.lead_time == 0 or line.optimised
        changed = line.order != self._own.lines[line.sku].order
        return matters and changed and self._overrides.get(line.sku, Override(self._own.date)).shelf is None

    def _split(self, line: Line, shelf: int) -> Line:
        override = self._overrides.get(line.sku)
        if override and override.shelf is not None:
            shelf = override.shelf
        return replace(line, shelf=min(shelf, line.product.stock_to_split(line.order)))


def _warnings(own: Line, order: int) -> tuple[Finding, ...]:
    """The line's warnings, with those about its own order exchanged for those about `order`."""
    outdated = cautions(own.product, own.order)
    return (*cautions(own.product, order), *(each for each in own.warnings if each not in outdated))


def _suppliers(own: Plan, store: Store, placed: Mapping[str, float]) -> list[_Supplier]:
    layers = Layers(store)
    already: defaultdict[str, int] = defaultdict(int)
    for name, amount in placed.items():
        already[supplier_key(name)] += cents(amount)
    suppliers = []
    for key, lines in by_supplier(own.lines.values()).items():
        name = lines[0].product.labels.supplier
        suppliers.append(_Supplier(name, lines, cents_up(minimum_order_value(layers, name)), already[key]))
    return suppliers
