"""Forecast error of four weeks' sales with events that give no factors, beside that without events.

    python benchmarks/promotions.py GROCER.csv.gz [--stores 4 5 6 7]

The file has weekly sales with Site, SKU, Category, Units, Price, Full price, Leaflet and Display. Each week
with a price cut, a leaflet or a display becomes an event. The error is the sum of |forecast - sold| over
products, as a share of the units sold, at every fourth week of the last year.
"""

import argparse
import csv
import gzip
from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.catalogue import Event
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store
from omniplanner.forecasting import Forecasts, with_estimates

ORIGINS = 13


def shop(rows: list[dict[str, str]], until: date, with_events: bool) -> Store:
    """With the sales before `until`, and all events."""
    categories = {row["SKU"]: row["Category"] for row in rows}
    skus, events = tuple(categories), []
    for row in rows if with_events else ():
        discount = max(0.0, round(1 - float(row["Price"]) / float(row["Full price"]), 2))
        kind = " + ".join(each for each in ("Leaflet", "Display") if row[each])
        if discount or kind:
            week = date.fromisoformat(row["Week"])
            events.append(Event(week, week + timedelta(6), row["SKU"], discount=discount, kind=kind))
    past = [row for row in rows if row["Week"] < until.isoformat()]
    units, price, full = (
        np.array([float(row[key]) for row in past]) for key in ("Units", "Price", "Full price")
    )
    product = np.array([skus.index(row["SKU"]) for row in past])
    start = np.array([date.fromisoformat(row["Week"]).toordinal() for row in past])
    sales = Sales.from_totals(skus, product, start, np.full(len(past), 7), units, 0 * units, None, price, full)
    products = {sku: Inputs(read={"category": name}) for sku, name in categories.items()}
    return Store.of(products, sales=sales, events=tuple(events))


def errors(rows: list[dict[str, str]]) -> np.ndarray:
    """Without and with events: the absolute error, the forecast units and the sold ones."""
    end, sums = date.fromisoformat(max(row["Week"] for row in rows)) + timedelta(7), np.zeros((2, 3))
    for today in (end - timedelta(28 * back) for back in range(1, ORIGINS + 1)):
        sold: defaultdict[str, float] = defaultdict(float)
        for row in rows:
            if 0 <= (date.fromisoformat(row["Week"]) - today).days < 28:
                sold[row["SKU"]] += float(row["Units"])
        for with_events in (False, True):
            store = with_estimates(shop(rows, today, with_events), today)[0]
            forecasts = Forecasts(store, today)
            for sku in store.products:
                if forecast := forecasts.of(sku):
                    units = forecast.expected[:28].sum()
                    sums[int(with_events)] += abs(units - sold[sku]), units, sold[sku]
    return sums


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--stores", type=int, nargs="+", default=[4, 5, 6, 7], help="by place in the file")
    options = parser.parse_args()
    sites = defaultdict(list)
    with gzip.open(options.file, "rt") as file:
        for row in csv.DictReader(file):
            if row["Price"] and row["Full price"] and float(row["Price"]):
                sites[row["Site"]].append(row)
    found = {name: errors(sites[name]) for name in np.array(list(sites))[options.stores]}
    print(f"{'':12}  error without   with  ratio   bias without   with")
    for name, sums in (*found.items(), ("All", sum(found.values()))):
        error, bias = sums[:, 0] / sums[:, 2], sums[:, 1] / sums[:, 2] - 1
        print(
            f"{name:12}{error[0]:15.1%}{error[1]:7.1%}{error[1] / error[0]:7.2f}{bias[0]:15.1%}{bias[1]:7.1%}"
        )


if __name__ == "__main__":
    main()
