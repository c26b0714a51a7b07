"""From each product's own best line to the final plan: overrides, then suppliers' terms, then the budget.

Where a supplier has a fee or a minimum, `timing` first says whether its order is due and how long that has to
last. Top-ups and the budget then weigh changes to that order.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from omniplanner.domain.cents import cents, cents_down, cents_up
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.cautions import cautions
from omniplanner.planning.order_interval import OrderInterval, soonest
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.changes import (
    BudgetUse,
    Minimum,
    OrderChange,
    Reason,
    Rhythm,
    SupplierOutcome,
    change_of,
)
from omniplanner.planning.purchasing.delivery_fees import FeeChoice
from omniplanner.planning.purchasing.overrides import Decided, counted_out, in_force, too_late
from omniplanner.planning.purchasing.styles import decided_by_style, short_styles, style_minimums
from omniplanner.planning.purchasing.supplier_terms import SupplierTerms, suppliers_of
from omniplanner.planning.purchasing.suppliers import fees_paid_on, placed_on
from omniplanner.planning.purchasing.valuing import ValueCache

if TYPE_CHECKING:  # most plans meet no limit, and start sooner without the search
    from omniplanner.planning.purchasing.limits import Chosen, Open
    from omniplanner.planning.purchasing.open_to_buy import MonthUse

_MOST_REFITS = 3  # of the budget, each after some price breaks are given up

_BAD_BUDGET = ProblemKind.of("bad_budget", "The budget must be an amount of 0 or more.")
_PRODUCT_NOT_VALUED = ProblemKind(
    "product_not_valued",
    "Products that were weighed by their margin alone",
    "This product could not be valued, so only its margin was weighed against the limits.",
)


@dataclass(frozen=True, slots=True)
class FinalPlan:
    plan: Plan  # each sentence below is also among its lines' warnings or its problems
    changes: dict[str, OrderChange]  # by SKU: the lines that an override or a limit decided
    minimums: dict[str, Minimum]  # by `supplier_key`: the suppliers whose minimum order value had a say
    budget: BudgetUse | None
    fees: dict[str, FeeChoice] = field(default_factory=dict)  # likewise, for the delivery fee
    rhythms: dict[str, Rhythm] = field(default_factory=dict)  # likewise, for how often to order
    month: "MonthUse | None" = None
    alone: Mapping[str, Line] = field(default_factory=dict)  # in a chain: the site's lines as a single shop

    def over(self, own: dict[str, Line]) -> dict[str, Line]:
        """Apply this plan's changes to newer `own` lines, except where the line behind a change has changed."""
        behind = {sku: line for sku, line in self.plan.lines.items() if line.interval}
        behind |= {sku: change.own for sku, change in self.changes.items()}
        behind |= {sku: line for sku, line in self.alone.items() if sku in self.plan.lines}
        changed = {
            sku: _relabelled(self.plan.lines[sku], line, now)
            for sku, line in behind.items()
            if (now := own.get(sku)) and now.same_decision(line)
        }
        return own | changed if changed else own


def _relabelled(final: Line, behind: Line, now: Line) -> Line:
    """`final` with any labels that have changed since `behind`. Transfers may have changed its stock."""
    if now.product.labels is behind.product.labels:
        return final
    same = final.product is behind.product
    return final.relabelled(now.product if same else replace(final.product, labels=now.product.labels))


def finalise(
    own: Plan,
    store: Store,
    budget: float | None = None,
    placed: Mapping[str, float] | None = None,
    cache: ValueCache | None = None,
    progress: Progress | None = None,
    over_time: bool = True,
) -> FinalPlan:
    """Apply the store's overrides, its suppliers' terms and `budget` to the products' own best lines.

    `budget` is the whole day's, fees included. `placed` is the value of the products already ordered today, by
    supplier; by default the store's purchase orders give it. Overrides and placed orders are fixed:
    if they alone pass the budget they stand, nothing else is ordered, and a warning says so.
    Without `over_time` the lines are taken as already timed, and only today's choice is made.
    """
    placed = placed_on(store, own.date) if placed is None else placed
    progress = progress or Progress()
    orders = _ShopOrders(own, store, placed, cache or ValueCache(), progress)
    return _decided([orders], budget, progress, over_time)[0]


