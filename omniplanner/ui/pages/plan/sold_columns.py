"""Columns on what a product has sold and what is on its way, for the plan's table and for an order's."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from omniplanner.domain.calendar import day_and_month, month_and_year
from omniplanner.domain.product import Product
from omniplanner.domain.sold import PERIODS
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn, total_of

ProductOf = Callable[[Any], Product | None]  # of a row

SOLD_KEYS = (*(f"sold_{days}" for days in PERIODS), "last_sale")
_DELIVERIES_NAMED = 6


def coming_column(product_of: ProductOf) -> GridColumn:
    def value(row: Any) -> float | None:
        product = product_of(row)
        return product.measure.quantity(product.position - product.stock) if product else None

    def cell(row: Any) -> Cell:
        product, units = product_of(row), value(row)
        if not (product and units):
            return DASH if product else Cell()
        coming = [(day, count) for day, count in product.arrivals if day][:_DELIVERIES_NAMED]
        tips = (
            f"{product.measure.text(count)} on {formats.day(product.date_of(day))}" for day, count in coming
        )
        return Cell(product.measure.text(product.position - product.stock), tips=("\n".join(tips),))

    about = "Units on open orders that arrive after today."
    return GridColumn(
        "coming", "On its way", value, cell, 44, True, about, two_lines=True, total=total_of(value)
    )


def sold_columns(product_of: ProductOf) -> list[GridColumn]:
    """One for each of `SOLD_KEYS`."""

    def sold(period: int, row: Any) -> float | None:
        product = product_of(row)
        return product.labels.sold.recent[period] if product and product.labels.sold else None

    def sold_cell(period: int, row: Any) -> Cell:
        units = sold(period, row)
        return Cell() if units is None else Cell(_rounded(units), "muted") if units else DASH

    def last(row: Any) -> date | None:
        product = product_of(row)
        return product.labels.sold.last_sale if product and product.labels.sold else None

    def last_cell(row: Any) -> Cell:
        product, when = product_of(row), last(row)
        if product and when:
            return Cell(_recent_day(when, product.today), "muted", tips=(formats.long_day(when),))
        return Cell("never", "faint") if product and product.labels.sold else Cell()

    columns = [
        GridColumn(
            key,
            f"Sold in {days} days" if days < 365 else "Sold in a year",
            partial(sold, period),
            partial(sold_cell, period),
            44,
            True,
            f"Units sold in the {days} days before the plan date, in the store and online, less returns.",
            two_lines=True,
            total=total_of(partial(sold, period)),
            show_total=_rounded,
        )
        for period, (key, days) in enumerate(zip(SOLD_KEYS, PERIODS, strict=False))
    ]
    about = "The last day on which it sold."
    return [*columns, GridColumn("last_sale", "Last sale", last, last_cell, 60, True, about, two_lines=True)]


def _rounded(units: float) -> str:
    return formats.units(units) if units >= 10 else formats.number(round(units, 1))


def _recent_day(when: date, today: date) -> str:
    return day_and_month(when) if (today - when).days < 300 else month_and_year(when)
