"""One product → a decision, a policy and its figures. Private.

The rest of the program asks `api`, and gets the values of `results`. `protocol` says what a solver must answer,
and `durable` holds the solvers for goods that keep. All solvers share the other modules: the paper's
`heuristic` and its `formulas`, a product's `economics`, `selling` for one day, and `machine_code`, which runs
kernels.
"""
