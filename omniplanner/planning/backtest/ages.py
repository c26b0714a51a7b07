"""The ages of the stock in the backtest's shop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.product import Product
from omniplanner.forecasting.arrays import Floats
from omniplanner.solvers.selling import DaySales, left_by_age


class Ages:
    """The stock of the products with a shelf life, by run, product and day of delivery."""

    def __init__(self, products: Sequence[Product], runs: int) -> None:
        self._places = [place for place, product in enumerate(products) if product.shelf_life]
        self._life = np.array([products[place].shelf_life for place in self._places], np.int64)
        self._newest_first = [products[place].newest_first for place in self._places]
        self._units = np.zeros((runs, len(self._places), 0))
        self._delivered = np.zeros(0, np.int64)
        self._random = np.random.default_rng(0)  # so the same customers take the newest under every policy

    def receive(self, day: int, units: Floats) -> None:
        """`units` are by run and product, as are all arrays that are passed."""
        if units[:, self._places].any():
            self._units = np.concatenate((self._units, units[:, self._places, None]), axis=2)
            self._delivered = np.append(self._delivered, day)

    def close(self, day: int, shelf: Floats, walk_ins: Floats, sales: DaySales) -> Floats:
        """Take out the day's sales, and then what expires. Returns the latter."""
        wasted, places = np.zeros_like(sales.left), self._places
        newest = self._random.binomial(walk_ins[places].astype(np.int64), self._newest_first)
        if self._units.size:
            sold = DaySales(*(each[:, places] for each in sales))
            left = left_by_age(self._units, shelf[:, places], sold, newest)
            expires = self._delivered + self._life[:, None] - 1 <= day
            wasted[:, places] = (left * expires).sum(axis=2)
            left = left * ~expires
            kept = left.any(axis=(0, 1))
            self._units, self._delivered = left[:, :, kept], self._delivered[kept]
        return wasted

    def keep_only(self, stocked: NDArray[np.bool_]) -> None:
        """Forget the stock that has gone in another way, such as at the end of a season."""
        self._units *= stocked[:, self._places, None]

    def batches(self, day: int) -> dict[int, tuple[tuple[int, int], ...]]:
        """By a product's place, its `Product.batches` in the first run on the morning of `day`."""
        found = {}
        for place, life, units in zip(self._places, self._life.tolist(), self._units[0].tolist(), strict=True):
            dated = zip((self._delivered + life - 1 - day).tolist(), map(int, units), strict=True)
            found[place] = tuple(each for each in dated if each[1])
        return found
