"""The list of markdowns: for each style, product or date of a fresh product, the cut that earns most."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from omniplanner.domain.accepted_markdowns import discounted
from omniplanner.domain.arrays import Ints
from omniplanner.domain.network import site_terms
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.ahead import is_fresh
from omniplanner.planning.expected import expected_sales
from omniplanner.planning.explaining.outlook import DEAD_AFTER
from omniplanner.planning.explaining.waste import likely_unsold
from omniplanner.planning.markdowns.choices import Choices
from omniplanner.planning.markdowns.lots import Lot, Shop, dated, days_to_sell
from omniplanner.planning.markdowns.steps import STATED_STEPS, usual_steps
from omniplanner.planning.markdowns.timing import WAITS, Doubt, Stakes, first_steps
from omniplanner.planning.plan import Line, Plan

_AT_ONCE = 1000  # products, or styles
_PRICE_HOLDS = 7  # days after an accepted markdown starts, in which no other is proposed
_SURE = 2.0  # standard deviations of a season's demand: stock that is further below it will sell


@dataclass(frozen=True, slots=True)
class NewPrice:
    """One product's part of a proposal. Quantities and prices are for its Unit, and prices include any tax."""

    sku: str
    name: str
    unit: str
    stock: float  # with open orders and a share of its warehouse's surplus, less what other sites would sell
    elsewhere: float  # what they would sell
    full_price: float
    price: float
    new_price: float
    left_without: float
    left_with: float
    gain: float  # expected, without tax

    @property
    def discount(self) -> float:
        """Off its own full price, which may not be that of its style."""
        exact = 1 - self.new_price / self.full_price
        plain = round(exact, 2)
        return plain if discounted(self.full_price, plain) == self.new_price else round(exact, 8)


@dataclass(frozen=True, slots=True)
class Proposal:
    """One discount for a style's sizes, for a single product, or for a fresh product's units of one date."""

    site: str | None  # None in a single shop
    name: str
    location: str
    discount: float  # off the full price
    start: date
    end: date
    products: tuple[NewPrice, ...]
    is_dated: bool = False  # only the units whose last day is `end` get it, and the product is still ordered
    is_learnt: bool = False  # the response to price comes from the shop's sales

    @property
    def gain(self) -> float:
        return math.fsum(each.gain for each in self.products)


@dataclass(frozen=True, slots=True)
class MarkdownList:
    day: date
    proposals: tuple[Proposal, ...] = ()  # the soonest first, and then by gain
    notes: tuple[str, ...] = ()  # sentences for the manager, such as what was assumed


def markdown_list(
    store: Store,
    plans: Mapping[str, Plan],
    progress: Progress | None = None,
    sites: Collection[str] | None = None,
) -> MarkdownList:
    """For `sites`, or for all. `plans` are every site's final ones, so today's transfers have left."""
    progress, today = progress or Progress(), next(iter(plans.values())).date
    surplus = {name: _surplus(list(plan.lines.values()), progress) for name, plan in plans.items()}
    found: list[Proposal] = []
    stated, assumed, kept, waiting = False, set(), 0, 0
    for name, elsewhere in _sold_elsewhere(store, plans, surplus).items():
        if sites is not None and name not in sites:
            continue
        shop, site = Shop(store.at(name), today), name if store.is_chain else None
        lines = list(plans[name].lines.values())
        styles = list(_overstocked(shop, lines, surplus[name], elsewhere))
        fresh = list(_expiring(shop, lines, progress))
        if not (styles or fresh):
            continue
        usual = usual_steps(shop.store.site.sales, today, shop.store.catalogue.events)
        steps, parts = usual or STATED_STEPS, []
        reordered = {
            line.sku
            for line in lines
            if surplus[name][line.sku] < min(0, elsewhere.get(line.sku, 0)) and _is_reordered(line.product)
        }
        for first in range(0, len(styles), _AT_ONCE):
            progress.report("Working out markdowns", first, len(styles))
            parts.append(Choices(styles[first : first + _AT_ONCE], steps, reordered, weekly=shop.learns))
        chosen, held = _timed(shop, lines, parts)
        own = [each for pair in zip(parts, chosen, strict=True) for each in _proposals(*pair, elsewhere)]
        if fresh:
            dates = Choices([[lot] for lot, _ in fresh], steps, wasted=np.array([left for _, left in fresh]))
            own += _proposals(dates, dates.best(), {}, is_dated=True)
        waiting += held
        kept += len(styles) + len(fresh) - len(own)
        found += [replace(each, site=site) for each in own]
        stated |= bool(own) and not usual
        assumed |= {each.is_learnt for each in own}
    found.sort(key=lambda each: (each.start, -each.gain))
    return MarkdownList(today, tuple(found), tuple(_notes(stated, False in assumed, kept, waiting)))


