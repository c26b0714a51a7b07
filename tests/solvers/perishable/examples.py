"""Products with a shelf life, for the tests."""

import random
from dataclasses import replace

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.schedule import Schedule
from tests.solvers.products import MONDAY, random_product

DAILY = Schedule(1, (0,))


def yoghurt(**changes):
    product = Product("yoghurt", MONDAY, 3.0, 1.4, 0, Demand(1.2), Demand(0.45), 1, DAILY, 0.01, 0.004, 0.25)
    return replace(product, **{"shelf_life": 3} | changes)


def milk(**changes):
    """Far past the exact method's limits."""
    terms = {"store_demand": Demand(12.0, 1.5), "online_demand": Demand(2.0), "lead_time": 2, "shelf_life": 6}
    return yoghurt(**terms | {"on_hand": 20, "batches": ((1, 8), (3, 12)), "newest_first": 0.4} | changes)


def textbook(price, cost, mean, life, lead_time, newest_first=0.0):
    """One channel, daily orders, and no costs but those of lost sales and waste."""
    product = Product("textbook", MONDAY, price, cost, 0, Demand(mean), Demand(), lead_time, DAILY, 0.0, 0.0)
    return replace(product, shelf_life=life, newest_first=newest_first, shelf_minimum=100)


def random_fresh(seed, tiny=False):
    """A product that uses a random choice of the model's extensions. A tiny one suits brute force."""
    rng, product = random.Random(f"fresh {seed}"), random_product(seed, tiny)
    life = rng.randint(1, 3 if tiny else 12)
    dates = sorted(rng.randrange(life + 1) for _ in range(product.on_hand))
    if tiny:
        schedule = rng.choice([DAILY, Schedule(2, (0,)), Schedule(7, (0, 2, 4)), Schedule(7, (0, 3))])
        product = replace(product, schedule=schedule, lead_time=rng.randint(0, 2), minimum_order=0)
    return replace(
        product,
        shelf_life=life,
        batches=tuple((day, dates.count(day)) for day in sorted(set(dates))),
        cost=product.cost * rng.choice([0.3, 0.6] if tiny else [0.6, 1]),
        waste_cost=product.cost * rng.choice([0, 0, 0.2, -0.15]),
        newest_first=rng.choice([0, 0.3, 0.6, 1]),
        picking_cost=rng.choice([None, None, 0, 0.05 * product.price]),
        fetching_cost=rng.choice([None, None, 0, 0.1 * product.price]),
        season_end=rng.choice([None] * 5 + [rng.randint(0, 9)]),
        leftover_value=rng.choice([0, 0.5]),
        delivery_days=rng.choice([(), (), (), (0, 1, 2, 3, 4)]),
    )
