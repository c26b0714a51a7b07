"""The public Python API, which `omniplanner` re-exports and docs/python.md describes.

It is a promise to other programs. So it takes plain values, and returns copies in types of its own.
"""

from omniplanner._api.planning import plan, solve
from omniplanner._api.results import Error, Figures, Line, Plan, Policy, PolicyDay, Problem, Transfer
from omniplanner._api.store import Store, from_rows, read

__all__ = [
    "Error",
    "Figures",
    "Line",
    "Plan",
    "Policy",
    "PolicyDay",
    "Problem",
    "Store",
    "Transfer",
    "from_rows",
    "plan",
    "read",
    "solve",
]
