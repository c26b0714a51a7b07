"""An invented coffee, food and kitchen shop, dated so that it has something to order on any morning."""

import csv
import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from omniplanner._bundled import bundled
from omniplanner.domain.catalogue import Event
from omniplanner.domain.columns import PRODUCT_COLUMNS, Kind
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.sales import Sales
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store

_MON, _TUE, _WED, _THU, _FRI, _SAT, _SUN = range(7)
# Between them, the first five take orders on every weekday. The last one's order day is the plan date.
_SUPPLIERS: dict[str, dict[str, Any]] = {
    "Kestrel Lane Roasters": {"lead_time": 2, "order_days": (_MON, _THU), "minimum_order_value": 150.0},
    "Two Herons Tea": {"lead_time": 3, "order_days": (_TUE, _SAT), "minimum_order_value": 80.0},
    "Marlow & Finch Wholesale": {
        "lead_time": 2,
        "order_days": (_WED, _FRI, _SUN),
        "minimum_order_value": 120.0,
    },
    "Maison Aubépine Chocolates": {"lead_time": 3, "order_days": (_TUE, _FRI), "maximum_cover": 45.0},
    "Fernhollow Home": {"lead_time": 4, "order_days": (_THU, _SUN), "shipping_cost": 0.9},
    "Millbrook Bakery and Dairy": {"lead_time": 1, "order_days": tuple(range(7)), "shelf_minimum": 0},
    "Oddstone Kitchenware": {
        "lead_time": 9,
        "order_every": 14,
        "minimum_order_value": 400.0,
        "shipping_cost": 3.5,
    },
}
_SETTINGS = {"tax_in_price": 0.0, "shipping_cost": 0.45, "shelf_minimum": 1}
_PROMOTED = ("1004", "4003", "5006")
_PATTERNS = {"store": (0.8, 0.85, 0.9, 1.0, 1.2, 1.55, 0.7), "online": (1.25, 1.1, 1.0, 0.95, 0.8, 0.75, 1.15)}
_HISTORY = 140  # days of sales
_SEED = 7
# The fresh goods' stock, as (last day of sale in days from today, units), and the delivery that is due today.
_FRESH = {"7001": ((), 13), "7002": ((), 12), "7003": (((0, 2),), 3), "7004": (((0, 3), (1, 2)), 0)}
_TYPES = {Kind.TEXT: str, Kind.COUNT: int, Kind.DAYS: int}


def sample_store(today: date) -> Store:
    """The sample store on the morning of `today`. Some products' demand has yet to be estimated from sales."""
    # Unlike numpy's newer generators, this one promises the same numbers in every version.
    random = np.random.RandomState(_SEED)
    suppliers = {
        name: terms | {"next_order": today} if "order_every" in terms else terms
        for name, terms in _SUPPLIERS.items()
    }
    catalogue = list(_catalogue())
    products, orders = {}, []
    for values, demand_from in catalogue:
        if values["sku"] in _FRESH:
            stock, coming = _fresh_stock(values["sku"], today)
        else:
            stock, coming = _stock(values, suppliers[values["supplier"]], today, random)
        left_out = ("store_demand", "online_demand") if demand_from == "sales" else ()
        products[values["sku"]] = Inputs({key: values[key] for key in values if key not in left_out} | stock)
        orders += coming
    return Store.of(
        products,
        suppliers={name: Inputs(terms) for name, terms in suppliers.items()},
        settings=Inputs(_SETTINGS),
        orders=tuple(orders),
        events=tuple(Event(today + timedelta(5), today + timedelta(8), sku, 2.0, 1.5) for sku in _PROMOTED),
        sales=_sales([values for values, _ in catalogue], today, random),
        expiries={
            sku: tuple(Batch(units, today + timedelta(day)) for day, units in batches)
            for sku, (batches, _) in _FRESH.items()
            if batches
        },
    )


def _catalogue() -> Iterator[tuple[dict[str, Any], str]]:
    """Each product's values, and the sheet that its demand is to come from."""
    with bundled("resources/sample-store.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            demand_from = row.pop("demand_from")
            kinds = {key: PRODUCT_COLUMNS[key].kind for key, text in row.items() if text}
            yield {key: _TYPES.get(kind, float)(row[key]) for key, kind in kinds.items()}, demand_from


def _stock(
    values: Mapping[str, Any], terms: Mapping[str, Any], today: date, random: np.random.RandomState
) -> tuple[dict[str, Any], list[OpenOrder]]:
    """The stock and the open orders of a shop that has been ordering sensibly."""
    if "order_every" in terms:
        schedule = Schedule.every(terms["order_every"], today, today)
    else:
        schedule = Schedule.weekly(terms["order_days"], today)
    demand, pack = values["store_demand"] + values["online_demand"], values["case_pack"]
    need = demand * (schedule.next_day() + terms["lead_time"])  # until the next order can be here
    position = math.ceil(need + random.uniform(1.5, 4) * math.sqrt(need))
    due = schedule.last_day() + terms["lead_time"]
    coming = pack * int(0.55 * position / pack) if due >= 0 else 0
    on_hand = position - coming
    share = values["store_demand"] / demand * random.uniform(0.5, 1.1)
    on_shelf = min(round(on_hand * share), on_hand, values.get("shelf_capacity", on_hand))
    orders = [OpenOrder(values["sku"], coming, today + timedelta(due))] if coming else []
    return {"on_hand": float(on_hand), "on_shelf": on_shelf}, orders


def _fresh_stock(sku: str, today: date) -> tuple[dict[str, Any], list[OpenOrder]]:
    """The oldest units are on the shelf."""
    batches, due = _FRESH[sku]
    units = [count for _, count in batches]
    return {"on_hand": float(sum(units)), "on_shelf": sum(units[:1])}, [OpenOrder(sku, due, today)] * bool(due)


def _sales(products: list[dict[str, Any]], today: date, random: np.random.RandomState) -> Sales:
    """Sales up to yesterday. Like a till's export, they have no row for a day on which nothing sold."""
    days = np.arange(today.toordinal() - _HISTORY, today.toordinal())
    units = np.zeros((len(_PATTERNS), len(products), len(days)))
    fresh = np.array([values["sku"] in _FRESH for values in products])
    for rows in (~fresh, fresh):
        for at, (channel, pattern) in enumerate(_PATTERNS.items()):
            demand = np.array([values[f"{channel}_demand"] for values in products])[rows]
            units[at, rows] = random.poisson(np.outer(demand, np.take(pattern, (days - 1) % 7)))
    sold = product, day = np.nonzero(units[0] + units[1])
    skus = tuple(values["sku"] for values in products)
    return Sales.from_rows(skus, product, days[day], units[0][sold], units[1][sold])
