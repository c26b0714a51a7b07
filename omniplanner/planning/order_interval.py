"""How often a supplier with a delivery fee or a minimum is ordered from, as its lines carry it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from omniplanner.domain.calendar import FULL_MONTHS
from omniplanner.domain.product import Product
from omniplanner.domain.schedule import Schedule


class OrderCharges(NamedTuple):
    """What a supplier asks of each order, in money. False if it asks nothing."""

    fee: float = 0.0
    free_from: float | None = None  # the value of the goods from which the fee is waived; None: never
    minimum: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.fee or self.minimum)

    @property
    def name(self) -> str:
        return " and ".join(["delivery fee"] * bool(self.fee) + ["minimum order value"] * bool(self.minimum))


@dataclass(frozen=True, slots=True)
class OrderInterval:
    charges: OrderCharges
    days: int  # from one order to the next
    next_order: int | None  # the expected day of the first order after today; None if none is in sight
    alone: bool = False  # it has one product and only a fee, which is then the same as an Order cost

    def is_usual(self, schedule: Schedule) -> bool:
        """Whether it leaves out none of these order days."""
        first = schedule.next_day()
        return first + self.days <= schedule.next_day(first + 1)

    def for_today(self, product: Product) -> Product:
        """The product as solvers take it for an order today, which has to last the interval."""
        return self._from(product, 0)

    def for_later(self, product: Product) -> Product:
        """The product with the order days that are expected after today's."""
        first = None if self.next_order is None else product.next_order_day(self.next_order)
        if first is None and not self.alone:
            return replace(product, discontinued=True)
        return self._from(product, first or 0)

    def _from(self, product: Product, first: int) -> Product:
        if self.alone:
            return replace(product, order_cost=product.order_cost + self.charges.fee)
        usual = product.schedule
        # Goods that expire sooner cannot be bought for longer.
        days = min(self.days, product.shelf_life or self.days) if not first else self.days
        period = usual.next_day(first + days) - first
        if period == usual.next_day(first + 1) - first:
            return replace(product, schedule=replace(usual, first=first)) if first else product
        # An order that falls in a closure moves to the next order day, not on by a whole interval.
        closed = (day for day in usual.closed if day >= first and (day - first) % period == 0)
        moved = tuple(sorted({usual.next_day(day) for day in closed}))
        return replace(product, schedule=Schedule(period, (first % period,), first, usual.closed, moved))


def soonest(intervals: Iterable[OrderInterval]) -> OrderInterval:
    """The one whose next order comes first."""
    return min(intervals, key=lambda each: math.inf if each.next_order is None else each.next_order)


def every(days: int) -> str:
    """`about every 5 weeks`."""
    length, unit = (1, "day") if days < 14 and days != 7 else (7, "week") if days < 91 else (30.4, "month")
    count = round(days / length)
    return f"about every {unit}" if count == 1 else f"about every {count} {unit}s"


def full_day(day: date, today: date) -> str:
    """`8 February`, with the year if it is far off."""
    return f"{day.day} {FULL_MONTHS[day.month - 1]}" + (f" {day.year}" if (day - today).days > 300 else "")
