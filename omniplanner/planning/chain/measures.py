"""Gives a product by weight the same step at every site. Each site's own step follows its demand."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace

from omniplanner.domain.measure import MONEY_PER_UNIT, Measure
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.units import tidy

_MONEY = [each.name for each in fields(Product) if each.name in MONEY_PER_UNIT]
_COUNTS = ("on_hand", "minimum_order", "shelf_capacity", "shelf_minimum", "owed")


def in_one_measure(products: Sequence[Product | None]) -> list[Product | None]:
    """One product at each site, in the largest step that divides all of theirs."""
    steps = {each.measure.step for each in products if each}
    if len(steps) < 2:
        return list(products)
    step = tidy(math.gcd(*(round(each * 1000) for each in steps)) / 1000)
    return [each and _in_step(each, step) for each in products]


def _in_step(product: Product, step: float) -> Product:
    parts = round(product.measure.step / step)
    if parts == 1:
        return product

    def finer(demand: Demand) -> Demand:
        today = demand.variability_today and demand.variability_today * parts
        return replace(
            demand, mean=demand.mean * parts, variability=demand.variability * parts, variability_today=today
        )

    if year := product.labels.year:
        store, online = (None if each is None else each * parts for each in (year.store, year.online))
        year = replace(year, store=store, online=online)
    on_shelf = product.labels.on_shelf
    return replace(
        product,
        **{key: (money := getattr(product, key)) and money / parts for key in _MONEY},
        **{key: (count := getattr(product, key)) and count * parts for key in _COUNTS},
        case_pack=product.case_pack * parts if product.case_pack > 1 else 1,
        store_demand=finer(product.store_demand),
        online_demand=finer(product.online_demand),
        arrivals=tuple((day, units * parts) for day, units in product.arrivals),
        batches=tuple((day, units * parts) for day, units in product.batches),
        price_breaks=tuple((units * parts, price / parts) for units, price in product.price_breaks),
        measure=Measure(product.measure.unit, step),
        labels=product.labels._replace(year=year, on_shelf=on_shelf and on_shelf * parts),
    )
