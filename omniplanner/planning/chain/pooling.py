"""A hub and the sites that it supplies as one product, which any solver can order for."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.forecast import DAYS, Year
from omniplanner.domain.owed import without_owed
from omniplanner.domain.product import Demand, Product
from omniplanner.domain.sold import Sold
from omniplanner.domain.transfers import first_day_to_send
from omniplanner.planning.arrays import Floats
from omniplanner.planning.chain.stock import dated_stock, pooled_uncertainty, transfer_pack
from omniplanner.solvers import economics

# The share of Eppen and Schrage's extra variance that counts, as a hub keeps stock back. It is fitted.
_IMBALANCE = 0.4


class Member(NamedTuple):
    """The hub itself or a site that it supplies, once today's transfers have left."""

    product: Product
    time: int  # days from the hub
    wait: float  # further days that the hub's delivery after today's waits for a trip to it
    gap: int  # days between trips to it; 0 for the hub
    carriage: float  # the cost of bringing a unit from the hub
    usable: int  # stock beyond this is of no use to the others


class _Channel(NamedTuple):
    member: Member
    demand: Demand
    sale: float
    year: NDArray[Any] | None


def pooled(members: Sequence[Member]) -> Product:
    """The hub's product, which is the first, with everyone's demand and stock, and the time to reach them.

    It has one channel. Its variability also stands for the stock that cannot be shared once it is dealt out.
    """
    hub = members[0].product
    channels = [each for member in members for each in _channels(member, hub)]
    means = np.array([each.demand.mean for each in channels])
    total = float(means.sum())
    shares = means / (total or 1)
    time = int(shares @ [each.member.time for each in channels] + 1e-9)
    product = replace(
        hub,
        online_demand=Demand(),
        store_demand=Demand(),
        lead_time=hub.lead_time + time,
        delivery_days=tuple(sorted((day + time) % 7 for day in hub.delivery_days)),
        shelf_life=hub.shelf_life and hub.shelf_life - time,
        maximum_cover=hub.maximum_cover and hub.maximum_cover + time,
        shelf_capacity=None,
        shelf_minimum=0,
        picking_cost=None,
        fetching_cost=None,
        labels=hub.labels._replace(warnings=(), sold=_sold(members), year=None, on_shelf=None),
    )
    product = _with_stock(product, members, time)
    if not total:
        return product
    sellers = [each.member.product for each in channels]
    seasons, lives = [each.season_end for each in sellers], [each.selling_life for each in sellers]
    uncertainty = float(pooled_uncertainty(shares * [each.demand_uncertainty or 0 for each in sellers]))
    holding = economics.holding_cost(hub) if members[0] is channels[0].member else hub.backroom_holding_cost
    product = replace(
        product,
        price=float(shares @ [each.sale - each.member.carriage for each in channels]),
        store_lost_sale_cost=0.0,
        shelf_holding_cost=holding,
        backroom_holding_cost=holding,
        season_end=None if None in seasons else max(each or 0 for each in seasons),
        selling_life=None if None in lives else max(each or 0 for each in lives),
        demand_uncertainty=uncertainty or None,
        labels=product.labels._replace(
            year=_year(channels),
            only_pooling=not any(each.demand.events for each in channels),
            unsold=False,
            is_launch=any(each.labels.is_launch for each in sellers),
        ),
    )
    return replace(product, store_demand=_demand(product, channels, time))


def _channels(member: Member, hub: Product) -> list[_Channel]:
    """The member's demand that is worth ordering for, as far as its shelf lets it sell."""
    product, year = member.product, member.product.labels.year
    too_far = hub.shelf_life and hub.shelf_life <= member.time
    is_over = product.season_end is not None and product.season_end < member.time
    if too_far or is_over or not product.daily_demand or (product.discontinued and not hub.discontinued):
        return []
    in_store, online = economics.channels_to_order_for(product)
    channels = []
    if in_store:
        demand = product.store_demand
        if (limit := economics.store_limit(product)) is not None:
            mean, variability = economics.store_sales(demand.mean, demand.variability, limit)
            demand = replace(demand, mean=mean, variability=variability)
        channels.append(_Channel(member, demand, economics.store_sale(product), year.store if year else None))
    if online:
        rates = year.online if year else None
        channels.append(_Channel(member, product.online_demand, economics.online_sale(product), rates))
    return channels