def finalise_sites(
    sites: Sequence[tuple[Plan, Store, ValueCache]], budget: float | None, progress: Progress
) -> list[FinalPlan]:
    """As `finalise`, for several single shops that each meet their suppliers' terms and share `budget`."""
    shops = [_ShopOrders(own, shop, placed_on(shop, own.date), cache, progress) for own, shop, cache in sites]
    return _decided(shops, budget, progress, over_time=True)


def _decided(
    sites: Sequence["_ShopOrders"], budget: float | None, progress: Progress, over_time: bool
) -> list[FinalPlan]:
    if budget is not None and not 0 <= budget < 1e15:
        raise UserError(_BAD_BUDGET())
    for site in sites:
        if over_time:
            site.time_orders()
        site.meet_minimums()
    use = None if budget is None else _meet_budget(sites, budget, progress)
    return [site.result(use) for site in sites]


def _meet_budget(sites: Sequence["_ShopOrders"], budget: float, progress: Progress) -> BudgetUse:
    placed, wanted = sum(site.placed for site in sites), sum(site.spend() for site in sites)
    before, gap, room = math.fsum(site.loss() for site in sites), 0.0, cents_down(budget) - placed
    if max(wanted, sum(site.exact_spend() for site in sites)) > room:
        room -= sum(site.fixed_spend() for site in sites)
        gap = _fit(sites, room, progress)
        for _ in range(_MOST_REFITS):
            if not sum(site.give_up_breaks() for site in sites):
                break
            for site in sites:
                site.start_again()
            gap = _fit(sites, room, progress)
    cost = max(0.0, math.fsum(site.loss() for site in sites) - before)
    planned, changed = sum(site.spend() for site in sites), sum(site.cut_lines() for site in sites)
    return BudgetUse(budget, placed / 100, planned / 100, wanted / 100, sites[0].currency, changed, cost, gap)


def _fit(sites: Sequence["_ShopOrders"], room: int, progress: Progress) -> float:
    """Cut the open orders to `room` cents. Returns how much more the best choice might earn."""
    from omniplanner.planning.purchasing.limits import meet_shared_budget

    choices = [site.choices() for site in sites]
    room -= sum(each.fee for suppliers, _ in choices for each in suppliers if each.must_order)
    progress.report("Fitting the orders to the budget")
    for site, chosen in zip(sites, meet_shared_budget(choices, max(room, 0), progress), strict=True):
        site.take(chosen)
    return chosen.gap


