"""The solvers for goods with a shelf life, and their fallbacks: exact, then lookahead, then the heuristic."""

from functools import partial

from omniplanner.domain.product import Product
from omniplanner.solvers.heuristic_solver import HeuristicSolver
from omniplanner.solvers.perishable import heuristic, lookahead
from omniplanner.solvers.perishable.exact import WORK_LIMIT, PerishableExactSolver, fewest_states
from omniplanner.solvers.perishable.policies.analysis import PerishableRuleSolver, compare
from omniplanner.solvers.perishable.policies.cycle import PerishableCycle
from omniplanner.solvers.protocol import Methods


class _PerishableHeuristic(HeuristicSolver, PerishableRuleSolver):
    def rule(self, cycle: PerishableCycle) -> heuristic.PerishableHeuristicRule:
        return heuristic.PerishableHeuristicRule(cycle.timeline, cycle.coverage)


def _effort(product: Product) -> float:
    """On the scale of the ordinary solver's effort, where a twentieth of a second is 3e5."""
    work = 300 * fewest_states(product)
    return 2e4 + (work / 200 if work < WORK_LIMIT else 0)


HEURISTIC = _PerishableHeuristic(heuristic.decide, values_from=lookahead.PerishableLookaheadSolver())
LOOKAHEAD = lookahead.PerishableLookaheadSolver(fallback=HEURISTIC)
EXACT = PerishableExactSolver(fallback=LOOKAHEAD)

METHODS = Methods((HEURISTIC, LOOKAHEAD, EXACT), partial(compare, EXACT), _effort)
