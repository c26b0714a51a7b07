"""The kernels for goods with a shelf life. They release the GIL.

A state is the day, and the units in each batch that is in stock or in transit. `iteration` finds the optimal
policy over all states, repeating the `step` from one day's values to those of the day before. `rollout` values
single decisions on sampled `futures` instead. Python enters at those two, through `KERNELS.load`.
"""

from enum import IntEnum

from omniplanner.solvers.machine_code.cache import Kernels

KERNELS = Kernels(
    __name__,
    parts=("iteration", "rollout"),
    borrows=("omniplanner.solvers.perishable.ewa", "omniplanner.solvers.perishable.timeline"),
)


class PerishableStatus(IntEnum):
    """How an exact solve ended."""

    SOLVED = 0
    GAVE_UP = 1  # past a limit, or cancelled
    PRESSED = 2  # within the kernels: the policy reached a bound
