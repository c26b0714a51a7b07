"""How far ahead today's order and shelf have to look, when events reach far.

Days from some *horizon* on matter to today only through what the stock left on that morning is worth. So the
days before it are solved twice, like a season that ends there: with that stock worth less than any later event
should make it, and worth more. If both clearly choose the same order and shelf, the horizon is far enough.
Large lots also make that worth ripple with the stock, and the choice must be clear of what is left of that.
This is a check and no proof: with packs or an order cost, the best order need not rise with that worth.
"""

import math

import numpy as np

from omniplanner.solvers.durable.mdp.columns import order_of
from omniplanner.solvers.durable.mdp.days import is_order_day, lead_on, span, usual_supply_from
from omniplanner.solvers.durable.mdp.split import first_best
from omniplanner.solvers.formulas import NO_LIMIT
from omniplanner.solvers.machine_code.calling import Floats, Record, Records
from omniplanner.solvers.machine_code.compiling import hot, inner

_FIRST_PERIODS = 2  # past today's delivery, at least
_LUMPS = 2.5
_CLEAR = 0.25  # a worse choice must lose at least this share of what the two solves differ by on it
_MIN_VALUE_MARGIN = 0.002  # of the cost, between either worth and the cost


@hot
def _daily_sales(model: Record) -> float:
    """Mean units sold a day in the long run, given enough stock."""
    return float(min(model.store_mean, model.store_limit) + model.online_mean * model.serves_online)


@hot
def _days_per_lot(model: Record) -> float:
    return float(max(model.smallest_order, model.economic_order) / _daily_sales(model))


@hot
def next_horizon(model: Record, lists: Floats, tried: int) -> int:
    """The horizon to try after `tried`, which is 0 at first. 0 if going through all days is about as quick.

    Also 0 under a maximum cover, where stock may have to be built up long before a peak.
    """
    if model.season_days or _daily_sales(model) == 0 or model.position_limit < NO_LIMIT:
        return 0
    anchor = span(model, lists)[0]
    start = max(model.first + model.longest_lead, usual_supply_from(model, lists))
    # The future is forgotten as demand comes in, which takes long if that is in rare lumps.
    lumps = model.store_mean * (model.store_variability - 1) + model.online_mean * (
        model.online_variability - 1
    )
    slowness = _days_per_lot(model) + _LUMPS * lumps / _daily_sales(model) ** 2
    beyond = max(_FIRST_PERIODS * model.period, model.longest_lead) + max(0.0, min(slowness, float(anchor)))
    if tried:
        beyond = 2.0 * (tried - start)
    last = start + int(beyond) - model.longest_lead
    while not is_order_day(model, lists, last) or last + lead_on(model, lists, last) < start + int(beyond):
        last += 1
    horizon = last + lead_on(model, lists, last)
    return int(horizon) if 2 * horizon - model.longest_lead < anchor else 0


@hot
def drop_dated_inputs(model: Record) -> None:
    """Put the open orders in stock, and drop all else that is dated."""
    model.stock = model.position
    model.first = model.arrivals_count = model.dated_leads_count = 0
    model.store_factors_count = model.online_factors_count = 0
    model.store_variability_today = model.store_variability
    model.online_variability_today = model.online_variability


@hot
def _holding(model: Record) -> float:
    ending = model.cost * (1 - model.survival) / model.survival
    return float(max(model.shelf_holding_cost, model.backroom_holding_cost) + ending)


@hot
def _value_margin(model: Record) -> float:
    """The most by which a unit's terminal value can differ from its cost, if it replaces a later purchase."""
    days = model.longest_lead + model.period + 2 * _days_per_lot(model)
    return float(max(_holding(model) * days, _MIN_VALUE_MARGIN * model.cost))


@inner
def low_terminal_values(model: Record, lists: Floats, horizon: int, values: Floats) -> Floats:
    """Pessimistic value of each unit left at the horizon.

    That is its cost or its marginal long-run value, whichever is less, minus holding on days of low demand.
    """
    quiet = 0.0
    for day in range(horizon, max(model.store_factors_count, model.online_factors_count)):
        factor = 1.0
        if day < model.store_factors_count and model.store_mean > 0:
            factor = min(factor, lists[model.store_factors_at + day])
        if day < model.online_factors_count and model.online_mean > 0:
            factor = min(factor, lists[model.online_factors_at + day])
        quiet += 1 - factor
    worth = np.zeros(len(values) + 1)
    least = model.cost
    for units in range(len(worth)):
        if units + 1 < len(values):
            least = min(least, values[units + 1] - values[units])
        else:
            least -= _holding(model) / _daily_sales(model)
        worth[units] = least - _value_margin(model) - quiet * _holding(model)
    return worth


@inner
def high_terminal_values(model: Record) -> Floats:
    """Optimistic value of a unit left at the horizon."""
    worth = np.zeros(2)
    worth[0] = worth[1] = model.cost + _value_margin(model)
    return worth


@hot
def _ripple(model: Record, days: Records) -> float:
    """Amplitude of the periodic error in a unit's value today, as stock modulo the lot is unknown after `days`.

    Orders of a lot keep that place, so only demand blurs it, as a normal distribution flattens a wave. Half
    of the demand counts, since the last orders already feel the horizon.
    """
    lot, variance = model.smallest_order + model.economic_order, 0.0  # an economic order may be rounded up
    for day in days:
        variance += day.store_mean * model.store_variability * (day.store_mean < model.store_limit)
        variance += day.online_mean * model.online_variability * model.serves_online
    height = _holding(model) * _days_per_lot(model) + model.order_cost / lot
    return float(height * math.exp(-(math.pi**2) * variance / lot**2))


@inner
def order_value_errors(model: Record, days: Records, choices: int) -> Floats:
    """A bound on each order's error in value from `_ripple`. It is 0 where a lot is one pack."""
    errors = np.zeros(choices)
    ripple = _ripple(model, days) if model.smallest_order + model.economic_order > model.case_pack else 0.0
    for choice in range(choices):
        errors[choice] = ripple * order_of(model, choice)
    return errors


@inner
def shelf_value_errors(model: Record, days: Records, tables: Floats, stock: int, choices: int) -> Floats:
    """The same bound for each shelf, which changes tomorrow's stock only where a channel runs out."""
    errors, day, ripple = np.zeros(choices), days[0], _ripple(model, days)
    fewest = min(model.shelf_minimum, model.shelf_capacity, stock)
    for choice in range(choices - 1):
        short = tables[day.store_tail + min(fewest + choice, day.store_most)]
        short += tables[day.online_tail + min(stock - 1 - fewest - choice, day.online_most)]
        errors[choice + 1] = errors[choice] + ripple * short
    return errors


@hot
def agree(values: Floats, others: Floats, errors: Floats, tie: float) -> bool:
    """Whether two sets of values have the same best choice, by a margin above their difference and `errors`."""
    best = first_best(values, tie)
    if len(values) != len(others) or best != first_best(others, tie):
        return False
    for choice in range(len(values)):
        loss, other = values[best] - values[choice], others[best] - others[choice]
        if min(loss, other) + tie < _CLEAR * abs(loss - other) + abs(errors[choice] - errors[best]):
            return False
    return True
