"""Fits today's orders to their share of the Monthly budget.

The month's later orders come from the buying calendar. Money is spread over them and today's by what it earns,
and today's part then works as a budget for the day.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from omniplanner.domain.cents import cents, cents_down, cents_up
from omniplanner.domain.layers import Layers
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar.playing import expected_orders, in_supplier_order
from omniplanner.planning.buying_calendar.spreading import ExpectedOrders, spread
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.final import FinalPlan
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
    finish: Callable[[float | None], list[FinalPlan]],
    shops: Sequence[Store],
    budget: float | None,
    progress: Progress,
) -> list[FinalPlan]:
    """The final plans of `shops` within the Monthly budget and the day's `budget`, which they share.

    `finish` gives those plans within any budget for the day.
    """
    finals, limit = finish(budget), monthly_budget(shops[0])
    assert limit is not None
    today, sites = finals[0].plan.date, [(final.plan, shop) for final, shop in zip(finals, shops, strict=True)]
    placed = sum(cents(placed_in_month(shop, plan.lines, today)) for plan, shop in sites) / 100
    wanted = planned = _spend(sites)
    open_ = max(0, cents_down(limit) - cents(placed)) / 100
    share = open_
    if wanted and open_:
        progress.report("Spreading the monthly budget")
        share = min(
            open_, cents_up(_todays_share([each for each in sites if each[0].lines], open_, progress)) / 100
        )
    if share < wanted:
        placed_today = sum(
            sum(map(cents, placed_on(shop, today).values())) + cents(fees_paid_on(shop, today))
            for shop in shops
        )
        finals = list(map(_without_days_account, finish((cents(share) + placed_today) / 100)))
        planned = _spend([(final.plan, shop) for final, shop in zip(finals, shops, strict=True)])
    use = MonthUse(limit, placed, planned, wanted, shops[0].catalogue.currency, kept=share < open_)
    return [
        replace(final, plan=replace(final.plan, problems=[*final.plan.problems, use.problem]), month=use)
        for final in finals
    ]


def _spend(sites: Sequence[tuple[Plan, Store]]) -> float:
    return sum(cents(order.total) for site in sites for order in supplier_orders(*site)) / 100


def _without_days_account(final: FinalPlan) -> FinalPlan:
    """The manager never gave the day's share as a budget, so the month's sentence stands for it."""
    told = final.budget and final.budget.problem
    problems = [each for each in final.plan.problems if each != told]
    return replace(final, plan=replace(final.plan, problems=problems), budget=None)


def _todays_share(sites: Sequence[tuple[Plan, Store]], money: float, progress: Progress) -> float:
    """What today's orders may cost, out of the `money` that the month has left.

    Sites share that money in proportion to what they would spend in the month.
    """
    months = []
    for plan, store in sites:
        lines, days = in_supplier_order(plan.lines.values()), days_left(plan.date)
        orders = expected_orders(lines, store, days + _BEYOND, progress)
        months.append((plan, store, lines, orders.only(orders.between(0, days))))
    spends = [float(orders.units @ orders.unit_cost) for *_, orders in months]
    if (total := sum(spends)) <= money:
        return money
    return sum(
        _share_of_site(*each, money * (spend / total)) for each, spend in zip(months, spends, strict=True)
    )


def _share_of_site(plan: Plan, store: Store, lines: list[Line], orders: ExpectedOrders, money: float) -> float:
    if not orders.day.any():
        return money
    typed = {sku for sku, each in in_force(store, plan.date).items() if each.order is not None}
    fixed = np.array([line.sku in typed for line in lines])[orders.place] & (orders.day == 0)
    spend = orders.units * orders.unit_cost
    wanted = np.bincount(orders.place, spend * (orders.day == 0), len(lines))
    free = orders.only(np.flatnonzero(~fixed))
    spend[~fixed] = spread(free, money - spend[fixed].sum(), np.zeros(len(lines)))[0] * free.unit_cost
    today, month = (np.bincount(orders.place, each, len(lines)) for each in (spend * (orders.day == 0), spend))
    places, layers, share = {line.sku: at for at, line in enumerate(lines)}, Layers(store), 0.0
    for own in by_supplier(lines).values():
        which = [places[line.sku] for line in own]
        if (amount := float(today[which].sum())) > 0:
            # A share that buys nothing would come again on every order day, so it is rounded up.
            least = _least_order(own, layers)
            if DeliveryFee.of(layers, own[0].product.labels.supplier).amount:
                # A cut order is followed sooner by the next, and pays more fees. So the month gets fewer.
                amount = max(amount, min(float(wanted[which].sum()), float(month[which].sum())))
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
