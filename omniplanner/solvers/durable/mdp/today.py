"""The kernels that Python calls for this morning's decisions.

`decide` solves a batch of products exactly, for each one's best order and shelf. For the lookahead method, it
probes a delivery day instead. `look_ahead` chooses that method's orders in many states, given what each stock
level is worth after the delivery.
"""

import numpy as np

from omniplanner.solvers.durable.mdp.bounds import tie
from omniplanner.solvers.durable.mdp.columns import choices_within, order_of
from omniplanner.solvers.durable.mdp.dated import step_back
from omniplanner.solvers.durable.mdp.days import depth_after_order, lead_on, list_days, span, tabulate
from omniplanner.solvers.durable.mdp.horizon import (
    agree,
    drop_dated_inputs,
    high_terminal_values,
    low_terminal_values,
    next_horizon,
    order_value_errors,
    shelf_value_errors,
)
from omniplanner.solvers.durable.mdp.iteration import CANCELLED, solve, value_leftovers
from omniplanner.solvers.durable.mdp.projection import expected_worth, project
from omniplanner.solvers.durable.mdp.records import BOUNDS, MODEL, REQUEST, RESULT
from omniplanner.solvers.durable.mdp.split import SHELF_TIE, best_shelf, first_best, shelf_gains
from omniplanner.solvers.durable.mdp.sweep import Space, copy, next_morning, order_values
from omniplanner.solvers.machine_code.calling import Floats, Ints, Record, Records
from omniplanner.solvers.machine_code.compiling import FLAG, FLOATS, INT, INTS, array, entry, hot, inner
from omniplanner.solvers.machine_code.lanes import WIDTH, is_set


@hot
def _idle_profit(model: Record, bounds: Record, space: Space) -> float:
    """The weekly profit of keeping today's position, which cannot sell, and never ordering."""
    most = min(model.position, model.shelf_capacity)
    shelf = most if model.shelf_holding_cost < model.backroom_holding_cost else min(model.shelf_minimum, most)
    lost = 0.0
    for number in range(bounds.anchor, len(space.days)):
        day = space.days[number]
        lost += model.store_lost_sale_cost * day.store_demand + model.online_lost_sale_cost * day.online_demand
    holding = model.shelf_holding_cost * shelf + model.backroom_holding_cost * (model.position - shelf)
    return float(-7 * (holding + lost / bounds.cycle))


@inner
def _present(space: Space) -> Space:
    """Narrow an optional type. Numba does not, and would compile each function again for it."""
    # fmt: off
    return Space(space.days, space.tables, space.columns, space.firsts, space.scratch, space.bundle,
                 space.morning, space.ordered, space.tomorrow)
    # fmt: on


@inner
def _decide(model: Record, bounds: Record, space: Space, result: Record) -> tuple[Floats, Floats]:
    """Write the best order and shelf to `result`, and return the values of all."""
    day = space.days[0]
    index = space.firsts[day.in_transit]
    values = np.zeros(choices_within(model, min(bounds.order, bounds.position)))
    choices = 1
    if day.orders and model.first == 0:
        choices = order_values(model, bounds, space, day, index, model.stock, values)
    values = values[:choices]
    choice = first_best(values, bounds.tie)
    if model.position < bounds.floor and _idle_profit(model, bounds, space) >= result.weekly_profit:
        choice, result.weekly_profit = 0, _idle_profit(model, bounds, space)
    result.order = order_of(model, choice)
    stock = model.stock + (result.order if day.lead == 0 else 0)
    index = space.firsts[depth_after_order(day)] + (choice if day.lead else 0)
    start = next_morning(day, space.columns, index)
    gains = shelf_gains(model, bounds, day, space.tables, space.tomorrow, start, stock)
    result.shelf = best_shelf(model, bounds, gains, stock)
    return values, gains


@inner
def _decide_within_horizon(
    model: Record,
    lists: Floats,
    request: Record,
    bounds: Record,
    result: Record,
    spare: Records,
    cancelled: Records,
) -> bool:
    """Try to do without the days past some horizon. True if `result` is final, whatever its status.

    `spare` is room for one model. It is the caller's, since a record does not keep its array alive.
    """
    horizon = next_horizon(model, lists, 0)
    if not horizon:
        return False
    spare[0] = model
    changed = spare[0]
    drop_dated_inputs(changed)
    bounds.later = 2 * (horizon - model.longest_lead) / span(model, lists)[1]
    space = solve(changed, lists, request, bounds, result, np.zeros(0), cancelled)
    bounds.later = 0
    if space is None:
        return True
    if bounds.floor:  # stock that can never sell has no long-run worth
        return False
    long_run = np.zeros(bounds.top + 1)
    copy(space.morning, long_run, len(long_run))
    spare[0] = model
    while horizon:
        changed.season_days = horizon
        low = low_terminal_values(model, lists, horizon, long_run)
        space = solve(changed, lists, request, bounds, result, low, cancelled)
        if space is None:
            return True
        solved = _present(space)
        values, gains = _decide(changed, bounds, solved, result)
        value_leftovers(changed, bounds, solved, high_terminal_values(model))
        if not step_back(changed, bounds, solved, 0, result, cancelled):
            result.status = CANCELLED
            return True
        high_values, high_gains = _decide(changed, bounds, solved, result)
        stock = model.stock + (result.order if solved.days[0].lead == 0 else 0)
        errors = order_value_errors(model, solved.days, len(values))
        clear = agree(values, high_values, errors, bounds.tie)
        if clear:
            errors = shelf_value_errors(model, solved.days, solved.tables, stock, len(gains))
            clear = agree(gains, high_gains, errors, SHELF_TIE * bounds.tie)
        if clear:
            result.horizon = horizon
            return True
        horizon = next_horizon(model, lists, horizon)
    return False