def _with_stock(product: Product, members: Sequence[Member], time: int) -> Product:
    hub = members[0].product
    arrivals: Counter[int] = Counter()
    batches: Counter[int] = Counter()
    on_hand = 0
    for member in members:
        own = member.product
        room = own.position if own is hub else member.usable
        if product.shelf_life:
            first = first_day_to_send(hub.shelf_life or 0, time) if own is hub and not hub.daily_demand else 0
            for day, units in reversed(dated_stock(own)):
                if day >= first and (units := min(units, room)):
                    batches[min(day, product.shelf_life - 1)] += units
                    on_hand, room = on_hand + units, room - units
        else:
            on_hand, room = on_hand + min(own.stock, room), max(0, room - own.stock)
        for day, units in own.arrivals:
            if day and (units := min(units, room)):
                arrivals[day + time * (own is hub)] += units
                room -= units
    product = replace(
        product,
        on_hand=on_hand,
        batches=tuple(sorted(batches.items())),
        arrivals=tuple(sorted(arrivals.items())),
    )
    return without_owed(product, sum(each.product.owed for each in members))


def _demand(product: Product, channels: Sequence[_Channel], time: int) -> Demand:
    means = np.array([each.demand.mean for each in channels])
    total, cover, weekday = float(means.sum()), product.days_covered, product.today.weekday()
    patterns = np.array([each.demand.pattern for each in channels])
    pattern = patterns[0] if (patterns == patterns[0]).all() else means @ patterns / total
    # Sites that goods reach later than the others need more of this order. That falls on its last day.
    later = float(means @ [each.member.time + each.member.wait - time for each in channels])
    later = later if later > 0.01 * total else 0.0
    days = max(cover if later else 0, *(len(each.demand.factors) for each in channels))
    factors = course = np.ones(days)
    if days:
        weekdays = (weekday + np.arange(days)) % 7
        usual = np.maximum(total * pattern[weekdays], 1e-12)
        own = _padded([each.demand.factors for each in channels], days)
        factors = np.where(pattern[weekdays] > 0, means @ (own * patterns[:, weekdays]) / usual, 1.0)
        course = means @ _padded([each.demand.course for each in channels], days) / total
        if later:
            last = max((day for day in range(cover) if pattern[weekdays[day]] > 0), default=cover - 1)
            factors[last] += later * factors[last] / usual[last]
    has_course = any(each.demand.course for each in channels)
    events = (factors / np.maximum(course, 1e-9)).round(9)
    return Demand(
        mean=total,
        variability=_variability(product, channels, cover) / total,
        pattern=tuple(pattern.tolist()),
        factors=tuple(factors.tolist()),
        course=tuple(course.tolist()) if has_course else (),
        given_events=tuple(events.tolist()) if has_course and (abs(events - 1) > 0.02).any() else (),
    )


def _variability(product: Product, channels: Sequence[_Channel], cover: int) -> float:
    """A day's variance, such that `cover` days have the variance of Eppen and Schrage (1981).

    Until the hub deals an order out the sites' variances add up, and from then on their standard deviations.
    """
    variances: defaultdict[int, float] = defaultdict(float)
    members = {id(each.member): each.member for each in channels}
    for each in channels:
        variances[id(each.member)] += each.demand.mean * each.demand.variability
    shared = sum(variances.values())
    apart = sum(math.sqrt(variances[key] * min(each.time + each.gap, cover)) for key, each in members.items())
    together = sum(variances[key] * min(each.time + each.gap, cover) for key, each in members.items())
    packs = (len(members) - 1) * (transfer_pack(product) ** 2 - 1) / 12
    return shared + _IMBALANCE * (max(0.0, apart**2 - together) + packs) / cover


def _padded(rows: Sequence[tuple[float, ...]], days: int) -> Floats:
    return np.array([each[:days] + (1.0,) * (days - len(each)) for each in rows])


def _year(channels: Sequence[_Channel]) -> Year | None:
    years = [(each.demand.mean, year) for each in channels if (year := each.member.product.labels.year)]
    if not years:
        return None
    rates = np.zeros(DAYS)
    for each in channels:
        rates += each.demand.mean if each.year is None else np.repeat(each.year, DAYS // len(each.year))
    return Year(rates.astype(np.float32), None, max(years, key=lambda each: each[0])[1].season)


def _sold(members: Sequence[Member]) -> Sold | None:
    """All members' sales. Their best weeks may not have been the same ones."""
    sold = [each for member in members if (each := member.product.labels.sold)]
    if not sold:
        return None
    return Sold(
        tuple(map(sum, zip(*(each.recent for each in sold), strict=True))),
        max(filter(None, (each.last_sale for each in sold)), default=None),
        tuple(map(sum, zip(*(each.best for each in sold), strict=True))),
        max(each.weeks_known for each in sold),
        min(filter(None, (each.first_sale for each in sold)), default=None),
    )
