"""Joins the menus of a style's sizes into one, whose entries all meet the Minimum per style or order nothing.

The search for minimums, fees and the budget then treats the style as one product.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.purchasing.baskets import Allocation, Basket
from omniplanner.planning.purchasing.knapsack import Menu
from omniplanner.planning.purchasing.styles import StyleMinimum

_MOST_COSTS = 200  # distinct costs kept for a style. Beyond that, only the best of each range of costs is
_SCALE = 1000  # units are counted in thousandths, for goods by weight


def search_with_styles(
    search: Callable[[list[Basket]], Allocation],
    baskets: list[Basket],
    styles: Sequence[Sequence[StyleMinimum]],
    orders: Sequence[Mapping[str, Ints]],
) -> Allocation:
    """`search`, with each basket's `styles` met. `orders` has each menu's orders by SKU, in turn."""
    if not any(styles):
        return search(baskets)
    last_resort = 1 + math.fsum(
        each.penalty + sum(menu.losses.max() for menu in each.menus) for each in baskets
    )
    last_resort += sum(tier.loss for each in baskets for tier in each.fees)
    groups = [_groups(*each, last_resort) for each in zip(baskets, styles, orders, strict=True)]
    found = search(
        [
            replace(basket, menus=[menu for _, menu, _ in own])
            for basket, own in zip(baskets, groups, strict=True)
        ]
    )
    picks = [[0] * len(basket.menus) for basket in baskets]
    for own, chosen, result in zip(groups, found.picks, picks, strict=True):
        for (places, _, entries), entry in zip(own, chosen, strict=True):
            for place, pick in zip(places, entries[entry].tolist(), strict=True):
                result[place] = pick
    return replace(found, picks=picks)


def _groups(
    basket: Basket, styles: Sequence[StyleMinimum], orders: Mapping[str, Ints], last_resort: float
) -> list[tuple[list[int], Menu, Ints]]:
    """For each style or other product: its menus' places, its one menu, and each entry's picks from those."""
    places, groups = {sku: at for at, sku in enumerate(orders)}, []
    for style in styles:
        if not (lines := [line for line in style.lines if line.sku in places]):
            continue
        own = [places.pop(line.sku) for line in lines]
        units = [
            np.round(orders[line.sku] * line.product.measure.quantity(1) * _SCALE).astype(np.int64)
            for line in lines
        ]
        menu, entries = joined([basket.menus[at] for at in own], units, round(style.need * _SCALE))
        if style.must_order:
            menu.losses[0] += last_resort
        elif style.is_short() and len(entries) > 1:
            menu.losses[0] += menu.losses[1:].min() * _only_put_off(style)
        groups.append((own, menu, entries))
    alone = [
        ([at], basket.menus[at], np.arange(len(basket.menus[at].costs))[:, None]) for at in places.values()
    ]
    return groups + alone


def _only_put_off(style: StyleMinimum) -> float:
    """The share of a top-up's loss that dropping the style does not save, since the choice returns.

    A top-up's loss is spread over all the time that the minimum lasts, and waiting saves one order period of
    that. Against the whole loss, a style that is well worth its minimum could be dropped for ever.
    """
    products = [line.product for line in style.lines if line.product.orders_today]
    rate = sum(each.measure.quantity(1) * each.coming_demand for each in products)
    if not rate or any(each.next_order_day(1) is None for each in products):
        return 0.0
    wait = min(each.next_delivery_day() - each.delivery_day() for each in products)
    ends = [each.season_end - each.delivery_day() for each in products if each.season_end is not None]
    lasts = min([style.need / rate, *ends, *(each.shelf_life for each in products if each.shelf_life)])
    if life := min((each.selling_life for each in products if each.selling_life), default=None):
        lasts = life * -math.expm1(-lasts / life)  # the mean time until it is sold, or demand has ended
    return max(0.0, 1 - wait / max(1, lasts))


def joined(menus: Sequence[Menu], units: Sequence[Ints], need: int) -> tuple[Menu, Ints]:
    """No order, and the least loss at each cost of `need` units or more; and each entry's picks."""
    costs, counts, losses = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1)
    picks = np.zeros((1, 0), np.int64)
    for menu, own in zip(menus, units, strict=True):
        costs, losses = np.add.outer(costs, menu.costs).ravel(), np.add.outer(losses, menu.losses).ravel()
        counts = np.minimum(np.add.outer(counts, own).ravel(), need)
        kept = _best_of_each(costs, counts, losses)
        earlier, pick = np.divmod(kept, len(own))
        costs, counts, losses = costs[kept], counts[kept], losses[kept]
        picks = np.column_stack((picks[earlier], pick))
    met = np.flatnonzero(counts >= need)
    nothing = math.fsum(menu.losses[0] for menu in menus)
    return (
        Menu(np.append(0, costs[met]), np.append(nothing, losses[met])),
        np.vstack((np.zeros((1, len(menus)), np.int64), picks[met])),
    )


def _best_of_each(costs: Ints, counts: Ints, losses: Floats) -> Ints:
    """The combinations that lose least for their count and cost, by count and then by cost."""
    if len(np.unique(costs)) > _MOST_COSTS:  # ranges of equal ratio keep small orders apart
        logs = np.log1p(costs / costs[costs > 0].min())
        costs = np.ceil(logs / logs.max() * _MOST_COSTS).astype(np.int64)
    order = np.lexsort((losses, costs, counts))
    first = (np.diff(costs[order], prepend=-1) != 0) | (np.diff(counts[order], prepend=-1) != 0)
    return order[np.flatnonzero(first)]
