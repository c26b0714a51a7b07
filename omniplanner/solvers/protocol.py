"""What every solver answers, and how solvers are grouped by the kind of goods that they plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import NamedTuple, Protocol, Self, TypeVar

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.values import replace
from omniplanner.solvers.machine_code.cache import Kernels
from omniplanner.solvers.results import Comparison, Decision, Method, Policy, TooLarge, Values
from omniplanner.solvers.timetable import NO_ORDER, all_year


class Solver(Protocol):
    """One method for one kind of goods. Only `solvers.api` calls it, from any thread, so it keeps no state.

    An answer of None means that the product is past this solver's limits, and that `fallback` is asked next.
    A `SolverError` means that the product has no answer. `coverage` is where a day's demand is cut, as a
    cumulative probability; None cuts only what is negligible.
    """

    @property
    def method(self) -> Method:
        """The label on its results."""

    @property
    def fallback(self) -> "Solver | None":
        """The solver for the products that are past this one's limits."""

    def decide(
        self, products: Sequence[Product], coverage: float | None, progress: Progress
    ) -> Sequence[Decision | None]:
        """This morning's order and shelf for each product. They come in a batch to share a kernel call."""

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        """What each allowed order costs, from 0 to past the best and to `largest`. Today is an order day."""

    def shelf_values(
        self, product: Product, order: int, coverage: float | None, progress: Progress
    ) -> Values | None:
        """What each allowed shelf costs once `order` is placed, which need not be an allowed order."""

    def policy(self, product: Product, coverage: float | None, progress: Progress) -> Policy | None:
        """The long-run rule as look-up tables, with its figures."""


class Methods(NamedTuple):
    """The solvers for one kind of goods, one for each method."""

    solvers: tuple[Solver, ...]
    compare: Callable[[Product, float | None, Progress], Comparison]  # the heuristic beside the best policy
    effort: Callable[[Product], float]  # a quick, rough count of an exact solve's steps, to order the work


@dataclass(frozen=True, eq=False)
class Family:
    """One kind of goods. `solvers.api.FAMILIES` lists the families."""

    takes: Callable[[Product], bool]
    kernels: Kernels
    module: str  # defines its `METHODS`, and is imported only once a product needs them

    @cached_property
    def methods(self) -> Methods:
        methods: Methods = import_module(self.module).METHODS
        return methods

    def solver(self, method: Method) -> Solver:
        return next(solver for solver in self.methods.solvers if solver.method is method)


class _FallsBack(Protocol):
    @property
    def fallback(self) -> Self | None: ...


TOO_LARGE = ProblemKind(
    "too_large_to_optimise",
    "Products that are too large to optimise",
    "This product's figures are too large to optimise. Check its demand and stock.",
)
_S = TypeVar("_S", bound=_FallsBack)
_T = TypeVar("_T")


def first_answer(solver: _S | None, ask: Callable[[_S], _T | None]) -> _T:
    """Ask `solver`, and then each fallback in turn, until one answers."""
    while solver is not None:
        if (answer := ask(solver)) is not None:
            return answer
        solver = solver.fallback
    raise TooLarge(TOO_LARGE())


def in_the_long_run(product: Product, on_hand: int = 0) -> Product:
    """What `Solver.policy` is about: the product from its next order day, without anything that is dated."""
    schedule, leads = product.schedule, all_year(product).usual
    start = schedule.first
    while leads[start % len(leads)] == NO_ORDER:
        start += 1
    return replace(
        product,
        today=product.date_of(start),
        schedule=replace(schedule.seen_from(start), closed=frozenset()),
        on_hand=on_hand,
        batches=(),
        arrivals=(),
        owed=0,
        demand_uncertainty=None,
        selling_life=None,
        store_demand=replace(product.store_demand, factors=(), variability_today=None),
        online_demand=replace(product.online_demand, factors=(), variability_today=None),
    )
