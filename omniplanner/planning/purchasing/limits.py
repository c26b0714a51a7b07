"""Turns the solvers' values into menus of orders, and chooses from them within minimums and a budget."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from omniplanner.domain.cents import all_cents_up, cents_down, cents_up
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.allocation import allocate
from omniplanner.planning.purchasing.baskets import Allocation, Basket, Tier, best_alone
from omniplanner.planning.purchasing.knapsack import Menu
from omniplanner.planning.purchasing.style_menus import search_with_styles
from omniplanner.planning.purchasing.styles import StyleMinimum, top_ups
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers.results import Values

_CHANGE = 1e-5  # the least that a change loses, so that no line changes without need
_WIDENINGS = 8  # each at least triples the orders that are valued
_GUESSES = np.linspace(0, 1, 24)  # powers of the farthest step


@dataclass(frozen=True, slots=True)
class Open:
    """The lines of one supplier that are still to be decided."""

    lines: Sequence[Line]
    need: int  # cents that they must add to reach the minimum, unless they all order nothing
    must_order: bool  # an override already orders from this supplier, so skipping is the last resort
    fee: int = 0  # cents for the delivery. With `must_order` it is already taken off the budget
    free_from: int | None = None  # cents that they must add to be rid of the fee
    styles: tuple[StyleMinimum, ...] = ()

    @property
    def goal(self) -> int:
        """The most that a top-up could aim for."""
        return max(self.need, self.free_from or 0)


@dataclass(frozen=True, slots=True)
class Chosen:
    orders: dict[str, int]  # by SKU
    losses: dict[str, float]  # by SKU, against the line's own order
    gap: float
    skip_loss: float  # of ordering nothing at all
    unvalued: list[str]  # SKUs whose solve failed, so that their loss is a rough one


def fetch_values(suppliers: Sequence[Open], cache: ValueCache, progress: Progress) -> None:
    """Value these suppliers' products in one batch, which keeps every worker busy."""
    cache.orders([line for supplier in suppliers for line in _concerned(supplier)], progress)


def meet_minimum(supplier: Open, cache: ValueCache, progress: Progress) -> Chosen:
    """The best order under one supplier's terms. Cached, since an edit seldom touches other suppliers."""
    name = supplier.lines[0].product.labels.supplier if supplier.lines else ""
    choose = partial(_choose, [supplier], lambda baskets: best_alone(baskets[0], progress), cache, progress)
    return cache.remembered(f"minimum of {name}", supplier, choose)


def meet_budget(suppliers: Sequence[Open], budget: int, cache: ValueCache, progress: Progress) -> Chosen:
    return _choose(suppliers, lambda baskets: allocate(baskets, budget, progress), cache, progress)


def _concerned(supplier: Open) -> list[Line]:
    """The lines that have an order to cut or could be topped up. Products without demand are not topped up."""
    for_styles = top_ups(supplier.styles)
    return [
        line
        for line in supplier.lines
        if line.order
        or for_styles.get(line.sku)
        or (
            supplier.goal > 0
            and line.product.daily_demand > 0
            and line.product.allows_order(line.product.smallest_order)
        )
    ]


@dataclass(frozen=True, slots=True)
class _Offer:
    line: Line
    orders: Ints
    menu: Menu
    valued: int  # the losses of larger orders are hopeful guesses


