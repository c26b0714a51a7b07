"""The peer of `solver.py`: the paper's base case as a problem for QuantEcon's policy iteration."""

import time

import numpy as np
import scipy.sparse
import scipy.stats
from quantecon.markov import DiscreteDP
from solver_inputs import BACKROOM, COST, PRICE, SHELF, SHIPPING

MOST_STOCK, MOST_ORDER = 100, 80


def day_of_the_base_case() -> tuple[list[tuple[int, int]], np.ndarray, np.ndarray]:
    """Each (stock, shelf), its expected profit, and the distribution of what it leaves."""
    laws = [scipy.stats.poisson(mean) for mean in (6, 2)]
    store, online = (law.pmf(np.arange(law.ppf(0.999) + 1)) for law in laws)
    chance = np.outer(store, online) / store.sum() / online.sum()
    d1, d2 = np.indices(chance.shape)
    splits = [
        (stock, shelf) for stock in range(MOST_STOCK + 1) for shelf in range(min(stock, len(store) - 1) + 1)
    ]
    profits, leftovers = np.zeros(len(splits)), np.zeros((len(splits), MOST_STOCK + 1))
    for row, (stock, shelf) in enumerate(splits):
        sold, shipped = np.minimum(d1, shelf), np.minimum(d2, stock - shelf)
        revenue = (chance * (PRICE * sold + (PRICE - SHIPPING) * shipped)).sum()
        profits[row] = revenue - SHELF * shelf - BACKROOM * (stock - shelf)
        np.add.at(leftovers[row], stock - sold - shipped, chance)
    return splits, profits, leftovers


def peer() -> DiscreteDP:
    """States are (weekday, stock, order in transit); Monday's action is the order and the shelf together."""
    splits, profits, leftovers = day_of_the_base_case()
    orders = {0: [0], 1: range(MOST_ORDER + 1)}
    states = [
        (day, stock, order)
        for day in range(7)
        for order in orders.get(day, [0])
        for stock in range(MOST_STOCK - order + 1)
    ]
    index = {state: number for number, state in enumerate(states)}
    by_stock = {stock: [row for row, split in enumerate(splits) if split[0] == stock] for stock, _ in splits}
    left = [np.flatnonzero(row) for row in leftovers]
    rewards, state_of, action_of, columns, chances = [], [], [], [], []
    for number, (day, stock, in_transit) in enumerate(states):
        choices = range(min(MOST_ORDER, MOST_STOCK - stock) + 1) if day == 0 else [0]
        for action, (order, row) in enumerate((order, row) for order in choices for row in by_stock[stock]):
            rewards.append(profits[row] - COST * order)
            state_of.append(number)
            action_of.append(action)
            columns.append(index[(day + 1) % 7, in_transit, order] + left[row])
            chances.append(leftovers[row, left[row]])
    starts = np.cumsum([0, *map(len, columns)])
    moves = scipy.sparse.csr_matrix(
        (np.concatenate(chances), np.concatenate(columns), starts), (len(rewards), len(states))
    )
    return DiscreteDP(np.array(rewards), moves, 1 - 1e-7, state_of, action_of)


def time_peer(problem: DiscreteDP) -> float:
    start = time.perf_counter()
    problem.solve("policy_iteration")
    return time.perf_counter() - start