def _notes(stated_steps: bool, assumed_response: bool, kept: int, waiting: int) -> Iterator[str]:
    if waiting:
        yield f"{waiting:,} can wait a week, to see first how customers respond. Refresh then, and look again."
    if kept:
        yield f"{kept:,} may not sell out, but no discount would earn more."
    if assumed_response:
        yield ASSUMED_RESPONSE
    if stated_steps:
        steps = ", ".join(f"{step:.0%}" for step in STATED_STEPS)
        yield f"Your sales show no usual discounts, so these were tried: {steps}."


ASSUMED_RESPONSE = (
    "Your sales show too little of how customers respond to a discount, so half the price is assumed to sell "
    "about four times as many."
)


def _surplus(lines: Sequence[Line], progress: Progress) -> dict[str, float]:
    """By SKU: the stock and orders beyond the demand of its season, its selling life or half a year."""
    found: dict[str, float] = {}
    for first in range(0, len(lines), _AT_ONCE):
        progress.check()
        part = lines[first : first + _AT_ONCE]
        days = np.array([_window(line.product) for line in part])
        in_store, online = expected_sales([line.product for line in part], max(1, int(days.max())), True)
        demand = (in_store + online).sum(axis=1, where=np.arange(in_store.shape[1]) < days[:, None])
        found |= {
            line.sku: line.product.position + line.order - sold
            for line, sold in zip(part, demand.tolist(), strict=True)
        }
    return found


def _window(product: Product) -> int:
    if product.season_end is not None:
        return days_to_sell(product)
    return min(days_to_sell(product), product.selling_life or DEAD_AFTER, DEAD_AFTER)


def _sold_elsewhere(
    store: Store, plans: Mapping[str, Plan], surplus: Mapping[str, Mapping[str, float]]
) -> dict[str, dict[str, int]]:
    """By site and SKU: the surplus that the sites which it may send to would sell. Each need counts once.

    What a warehouse has beyond that can only sell in its shops. They share it by their demand, and for them
    the figure is below 0.
    """
    if not store.is_chain:
        return {name: {} for name in plans}
    found, received = ({name: Counter[str]() for name in plans} for _ in range(2))
    stranded = []
    for name, terms in site_terms(store).items():
        for sku, units in surplus.get(name, {}).items():
            product = plans[name].lines[sku].product
            if (spare := int(units)) < 1 or is_fresh(product):
                continue
            others = [each for each in terms.sends_to if sku in surplus.get(each, ())]
            for other in others:
                moved = max(0, min(spare, int(-surplus[other][sku]) - received[other][sku]))
                received[other][sku] += moved
                found[name][sku] += moved
                spare -= moved
            if spare and terms.is_warehouse and not product.daily_demand:
                stranded.append((name, sku, spare, others))
    for name, sku, spare, others in stranded:
        demands = {each: plans[each].lines[sku].product.daily_demand for each in others}
        for other in sorted(filter(demands.get, others), key=demands.__getitem__):
            share = round(spare * demands[other] / sum(demands.values()))
            found[other][sku] -= share + received[other].pop(sku, 0)
            found[name][sku] += share
            spare, demands[other] = spare - share, 0
    return {name: dict(each) for name, each in found.items()}