def _choose(
    suppliers: Sequence[Open],
    search: Callable[[list[Basket]], Allocation],
    cache: ValueCache,
    progress: Progress,
) -> Chosen:
    """Choose the orders. Values of large top-ups are extrapolated, and solved only once one is chosen."""
    concerned = [_concerned(supplier) for supplier in suppliers]
    lines = [line for each in concerned for line in each]
    reach: dict[str, int] = {}
    styles = [supplier.styles for supplier in suppliers]
    for_styles = top_ups(style for each in styles for style in each)
    for widening in range(_WIDENINGS + 1):
        values = cache.orders(lines, progress, reach)
        offers = [
            [
                _offer(line, values.get(line.sku), supplier.goal, for_styles, guess=widening < _WIDENINGS)
                for line in each
            ]
            for supplier, each in zip(suppliers, concerned, strict=True)
        ]
        orders = [{offer.line.sku: offer.orders for offer in each} for each in offers]
        found = search_with_styles(search, _baskets(suppliers, offers), styles, orders)
        taken = [list(zip(each, picks, strict=True)) for each, picks in zip(offers, found.picks, strict=True)]
        guessed = [each for each in taken if any(offer.orders[at] > offer.valued for offer, at in each)]
        if not guessed:
            break
        for offer, _ in (pair for each in guessed for pair in each):
            reach[offer.line.sku] = int(offer.orders[offer.orders <= max(3 * offer.valued, _next(offer))].max())
    pairs = [pair for each in taken for pair in each]
    return Chosen(
        {offer.line.sku: int(offer.orders[at]) for offer, at in pairs},
        {offer.line.sku: float(offer.menu.losses[at]) for offer, at in pairs},
        found.gap,
        math.fsum(offer.menu.losses[0] for offer, _ in pairs),
        [line.sku for line in lines if line.sku not in values],
    )


def _next(offer: _Offer) -> int:
    return offer.valued + offer.line.product.case_pack


def _baskets(suppliers: Sequence[Open], offers: list[list[_Offer]]) -> list[Basket]:
    last_resort = 1 + math.fsum(offer.menu.losses.max() for each in offers for offer in each)
    last_resort += sum(supplier.fee for supplier in suppliers) / 100
    baskets = []
    for supplier, each in zip(suppliers, offers, strict=True):
        # Menus round fractions of a cent up, and a threshold must hold without those.
        margin = sum(_has_part_cents(offer.line.product) for offer in each)
        need = supplier.need + margin if supplier.need > 0 else 0
        penalty = last_resort if supplier.must_order and need > 0 else 0.0
        if fees := _fees(supplier, max(need, 1), margin):
            need, penalty = fees[0].need, penalty + supplier.must_order * supplier.fee / 100
        baskets.append(Basket([offer.menu for offer in each], need, penalty, fees))
    return baskets


def _fees(supplier: Open, need: int, margin: int) -> tuple[Tier, ...]:
    """The tiers of an order of at least `need`. There are none where no choice changes the fee."""
    fee, reserved = supplier.fee, supplier.fee * supplier.must_order
    if not fee or (reserved and supplier.free_from is None):
        return ()
    paying = Tier(need, fee - reserved, fee / 100)
    if supplier.free_from is None:
        return (paying,)
    # Free delivery gives a reserved fee back, though the search cannot take more back than the order spends.
    free_need = max(supplier.free_from + margin, need)
    free = Tier(free_need, -min(reserved, free_need - 1))
    return (paying, free) if free_need > need else (free,)


def _offer(line: Line, values: Values | None, need: int, for_styles: dict[str, int], guess: bool) -> _Offer:
    product = line.product
    if values is None:
        orders = np.unique([0, line.order])
        losses = (line.order - orders) * max(product.margin, 0.0)
    else:
        orders = np.union1d(values.choices, [line.order])
        # The heuristic's own order is not always the best by these values. It stands unless a limit binds.
        losses = np.interp(orders, values.choices, values.losses) - values.loss(line.order)
    valued, most = int(orders[-1]), max(line.order, _largest_top_up(line, need), for_styles.get(line.sku, 0))
    if guess and values is not None and most > valued and len(orders) > 1:
        packs = (most - valued) // product.case_pack
        steps = np.arange(1, packs + 1) if packs <= len(_GUESSES) else (packs**_GUESSES).round()
        further = np.unique(steps).astype(np.int64) * product.case_pack
        # Each further pack waits longer than the last, so a straight line underrates its loss.
        slope = max(0.0, (losses[-1] - losses[-2]) / (orders[-1] - orders[-2])) if len(orders) > 2 else 0.0
        orders, losses = np.append(orders, valued + further), np.append(losses, losses[-1] + slope * further)
    orders, losses = orders[orders <= most], losses[orders <= most]
    losses = np.where(orders == line.order, 0.0, np.maximum(losses, _CHANGE))
    amounts = all_cents_up(order_amounts(product, orders))
    if product.price_breaks:  # a larger order may cost less, and a menu rises in cost
        rising = np.argsort(amounts, kind="stable")
        orders, amounts, losses = orders[rising], amounts[rising], losses[rising]
    return _Offer(line, orders, Menu(amounts, losses), valued)


