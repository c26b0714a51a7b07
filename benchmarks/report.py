"""Times the owner's report, beside the optimised plan of the same store.

python -m benchmarks.report [PRODUCTS]

The report reads two years of daily sales and 400 days of the stock record. The plan is given each demand, so
it does not have to forecast.
"""

import sys
import time
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.stock_record import StockRecord
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.plan import Options
from omniplanner.planning.reporting import owner_report
from omniplanner.planning.reporting.period import Period
from omniplanner.solvers.results import Method

TODAY = date(2027, 1, 4)


def shop(count, random):
    rates = random.lognormal(-1.2, 1, count).clip(0.01, 10)
    products = {
        f"{at:06}": Inputs(
            {"price": 10.0 + at % 40, "cost": 5.0 + at % 40 / 2, "on_hand": float(round(12 * rate))}
            | {"store_demand": 0.7 * rate, "online_demand": 0.3 * rate, "lead_time": 3, "order_days": (0,)}
            | {"supplier": f"Supplier {at % 50}", "category": f"Category {at % 30}"}
        )
        for at, rate in enumerate(rates.tolist())
    }
    return Store.of(products), rates


def with_history(store, rates, random):
    skus, units = tuple(store.products), random.poisson(rates[:, None], (len(rates), 730))
    product, day = np.nonzero(units)
    sold = units[product, day] * 1.0
    sales = Sales.from_rows(
        skus, product, TODAY.toordinal() - 730 + day, sold, 0 * sold, price=9.0 + product % 40
    )
    record = StockRecord()
    for ago in range(400, -1, -1):
        stock = (12 * rates + 1 - ago % 14 * rates).round().clip(0).tolist()
        record = record.with_stock(TODAY - timedelta(ago), dict(zip(skus, stock, strict=True)))
    return store.with_site(sales=sales, record=record)


def timed(label, work, *arguments):
    started = time.process_time()
    work(*arguments)
    print(f"{label:<28}{time.process_time() - started:6.2f} s of CPU", flush=True)


def main(count=10_000):
    random = np.random.default_rng(1)
    store, rates = shop(count, random)
    known = with_history(store, rates, random)
    timed("report of a month", owner_report, known, Period.month_before(TODAY), TODAY)
    timed("report of a year", owner_report, known, Period(date(2026, 1, 1), date(2026, 12, 31)), TODAY)
    plan_store(shop(20, random)[0], TODAY, Options(Method.EXACT))  # loads the kernels
    timed("optimised plan", plan_store, known, TODAY, Options(Method.EXACT))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
