"""A day's sales, for `simulation.play` and for the exact long-run figures of fresh goods.

The kernels work the same day out on distributions, and the tests' simulator has its own copy, as a check.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Units: TypeAlias = NDArray[Any]  # an entry for each product or run; arrays of different shapes broadcast


class Customers(NamedTuple):
    """A day's demand."""

    store: Units
    newest: Units  # of `store`, those who take the newest unit
    online: Units


class DaySales(NamedTuple):
    store: Units  # sold to walk-in customers
    online: Units
    left: Units  # the stock at the close
    picked: Units  # of `online`, from the shelf
    fetched: Units  # of `store`, from the backroom


def sell(
    stock: Units,
    shelf: Units,
    store_demand: Units,
    online_demand: Units,
    picks: Units | bool = False,
    fetches: Units | bool = False,
) -> DaySales:
    """Walk-in customers buy from the `shelf`, online ones from the rest of `stock`.

    Where staff pick or fetch, a channel that ran out then takes what the other has left. Unmet demand is lost.
    """
    store = np.minimum(shelf, store_demand)
    online = np.minimum(stock - shelf, online_demand)
    picked = np.minimum(online_demand - online, shelf - store) * picks
    fetched = np.minimum(store_demand - store, stock - shelf - online) * fetches
    store, online = store + fetched, online + picked
    return DaySales(store, online, stock - store - online, picked, fetched)


def left_by_age(batches: Units, shelf: Units, sales: DaySales, newest: Units) -> Units:
    """What `sales` leave of each batch. The last axis of `batches` runs from the oldest to the newest.

    The shelf holds the oldest units. Of the walk-in customers, `newest` take its newest, and all others take
    the oldest unit of the part that they draw on.
    """
    walk_ins = sales.store - sales.fetched
    newest = np.minimum(newest, walk_ins)
    oldest, backroom = walk_ins - newest + sales.picked, sales.online - sales.picked + sales.fetched
    # With the stock in a line, the units that go are at its front and on both sides of the shelf's end.
    ends = batches.cumsum(axis=-1)
    gone = np.minimum(ends, oldest[..., None])
    gone = gone + np.minimum(np.maximum(ends - (shelf - newest)[..., None], 0), (newest + backroom)[..., None])
    gone[..., 1:] -= gone[..., :-1].copy()
    left: Units = batches - gone
    return left
