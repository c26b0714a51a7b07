"""What a product with a Shelf life is expected to waste in the coming days, and the sales that it will lose."""

from functools import lru_cache
from typing import NamedTuple

from omniplanner.domain.product import Product
from omniplanner.planning.plan import Line
from omniplanner.solvers.perishable.keeping import spoils
from omniplanner.solvers.perishable.outlook import WasteOutlook, outlook, placed_by_date

DAYS = 7  # that `losses` covers
_FUTURES = 300  # fewer than a chart's, since a list plays out every fresh product
_NOTICE = 28  # days: a later last day is no reason to mark down yet
_SHORT_LIFE = 31  # days
_LIKELY = 0.5


class Losses(NamedTuple):
    """Expected in the next `DAYS` days, with later orders by the heuristic."""

    wasted: float
    waste_value: float  # their Cost and Waste cost
    lost: float  # units of demand
    lost_profit: float  # their margin


class Unsold(NamedTuple):
    """Units of one date in this morning's stock, of which some will probably expire."""

    last_day: int  # of sale, in days from today
    units: int
    wasted: float  # expected


def is_fresh(product: Product) -> bool:
    """Whether its dates matter to the manager: it keeps for a month at most, or some of it may expire."""
    return product.shelf_life is not None and (product.shelf_life <= _SHORT_LIFE or spoils(product))


def losses(line: Line) -> Losses | None:
    """None unless the product `is_fresh`."""
    product = line.product
    if not is_fresh(product):
        return None
    ahead = _played(product, line.order, line.shelf, DAYS)
    wasted, store, online = (float(each.sum()) for each in (ahead.wasted, ahead.store_lost, ahead.online_lost))
    margin = product.price - product.cost
    profit = store * max(margin, 0) + online * max(margin - product.shipping_cost, 0)
    return Losses(wasted, wasted * unit_loss(product), store + online, profit)


def unit_loss(product: Product) -> float:
    """What each unit that is thrown away has cost."""
    return product.cost + product.waste_cost


def likely_unsold(line: Line) -> list[Unsold]:
    """The dates of which more likely than not some units are left at the end, oldest first."""
    product = line.product
    if not spoils(product):
        return []
    notice = _NOTICE if product.season_end is None else min(_NOTICE, product.season_end + 1)
    doubtful, older = [], 0
    for last_day, shelf, backroom in placed_by_date(product, line.order, line.shelf):
        older += shelf + backroom
        if last_day < notice and older > _surely_sold(product, last_day):
            doubtful.append((last_day, shelf + backroom))
    if not doubtful:
        return []
    ahead = _played(product, line.order, line.shelf, doubtful[-1][0] + 1)
    return [
        Unsold(day, units, min(units, float(ahead.wasted[day])))
        for day, units in doubtful
        if ahead.waste_chance[day] >= _LIKELY
    ]


def _surely_sold(product: Product, last_day: int) -> float:
    """So few of the oldest units probably sell by then, which saves playing them out."""
    weekday, days = product.today.weekday(), range(last_day + 1)
    store, online = product.store_demand, product.online_demand
    walk_ins = sum(min(store.mean_on(day, weekday), product.shelf_range(10**9)[1]) for day in days)
    return max(walk_ins * (1 - product.newest_first) / 2 - max(store.variability, online.variability), 0)


@lru_cache(maxsize=8192)
def _played(product: Product, order: int, shelf: int, days: int) -> WasteOutlook:
    """Kept, so that after an edit a list plays out only the products that changed."""
    ahead = outlook(product, order, shelf, days, _FUTURES)
    return ahead._replace(futures=ahead.futures[:0].copy())


def expiring_as_expected(line: Line, days: int) -> dict[int, float]:
    """The units thrown away at each day's close, if demand is just as expected and takes the oldest.

    It counts the stock, open orders and today's order, but no later ones.
    """
    product = line.product
    if product.shelf_life is None:
        return {}
    life, arrivals = product.shelf_life, product.with_order_placed(line.order).arrivals
    dated = [(last, 0, units) for last, units in product.batches]
    dated += [(day + life - 1, day, units) for day, units in arrivals]
    wasted: dict[int, float] = {}
    wanted = [product.mean_on(day) for day in range(min(days, max(dated, default=(0,))[0] + 1))]
    for last, arrives, units in sorted(dated):
        if last >= days:
            break
        left = float(units)
        for day in range(arrives, last + 1):
            sold = min(left, wanted[day])
            left, wanted[day] = left - sold, wanted[day] - sold
        if left > 1e-9:
            wasted[last] = wasted.get(last, 0.0) + left
    return wasted
