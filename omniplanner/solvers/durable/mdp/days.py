"""The days that an exact solve steps through, each as a `DAY` record of its orders, deliveries and demand.

Day 0 is today. Open orders, events and closures all fall before the *anchor*, an order day. From there on the
days repeat, and the list ends with one such *cycle*. A season that ends is one cycle from today that does not
repeat. All days' demand distributions lie in one flat array, `tables`, and each day holds its places there.
"""

import numpy as np

from omniplanner.solvers.formulas import demand_tail
from omniplanner.solvers.machine_code.calling import Floats, Record, Records, record
from omniplanner.solvers.machine_code.compiling import hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH

DAY = record(
    "store_mean online_mean "  # before the cut
    "store_demand online_demand",  # after it
    "orders "  # 1 on an order day, even if the schedule's first day is still to come
    "lead "  # the days until its order arrives: 0 is at once, and also stands on other days
    "in_transit "  # orders of the schedule that are on their way in the morning
    "placed "  # how many of those can have been placed from today on; the older ones are all 0
    "delivers "  # how many of them arrive next morning: only today's order can share one
    "arriving remaining "  # units of open orders that arrive next morning, and at any later time
    "store_most online_most "  # the largest demands
    "store_chances online_chances store_tail online_tail online_sales",  # places in `tables`
)


@hot
def mean_on(model: Record, lists: Floats, day: int) -> tuple[float, float]:
    if 0 < model.season_days <= day:
        return 0.0, 0.0
    weekday = (model.weekday + day) % 7
    store = model.store_mean * lists[model.store_pattern_at + weekday]
    online = model.online_mean * lists[model.online_pattern_at + weekday]
    if day < model.store_factors_count:
        store *= lists[model.store_factors_at + day]
    if day < model.online_factors_count:
        online *= lists[model.online_factors_at + day]
    return store, online


@hot
def lead_on(model: Record, lists: Floats, day: int) -> int:
    """The days until an order on `day` arrives. Below 0 if it is no order day."""
    dated = 0 <= day < model.dated_leads_count
    lead = int(lists[model.dated_leads_at + day if dated else model.usual_leads_at + day % model.period])
    return -1 if model.season_days and (day < 0 or day + lead >= model.season_days) else lead


@hot
def is_order_day(model: Record, lists: Floats, day: int) -> bool:
    return lead_on(model, lists, day) >= 0


@hot
def depth_after_order(day: Record) -> int:
    return int(day.in_transit + (day.lead > 0))


@hot
def _today_differs(model: Record) -> bool:
    return bool(
        model.store_variability_today != model.store_variability
        or model.online_variability_today != model.online_variability
    )


@hot
def usual_supply_from(model: Record, lists: Floats) -> int:
    """The day by which all open orders have come, and from which orders follow the usual schedule."""
    last = lists[model.arrivals_at + 2 * model.arrivals_count - 2] if model.arrivals_count else 0.0
    return int(max(model.first, model.dated_leads_count, int(last)))


@hot
def span(model: Record, lists: Floats) -> tuple[int, int]:
    """The anchor, and the length of the cycle."""
    if model.season_days:
        return 0, int(model.season_days)
    anchor = max(usual_supply_from(model, lists), model.store_factors_count, model.online_factors_count)
    anchor = max(anchor, int(_today_differs(model)))
    while not is_order_day(model, lists, anchor):
        anchor += 1
    weekly = False
    for weekday in range(7):
        weekly |= model.store_mean > 0 and lists[model.store_pattern_at + weekday] != 1
        weekly |= model.online_mean > 0 and lists[model.online_pattern_at + weekday] != 1
    return anchor, 7 * model.period if weekly and model.period % 7 else model.period


@inner
def list_days(model: Record, lists: Floats, count: int) -> Records:
    days = np.zeros(count, DAY)
    for index in range(model.arrivals_at, model.arrivals_at + 2 * model.arrivals_count, 2):
        days[int(lists[index]) - 1].arriving = int(lists[index + 1])
    remaining = model.position - model.stock
    for number in range(count):
        day = days[number]
        day.store_mean, day.online_mean = mean_on(model, lists, number)
        day.orders = is_order_day(model, lists, number)
        day.lead = max(0, lead_on(model, lists, number))
        day.remaining = remaining
        remaining -= day.arriving
    for ordered in range(-model.longest_lead, count):
        arrives = ordered + lead_on(model, lists, ordered)
        for number in range(max(0, ordered + 1), min(arrives, count)):
            days[number].in_transit += 1
            days[number].placed += ordered >= model.first
        if max(0, ordered) < arrives <= count:
            days[arrives - 1].delivers += 1
    return days


@inner
def tabulate(model: Record, days: Records) -> Floats:
    """Every day's demand tables in one array. A day with the same means as a recent one shares its tables."""
    tables = np.zeros(2048)
    used = 0
    for number in range(len(days)):
        day = days[number]
        twin, earliest = number - 1, max(int(_today_differs(model)), number - 7)
        while twin >= earliest and not (
            days[twin].store_mean == day.store_mean and days[twin].online_mean == day.online_mean
        ):
            twin -= 1
        if twin >= earliest:
            _share(day, days[twin])
            continue
        store_variability = model.store_variability if number else model.store_variability_today
        online_variability = model.online_variability if number else model.online_variability_today
        store = demand_tail(day.store_mean, store_variability, model.coverage, model.negligible)
        online = demand_tail(day.online_mean, online_variability, model.coverage, model.negligible)
        day.store_most, day.online_most = len(store) - 1, len(online) - 1
        day.store_chances = used
        day.store_tail = day.store_chances + len(store)
        day.online_chances = day.store_tail + len(store)
        day.online_tail = day.online_chances + len(online) + WIDTH  # zeros on both sides
        day.online_sales = day.online_tail + len(online) + WIDTH
        used = day.online_sales + len(online) + WIDTH
        if used > len(tables):
            longer = np.zeros(2 * used)
            for index in range(len(tables)):
                longer[index] = tables[index]
            tables = longer
        day.store_demand = _enter(store, tables, day.store_chances, day.store_tail)
        day.online_demand = _enter(online, tables, day.online_chances, day.online_tail)
        for units in range(len(online) + WIDTH - 1):  # the expected sales from so many units
            at = day.online_sales + units
            tables[at + 1] = tables[at] + tables[day.online_tail + units]
    return tables


@inner
def _enter(tail: list[float], tables: Floats, chances_at: int, tail_at: int) -> float:
    """Write one distribution's P(d = k) and P(d > k), and return its mean."""
    mean = 0.0
    before = 1.0
    for count in range(len(tail)):
        tables[chances_at + count] = before - tail[count]
        before = tables[tail_at + count] = tail[count]
        mean += before
    return mean


@hot
def _share(day: Record, twin: Record) -> None:
    day.store_demand, day.online_demand = twin.store_demand, twin.online_demand
    day.store_most, day.online_most = twin.store_most, twin.online_most
    day.store_chances, day.online_chances = twin.store_chances, twin.online_chances
    day.store_tail, day.online_tail, day.online_sales = twin.store_tail, twin.online_tail, twin.online_sales