def order_amounts(product: Product, orders: Ints) -> Floats:
    """`Product.order_value` of each of `orders`."""
    if product.price_breaks:
        return np.array([product.order_value(units) for units in orders.tolist()], float)
    return orders.astype(np.float64) * product.unit_price()


def _has_part_cents(product: Product) -> bool:
    prices = (product.unit_price(), *(price for _, price in product.price_breaks))
    return any(cents_up(price) != cents_down(price) for price in prices)


def _largest_top_up(line: Line, need: int) -> int:
    """The largest order to consider: one pack more than fills the minimum alone, within Maximum cover."""
    product = line.product
    price = product.unit_price(math.inf)  # the lowest, at which the minimum takes the most units
    if need <= 0 or price <= 0 or product.daily_demand <= 0:
        return 0
    pack = product.case_pack
    most = max(product.smallest_order, pack * math.ceil(min(need / 100 / price, 1e9) / pack)) + pack
    limit = product.position_limit
    return most if limit is None else min(most, (limit - product.position) // pack * pack)


def meet_shared_budget(
    sites: Sequence[tuple[Sequence[Open], ValueCache]], budget: int, progress: Progress
) -> list[Chosen]:
    """What each site orders, from its suppliers' open lines and its values."""
    if len(sites) == 1:
        return [meet_budget(sites[0][0], budget, sites[0][1], progress)]
    values = _AllSites([cache for _, cache in sites])
    suppliers = [values.prefixed(at, each) for at, (own, _) in enumerate(sites) for each in own]
    chosen = meet_budget(suppliers, budget, values, progress)
    results = [Chosen({}, {}, chosen.gap, math.nan, []) for _ in sites]
    for key, order in chosen.orders.items():
        at, line = values.lines[key]
        results[at].orders[line.sku], results[at].losses[line.sku] = order, chosen.losses[key]
    for key in chosen.unvalued:
        at, line = values.lines[key]
        results[at].unvalued.append(line.sku)
    return results


class _AllSites(ValueCache):
    def __init__(self, caches: Sequence[ValueCache]) -> None:
        super().__init__(caches[0].options)
        self._caches = caches
        self.lines: dict[str, tuple[int, Line]] = {}  # by prefixed SKU: the site, and its own line

    def prefixed(self, site: int, supplier: Open) -> Open:
        lines = {}
        for line in supplier.lines:
            key = f"{site} {line.sku}"
            self.lines[key] = site, line
            lines[line.sku] = replace(line, product=replace(line.product, sku=key))
        styles = (
            replace(each, lines=tuple(lines[line.sku] for line in each.lines)) for each in supplier.styles
        )
        return replace(supplier, lines=list(lines.values()), styles=tuple(styles))

    def orders(
        self, lines: Sequence[Line], progress: Progress, at_least: Mapping[str, int] | None = None
    ) -> dict[str, Values]:
        asked: defaultdict[int, dict[str, Line]] = defaultdict(dict)
        for line in lines:
            site, own = self.lines[line.sku]
            asked[site][line.sku] = own
        found: dict[str, Values] = {}
        for site, each in asked.items():
            least = {line.sku: (at_least or {}).get(key, 0) for key, line in each.items()}
            values = self._caches[site].orders(list(each.values()), progress, least)
            found |= {key: values[line.sku] for key, line in each.items() if line.sku in values}
        return found
