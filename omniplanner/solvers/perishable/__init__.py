"""The solvers for goods with a shelf life, whose state is the stock by last day of sale.

`timeline` lays a product out as days and batches, and every method works on that: `exact`, `lookahead`, and the
`heuristic` with its formulas in `ewa`. `keeping` tells which products need none of this. `policies` gives
long-run figures. `docs/fresh-goods.md` describes the methods.

The tests check every order's and shelf's value against brute force, and profit and waste against a simulation
that shares no code with the solvers. They also check that wider bounds change nothing, a longer life never
earns less, and free picking and fetching make one channel.
"""
