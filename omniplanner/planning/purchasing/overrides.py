"""The manager's own orders and splits: which are in force, and what they cost."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.site import Override
from omniplanner.domain.store import Store
from omniplanner.planning.cautions import clearance_of
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.suppliers import ordered_skus
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.planning.wording import listed, money, small_money
from omniplanner.solvers import api
from omniplanner.solvers.results import SolverError, Values

_FARTHEST = 20  # times the usual order or 100 units; beyond that, solving is slow and a straight line will do

_OVERRIDE_AFTER_ORDERING = ProblemKind(
    "override_after_ordering",
    "Changes to orders already placed",
    "Today's order is already placed, so your {order:,} is not ordered. Change the open order instead.",
)
_OVERRIDE_NOT_VALUED = ProblemKind(
    "override_not_valued",
    "Your own numbers whose cost is not known",
    "The cost of this change could not be worked out for this product.",
)


class Decided(NamedTuple):
    """An override in its product's steps. None leaves that part to the plan."""

    order: int | None = None
    shelf: int | None = None


def counted_out(override: Override, product: Product) -> Decided:
    return Decided(
        *(None if each is None else product.measure.count(each) for each in (override.order, override.shelf))
    )


def in_force(store: Store, today: date) -> dict[str, Override]:
    """Today's overrides, without the orders that are already placed, which would else be ordered twice."""
    found, ordered = {}, ordered_skus(store, today)
    for sku, override in store.site.overrides.items():
        if sku in ordered:
            override = replace(override, order=None)
        if override.day == today and (override.order is not None or override.shelf is not None):
            found[sku] = override
    return found


def too_late(store: Store, today: date) -> list[Problem]:
    """A warning for each order that was set, but that today's placed order does not hold."""
    placed = {
        line.sku: line.quantity
        for order in store.site.purchase_orders.values()
        if order.placed == today
        for line in order.lines
    }
    ordered = ordered_skus(store, today)
    return [
        Problem(Severity.WARNING, _OVERRIDE_AFTER_ORDERING(order=override.order), sku=sku)
        for sku, override in store.site.overrides.items()
        if override.day == today and sku in ordered and override.order not in (None, placed.get(sku, 0))
    ]


def describe_order(own: Line, order: int) -> str:
    """What the manager set, and any rule of the product's that it breaks. It stands all the same."""
    measure = own.product.measure
    text = f"You set the order to {measure.words(order)}; the plan's was {measure.text(own.order)}."
    faults = _order_faults(own.product, order)
    return f"{text} Note that {listed(faults)}." if faults else text


def describe_shelf(own: Line, line: Line, asked: int) -> str:
    measure = own.product.measure
    text = f"You set the shelf to {measure.words(asked)}; the plan's was {measure.text(own.shelf)}."
    fewest, most = line.product.shelf_range(line.product.stock_to_split(line.order))
    if asked > line.shelf:
        text += f" The stock allows only {measure.text(line.shelf)}."
    if line.shelf > most:
        text += f" Note that the Shelf capacity is {measure.text(most)}."
    elif line.shelf < fewest:
        text += f" Note that the Shelf minimum is {measure.text(line.product.shelf_minimum)}."
    return text


def _order_faults(product: Product, order: int) -> list[str]:
    limit, closed = product.position_limit, 0 in product.schedule.closed
    measure = product.measure
    faults = {
        f"the product is {'on clearance' if clearance_of(product) else 'discontinued'}": product.discontinued,
        "the supplier is closed today": not product.discontinued and closed,
        "today is not an order day": not (product.discontinued or closed or product.schedule.orders_on(0)),
        "it would arrive after Season ends": product.season_end is not None
        and product.delivery_day() > product.season_end,
        f"it comes in packs of {measure.text(product.case_pack)}": order % product.case_pack,
        f"the Minimum order is {measure.text(product.minimum_order)}": order < product.minimum_order,
        "this passes the Maximum cover": limit is not None and product.position + order - product.owed > limit,
    }
    return [fault for fault, broken in faults.items() if broken] if order else []


