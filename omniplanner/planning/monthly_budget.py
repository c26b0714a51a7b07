"""Fits today's orders to their share of the Monthly budget.

The month's later orders come from the buying calendar. Money is spread over them and today's by what it earns,
and today's part then works as a budget for the day.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from omniplanner.domain.layers import Layers
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar.playing import expected_orders, in_supplier_order
from omniplanner.planning.buying_calendar.spreading import spread
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.purchasing.money import cents, cents_down, cents_up
from omniplanner.planning.purchasing.open_to_buy import MonthUse, days_left, monthly_budget, placed_in_month
from omniplanner.planning.purchasing.overrides import in_force
from omniplanner.planning.purchasing.styles import minimum_per_style
from omniplanner.planning.purchasing.suppliers import (
    by_supplier,
    fees_paid_on,
    minimum_order_value,
    placed_on,
    supplier_orders,
)

_BEYOND = 35  # days played after the month, to see how long its last orders must last


def within_month(
    finish: Callable[[float | None], FinalPlan], store: Store, budget: float | None, progress: Progress
) -> FinalPlan:
    """The final plan within the Monthly budget and the day's `budget`.

    `finish` gives the final plan within any budget for the day.
    """
    final, limit = finish(budget), monthly_budget(store)
    assert limit is not None
    today = final.plan.date
    placed, wanted = placed_in_month(store, final.plan.lines, today), _spend(final.plan, store)
    open_ = max(0, cents_down(limit) - cents(placed)) / 100
    share = open_
    if wanted and open_:
        progress.report("Spreading the monthly budget")
        share = min(open_, cents_up(_todays_share(final.plan, store, open_, progress)) / 100)
    if share < wanted:
        placed_today = sum(map(cents, placed_on(store, today).values())) + cents(fees_paid_on(store, today))
        final = _without_days_account(finish((cents(share) + placed_today) / 100))
    use = MonthUse(limit, placed, _spend(final.plan, store), wanted, kept=share < open_)
    return replace(final, plan=replace(final.plan, problems=[*final.plan.problems, use.problem]), month=use)


def _spend(plan: Plan, store: Store) -> float:
    return sum(cents(order.total) for order in supplier_orders(plan, store)) / 100


def _without_days_account(final: FinalPlan) -> FinalPlan:
    """The manager never gave the day's share as a budget, so the month's sentence stands for it."""
    told = final.budget and final.budget.problem
    problems = [each for each in final.plan.problems if each != told]
    return replace(final, plan=replace(final.plan, problems=problems), budget=None)


def _todays_share(plan: Plan, store: Store, money: float, progress: Progress) -> float:
    """What today's orders may cost, out of the `money` that the month has left."""
    lines, days = in_supplier_order(plan.lines.values()), days_left(plan.date)
    orders = expected_orders(lines, store, days + _BEYOND, progress)
    orders = orders.only(orders.between(0, days))
    if not orders.day.any() or orders.units @ orders.unit_cost <= money:
        return money
    typed = {sku for sku, each in in_force(store, plan.date).items() if each.order is not None}
    fixed = np.array([line.sku in typed for line in lines])[orders.place] & (orders.day == 0)
    spend = orders.units * orders.unit_cost
    free = orders.only(np.flatnonzero(~fixed))
    spend[~fixed] = spread(free, money - spend[fixed].sum(), np.zeros(len(lines)))[0] * free.unit_cost
    today, month = (np.bincount(orders.place, each, len(lines)) for each in (spend * (orders.day == 0), spend))
    places, layers, share = {line.sku: at for at, line in enumerate(lines)}, Layers(store), 0.0
    for own in by_supplier(lines).values():
        which = [places[line.sku] for line in own]
        if (amount := float(today[which].sum())) > 0:
            # A share that buys nothing would come again on every order day, so it is rounded up.
            least = _least_order(own, layers)
            share += max(amount, least) if month[which].sum() >= least / 2 else amount
    return share


def _least_order(lines: list[Line], layers: Layers) -> float:
    """What the smallest order costs that this supplier accepts, with its fee. Some line has an order."""
    name, products = lines[0].product.labels.supplier, [line.product for line in lines if line.order]
    goods = min(each.order_value(each.smallest_order) for each in products)
    if styled := [each for each in products if each.labels.style]:
        units = minimum_per_style(layers, name)
        goods = max(
            goods, min(each.order_value(math.ceil(units / each.measure.quantity(1))) for each in styled)
        )
    if (minimum := minimum_order_value(layers, name)) > goods:  # whole packs seldom meet it exactly
        goods = minimum + min(each.order_value(each.case_pack) for each in products)
    return goods + DeliveryFee.of(layers, name).on(cents(goods)) / 100