class _ShopOrders:
    """One shop's orders while they are timed, topped up and cut, and what each step has cost."""

    def __init__(
        self, own: Plan, store: Store, placed: Mapping[str, float], cache: ValueCache, progress: Progress
    ) -> None:
        self._own, self._cache, self._progress = own, cache, progress
        self.currency = store.catalogue.currency
        self._overrides = {
            sku: counted_out(each, own.lines[sku].product)
            for sku, each in in_force(store, own.date).items()
            if sku in own.lines
        }
        self._fixed = {sku: each.order for sku, each in self._overrides.items() if each.order is not None}
        self._orders = {sku: line.order for sku, line in own.lines.items()} | self._fixed
        self._too_late = [each for each in too_late(store, own.date) if each.sku in own.lines]
        self._unlimited = self._orders  # the orders without a budget
        self._timed: dict[str, int] = {}  # the orders for their suppliers' intervals
        self._losses: dict[str, float] = {}
        self._unvalued: set[str] = set()
        self.placed = sum(cents(amount) for amount in placed.values()) + cents(fees_paid_on(store, own.date))
        self._store, self._placed, self._suppliers = store, placed, suppliers_of(own, store, placed)
        self._without_breaks: dict[str, Line] = {}  # own lines, less the price breaks that were given up

    def time_orders(self) -> None:
        if not (charging := [each for each in self._suppliers if each.charges]):
            return
        from omniplanner.planning.purchasing.timing import Given, supplier_timing

        for done, supplier in enumerate(charging):
            self._progress.report("Timing suppliers' orders", done, len(charging))
            fixed = {line.sku: self._fixed[line.sku] for line in supplier.lines if line.sku in self._fixed}
            left_out = frozenset(sku for sku, order in fixed.items() if not order)
            timing = supplier_timing(supplier.lines, supplier.charges, self._cache)
            given = Given(supplier.placed > 0, any(fixed.values()), left_out)
            if timed := timing.today(given, self._cache.options, self._progress):
                supplier.lines, supplier.timing = timed.lines, (timing, timed)
                self._timed |= {line.sku: line.order for line in timed.lines}
        self._unlimited = self._orders = self._orders | self._timed | self._fixed

    def meet_minimums(self) -> None:
        layers = Layers(self._store)
        for each in self._suppliers:
            each.styles = style_minimums(each.lines, self._fixed, self._store, layers)
        short = [each for each in self._suppliers if each.has_choice(self._total(each.lines))]
        if not short:
            return
        from omniplanner.planning.purchasing.limits import fetch_values, meet_minimum

        fetch_values([self._open(each) for each in short], self._cache, self._progress)
        for done, supplier in enumerate(short):
            self._progress.report("Meeting suppliers' minimums", done, len(short))
            chosen = meet_minimum(self._open(supplier), self._cache, self._progress)
            supplier.skip_loss, supplier.gap = chosen.skip_loss, chosen.gap
            self.take(chosen)
        self._unlimited = self._orders

    def give_up_breaks(self) -> int:
        """Drop the price breaks that the budget has put out of reach, and count their products.

        Values assume that a break can be had on the next order day. Under a monthly budget, or once others
        have filled an order with a fee or a minimum, it cannot, and the product would wait with empty shelves.
        """
        from omniplanner.planning.purchasing.open_to_buy import monthly_budget

        asked, monthly = [], monthly_budget(self._store) is not None
        for line in (line for each in self._suppliers if monthly or each.charges for line in each.lines):
            if self._orders[line.sku] < line.order and line.sku not in self._fixed:
                own = self._without_breaks.get(line.sku, self._own.lines[line.sku])
                breaks = own.product.price_breaks
                if (price := own.product.unit_price(line.order)) < own.product.unit_price(
                    self._orders[line.sku]
                ):
                    left = tuple(each for each in breaks if each[1] > price)
                    asked.append(replace(own, product=replace(own.product, price_breaks=left)))
        if not asked:
            return 0
        from omniplanner.planning.purchasing.timing import planned_again

        orders = planned_again(asked, self._cache.options, self._progress)
        self._without_breaks |= {e.sku: replace(e, order=orders[e.sku]) for e in asked if e.sku in orders}
        return len(orders)

    def start_again(self) -> None:
        """Time the orders and meet the minimums anew. What the breaks called for still counts as wanted."""
        lines = self._own.lines | self._without_breaks
        unlimited = {sku: self._unlimited[sku] for sku in self._without_breaks}
        timed = {sku: units for sku, units in self._timed.items() if sku in unlimited}
        self._suppliers = suppliers_of(replace(self._own, lines=lines), self._store, self._placed)
        self._orders, self._losses = {sku: line.order for sku, line in lines.items()} | self._fixed, {}
        self.time_orders()
        self.meet_minimums()
        self._unlimited, self._timed = self._unlimited | unlimited, self._timed | timed

    def spend(self) -> int:
        """The cents that the orders cost as they stand, with their fees."""
        return self._total(self._own.lines.values()) + self._fees()

    def exact_spend(self) -> int:
        """The same if no line is rounded to the cent."""
        lines = self._own.lines.values()
        return (
            cents_up(math.fsum(line.product.order_value(self._orders[line.sku]) for line in lines))
            + self._fees()
        )

    def fixed_spend(self) -> int:
        return sum(
            cents_up(self._own.lines[sku].product.order_value(order)) for sku, order in self._fixed.items()
        )

    def loss(self) -> float:
        """The expected profit that changes and fees have cost so far."""
        return math.fsum(self._losses.values()) + self._fees() / 100

    def cut_lines(self) -> int:
        return sum(order != self._unlimited[sku] for sku, order in self._orders.items())

    def choices(self) -> tuple[list["Open"], ValueCache]:
        """The orders that a budget may change, and their values."""
        from omniplanner.planning.purchasing.limits import fetch_values

        # A supplier that is better skipped without a budget is better skipped with one.
        ordering = [self._open(each) for each in self._suppliers if self._total(each.lines)]
        fetch_values(ordering, self._cache, self._progress)
        return ordering, self._values_of_cuts()

    def _values_of_cuts(self) -> ValueCache:
        if not (timed := [each.timing[1] for each in self._suppliers if each.timing]):
            return self._cache
        from omniplanner.planning.purchasing.timing import SoonerOrders

        return SoonerOrders(self._cache, timed, self._own.lines | self._without_breaks)

    def result(self, use: BudgetUse | None) -> FinalPlan:
        minimums = {
            supplier_key(each.name): found for each in self._suppliers if (found := self._minimum(each))
        }
        fees = {supplier_key(each.name): fee for each in self._suppliers if (fee := self._fee_choice(each))}
        for_the_fee = {supplier_key(each.name) for each in self._suppliers if self._fee_decided(each)}
        lines, changes, rhythms = dict(self._own.lines), {}, {}
        for supplier in self._suppliers:
            if supplier.timing:
                intervals = supplier.timing[0].after([self._orders[line.sku] for line in supplier.lines])
                for each, interval in zip(supplier.lines, intervals, strict=True):
                    lines[each.sku] = replace(lines[each.sku], interval=interval)
                if rhythm := self._rhythm(supplier, soonest(intervals)):
                    rhythms[supplier_key(supplier.name)] = rhythm
        styles = [style for each in self._suppliers for style in each.styles]
        for_a_style = decided_by_style(styles, self._orders, self._unlimited)
        for line in self._changed_lines(lines):
            own, override = self._own.lines[line.sku], self._overrides.get(line.sku)
            key, loss = supplier_key(own.product.labels.supplier), self._losses.get(line.sku)
            reason = Reason.STYLE if line.sku in for_a_style else self._reason(own, key in for_the_fee)
            wanted = self._timed.get(line.sku, own.order)
            changes[line.sku] = change = change_of(own, line, reason, override, minimums.get(key), loss, wanted)
            lines[line.sku] = replace(line, warnings=(*_warnings(own, line), *change.findings))
        accounts = (*minimums.values(), *fees.values(), *rhythms.values(), use)
        problems = self._too_late + [each.problem for each in accounts if each is not None]
        problems += short_styles(styles, self._orders)
        message = _PRODUCT_NOT_VALUED()
        problems += [Problem(Severity.WARNING, message, sku=sku) for sku in sorted(self._unvalued)]
        plan = Plan(self._own.date, lines, self._own.problems + problems)
        return FinalPlan(plan, changes, minimums, use, fees, rhythms)

    def _rhythm(self, supplier: SupplierTerms, interval: OrderInterval) -> Rhythm | None:
        own = [self._own.lines[line.sku] for line in supplier.lines]
        put_off = [] if supplier.placed or self._wanted(supplier) else [line for line in own if line.order]
        put_off = [line for line in put_off if line.sku not in self._fixed]
        if not put_off and all(interval.is_usual(each) for each in {line.product.schedule for line in own}):
            return None
        empty = any(not line.product.position for line in put_off)
        return Rhythm(supplier.name, self._own.date, interval, empty)

    def _total(self, lines: Iterable[Line]) -> int:
        orders = self._orders
        return sum(
            cents(line.product.order_value(order)) for line in lines if (order := orders[line.product.sku])
        )

    def _fees(self) -> int:
        return sum(each.fee.on(self._total(each.lines)) for each in self._suppliers if each.fee.amount)

    def _wanted(self, supplier: SupplierTerms) -> int:
        """What the supplier's products cost before any limit."""
        orders = ((self._fixed.get(line.sku, line.order), line.product) for line in supplier.lines)
        return sum(cents(product.order_value(order)) for order, product in orders if order)

    def _loss(self, supplier: SupplierTerms) -> float:
        return math.fsum(self._losses.get(line.sku, 0.0) for line in supplier.lines)

    def _open(self, supplier: SupplierTerms) -> "Open":
        from omniplanner.planning.purchasing.limits import Open

        fixed = self._total(line for line in supplier.lines if line.sku in self._fixed)
        lines = [line for line in supplier.lines if line.sku not in self._fixed]
        need, fee = supplier.minimum - supplier.placed - fixed, supplier.fee
        if not fee.on(max(fixed, 1)):
            return Open(lines, need, fixed > 0, styles=supplier.styles)
        return Open(
            lines, need, fixed > 0, fee.amount, fee.free_from and fee.free_from - fixed, supplier.styles
        )

    def take(self, chosen: "Chosen") -> None:
        self._orders = self._orders | chosen.orders
        self._losses |= chosen.losses
        self._unvalued.update(chosen.unvalued)

    def _minimum(self, supplier: SupplierTerms) -> Minimum | None:
        if supplier.minimum <= supplier.placed:
            return None
        before = self._wanted(supplier)
        total, need = self._total(supplier.lines), supplier.minimum - supplier.placed
        if 0 < total < need:
            outcome = SupplierOutcome.SHORT
        elif before and not total:
            by_budget = any(self._unlimited[line.sku] for line in supplier.lines)
            if before >= need and not by_budget:  # skipped for the fee
                return None
            outcome = SupplierOutcome.UNAFFORDABLE if by_budget else SupplierOutcome.SKIPPED
        elif 0 < before < need:
            outcome = SupplierOutcome.TOPPED_UP
        else:
            return None
        loss = self._loss(supplier)
        minimum, placed, wanted, ordered = (c / 100 for c in (supplier.minimum, supplier.placed, before, total))
        return Minimum(
            supplier.name,
            outcome,
            minimum,
            placed,
            wanted,
            ordered,
            loss,
            supplier.skip_loss,
            supplier.gap,
            self.currency,
        )

    def _fee_decided(self, supplier: SupplierTerms) -> bool:
        """Whether the fee, rather than the minimum, is why this supplier's lines were changed."""
        fee = supplier.fee
        if not fee.on(max(supplier.minimum, 1)):
            return False
        total = self._total(supplier.lines)
        return not fee.on(total) if total else self._wanted(supplier) >= supplier.minimum

    def _fee_choice(self, supplier: SupplierTerms) -> FeeChoice | None:
        fee = supplier.fee
        if not fee.amount:
            return None
        wanted, total = self._wanted(supplier), self._total(supplier.lines)
        cut_for_budget = not total and any(self._unlimited[line.sku] for line in supplier.lines)
        avoided = fee.on(wanted) and self._fee_decided(supplier) and not cut_for_budget
        if not (fee.on(total) or avoided):
            return None
        free_from = fee.free_from and fee.free_from / 100
        return FeeChoice(
            supplier.name,
            fee.amount / 100,
            free_from,
            wanted / 100,
            total / 100,
            self._loss(supplier),
            self.currency,
        )

    def _reason(self, own: Line, for_the_fee: bool) -> Reason:
        order = self._orders[own.sku]
        wanted = self._timed.get(own.sku, own.order)
        if own.sku in self._fixed or order == own.order == wanted:
            return Reason.OVERRIDE
        if order == wanted:
            return Reason.INTERVAL
        if order > wanted:
            return Reason.FREE_DELIVERY if for_the_fee else Reason.TOP_UP
        if order != self._unlimited[own.sku]:
            return Reason.BUDGET
        return Reason.FEE if for_the_fee else Reason.MINIMUM

    def _changed_lines(self, own: Mapping[str, Line]) -> list[Line]:
        lines = [
            replace(line, order=self._orders[sku])
            for sku, line in own.items()
            if not self._orders[sku] == line.order == self._timed.get(sku, line.order) or sku in self._overrides
        ]
        shelves = self._cache.shelves([line for line in lines if self._splits_anew(line)], self._progress)
        return [self._split(line, shelves.get(line.sku, line.shelf)) for line in lines]

    def _splits_anew(self, line: Line) -> bool:
        """Whether a changed order calls for a new split: it arrives today, or the line is optimised."""
        matters = line.product.delivery_day() == 0 or line.optimised
        changed = line.order != self._own.lines[line.sku].order
        return matters and changed and self._overrides.get(line.sku, Decided()).shelf is None

    def _split(self, line: Line, shelf: int) -> Line:
        override = self._overrides.get(line.sku)
        if override is not None and override.shelf is not None:
            shelf = override.shelf
        return replace(line, shelf=min(shelf, line.product.stock_to_split(line.order)))


def _warnings(own: Line, final: Line) -> tuple[Finding, ...]:
    """The line's warnings, with those about its own order exchanged for those about the final one."""
    outdated = cautions(own.product, own.order)
    current = cautions(own.product, final.order, final.interval.days if final.interval else 0)
    return (*current, *(each for each in own.warnings if each not in outdated))