@dataclass(frozen=True, slots=True)
class OverrideCost:
    """Expected profit given up, once, against the product's own line. Negative for a gain."""

    order: float
    shelf: float
    estimated: bool  # the product's rules don't allow this choice, so its value comes from its neighbours
    known: bool = True  # not for an order of a product that has yet to sell
    currency: str = ""

    @property
    def total(self) -> float:
        return self.order + self.shelf

    @property
    def sentence(self) -> str:
        if not self.known:
            return "It has no sales yet, so what your order will earn is not known."
        about = "about " if self.estimated and abs(self.total) >= 0.005 else ""
        if self.total <= -0.005:
            return f"Your change gains {about}{money(-self.total, self.currency)} in expected profit."
        if self.total <= 0:
            return "Your change costs nothing in expected profit."
        return f"Your change costs {about}{small_money(self.total, self.currency)} in expected profit."


def override_cost(
    own: Line,
    order: int | None = None,
    shelf: int | None = None,
    cache: ValueCache | None = None,
    progress: Progress | None = None,
) -> OverrideCost:
    """What another order, another shelf or both would cost. Solves, so call it from a worker thread."""
    cache, progress = cache or ValueCache(), progress or Progress()
    order = own.order if order is None else order
    order_loss, estimated, currency = 0.0, False, own.product.labels.store_currency
    if order != own.order and own.product.labels.unsold:
        return OverrideCost(0.0, 0.0, estimated=True, known=False)
    if order != own.order:
        order_loss, estimated = _order_loss(own, order, cache, progress)
    if shelf is None:
        return OverrideCost(order_loss, 0.0, estimated, currency=currency)
    shelf_loss, guessed = _shelf_loss(own, order, shelf, cache, progress)
    return OverrideCost(order_loss, shelf_loss, estimated or guessed, currency=currency)


def _order_loss(own: Line, order: int, cache: ValueCache, progress: Progress) -> tuple[float, bool]:
    product = own.product
    reach = max(min(order, _FARTHEST * max(own.order, 100)), product.smallest_order)
    reach = (reach // product.case_pack + 1) * product.case_pack
    limit = product.position_limit
    above = -(-max(order, product.smallest_order) // product.case_pack) * product.case_pack
    if order and limit is not None and product.position + above > limit:
        product = replace(product, maximum_cover=None)
    if not product.orders_today:
        product = _orderable_today(product)
    if not product.orders_today:  # it would come after the season, when its units are only leftovers
        return order * product.cost * (1 - product.leftover_value) + product.order_cost * (order > 0), False
    if product is not own.product:
        cache = type(cache)(cache.options)  # the real product's values stay where they are
    values = cache.orders([replace(own, product=product)], progress, {own.sku: reach}).get(own.sku)
    if values is None:
        raise SolverError(_OVERRIDE_NOT_VALUED())
    loss = _between(values, order, product) - _between(values, own.order, product)
    return loss, product is not own.product or order not in values.choices


def _orderable_today(product: Product) -> Product:
    return replace(product, schedule=replace(product.schedule, first=0, extra=(0,)), discontinued=False)


def _between(values: Values, order: int, product: Product) -> float:
    """The loss of any order. The order cost is paid in full from the first unit, so it is not interpolated."""
    losses = values.losses - product.order_cost * (values.choices > 0)
    loss = float(np.interp(order, values.choices, losses)) + product.order_cost * (order > 0)
    if order > values.choices[-1]:
        # Each unit past the last valued one waits for all those before it.
        extra, last = order - int(values.choices[-1]), values.choices[-2:]
        slope = max(0.0, float(losses[-1] - losses[-len(last)]) / max(1, int(last[-1] - last[0])))
        if product.daily_demand == 0:
            return loss + extra * max(slope, product.cost)
        holding = min(product.backroom_holding_cost, product.shelf_holding_cost)
        loss += extra * (slope + holding * extra / 2 / product.daily_demand)
    return loss


def _shelf_loss(own: Line, order: int, shelf: int, cache: ValueCache, progress: Progress) -> tuple[float, bool]:
    stock = own.product.stock_to_split(order)
    shelf = min(shelf, stock)
    usual = own.shelf
    if order != own.order:
        usual = cache.shelves([replace(own, order=order)], progress).get(own.sku, min(own.shelf, stock))
    if shelf == usual:
        return 0.0, False
    fewest, most = own.product.shelf_range(stock)
    product, allowed = own.product.with_order_placed(order), fewest <= shelf <= most
    if not allowed:
        product = replace(product, shelf_capacity=None, shelf_minimum=0)
    values = api.shelf_values(product, own.method, 0, cache.options.coverage, progress)
    return values.loss(shelf) - values.loss(usual), not allowed
