"""Products for the solvers' tests."""

import random
from dataclasses import replace
from datetime import date

from omniplanner.domain.product import Demand, Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.schedule import Schedule
from omniplanner.solvers import api
from omniplanner.solvers.results import Method

MONDAY = date(2027, 1, 4)


def base_case(**changes):
    """The base case of Goedhart, Haijema and Akkerman (2022)."""
    product = Product(
        "base", MONDAY, 100.0, 30.0, 30, Demand(6.0), Demand(2.0), 2, Schedule(7, (0,)), 1.0, 0.5, 5.0
    )
    return replace(product, **changes)


def everyday(**changes):
    product = Product(
        "mug", MONDAY, 12.0, 6.0, 4, Demand(1.2), Demand(0.4), 3, Schedule(7, (0,)), 0.008, 0.004, 1.0
    )
    return replace(product, **changes)


def decide(product, method=Method.EXACT, coverage=None):
    return api.decide([product], method, coverage, Progress())[0]


def random_product(seed, tiny=False):
    """A product that uses a random choice of the model's extensions. A tiny one suits brute force."""
    rng = random.Random(seed)

    def sometimes(chance, value, otherwise):
        return value if rng.random() < chance else otherwise

    def demand(most):
        weights = [rng.choice([0, 0.6, 1, 1, 1.4, 2]) for _ in range(6)] + [1]
        pattern = sometimes(0.3, tuple(7 * weight / sum(weights) for weight in weights), (1.0,) * 7)
        factors = sometimes(0.25, tuple(rng.choice([0, 1, 1, 2.5]) for _ in range(rng.randint(1, 9))), ())
        mean = most * rng.choice([0.5, 1] if tiny else [0.02, 0.1, 0.4, 1]) * rng.uniform(0.6, 1)
        return Demand(mean, sometimes(0.4, rng.uniform(1, 1.4 if tiny else 3), 1.0), pattern, factors)

    store, online = demand(0.6 if tiny else 5), demand(0.35 if tiny else 2)
    store, online = rng.choice([(store, online)] * 5 + [(store, Demand()), (Demand(), online)])
    if rng.random() < 0.6:
        schedule = Schedule(7, tuple(sorted({sometimes(0.7, 0, 3), *rng.sample(range(7), rng.randint(0, 1))})))
    else:
        period = rng.choice([2, 3, 4] if tiny else [1, 2, 3, 5, 14])
        schedule = Schedule(period, (sometimes(0.7, 0, period - 1),))
    review = schedule.period // len(schedule.days)
    price = rng.uniform(2, 80)
    cost = price * sometimes(0.95, rng.uniform(0.3, 0.8), 1.1)
    holding = cost * rng.uniform(0.03, 0.08) if tiny else cost * rng.uniform(0.0005, 0.01)
    days = sorted(rng.sample(range(10), rng.choice([0, 0, 1, 2])))
    return Product(
        sku=f"random-{seed}",
        today=date(2027, 1, 4 + rng.randrange(7)),
        price=price,
        cost=cost,
        on_hand=rng.randint(0, 4 if tiny else 25),
        store_demand=store,
        online_demand=online,
        lead_time=rng.randint(0, review + 2 if tiny else 2 * review),
        schedule=replace(schedule, first=sometimes(0.1, rng.randint(1, 9), 0)),
        shelf_holding_cost=holding * rng.choice([2, 2, 2, 1, 0.5]),
        backroom_holding_cost=holding,
        shipping_cost=price * rng.choice([0, 0.05, 0.1, 0.1, 0.75, 1.2]),
        order_cost=sometimes(0.25, price * rng.uniform(0, 0.3), 0.0),
        store_lost_sale_cost=sometimes(0.2, price * rng.random(), 0.0),
        online_lost_sale_cost=sometimes(0.2, price * rng.random(), 0.0),
        case_pack=rng.choice([1, 1, 2, 3] if tiny else [1, 1, 4, 6, 24]),
        minimum_order=sometimes(0.2, rng.randint(2, 4 if tiny else 20), 0),
        maximum_cover=sometimes(0.25, rng.uniform(5, 30), None),
        shelf_capacity=sometimes(0.3, rng.randint(1, 3 if tiny else 12), None),
        shelf_minimum=sometimes(0.3 if store.mean else 0, rng.randint(1, 2 if tiny else 8), 0),
        discontinued=rng.random() < 0.05,
        arrivals=tuple((day, rng.randint(1, 2 if tiny else 15)) for day in days),
    )


def with_crossing(product, seed):
    """Staff pick, fetch or both, at costs from nothing to more than a sale brings in."""
    rng = random.Random(seed)
    picking, fetching = (product.price * rng.choice([0, 0.02, 0.05, 0.3, 1.1]) for _ in range(2))
    picking, fetching = rng.choice([(picking, None), (None, fetching), (picking, fetching)])
    return replace(product, picking_cost=picking, fetching_cost=fetching)


def with_calendar(product, seed):
    """The supplier has delivery days or counts working days, and may close for a while."""
    rng = random.Random(seed)
    start = rng.randrange(9)
    closed = rng.choice([(), (start,), (start, start + 3), range(start, start + rng.randint(2, 9))])
    return replace(
        product,
        lead_time=rng.randint(0, 3),
        working_days=rng.random() < 0.4,
        delivery_days=rng.choice([(), (0, 1, 2, 3, 4), (rng.randrange(7),), (1, 4)]),
        schedule=replace(product.schedule, closed=frozenset(closed)),
    )


def with_season_end(product, seed):
    rng = random.Random(seed)
    return replace(product, season_end=rng.choice([0, 3, 6, 9, 15, 30]), leftover_value=rng.choice([0, 0.5, 1]))
