"""Policies as a look-up table: on this day, with this much stock, order and shelve that."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

import numpy as np

from omniplanner.domain.calendar import short_day
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.results import Policy, PolicyDay
from omniplanner.spreadsheets.writing.results import METHOD, NAME, ORDER, SHELF, SKU
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style


def how_to_read(split: bool) -> str:
    shelve = ", put Shelf on the shelf and keep the rest in the backroom" * split
    return (
        "Policies gives the rule for ordinary weeks, without events. Find the day and the stock after that "
        f"morning's deliveries, order Order{shelve}. For today, follow Orders{' and Split' * split}."
    )


def policies_table(policies: Iterable[tuple[Product, Policy]], split: bool, progress: Progress) -> OutputTable:
    """`policies` is read one at a time, so they need not all be in memory. `split` adds the column Shelf."""
    fields = [SKU, NAME, METHOD, Field("Day", Style.DATE), Field("Repeats every", Style.COUNT)]
    fields += [Field("Stock from", Style.COUNT), Field("Stock to", Style.COUNT), ORDER, *[SHELF] * split]
    fields += [Field("How often", Style.RATE), Field("Assumed on its way")]
    return OutputTable("Policies", fields, _rows(policies, split, progress))


def _rows(policies: Iterable[tuple[Product, Policy]], split: bool, progress: Progress) -> Iterator[Row]:
    for product, policy in policies:
        progress.check()
        for day in policy.days:
            start = (product.sku, product.labels.name, policy.method.value, day.date, len(policy.days))
            coming = ", ".join(
                f"{product.measure.text(units) if product.measure.unit else units} on {_arrival(day, wait)}"
                for wait, units in day.in_transit
                if units
            )
            for band in _bands(day, split):
                quantities = (count and product.measure.quantity(count) for count in band[: 4 if split else 3])
                yield (*start, *quantities, band[4], coming)


def _arrival(day: PolicyDay, wait: int) -> str:
    return short_day(day.date + timedelta(wait))


def _bands(day: PolicyDay, split: bool) -> Iterator[tuple[int, int, int | None, int, float]]:
    """The runs of stock levels that share a decision: from, to, order, shelf and how often."""
    orders = np.zeros_like(day.shelves) if day.orders is None else day.orders
    stock = np.arange(min(len(orders), len(day.shelves)))
    orders = orders[stock]
    shelves = day.shelves.take(stock + orders if day.at_once else stock, mode="clip") * split
    starts = np.flatnonzero(np.diff(orders, prepend=-1) | np.diff(shelves, prepend=-1))
    ends = np.append(starts[1:], len(stock))
    shares = np.diff(np.append(0.0, day.frequency.cumsum()).take([0, *ends], mode="clip")).round(6)
    for start, end, share in zip(starts.tolist(), ends.tolist(), shares.tolist(), strict=True):
        yield start, end - 1, None if day.orders is None else int(orders[start]), int(shelves[start]), share
