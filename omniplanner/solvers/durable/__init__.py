"""The solvers for goods that keep, whose state is the stock and the orders in transit.

`family` names them for `solvers.api`. `exact` and `lookahead` call the kernels of `mdp` through `solving`, and
`policies` works out any method's long-run tables and figures.
"""
