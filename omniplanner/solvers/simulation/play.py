"""Plays products' days forward under a policy and a demand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from omniplanner.domain.product import Demand, Product
from omniplanner.solvers.formulas import NEGLIGIBLE_DEMAND, demand_tail
from omniplanner.solvers.selling import Customers, Units, sell
from omniplanner.solvers.simulation.shop import Shop, column

# A morning's orders and shelves, by run and product. No orders is None. Without shelves the stock is one pool.
Decide: TypeAlias = Callable[[Shop], tuple[Units | None, Units | None]]
_NONE = np.zeros(())
_MOST_STRATIFIED = 3000  # units a day: a longer distribution takes too long to list


class Flows(NamedTuple):
    """Units by run and product, of one day or summed over days."""

    ordered: Units = _NONE
    orders: Units = _NONE  # how many were placed
    delivered: Units = _NONE  # without what goes to customers who were owed it
    shelf: Units = _NONE  # in the morning, after deliveries
    backroom: Units = _NONE
    store_sold: Units = _NONE
    online_sold: Units = _NONE
    store_lost: Units = _NONE
    online_lost: Units = _NONE
    picked: Units = _NONE
    fetched: Units = _NONE
    wasted: Units = _NONE  # expired at the close
    leftover: Units = _NONE  # taken out of stock at the season's end

    @property
    def stock(self) -> Units:
        return np.asarray(self.shelf + self.backroom)

    @property
    def sold(self) -> Units:
        return np.asarray(self.store_sold + self.online_sold)

    @property
    def lost(self) -> Units:
        return np.asarray(self.store_lost + self.online_lost)


def play(
    products: Sequence[Product], policy: Decide, demand: Iterable[Customers], runs: int = 1
) -> Iterator[Flows]:
    """Each day's flows, for as long as `demand` lasts: deliveries, the policy's decision, sales, and expiry."""
    shop = Shop(products, runs)
    picks, fetches = (np.isfinite(column(products, name)) for name in ("picking_cost", "fetching_cost"))
    store_limit = np.where(fetches, np.inf, column(products, "shelf_capacity"))
    season_end = column(products, "season_end")
    for day, customers in enumerate(demand):
        delivered = shop.receive()
        orders, shelf = policy(shop)
        if orders is None:
            orders = np.zeros_like(shop.stock)
        else:
            shop.order(orders)
            delivered = delivered + shop.receive()
        stock, open_ = shop.stock, day <= season_end
        store, online = customers.store * open_, customers.online * open_
        shelf = np.minimum(stock, np.minimum(store, store_limit) if shelf is None else shelf)
        sales = sell(stock, shelf, store, online, picks, fetches)
        gone = shop.close(shelf, sales, customers.newest, day < season_end)
        yield Flows(
            *(orders, np.sign(orders), delivered, shelf, stock - shelf, sales.store, sales.online),
            *(store - sales.store, online - sales.online, sales.picked, sales.fetched, *gone),
        )


def by_day(days: Iterable[Flows]) -> Flows:
    """With the day as each array's first axis."""
    return Flows(*map(np.array, zip(*days, strict=True)))


def total(days: Iterable[Flows]) -> Flows:
    sums = Flows()
    for day in days:
        sums = Flows(*map(np.add, sums, day))
    return sums


def as_expected(store: Units, online: Units) -> Iterator[Customers]:
    """Demand that equals these means, which are by product and day. Everyone takes the oldest unit."""
    nobody = np.zeros(len(store))
    return (Customers(one, nobody, two) for one, two in zip(store.T.copy(), online.T.copy(), strict=True))


def drawn(product: Product, days: int, runs: int) -> Iterator[Customers]:
    """Seeded random demand for one product. Each run draws its level once, by the Demand uncertainty."""
    random, weekday = np.random.default_rng(0), product.today.weekday()
    doubt = (product.demand_uncertainty or 0.0) ** 2
    levels = random.gamma(1 / doubt, doubt, runs) if doubt else None

    @cache
    def rising_tail(mean: float, variability: float) -> Units:
        return -np.array(demand_tail(mean, variability, 2.0, NEGLIGIBLE_DEMAND))

    def draw(demand: Demand, day: int) -> Units:
        """A sample of the negative binomial. A stratified one gives each run its own band of quantiles."""
        mean, variability = demand.mean_on(day, weekday), max(demand.variability_on(day), 1.0)
        if not mean:
            return np.zeros((runs, 1), np.int64)
        if levels is None and mean + 20 * variability < _MOST_STRATIFIED:
            tail = rising_tail(mean, variability)
            shares = (random.permutation(runs) + random.random(runs)) / runs
            return tail.searchsorted(shares - 1)[:, None]
        means, excess = mean * (np.ones(runs) if levels is None else levels), variability - 1
        return random.poisson(random.gamma(means / excess, excess) if excess > 1e-9 else means)[:, None]

    for day in range(days):
        store, online = draw(product.store_demand, day), draw(product.online_demand, day)
        newest = random.binomial(store, product.newest_first) if product.newest_first else 0 * store
        yield Customers(store, newest, online)
