"""The three solvers for goods that keep, and their fallbacks: exact, then lookahead, then the heuristic."""

from collections.abc import Sequence
from functools import partial

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers import heuristic
from omniplanner.solvers.durable import lookahead
from omniplanner.solvers.durable.exact import ExactSolver
from omniplanner.solvers.durable.mdp import KERNELS
from omniplanner.solvers.durable.policies.analysis import RuleSolver, compare
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout
from omniplanner.solvers.durable.policies.rules import HeuristicRule
from omniplanner.solvers.protocol import Family
from omniplanner.solvers.results import Decision, Method, Values
from omniplanner.solvers.timetable import NO_ORDER, all_year


class HeuristicSolver(RuleSolver):
    """The paper's heuristic. It decides for every product. Having no values, it is judged by lookahead's."""

    method = Method.HEURISTIC

    def decide(self, products: Sequence[Product], coverage: float | None, progress: Progress) -> list[Decision]:
        return [heuristic.decide(product, coverage) for product in products]

    def order_values(
        self, product: Product, largest: int, coverage: float | None, progress: Progress
    ) -> Values:
        return lookahead.order_values(product, largest, coverage, progress)

    def shelf_values(self, product: Product, order: int, coverage: float | None, progress: Progress) -> Values:
        return lookahead.shelf_values(product, order, coverage, progress)

    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> HeuristicRule:
        return HeuristicRule(cycle)


def _effort(product: Product) -> float:
    """A rough count of the exact solver's steps: stock levels × order choices in transit × demand levels."""
    demand = product.daily_demand
    leads = all_year(product).usual
    review, lead_time = len(leads) / (len(leads) - leads.count(NO_ORDER)), max(leads)
    in_transit = min(-(-lead_time // review), 6)
    choices = 2 + (4 + 1.5 * review * demand) / product.case_pack
    stock = 10 + 1.5 * (review + lead_time) * demand
    return float(stock * choices**in_transit * (1 + demand / 4))


HEURISTIC = HeuristicSolver()
LOOKAHEAD = lookahead.LookaheadSolver(fallback=HEURISTIC)
EXACT = ExactSolver(fallback=LOOKAHEAD)

DURABLE = Family(
    takes=lambda product: True,
    solvers=(HEURISTIC, LOOKAHEAD, EXACT),
    compare=partial(compare, EXACT),
    effort=_effort,
    kernels=KERNELS,
)
