"""How often each state occurs under a rule, and what each day then sells: worked out, or else simulated."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.machine_code.calling import Floats, Ints
from omniplanner.solvers.perishable.mornings import Morning, PerishableRule
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.selling import Customers, DaySales, Units
from omniplanner.solvers.simulation.play import by_day, drawn, play
from omniplanner.solvers.simulation.shop import Shop

_MOST_OUTCOMES = 60_000  # of one day's demand
_MOST_MOVES = 2_000_000  # between states
_MOST_SWEEPS = 3000


class DayMeans(NamedTuple):
    """What a day comes to, on average."""

    store_sold: float
    online_sold: float
    store_lost: float
    online_lost: float
    store_service: float
    online_service: float
    picked: float
    fetched: float
    wasted: float


class PerishableVisits(NamedTuple):
    """One day of the cycle: its states before ordering, how often each occurs, and the rule's decisions."""

    states: Ints
    chances: Floats
    orders: Ints
    shelves: Ints
    totals: DayMeans


def _measures(sales: DaySales, customers: Customers) -> Floats:
    """`DayMeans` but for the waste, with a column for each outcome."""
    lost = customers.store - sales.store, customers.online - sales.online
    return np.array(
        [sales.store, sales.online, *lost, lost[0] == 0, lost[1] == 0, sales.picked, sales.fetched], float
    )


