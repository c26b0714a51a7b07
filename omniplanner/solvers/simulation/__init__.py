"""The one simulator outside the kernels.

`play` turns products, a policy and a demand into each day's flows of units, and `accounts` turns flows into
money. Charts, cover, the buying calendar, waste, the backtest and simulated figures are views of the two.
"""
