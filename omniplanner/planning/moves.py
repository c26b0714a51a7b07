"""The move list: what to bring to the shelf this morning, and what to take back."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from omniplanner.domain.batches import stock_by_date, total
from omniplanner.domain.calendar import short_day
from omniplanner.domain.product import Product, has_one_channel
from omniplanner.domain.store import Store
from omniplanner.domain.units import tidy
from omniplanner.planning.ahead import is_fresh
from omniplanner.planning.arrays import Floats
from omniplanner.planning.explaining.waste import placed_by_date
from omniplanner.planning.natural import name_key, natural_key
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.overrides import in_force
from omniplanner.planning.shortfall import expected_short
from omniplanner.solvers import economics

WALK = 0.01  # of the store's median price, so that the default suits any currency


@dataclass(frozen=True, slots=True)
class Move:
    sku: str
    name: str
    location: str
    on_shelf: float | None
    target: float
    gain: float  # today's expected profit; where On shelf is unknown, against an empty shelf
    unit: str = ""  # of these quantities; empty for goods that are counted
    dates: str = ""  # for fresh goods: the last days of sale of what belongs on the shelf

    @property
    def units(self) -> float | None:
        """To bring to the shelf; negative to take back. None where On shelf is unknown."""
        return None if self.on_shelf is None else tidy(self.target - self.on_shelf)


@dataclass(frozen=True, slots=True)
class MoveList:
    day: date
    moves: tuple[Move, ...]
    threshold: float  # the least gain that is worth the walk
    left_out: int
    left_out_gain: float
    one_channel: bool = False  # then there are no moves


def move_list(plan: Plan, store: Store, by_value: bool = False, threshold: float | None = None) -> MoveList:
    """By Location, or the most valuable first.

    A move that gains less than `threshold` is left out, unless it restores the Shelf minimum or the manager
    set that shelf, or it keeps the freshest units out of reach. A `threshold` of 0 lists every move.
    """
    if threshold is None:
        threshold = WALK * float(np.median([line.product.price for line in plan.lines.values()] or [0.0]))
        threshold = round(threshold, 2)
    if has_one_channel([line.product for line in plan.lines.values()]):
        return MoveList(plan.date, (), threshold, 0, 0.0, one_channel=True)
    own = {sku for sku, override in in_force(store, plan.date).items() if override.shelf is not None}
    lines = [
        line
        for line in _without_waste_on_shelf(plan, store)
        if line.shelf != _on_shelf(line.product) and line.product.stock_to_split(line.order)
    ]
    moves, left_out = [], []
    for line, gain in zip(lines, _gains(lines).tolist(), strict=True):
        product, now = line.product, _on_shelf(line.product)
        needed = now is None or line.sku in own or now < min(product.shelf_minimum, line.shelf)
        needed = needed or bool(product.newest_first and is_fresh(product) and line.shelf < (now or 0))
        if needed or gain >= threshold or not threshold:
            measure = product.measure
            shelves = now and measure.quantity(now), measure.quantity(line.shelf)
            name, location = product.labels.name, product.labels.location
            moves.append(Move(line.sku, name, location, *shelves, gain, measure.unit, dates_on_shelf(line)))
        else:
            left_out.append(max(gain, 0.0))
    moves.sort(key=lambda move: (natural_key(move.location), name_key(move.name or move.sku)))
    if by_value:
        moves.sort(key=lambda move: -move.gain)
    return MoveList(plan.date, tuple(moves), threshold, len(left_out), sum(left_out))


def dates_on_shelf(line: Line) -> str:
    """`Mon 4 Jan`, or `8 × 4 Jan, 2 × 6 Jan`. Empty unless the product is fresh."""
    product = line.product
    if not is_fresh(product):
        return ""
    placed = [each for each in placed_by_date(product, line.order, line.shelf) if each.shelf]
    days = [short_day(product.date_of(each.last_day)) for each in placed]
    if len(days) == 1:
        return days[0]
    return ", ".join(
        f"{product.measure.text(each.shelf)} × {day.partition(' ')[2]}"
        for each, day in zip(placed, days, strict=True)
    )


def _without_waste_on_shelf(plan: Plan, store: Store) -> list[Line]:
    """The shelf holds the oldest units, so On shelf still counts what is thrown away this morning."""
    lines = dict(plan.lines)
    counted = [sku for sku, line in lines.items() if line.product.shelf_life and line.product.labels.on_shelf]
    for sku, batches in stock_by_date(store, plan.date, counted).items():
        product = lines[sku].product
        gone = total(each for each in batches if each.expires < plan.date)
        gone += sum(each.units for each in store.site.waste.get(sku, ()) if each.day == plan.date)
        left = max(0, (product.labels.on_shelf or 0) - product.measure.count(gone))
        lines[sku] = replace(
            lines[sku], product=replace(product, labels=product.labels._replace(on_shelf=left))
        )
    return list(lines.values())


def _on_shelf(product: Product) -> int | None:
    """On shelf can be older than On hand, but the shelf cannot hold more than there is."""
    return None if product.labels.on_shelf is None else min(product.labels.on_shelf, product.stock)


def _gains(lines: list[Line]) -> Floats:
    """Today's margin saved, less holding. An unsold unit is still worth its cost, unless it is discontinued."""
    if not lines:
        return np.zeros(0)
    weekday = lines[0].product.today.weekday()
    figures = np.array([_figures(line, weekday) for line in lines], np.float64).T
    now, target, stock, dearer, store_margin, store_mean, store_variance = figures[:7]
    online_margin, online_mean, online_variance = figures[7:]

    def lost(shelf: Floats) -> Floats:
        in_store = store_margin * expected_short(store_mean, store_variance, shelf)
        online = online_margin * expected_short(online_mean, online_variance, stock - shelf)
        return np.asarray(in_store + online + dearer * shelf)

    return lost(now) - lost(target)


def _figures(line: Line, weekday: int) -> tuple[float, ...]:
    product = line.product
    kept = 0.0 if product.discontinued else product.cost
    in_store, online = product.store_demand.mean_on(0, weekday), product.online_demand.mean_on(0, weekday)
    store_miss, online_miss = economics.store_sale(product) - kept, economics.online_sale(product) - kept
    if product.stock_to_split(line.order) > in_store + online:  # staff can make up for the wrong split
        store_miss = store_miss if product.fetching_cost is None else product.fetching_cost
        online_miss = online_miss if product.picking_cost is None else product.picking_cost
    return (
        _on_shelf(product) or 0,
        line.shelf,
        product.stock_to_split(line.order),
        product.shelf_holding_cost - product.backroom_holding_cost,
        store_miss,
        in_store,
        in_store * product.store_demand.variability,
        online_miss,
        online,
        online * product.online_demand.variability,
    )
