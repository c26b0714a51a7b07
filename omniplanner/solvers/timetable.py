"""On which days a solver may order, and how long each of those orders takes.

Of several orders that arrive on one morning, only the last is listed. It can bring whatever the others would,
at no higher cost, and is placed with more knowledge. Today's order is always listed, so that it can be valued.
"""

from functools import lru_cache
from math import lcm
from typing import NamedTuple

from omniplanner.domain.dated import HORIZON
from omniplanner.domain.product import Product
from omniplanner.domain.schedule import Schedule, arrival
from omniplanner.solvers import economics

NO_ORDER = -1
_A_YEAR = 365
_LONG_CLOSURE = 5  # days: more than public holidays make


class Timetable(NamedTuple):
    """Each day's lead: the days until its order arrives, or `NO_ORDER`. `Schedule.first` is not applied."""

    usual: tuple[int, ...]  # repeats, also before today
    dated: tuple[int, ...] = ()  # takes its place from today on, until all that differs has arrived

    def lead(self, day: int) -> int:
        return self.dated[day] if 0 <= day < len(self.dated) else self.usual[day % len(self.usual)]


def season_days(product: Product) -> int:
    """The days of sale that are left, today included. 0 without an end, or with one too far off to matter."""
    end = product.season_end
    return 0 if end is None or end >= HORIZON else max(end, 0) + 1


def timetable(product: Product) -> Timetable:
    table = all_year(product)
    if days := season_days(product):
        leads = ((day, table.lead(day)) for day in range(days))
        return Timetable((NO_ORDER,), tuple(lead if day + lead < days else NO_ORDER for day, lead in leads))
    return table


def all_year(product: Product) -> Timetable:
    """The timetable as if the season never ended."""
    schedule = product.schedule
    reach = _reach(product) if schedule.closed else 0
    weekday = product.today.weekday()
    terms = product.lead_time, product.working_days, product.weekend, product.delivery_days
    return _all_year(schedule, *terms, weekday, reach)


def _reach(product: Product) -> int:
    """The last day on which a supplier's closure can affect today's order.

    Holidays come all year, and stepping back from the last would take several times as long as the solve.
    """
    demand = product.daily_demand
    # With an order cost, several orders shift to fit a closure, and for a long one all do.
    units = max(2 * product.smallest_order, 6 * economics.economic_order(product, demand))
    lasts = min(units / demand, _A_YEAR) if demand else _A_YEAR
    weeks = 2 + int(lasts // 7)
    schedule = product.schedule
    reach = product.next_delivery_day(schedule.next_day()) + 2 * schedule.period + 7 * weeks
    if product.order_cost:
        closed = schedule.closed
        return max((reach, *(day for day in closed if closed.issuperset(range(day, day + _LONG_CLOSURE)))))
    return reach


@lru_cache(maxsize=4096)
def _all_year(
    schedule: Schedule,
    lead_time: int,
    working: bool,
    weekend: tuple[int, ...],
    weekdays: tuple[int, ...],
    today: int,
    reach: int,
) -> Timetable:
    def lead(days: Schedule, day: int, even_if_it_can_wait: bool = False) -> int:
        if not days.orders_on(day):
            return NO_ORDER
        this, following = (
            arrival(each, lead_time, working, weekdays, days.closed, today, weekend)
            for each in (day, days.next_day(day + 1))
        )
        return this - day if this < following or even_if_it_can_wait else NO_ORDER

    period = lcm(schedule.period, 7) if working or weekdays else schedule.period
    always_open = Schedule(schedule.period, schedule.days)
    usual = Timetable(tuple(lead(always_open, day) for day in range(period)))

    closed: list[int] = []
    for day in sorted(schedule.closed):
        if 0 <= day <= reach or (closed and day <= closed[-1] + 7):  # one that has begun counts to its end
            closed.append(day)
    real = Schedule(schedule.period, schedule.days, 0, frozenset(closed), schedule.extra)
    leads = [lead(real, day, day == 0 == schedule.first) for day in range(max(0, 0, *closed, *real.extra) + 1)]
    ends = (day + max(each, usual.lead(day), 1) for day, each in enumerate(leads) if each != usual.lead(day))
    dated = (leads[day] if day < len(leads) else usual.lead(day) for day in range(max(ends, default=0)))
    return usual._replace(dated=tuple(dated))
