"""What the window does in the morning until today's orders are final, without the window. `solver.py` times it.

python benchmarks/solver_morning.py DATE STORE EXPORT...
"""

import gc
import json
import sys
from datetime import date
from pathlib import Path

from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.planning.engine import plan_products
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.replanning import Renewals, replan, with_default_optimising
from omniplanner.solvers.results import Method
from omniplanner.workspace.refreshing import unattended
from omniplanner.workspace.storage import StoreFile


def main(today: date, path: Path, *exports: Path) -> None:
    gc.disable()  # as the window does while it works
    with StoreFile.open(path) as file:
        store, _ = unattended.refresh(file.store, Sources(exports), today, Progress(), True)
        file.save(store := with_default_optimising(store))
    (results,) = replan(store, today, {}, Progress()).values()
    first, options = Renewals(store, today).start(results.lines), Options(Method.EXACT)
    results.accept(plan_products([results.products[sku] for sku in first], options)[0])
    lines = Pipeline(options).finish(Plan(today, results.lines), store).plan.lines
    json.dump({"products": [{"method": lines[sku].method} for sku in first]}, sys.stdout)


if __name__ == "__main__":
    main(date.fromisoformat(sys.argv[1]), *map(Path, sys.argv[2:]))
