"""The rules that stores use now, each at the one setting that earns most over the whole period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product as combinations
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, ratio
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning.backtest.past import Past
from omniplanner.planning.backtest.results import PolicyOutcome
from omniplanner.planning.backtest.run_off import never_sold
from omniplanner.planning.backtest.suppliers import Charges
from omniplanner.solvers.selling import Customers, Units
from omniplanner.solvers.simulation.accounts import accounts
from omniplanner.solvers.simulation.play import Decide, Flows, play, total
from omniplanner.solvers.simulation.shop import Shop, column

_AVERAGES = (14, 28, 56, 91)  # days of sales that a rule may take its rate from
_COVERS = (0, 2, 4, 7, 10, 14, 18, 23, 30, 40, 55, 75, 100, 140, 200)
_GAPS = (2, 7, 14, 28, 56)  # days from the minimum to the maximum
_CELLS_AT_ONCE = 50_000


class Setting(NamedTuple):
    average: int
    cover: int  # days of sales, on top of those until the delivery after this one
    gap: int  # 0: days of cover

    def __str__(self) -> str:
        days = counted(self.cover + self.gap, "spare day")
        return f"{f'{self.cover} to ' if self.gap else ''}{days}, at the last {self.average} days' rate"


def rates(past: Past, rows: list[int], day: int, length: int) -> Floats:
    """By channel and product, mean sales a day lately.

    The longest average also counts the store's days before a product's first sale, as a spreadsheet does. So
    one setting does not take a launch's first sale for a daily rate.
    """
    recent, on_sale = past.recent(day, length)
    if length == _AVERAGES[-1]:
        on_sale = on_sale.max(axis=0, keepdims=True)
    return ratio(np.maximum(recent.sum(axis=2), 0), on_sale.sum(axis=1))[:, rows]


def replayed(
    past: Past,
    rows: list[int],
    products: Sequence[Product],
    opening: Floats,
    policy: Decide,
    names: list[tuple[str, str]],
) -> list[PolicyOutcome]:
    """The recorded days under `policy`, from new `opening` stock. `names` has each run's policy and setting."""
    products = [
        replace(each, on_hand=int(units), batches=()) for each, units in zip(products, opening, strict=True)
    ]
    random = np.random.default_rng(0)  # so the same customers take the newest under every policy
    shares, cost = column(products, "newest_first"), column(products, "cost")
    demand = (
        Customers(store, random.binomial(store.astype(np.int64), shares), online)
        for store, online in past.demand[:, rows, : past.days].transpose(2, 0, 1)
    )
    charges, fees = Charges(past.store, products), np.zeros(len(names))

    def paying(days: Iterator[Flows]) -> Iterator[Flows]:
        for day in days:
            fees[:] += charges.fees(day.ordered) if charges else 0
            yield day

    flows = total(paying(play(products, policy, demand, len(names))))
    money, average = accounts(products, flows), flows.stock / past.days
    closing = opening + flows.ordered - flows.sold - flows.wasted - flows.leftover
    left = never_sold(past.history, products, past.days, closing) * cost
    write_down = left * (1 - column(products, "leftover_value"))
    return [
        PolicyOutcome(
            *name,
            profit=float(profit.sum() - write_down[run].sum() - fees[run]),
            sold_units=round(sold.sum()),
            lost_units=round(lost.sum()),
            lost_revenue=float(money.lost_revenue[run].sum()),
            average_stock=float((average[run] * cost).sum()),
            average_stock_units=float(average[run].sum()),
            closing_stock=float((closing[run] * cost).sum()),
            wasted_units=round(flows.wasted[run].sum()),
            waste=float(money.waste[run].sum()),
            spent=float(money.spent[run].sum() + fees[run]),
            never_sold=float(left[run].sum()),
        )
        for run, (name, profit, sold, lost) in enumerate(
            zip(names, money.profit, flows.sold, flows.lost, strict=True)
        )
    ]


