"""The three solvers for goods that keep, and their fallbacks: exact, then lookahead, then the heuristic."""

from functools import partial

from omniplanner.domain.product import Product
from omniplanner.solvers import heuristic
from omniplanner.solvers.durable import lookahead
from omniplanner.solvers.durable.exact import ExactSolver
from omniplanner.solvers.durable.policies.analysis import RuleSolver, compare
from omniplanner.solvers.durable.policies.cycle import Cycle, StateLayout
from omniplanner.solvers.durable.policies.rules import HeuristicRule
from omniplanner.solvers.heuristic_solver import HeuristicSolver
from omniplanner.solvers.levels import may_not_last
from omniplanner.solvers.protocol import Methods
from omniplanner.solvers.timetable import NO_ORDER, all_year

_MOST_EFFORT = 1e6  # with three orders in transit, more is nearly always past the exact method's limits
_LOOKAHEAD_EFFORT, _LEVELS_EFFORT, _SPLIT_EFFORT = 1e4, 5e3, 1e3


class _DurableHeuristic(HeuristicSolver, RuleSolver):
    def rule(self, cycle: Cycle, reach: StateLayout | None = None) -> HeuristicRule:
        return HeuristicRule(cycle)


def _effort(product: Product) -> float:
    """A rough count of the exact solver's steps: stock levels × order choices in transit × demand levels."""
    if may_not_last(product):  # its solves are many and short, and nearly all are for the order
        return _LEVELS_EFFORT if product.orders_today else _SPLIT_EFFORT
    demand = product.daily_demand
    leads = all_year(product).usual
    review, lead_time = len(leads) / (len(leads) - leads.count(NO_ORDER)), max(leads)
    in_transit = min(-(-lead_time // review), 6)
    choices = 2 + (4 + 1.5 * review * demand) / product.case_pack
    stock = 10 + 1.5 * (review + lead_time) * demand
    steps = float(stock * choices**in_transit * (1 + demand / 4))
    return _LOOKAHEAD_EFFORT if in_transit >= 3 and steps > _MOST_EFFORT else steps


HEURISTIC = _DurableHeuristic(heuristic.decide, values_from=lookahead.LookaheadSolver())
LOOKAHEAD = lookahead.LookaheadSolver(fallback=HEURISTIC)
EXACT = ExactSolver(fallback=LOOKAHEAD)

METHODS = Methods((HEURISTIC, LOOKAHEAD, EXACT), partial(compare, EXACT), _effort)