@inner
def _probe(model: Record, lists: Floats, request: Record, bounds: Record, space: Space) -> Floats:
    """The expected worth of today's stock on the probe day, with each number of units added on it."""
    worth = space.ordered[: bounds.top + 1 - space.days[request.probe].remaining]
    for stock in range(1, len(worth)):
        worth[stock] -= request.overlap * stock
        if model.clears:
            worth[stock] = max(worth[stock], worth[stock - 1])
    arrival_days, units = np.zeros(model.arrivals_count, np.int64), np.zeros(model.arrivals_count, np.int64)
    for slot in range(model.arrivals_count):
        arrival_days[slot] = int(lists[model.arrivals_at + 2 * slot])
        units[slot] = int(lists[model.arrivals_at + 2 * slot + 1])
    chances = np.zeros(len(worth) + WIDTH)
    days = space.days[: request.probe]
    low, high = project(model, days, space.tables, model.stock, arrival_days, units, chances)
    return expected_worth(chances, low, high, worth, max(bounds.order, request.probed))


@entry(array(MODEL), FLOATS, array(REQUEST), array(RESULT), FLAG)
def decide(
    models: Records, lists: Floats, requests: Records, results: Records, cancelled: Records
) -> tuple[Floats, Floats]:
    """Solve each model into its result, by its own request or by the only one.

    Returns the values of each order, or those of `_probe`, model after model; and the last one's of each shelf.
    """
    joined = gains = np.zeros(0)
    all_bounds, spare, end = np.zeros(len(models), BOUNDS), np.zeros(1, MODEL), 0
    for index in range(len(models)):
        model, bounds, result = models[index], all_bounds[index], results[index]
        request, result.values_end = requests[index % len(requests)], end
        if request.choices_only and _decide_within_horizon(
            model, lists, request, bounds, result, spare, cancelled
        ):
            continue
        space = solve(model, lists, request, bounds, result, np.zeros(0), cancelled)
        if space is None:
            continue
        if request.probe >= 0:
            values = _probe(model, lists, request, bounds, _present(space))
        else:
            values, gains = _decide(model, bounds, _present(space), result)
        if not request.choices_only:
            if end + len(values) > len(joined):
                longer = np.zeros(2 * (end + len(values)))
                copy(joined, longer, end)
                joined = longer
            copy(values, joined[end:], len(values))
            result.values_end = end = end + len(values)
    return joined[:end], gains


@entry(array(MODEL), FLOATS, INT, INTS, INTS, INTS, array(np.int64, 2), FLOATS, INT, FLAG)
def look_ahead(
    models: Records,
    lists: Floats,
    first_day: int,
    stocks: Ints,
    which: Ints,
    arrival_days: Ints,
    pipelines: Ints,
    worth: Floats,
    largest: int,
    cancelled: Records,
) -> Ints:
    """The best order, up to `largest`, for each state on `first_day`.

    State i has stocks[i] units, with pipelines[which[i]] due `arrival_days` later. `worth` values each stock
    level just after the delivery.
    """
    model = models[0]
    days = list_days(model, lists, first_day + lead_on(model, lists, first_day))
    tables = tabulate(model, days)
    orders = np.zeros(len(stocks), np.int64)
    chances = np.zeros(len(worth) + WIDTH)
    for state in range(len(stocks)):
        if is_set(cancelled):
            break
        units = pipelines[which[state]]
        position = stocks[state]
        for slot in range(len(units)):
            position += units[slot]
        room = min(largest, model.position_limit - position)
        low, high = project(model, days[first_day:], tables, stocks[state], arrival_days, units, chances)
        means = expected_worth(chances, low, high, worth, room)
        values = np.zeros(choices_within(model, len(means) - 1))
        for choice in range(len(values)):
            order = order_of(model, choice)
            values[choice] = means[order] - model.cost * order - (model.order_cost if order else 0.0)
        orders[state] = order_of(model, first_best(values, tie(model)))
    return orders