class Rules:
    """`products` are those in `rows` of `past`, as of its first day."""

    def __init__(self, past: Past, rows: list[int], products: Sequence[Product], opening: Floats) -> None:
        self._past, self._rows, self._products, self._opening = past, rows, products, opening
        self._pack = column(products, "case_pack")
        self._smallest, self._most_days = column(products, "smallest_order"), column(products, "maximum_cover")
        self._shelf = column(products, "shelf_minimum"), column(products, "shelf_capacity")
        self._shelf_life = column(products, "shelf_life")
        self._charges = Charges(past.store, products)

    def best(self, progress: Progress) -> list[PolicyOutcome]:
        """Days of cover and min/max: a coarse search, and then every day of cover around each one's best."""
        tried = self._play_all(
            [Setting(*each) for each in combinations(_AVERAGES, _COVERS, (0, *_GAPS))], progress
        )
        finer = []
        for coarse in _winners(tried):
            place = _COVERS.index(coarse.cover)
            around = _COVERS[max(place - 1, 0) : place + 2]
            finer += [coarse._replace(cover=cover) for cover in range(around[0], around[-1] + 1)]
        tried |= self._play_all(finer, progress)
        return [tried[setting] for setting in _winners(tried)]

    def _play_all(self, settings: list[Setting], progress: Progress) -> dict[Setting, PolicyOutcome]:
        tried, step = {}, max(1, _CELLS_AT_ONCE // len(self._rows))
        for begin in range(0, len(settings), step):
            progress.report("Finding the rules' best settings", begin, len(settings))
            tried.update(self.play(settings[begin : begin + step], progress))
        return tried

    def play(self, settings: list[Setting], progress: Progress) -> dict[Setting, PolicyOutcome]:
        average, cover, gap = np.array(settings).T
        lengths, which = np.unique(average, return_inverse=True)

        def decide(shop: Shop) -> tuple[Units | None, Units]:
            progress.check()
            day = shop.day
            known = np.stack([rates(self._past, self._rows, day, int(length)) for length in lengths])
            orders = None
            if (waits := shop.timetable()[1]).any():
                rate, position = known.sum(axis=1)[which], shop.stock + shop.on_order
                orders = self._orders(waits, position, rate, cover[:, None], gap[:, None])
            stock = shop.stock if orders is None else shop.stock_with(orders)
            return orders, np.clip(np.round(stock * self._shelf_share(known)[which]), *self._shelf)

        names = [("min_max" if each.gap else "days_of_cover", str(each)) for each in settings]
        outcomes = replayed(self._past, self._rows, self._products, self._opening, decide, names)
        return dict(zip(settings, outcomes, strict=True))

    def _shelf_share(self, known: Floats) -> Floats:
        """In proportion to sales. A product without any lately is split like the whole store."""
        store, total = known[:, 0], known.sum(axis=1)
        return np.where(
            total > 0, ratio(store, total), ratio(store.sum(axis=1), total.sum(axis=1), 1.0)[:, None]
        )

    def _orders(self, waits: Floats, position: Floats, rate: Floats, cover: Floats, gap: Floats) -> Floats:
        minimum = rate * (waits + cover)
        gap = np.clip(self._shelf_life - 1 - cover, 0, gap)  # nobody tops up with goods that must expire
        wanted = np.maximum(minimum + rate * gap - position, self._smallest)
        room = np.where(rate > 0, self._most_days, 0) * rate - position
        units = np.minimum(np.ceil(wanted / self._pack - 1e-9), np.floor(room / self._pack + 1e-9)) * self._pack
        possible = (waits > 0) & (units >= self._smallest)
        low = possible & (position < minimum)
        if not self._charges:
            return np.where(low, units, 0)
        joins = self._charges.together(low) & possible & (position < minimum + rate * gap)
        return self._charges.accepted(np.where(joins, units, 0))


def _winners(tried: dict[Setting, PolicyOutcome]) -> list[Setting]:
    return [
        max((each for each in tried if bool(each.gap) is with_gap), key=lambda each: tried[each].profit)
        for with_gap in (False, True)
    ]
