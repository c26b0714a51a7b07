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
_LEAST_WIDTH = 0.002  # of the cost, between either worth and the cost


@hot
def _selling(model: Record) -> float:
    """Units a day in the long run."""
    return float(min(model.store_mean, model.store_limit) + model.online_mean * model.serves_online)


@hot
def _lot_lasts(model: Record) -> float:
    return float(max(model.smallest, model.economic_order) / _selling(model))


@hot
def next_horizon(model: Record, lists: Floats, tried: int) -> int:
    """The horizon to try after `tried`, which is 0 at first. 0 if going through all days is about as quick.

    Also 0 under a maximum cover, where stock may have to be built up long before a peak.
    """
    if model.season_days or _selling(model) == 0 or model.position_limit < NO_LIMIT:
        return 0
    anchor = span(model, lists)[0]
    start = max(model.first + model.longest_lead, usual_supply_from(model, lists))
    # The future is forgotten as demand comes in, which takes long if that is in rare lumps.
    lumps = model.store_mean * (model.store_variability - 1) + model.online_mean * (
        model.online_variability - 1
    )
    slowness = _lot_lasts(model) + _LUMPS * lumps / _selling(model) ** 2
    beyond = max(_FIRST_PERIODS * model.period, model.longest_lead) + max(0.0, min(slowness, float(anchor)))
    if tried:
        beyond = 2.0 * (tried - start)
    last = start + int(beyond) - model.longest_lead
    while not is_order_day(model, lists, last) or last + lead_on(model, lists, last) < start + int(beyond):
        last += 1
    horizon = last + lead_on(model, lists, last)
    return int(horizon) if 2 * horizon - model.longest_lead < anchor else 0


@hot
def leave_out_dates(model: Record) -> None:
    """Put the open orders in stock, and drop all else that is dated."""
    model.stock = model.position
    model.first = model.arrivals_count = model.dated_leads_count = 0
    model.store_factors_count = model.online_factors_count = 0
    model.store_variability_today = model.store_variability
    model.online_variability_today = model.online_variability


@hot
def _holding(model: Record) -> float:
    return float(max(model.shelf_holding, model.backroom_holding))


@hot
def _width(model: Record) -> float:
    """How far from its cost a unit's worth can be while it takes the place of a later purchase."""
    days = model.longest_lead + model.period + 2 * _lot_lasts(model)
    return float(max(_holding(model) * days, _LEAST_WIDTH * model.cost))


@inner
def low_worth(model: Record, lists: Floats, horizon: int, values: Floats) -> Floats:
    """At most each unit's cost or what it adds to the long-run `values`, less holding on quiet days."""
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
            least -= _holding(model) / _selling(model)
        worth[units] = least - _width(model) - quiet * _holding(model)
    return worth


@inner
def high_worth(model: Record) -> Floats:
    """Enough to fill the last order to the bounds."""
    worth = np.zeros(2)
    worth[0] = worth[1] = model.cost + _width(model)
    return worth


@hot
def _ripple(model: Record, days: Records) -> float:
    """How far a unit's worth today may be off, since the stock's place within a lot is unknown after `days`.

    Orders of a lot keep that place, so only demand blurs it, as a normal distribution flattens a wave. Half
    of the demand counts, since the last orders already feel the horizon.
    """
    lot, variance = model.smallest + model.economic_order, 0.0  # an economic order may be rounded up
    for day in days:
        variance += day.store_mean * model.store_variability * (day.store_mean < model.store_limit)
        variance += day.online_mean * model.online_variability * model.serves_online
    height = _holding(model) * _lot_lasts(model) + model.order_cost / lot
    return float(height * math.exp(-(math.pi**2) * variance / lot**2))


@inner
def order_doubts(model: Record, days: Records, choices: int) -> Floats:
    """The ripple's most effect on each order's value. Where a lot is one pack, it is the same for all."""
    doubts = np.zeros(choices)
    ripple = _ripple(model, days) if model.smallest + model.economic_order > model.pack else 0.0
    for choice in range(choices):
        doubts[choice] = ripple * order_of(model, choice)
    return doubts


@inner
def shelf_doubts(model: Record, days: Records, tables: Floats, stock: int, choices: int) -> Floats:
    """The same for each shelf, which changes tomorrow's stock only where a channel runs out."""
    doubts, day, ripple = np.zeros(choices), days[0], _ripple(model, days)
    fewest = min(model.shelf_minimum, model.capacity, stock)
    for choice in range(choices - 1):
        short = tables[day.store_tail + min(fewest + choice, day.store_most)]
        short += tables[day.online_tail + min(stock - 1 - fewest - choice, day.online_most)]
        doubts[choice + 1] = doubts[choice] + ripple * short
    return doubts


@hot
def agree(values: Floats, others: Floats, doubts: Floats, tie: float) -> bool:
    """Whether both have the same best choice, and would still have it if they differed somewhat more."""
    best = first_best(values, tie)
    if len(values) != len(others) or best != first_best(others, tie):
        return False
    for choice in range(len(values)):
        loss, other = values[best] - values[choice], others[best] - others[choice]
        if min(loss, other) + tie < _CLEAR * abs(loss - other) + abs(doubts[choice] - doubts[best]):
            return False
    return True
