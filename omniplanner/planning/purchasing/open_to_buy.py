"""The Monthly budget: what this month's orders have used of it, and what today's may use."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from omniplanner.domain.cents import cents
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.changes import Spending
from omniplanner.planning.purchasing.suppliers import placed_order
from omniplanner.planning.wording import money

_WITHIN = ProblemKind(
    "within_monthly_budget",
    "Within the monthly budget",
    "The month's budget has {open} left, and today's orders take {planned}.",
)
_CUT = ProblemKind(
    "cut_to_monthly_budget",
    "Orders fitted to the monthly budget",
    "The month's budget has {open} left. Today's orders take {planned} instead of {wanted}{why}.",
)
_EXCEEDED = ProblemKind(
    "monthly_budget_exceeded",
    "Over the monthly budget",
    "{what} come to {spent}, which is over the month's budget of {budget}, so nothing else is ordered. {cure}",
)


def monthly_budget(store: Store) -> float | None:
    budget = store.catalogue.settings.values.get("monthly_budget")
    return float(budget) if isinstance(budget, int | float) else None


def days_left(today: date) -> int:
    """The days of its month from `today` on."""
    return ((today.replace(day=1) + timedelta(31)).replace(day=1) - today).days


def placed_in_month(store: Store, lines: Mapping[str, Line], today: date) -> float:
    """The month's purchase orders with their fees, and its other orders, whether open or delivered.

    An order without a purchase order counts in the month that lies one lead time before its delivery.
    """
    records = store.site.purchase_orders.values()
    total = sum(cents(placed_order(each).total) for each in records if _same_month(each.placed, today))
    others = [
        (order.sku, order.quantity, order.arrives)
        for order in store.site.orders
        if not (order.number or order.source) and order.may_repeat is None
    ]
    others += [(sku, *each) for sku, came in store.site.memory.came_orders.items() for each in came]
    for sku, quantity, arrives in others:
        if sku not in lines:
            continue
        product = lines[sku].product
        if _same_month(arrives - timedelta(product.delivery_day()), today):
            total += cents(product.order_value(round(quantity / product.measure.quantity(1))))
    return total / 100


def _same_month(one: date, two: date) -> bool:
    return (one.year, one.month) == (two.year, two.month)


@dataclass(frozen=True, slots=True)
class MonthUse(Spending):
    """The Monthly budget. `placed` is this month's, today included."""

    kept: bool  # whether money is held back for later order days

    def _finding(self) -> Finding:
        if self.left < 0:
            return self._exceeded(_EXCEEDED, "the orders placed this month")
        figures = {
            "open": money(self.limit - self.placed, self.currency),
            "planned": money(self.planned, self.currency),
        }
        if self.planned >= self.wanted:
            return _WITHIN(**figures)
        return _CUT(
            **figures, wanted=money(self.wanted, self.currency), why=", to save for later ones" * self.kept
        )
