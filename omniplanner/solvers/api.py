"""What the rest of the program asks of the solvers.

Each function finds the product's family, asks that family's solver for the method, and follows its fallbacks.
Only the heuristic's decisions are plain Python. All else loads the kernels, and compiles them the first time.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import heuristic
from omniplanner.solvers.durable import mdp as durable_mdp
from omniplanner.solvers.levels import certain, may_not_last, with_level_as_noise
from omniplanner.solvers.perishable import mdp as perishable_mdp
from omniplanner.solvers.perishable.keeping import spoils as spoils
from omniplanner.solvers.protocol import Family, Solver, first_answer
from omniplanner.solvers.results import Comparison, Decision, Method, Policy, Values
from omniplanner.solvers.season_end import check_long_run, in_season
from omniplanner.solvers.selling import Units
from omniplanner.solvers.simulation.play import Decide
from omniplanner.solvers.simulation.shop import Shop

if TYPE_CHECKING:  # a plan for typed demand starts sooner without it
    from omniplanner.solvers.lasting import Mixer

# A product belongs to the first family that takes it. The last takes every product.
FAMILIES: tuple[Family, ...] = (
    Family(spoils, perishable_mdp.KERNELS, "omniplanner.solvers.perishable.family"),
    Family(lambda product: True, durable_mdp.KERNELS, "omniplanner.solvers.durable.family"),
)


def _family(product: Product) -> Family:
    for family in FAMILIES:  # a generator would show in the time of a heuristic plan
        if family.takes(product):
            return family
    raise LookupError("The last family must take every product.")


def _long_run_family(product: Product) -> Family:
    """In the long run, today's stock has no say. Raises `NoLongRun` if the product's season ends."""
    check_long_run(product)
    return _family(replace(product, on_hand=0, batches=(), arrivals=()))


def _mixer(method: Method, coverage: float | None, progress: Progress) -> "Mixer":
    from omniplanner.solvers.lasting import Mixer

    return Mixer(_family, method, coverage, progress)


def warm_up(progress: Progress | None = None, whole_policies: bool = True) -> None:
    """Have the last family's kernels ready. Another's are compiled only once a product needs them.

    Cancelling ends the wait, while the compiler carries on.
    """
    kernels = FAMILIES[-1].kernels
    for part in kernels.parts if whole_policies else kernels.parts[:1]:
        kernels.load(part, progress or Progress())


def compile_kernels(packages: Sequence[str] = ()) -> None:
    """Fill the cache for these packages of kernels, or for all, in this process."""
    for family in FAMILIES:
        if not packages or family.kernels.package in packages:
            family.kernels.compile()


def effort(product: Product) -> float:
    """A rough count of the steps that optimising the product takes."""
    return _family(product).methods.effort(product)


def decide(
    products: Sequence[Product], method: Method, coverage: float | None, progress: Progress
) -> list[Decision]:
    """This morning's decisions, in the order of `products`. Each is labelled with the method that made it."""
    products = [in_season(product) for product in products]
    decide_known = partial(_decide_known, coverage=coverage, progress=progress)
    if method is Method.HEURISTIC or not any(mixed := list(map(may_not_last, products))):
        return decide_known(products, method)
    known = iter(decide_known([each for each in products if not may_not_last(each)], method))
    others = iter(_mixer(method, coverage, progress).decide(list(compress(products, mixed)), decide_known))
    return [next(others if each else known) for each in mixed]


def _decide_known(
    products: Sequence[Product], method: Method, coverage: float | None, progress: Progress
) -> list[Decision]:
    places: defaultdict[Family, list[int]] = defaultdict(list)
    for place, product in enumerate(products):
        places[_family(product)].append(place)

    def fall_back(solver: Solver, product: Product) -> Decision:
        return first_answer(solver.fallback, lambda other: other.decide([product], coverage, progress)[0])

    found: dict[int, Decision] = {}
    for family, batch in places.items():
        solver = family.solver(method)
        decisions = solver.decide([products[place] for place in batch], coverage, progress)
        for place, decision in zip(batch, decisions, strict=True):
            found[place] = decision or fall_back(solver, products[place])
    return [found[place] for place in range(len(products))]


def heuristic_by_age(product: Product, days: int, late_orders: bool = True) -> Decide:
    """The heuristic for a product with a shelf life, as a policy to `play` it with for so many days.

    Without `late_orders` it spares itself those that would arrive afterwards, which change no sale or waste.
    """
    from omniplanner.solvers.perishable.heuristic import PerishableHeuristicRule, as_if_lasting
    from omniplanner.solvers.perishable.timeline import Timeline

    rule = PerishableHeuristicRule(Timeline(as_if_lasting(product), None, days), None)

    def decide(shop: Shop) -> tuple[Units, Units]:
        today = rule.on(shop.day)
        states = today.morning.states_in(shop)
        if late_orders or shop.day + shop.timetable()[0, 0] < days:
            orders, shelves = rule.decide(shop.day, states)
        else:
            orders, shelves = np.zeros(len(states), np.int64), today.shelves(states)
        return orders[:, None], shelves[:, None]

    return decide


def fresh_level(product: Product) -> int:
    """The heuristic's order for a product with a shelf life, if nothing were left when it comes.

    Today is an order day.
    """
    from omniplanner.solvers.perishable.heuristic import order_from_empty

    return order_from_empty(product)


def order_values(
    product: Product,
    method: Method,
    at_least: int = 0,
    coverage: float | None = None,
    progress: Progress | None = None,
) -> Values:
    """What each allowed order costs, from 0 to well past the best and past `at_least`."""
    if not product.orders_today:
        return Values.of(np.zeros(1, np.int64), np.zeros(1))
    largest = max(at_least, heuristic.order(product) * 3 // 2, product.smallest_order) + 3 * product.case_pack
    if may_not_last(product):
        return _mixer(method, coverage, progress or Progress()).order_values(product, largest)[1]
    return first_answer(
        _family(product).solver(method),
        lambda solver: solver.order_values(product, largest, coverage, progress or Progress()),
    )


def order_if_demand_lasted(product: Product, method: Method, coverage: float | None = None) -> int:
    """Today's order if the same demand carried no risk of being left with the goods.

    Demand then never ends, and the doubt about its level only adds to the safety stock. What this exceeds the
    real order by is what that risk took off it.
    """
    days = max(1, product.next_delivery_day()) if product.orders_today else 1
    return decide([certain(with_level_as_noise(product, days))], method, coverage, Progress())[0].order


def shelf_values(
    product: Product,
    method: Method,
    order: int,
    coverage: float | None = None,
    progress: Progress | None = None,
) -> Values:
    """What each allowed shelf costs, once `order` is placed."""
    product = in_season(product)
    if may_not_last(product):
        from omniplanner.solvers.lasting import for_the_split

        product, order = for_the_split(product.with_order_placed(order)), 0
    return first_answer(
        _family(product).solver(method),
        lambda solver: solver.shelf_values(product, order, coverage, progress or Progress()),
    )


def policy(
    product: Product, method: Method, coverage: float | None = None, progress: Progress | None = None
) -> Policy:
    """The method's long-run rule for the product, with its figures. Raises `NoLongRun` if its season ends."""
    return first_answer(
        _long_run_family(product).solver(method),
        lambda solver: solver.policy(product, coverage, progress or Progress()),
    )


def compare(product: Product, coverage: float | None = None, progress: Progress | None = None) -> Comparison:
    """The heuristic's long-run policy beside the best one that can be found."""
    return _long_run_family(product).methods.compare(product, coverage, progress or Progress())
