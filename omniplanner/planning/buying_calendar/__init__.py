"""The coming year's buying, by month and supplier: `months` plays it out, and `peaks` says when to order."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar.months import Month, months_of
from omniplanner.planning.buying_calendar.peaks import Peak, peaks_of
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.open_to_buy import monthly_budget, placed_in_month

METHOD = (
    "Sales go as expected, today’s orders are the plan’s, and later ones follow the heuristic, within "
    "suppliers’ terms and any monthly budget. Spend counts on the day of the order."
)


@dataclass(frozen=True, slots=True)
class BuyingCalendar:
    months: tuple[Month, ...] = ()  # by month, then supplier
    peaks: tuple[Peak, ...] = ()  # the earliest first
    first_month: date | None = None
    budget: float | None = None  # for each month
    placed: float = 0.0  # what this month's budget has already paid for

    def open_to_buy(self, start: date) -> float | None:
        """What the month from `start` may still spend."""
        if self.budget is None:
            return None
        return self.budget - self.placed * (start == self.first_month)

    def left(self, start: date) -> float | None:
        """The same after that month's orders."""
        if (open_ := self.open_to_buy(start)) is None:
            return None
        spend = [each.spend for each in self.months if each.start == start]
        left = round(open_ - sum(spend), 2)
        return left if abs(left) > 0.005 * len(spend) else 0.0  # each supplier's spend is rounded


def buying_calendar(
    lines: Iterable[Line], store: Store | None = None, progress: Progress | None = None
) -> BuyingCalendar:
    """For the rest of this month and the eleven that follow. `store` has the fees and the Monthly budget."""
    lines, progress = list(lines), progress or Progress()
    if not lines:
        return BuyingCalendar()
    store, today = store or Store.of({}), lines[0].product.today
    budget = monthly_budget(store)
    return BuyingCalendar(
        tuple(months_of(lines, store, progress)),
        tuple(peaks_of([line.product for line in lines], progress)),
        today.replace(day=1),
        budget,
        0.0 if budget is None else placed_in_month(store, {line.sku: line for line in lines}, today),
    )
