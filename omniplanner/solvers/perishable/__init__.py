"""The solvers for goods with a shelf life, whose state is the stock by last day of sale.

`timeline` lays a product out as days and batches, and every method works on that: `exact`, `lookahead`, and the
`heuristic` with its formulas in `ewa`. `keeping` tells which products need none of this. `policies` gives
long-run figures. `docs/fresh-goods.md` describes the methods.
"""
