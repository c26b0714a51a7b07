"""The Markov decision process for goods that keep, as numba kernels that release the GIL.

A state is the day t, the stock I and the orders in transit P. With q the order, a the shelf and d the demand,

    V_t(I, P) = max over q and a of  E[profit(q, a, d) + V_t+1(I − sales + deliveries, P with q)]

`iteration` repeats that step, which is `sweep` with `split` or `bundles`, until the values settle. `days`,
`bounds` and `columns` say which states there are. Python enters at `today` and `long_run`, through
`KERNELS.load`, and passes the structures of `records`. That is the only module that it imports, as all others
import numba. `docs/architecture.md` has a glossary.
"""

from omniplanner.solvers.machine_code.cache import Kernels

KERNELS = Kernels(__name__, parts=("today", "long_run"))
