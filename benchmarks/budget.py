"""Times the budget's search beside scipy's integer solver (HiGHS), on the same values.

python benchmarks/budget.py CATALOGUE.csv [--method exact] [--peer-seconds 20]
"""

import argparse
import multiprocessing
import time
from datetime import date
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy import optimize, sparse

from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.purchasing import limits
from omniplanner.planning.purchasing.allocation import allocate
from omniplanner.planning.purchasing.baskets import Basket
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Sources, read_store

DAY = date(2027, 1, 7)


def peer(baskets: list[Basket], budget: int, seconds: float) -> tuple[float, float, float]:
    """HiGHS's time, loss and gap. There is a binary for each entry, and one for skipping each supplier."""
    costs, losses, cells, low, high = [], [], [], [0], [budget]
    for basket in baskets:
        minimum_row = len(low)
        low.append(max(basket.need, 0))
        high.append(np.inf)
        skip = len(costs)
        cells.append((minimum_row, skip, max(basket.need, 0)))
        costs.append(0)
        losses.append(basket.skip_loss)
        for menu in basket.menus:
            cells.append((len(low), skip, 1))
            for cost, loss in zip(menu.costs.tolist(), menu.losses.tolist(), strict=True):
                cells += [(0, len(costs), cost), (minimum_row, len(costs), cost), (len(low), len(costs), 1)]
                costs.append(cost)
                losses.append(loss)
            low.append(1)
            high.append(1)
    rows, columns, entries = zip(*cells, strict=True)
    start = time.process_time()
    found = optimize.milp(
        losses,
        integrality=np.ones(len(costs)),
        bounds=(0, 1),
        constraints=(sparse.csr_array((entries, (rows, columns)), dtype=float), low, high),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    loss, bound = (np.nan, np.nan) if found.fun is None else (found.fun, found.mip_dual_bound)
    return time.process_time() - start, loss, loss - bound


def peer_cells(baskets: list[Basket], budget: int, seconds: float) -> str:
    """In a process of its own, because HiGHS can run minutes past its time limit."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return "{:.1f} | {:,.2f} | {:.2f}".format(
                *pool.apply_async(peer, (baskets, budget, seconds)).get(2 * seconds + 5)
            )
        except multiprocessing.TimeoutError:
            return "stopped | none | none"


def measure(name: str, own: Plan, store: Store, budget: float, cache: ValueCache, seconds: float) -> None:
    start = time.process_time()
    finalise(own, store, budget, cache=cache)
    first = time.process_time()
    with patch.object(limits, "allocate", wraps=allocate) as watched:
        finalise(own, store, budget, cache=cache)
    again = time.process_time()
    baskets, room, progress = watched.call_args.args
    ours = allocate(baskets, room, progress)
    searched = time.process_time()
    print(
        f"| {name} | {sum(len(basket.menus) for basket in baskets):,} "
        f"| {first - start:.1f} | {again - first:.1f} "
        f"| {searched - again:.1f} | {ours.loss:,.2f} | {ours.gap:.2f} "
        f"| {peer_cells(baskets, room, seconds)} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalogue", type=Path)
    parser.add_argument("--method", type=Method, default=Method.HEURISTIC)
    parser.add_argument("--peer-seconds", type=float, default=20)
    args = parser.parse_args()
    options = Options(args.method)
    api.warm_up(whole_policies=False)
    weekly = read_store(Sources((args.catalogue,))).store
    everything = weekly.with_typed(weekly.products, "order_days", (DAY.weekday(),))
    print("| Case | Products | First s | Again s | Search s | Loss | Gap | HiGHS s | Loss | Gap |")
    print("|---" * 10 + "|")
    for days, store in (("a Thursday", weekly), ("all order", everything)):
        own = plan_store(store, DAY, options)
        totals = [order.total for order in supplier_orders(own, store) if order.items]
        minimums = store.with_catalogue(
            settings=store.catalogue.settings.with_typed("minimum_order_value", float(round(np.median(totals))))
        )
        for name, case in ((days, store), (f"{days}, minimums", minimums)):
            measure(name, own, case, round(0.6 * sum(totals), 2), ValueCache(options), args.peer_seconds)


if __name__ == "__main__":
    main()
