"""How much long-run profit the heuristic and lookahead give up against the optimal policy.

uv run python benchmarks/gaps.py PRODUCTS.csv
"""

import sys
from datetime import date
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from omniplanner.domain.resolve import resolve
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers import api
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Sources, read_store


def main() -> None:
    store = read_store(Sources(files=(Path(sys.argv[1]),))).store
    products = list(resolve(store, date(2027, 1, 4)).products.values())
    lines = [
        line for line in plan_products(products, Options(Method.EXACT))[0] if line.weekly_profit is not None
    ]
    total = sum(line.weekly_profit for line in lines)
    print(f"{len(lines):,} of {len(products):,} products solved exactly: {total:,.2f} a week")
    for method in (Method.HEURISTIC, Method.LOOKAHEAD):
        policies = (api.policy(line.product, method) for line in lines)
        found = [(policy.figures.weekly_profit, policy.simulated) for policy in policies]
        gaps = [(line.weekly_profit - profit, line) for line, (profit, _) in zip(lines, found, strict=True)]
        # A share of next to nothing says little.
        gap, worst = max(
            (pair for pair in gaps if pair[1].weekly_profit > 0.01 * pair[1].product.price),
            key=lambda pair: pair[0] / pair[1].weekly_profit,
        )
        print(
            f"{method}: {sum(each for each, _ in gaps) / total:.4%} in all; worst {worst.sku}, "
            f"{gap / worst.weekly_profit:.2%} of {worst.weekly_profit:.2f} a week; "
            f"{sum(simulated for _, simulated in found)} simulated"
        )


if __name__ == "__main__":
    main()