def simulated(
    cycle: PerishableCycle, rule: PerishableRule, runs: int, laps: int, warm_up: PerishableRule
) -> list[PerishableVisits]:
    """From `laps` cycles of seeded runs, which the quick rule `warm_up` brings to their usual stock first."""
    settling = -(-cycle.span // cycle.length) * cycle.length
    days, decided = 3 * settling + laps * cycle.length, []

    def decide(shop: Shop) -> tuple[Units, Units]:
        cycle.progress.check()
        morning = cycle.morning(shop.day)
        states = morning.states_in(shop)
        orders, shelves = (rule if shop.day >= 2 * settling else warm_up).decide(morning.day, states)
        decided.append((states, orders, shelves))
        return orders[:, None], shelves[:, None]

    flows = by_day(play([cycle.product], decide, drawn(cycle.product, days, runs), runs))
    lost = flows.store_lost, flows.online_lost
    measures = (
        flows.store_sold,
        flows.online_sold,
        *lost,
        lost[0] == 0,
        lost[1] == 0,
        flows.picked,
        flows.fetched,
    )
    found = []
    for day in range(cycle.length):
        measured = slice(3 * settling + day, None, cycle.length)
        states, orders, shelves = map(np.concatenate, zip(*decided[measured], strict=True))
        means = DayMeans(*(float(each[measured].mean()) for each in (*measures, flows.wasted)))
        found.append(PerishableVisits(states, np.full(len(states), 1 / len(states)), orders, shelves, means))
    return found


def stationary(
    cycle: PerishableCycle, rule: PerishableRule, most_states: float
) -> list[PerishableVisits] | None:
    """Over the states that the rule reaches from an empty store. None if they are too many."""
    days = [_Day(cycle.morning(day)) for day in cycle.days]
    if not all(day.fits for day in days):
        return None
    new, idle, turn = np.zeros((1, len(days[0].morning.places)), np.int64), 0, 0
    while idle < len(days):
        cycle.progress.check()
        day, following = days[turn % len(days)], days[(turn + 1) % len(days)]
        if new.max(initial=0) >= day.radix:
            return None
        new = day.unseen(new)
        most_states -= len(new)
        if (
            most_states < 0
            or (reached := day.add(new, rule, following, _MOST_MOVES - sum(each.moves for each in days)))
            is None
        ):
            return None
        new, idle, turn = reached, 0 if len(new) else idle + 1, turn + 1
    moves = [day.joined(days[(place + 1) % len(days)]) for place, day in enumerate(days)]
    chances = [np.eye(1, len(days[0].keys))[0]]
    for _ in range(_MOST_SWEEPS):
        cycle.progress.check()
        for place, (sources, targets, weights) in enumerate(moves):
            size = len(days[(place + 1) % len(days)].keys)
            chances.append(np.bincount(targets, chances[-1][sources] * weights, size).astype(float))
        if np.abs(chances[-1] - chances[0]).sum() < 1e-9:
            return [day.visits(each) for day, each in zip(days, chances, strict=False)]
        chances = [0.8 * chances[-1] + 0.2 * chances[0]]  # damped, since a policy may repeat itself
    return None


class _Day:
    """The states found so far on one day of the cycle, and the moves from them to the next day's."""

    def __init__(self, morning: Morning) -> None:
        self.morning, self.moves = morning, 0
        self.radix = 2 ** (62 // max(len(morning.places), 1))
        self._digits = self.radix ** np.arange(len(morning.places), dtype=np.int64)
        self.keys: Ints = np.zeros(0, np.int64)
        self._decided: list[tuple[Ints, Ints, Ints, Floats]] = []
        self._moves: list[tuple[Ints, Ints, Floats]] = []
        self._splits: dict[tuple[int, int], tuple[DaySales, Ints, Floats, Floats]] = {}
        outcomes = _outcomes(morning)
        self.fits = outcomes is not None
        if outcomes is not None:
            self._customers, self._chances = outcomes

    def unseen(self, states: Ints) -> Ints:
        keys, firsts = np.unique(states @ self._digits, return_index=True)
        unseen: Ints = states[firsts[~np.isin(keys, self.keys)]]
        return unseen

    def add(self, states: Ints, rule: PerishableRule, following: "_Day", most_moves: int) -> Ints | None:
        """Decide in these new states. Returns the states that they lead to, or None past `most_moves`."""
        morning, reached = self.morning, [np.zeros((0, len(following.morning.places)), np.int64)]
        if not len(states):
            return reached[0]
        orders, shelves = rule.decide(morning.day, states)
        placed = morning.with_orders(states, orders)
        totals = np.empty((len(states), len(DayMeans._fields)))
        groups = defaultdict(list)
        for row, split in enumerate(zip(morning.stock(placed).tolist(), shelves.tolist(), strict=True)):
            groups[split].append(row)
        for split, rows in groups.items():
            sales, newest, chances, totals[rows, :-1] = self._outcomes_of(*split)
            most_moves, self.moves = (
                most_moves - len(rows) * len(chances),
                self.moves + len(rows) * len(chances),
            )
            if most_moves < 0:
                return None
            after, wasted = morning.close(placed[rows, None], np.array(split[1]), sales, newest)
            totals[rows, -1] = wasted @ chances
            after = after.reshape(len(rows) * len(chances), after.shape[-1])
            keys, sources = after @ following._digits, np.repeat(np.add(rows, len(self.keys)), len(chances))
            self._moves.append((sources, keys, np.tile(chances, len(rows))))
            # Keys tell states apart only below the radix, so one that passes it is kept for the caller to see.
            reached.append(after if after.max(initial=0) >= following.radix else following.unseen(after))
        self.keys = np.append(self.keys, states @ self._digits)
        self._decided.append((states, orders, shelves, totals))
        return np.vstack(reached)

    def _outcomes_of(self, stock: int, shelf: int) -> tuple[DaySales, Ints, Floats, Floats]:
        """The outcomes that take different units, their chances, and the means of `_measures`."""
        if (stock, shelf) not in self._splits:
            sales = self.morning.sell(np.array(stock), np.array(shelf), self._customers)
            off_shelf = sales.store - sales.fetched + sales.picked
            newest = self._customers.newest * (off_shelf < shelf)
            taken = (sales.left * (shelf + 1) + off_shelf) * (shelf + 1) + newest
            _, firsts, which = np.unique(taken, return_index=True, return_inverse=True)
            self._splits[stock, shelf] = (
                DaySales(*(each[firsts] for each in sales)),
                newest[firsts],
                np.bincount(which, self._chances).astype(float),
                _measures(sales, self._customers) @ self._chances,
            )
        return self._splits[stock, shelf]

    def joined(self, following: "_Day") -> tuple[Ints, Ints, Floats]:
        """Every move's state, the next day's state, and its chance."""
        sources, keys, chances = (np.concatenate(each) for each in zip(*self._moves, strict=True))
        order = np.argsort(following.keys)
        return sources, order[np.searchsorted(following.keys[order], keys)], chances

    def visits(self, chances: Floats) -> PerishableVisits:
        states, orders, shelves, totals = (np.concatenate(each) for each in zip(*self._decided, strict=True))
        return PerishableVisits(states, chances, orders, shelves, DayMeans(*(chances @ totals).tolist()))


def _outcomes(morning: Morning) -> tuple[Customers, Floats] | None:
    """Every demand that the day may bring, and its chance. None if they are too many."""
    terms, day = morning.timeline.terms, morning.timeline.days[morning.day]
    if day.store_mean + day.online_mean + 30 * max(day.store_variability, day.online_variability) > 400:
        return None
    store, online = (
        -np.diff(demand_tail(mean, variability, terms.coverage, terms.negligible), prepend=1.0)
        for mean, variability in (
            (day.store_mean, day.store_variability),
            (day.online_mean, day.online_variability),
        )
    )
    share = terms.newest_first
    if len(store) * len(online) * (len(store) / 2 if 0 < share < 1 else 1) > _MOST_OUTCOMES:
        return None
    walk_ins = [
        (count, newest, chance * math.comb(count, newest) * share**newest * (1 - share) ** (count - newest))
        for count, chance in enumerate(store.tolist())
        for newest in (range(count + 1) if 0 < share < 1 else [round(share * count)])
    ]
    counts, newest, chances = (np.repeat(each, len(online)) for each in zip(*walk_ins, strict=True))
    by_web = np.tile(np.arange(len(online)), len(walk_ins))
    return Customers(counts, newest, by_web), chances * online[by_web]