def _overstocked(
    shop: Shop, lines: Sequence[Line], surplus: Mapping[str, float], elsewhere: Mapping[str, int]
) -> Iterator[list[Lot]]:
    """The styles, and the products without one, of which some stock will probably be left."""
    styles: defaultdict[Hashable, list[Line]] = defaultdict(list)
    for line in lines:
        product, labels = line.product, line.product.labels
        if product.price > 0 and days_to_sell(product) and not is_fresh(product):
            key = labels.style.casefold(), labels.supplier.casefold(), product.measure.unit
            styles[key if labels.style else line.sku].append(line)

    def is_over(line: Line) -> bool:
        product, spare = line.product, surplus[line.sku] - elsewhere.get(line.sku, 0)
        if line.order or product.stock - min(0, elsewhere.get(line.sku, 0)) <= 0:
            return False
        if product.season_end is None:
            return (
                spare >= 1 and not product.labels.is_launch and (product.discontinued or not product.arrivals)
            )
        demand = product.position - surplus[line.sku]
        noise = max(product.store_demand.variability, product.online_demand.variability) * demand
        doubt = _SURE * math.sqrt(max(noise, 0) + ((product.demand_uncertainty or 0) * demand) ** 2)
        return spare > (0 if _is_reordered(product) else -doubt)

    sells = any(line.product.daily_demand for line in lines)  # a warehouse has no customers to tempt
    for style in styles.values():
        if sells and any(map(is_over, style)):
            lots = [shop.lot(line.product) for line in style]
            today = style[0].product.today
            if all((today - event.start).days >= _PRICE_HOLDS for lot in lots for event in lot.events):
                full = {lot.price: lot.full_price for lot in sorted(lots, key=lambda lot: lot.full_price)}
                yield [
                    replace(
                        lot,
                        stock=max(0, lot.stock - elsewhere.get(lot.product.sku, 0)),
                        style_price=full[lot.price],
                    )
                    if lot.product.sku in elsewhere or full[lot.price] != lot.full_price
                    else lot
                    for lot in lots
                ]


def _is_reordered(product: Product) -> bool:
    return product.next_order_day() is not None


def _expiring(shop: Shop, lines: Sequence[Line], progress: Progress) -> Iterator[tuple[Lot, float]]:
    """Each date of which some units will probably expire, and how many."""
    for line in lines:
        if line.product.shelf_life and line.product.price > 0:
            progress.check()
            for each in likely_unsold(line):
                yield dated(shop.lot(line.product), each.last_day, each.units), each.wasted


def _timed(shop: Shop, lines: Sequence[Line], parts: Sequence[Choices]) -> tuple[list[Ints], int]:
    """Each part's best choices, and how many groups wait for what others will show."""
    if not (shop.learns and parts):
        return [each.best() for each in parts], 0
    doubt = Doubt(shop.uplift)
    stakes = Stakes(*map(np.concatenate, zip(*(each.stakes(doubt) for each in parts), strict=True)))
    steps = first_steps(stakes, doubt, shop.running([line.product for line in lines]))
    by_part = np.split(steps, np.cumsum([len(each.groups) for each in parts]))
    waiting = int(((steps == WAITS) & (stakes.now.max(axis=1) > stakes.later)).sum())
    return list(map(Choices.best, parts, by_part)), waiting


def _proposals(
    choices: Choices, best: Ints, elsewhere: Mapping[str, int], is_dated: bool = False
) -> Iterator[Proposal]:
    for index in np.flatnonzero(best >= 0).tolist():
        group, first, choice = choices.groups[index], choices.firsts[index], int(best[index])
        (period, at), rows = divmod(choice, len(choices.steps)), slice(first, first + len(group))
        columns = choices.prices[at], choices.left_without, choices.left[choice], choices.gains[choice]
        products = tuple(
            new_price(lot, *own, elsewhere=max(0, elsewhere.get(lot.product.sku, 0)))
            for lot, *own in zip(group, *(each[rows].tolist() for each in columns), strict=True)
        )
        yield proposal(group, choices.steps[at], int(choices.starts[index, period]), products, is_dated)


def new_price(
    lot: Lot, price: float, without: float, left: float, gain: float, *, elsewhere: int = 0
) -> NewPrice:
    product, measure = lot.product, lot.product.measure
    stock, moved = measure.quantity(lot.stock), measure.quantity(elsewhere)
    about = product.sku, product.labels.name, measure.unit
    return NewPrice(
        *about,
        stock,
        moved,
        lot.full_price,
        lot.price,
        price,
        without * measure.step,
        left * measure.step,
        gain,
    )


def proposal(
    lots: Sequence[Lot], discount: float, day: int, products: tuple[NewPrice, ...], is_dated: bool = False
) -> Proposal:
    """From `day` until the last day of sale, or without one for half a year."""
    product = lots[0].product
    labels, days = product.labels, max(lot.days for lot in lots)
    if all(lot.product.season_end is None for lot in lots):
        days = min(days, day + DEAD_AFTER)
    name = labels.style if len(lots) > 1 else labels.name or product.sku
    dates, is_learnt = (
        (product.date_of(day), product.date_of(days - 1)),
        all(lot.response.learnt for lot in lots),
    )
    return Proposal(None, name, labels.location, discount, *dates, products, is_dated, is_learnt)
