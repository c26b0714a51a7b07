"""How old the units on hand are: by their dates where those are given, and else by when deliveries come."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.product import Product
from omniplanner.domain.site import Batch

AGE_ASSUMED = ProblemKind(
    "age_assumed",
    "Assumed dates of fresh goods",
    "The stock of {products:# product} with a Shelf life is not dated, so it is taken to have come with the "
    "last scheduled delivery. If it did not, correct its dates on the Floor page or under Expiries.",
)
_STOCK_EXPIRED = ProblemKind(
    "stock_expired",
    "Stock past its last day",
    "On hand includes {units} whose last day of sale is past, so the plan counts {left}. {cure}",
)
_UNDATED_STOCK_EXPIRED = ProblemKind(
    "undated_stock_expired",
    "Stock that is probably past its last day",
    "On hand includes {units} without a date. The last scheduled delivery was on {delivered} and is "
    "past its Shelf life, so the plan counts {left}. If they can still be sold, date them on the Floor page "
    "or under Expiries.",
)
_TRANSFER_EXPIRES = ProblemKind(
    "transfer_expires",
    "Transfers that will not sell in time",
    "Of what is on its way from other sites, {units} will probably expire unsold, so the plan does not count "
    "on that much.",
)
_DATES_WITHOUT_SHELF_LIFE = ProblemKind(
    "dates_without_shelf_life",
    "Expiries without a Shelf life",
    "This product's stock has dates, but no Shelf life, so each unit counts in full until its last day is "
    "past. Enter its Shelf life to plan for waste.",
)


class Aged(NamedTuple):
    """The result of `with_ages`: the product with its batches, and what was assumed."""

    product: Product  # its `on_hand` leaves out the expired units
    assumed: int = 0  # units that were dated by the schedule alone
    warnings: tuple[Finding, ...] = ()  # they are among the product's labels too


def with_ages(product: Product, dated: Iterable[Batch]) -> Aged:
    """Take expired units off `on_hand` and, with a Shelf life, fill in `batches`.

    If more units are dated than are on hand, the oldest are taken to have gone.
    """
    units: Counter[int] = Counter()  # by last day of sale
    undated, assumed, newer = product.on_hand, 0, 0.0
    for batch in sorted(dated, key=lambda each: each.expires, reverse=True):
        newer += batch.quantity  # rounding the sum keeps many weighed batches from drifting
        counted = min(product.on_hand, product.measure.count(newer)) - (product.on_hand - undated)
        assumed += counted * batch.assumed
        units[(batch.expires - product.today).days] += counted
        undated -= counted
    past = sum(count for day, count in units.items() if day < 0)
    if product.shelf_life is None:
        return _without_shelf_life(product, past, any(count for day, count in units.items() if day >= 0))
    delivered = last_delivery(product) if undated else 0
    units[delivered + product.shelf_life - 1] += undated
    batches = tuple(sorted((day, count) for day, count in units.items() if day >= 0 and count))
    left = sum(count for _, count in batches)
    warnings = [_expired(product, past, left)] if past else []
    if left + past < product.on_hand:
        warnings.append(
            _UNDATED_STOCK_EXPIRED(
                units=product.measure.words(undated),
                delivered=product.date_of(delivered),
                left=product.measure.text(left),
            )
        )
    aged = replace(product, on_hand=left, batches=batches)
    return _warned(Aged(aged, undated + assumed, tuple(warnings)))


def with_transfers_aged(aged: Aged, transfers: Iterable[OpenOrder]) -> Aged:
    """`without_expiring` for a site's open transfers, with a warning about the units that it leaves out."""
    product = aged.product
    dated = []
    for order in transfers:
        day = (order.arrives - product.today).days
        dated += [
            (day if day >= 0 else 1, (last - product.today).days, product.measure.count(units))
            for units, last in order.dates
        ]
    counted = without_expiring(product, dated)
    if not (lost := product.position - counted.position):
        return aged
    warning = _TRANSFER_EXPIRES(units=product.measure.words(lost))
    counted = _warned(Aged(counted, warnings=(warning,))).product
    return Aged(counted, aged.assumed, (*aged.warnings, warning))


def without_expiring(product: Product, dated: Iterable[tuple[int, int, int]]) -> Product:
    """Less the units of `arrivals` that are not new and will probably expire, since solvers take all as new.

    `dated` gives their day of arrival, last day of sale and number. A site without demand passes them on.
    """
    if not (product.daily_demand and product.shelf_life):
        return product
    arrivals = Counter(dict(product.arrivals))
    lots = [(last, 0, units, False) for last, units in product.batches]
    lots += [(last, day, units, last < day + product.shelf_life - 1) for day, last, units in dated]

    def demand(end: int) -> float:
        return sum(map(product.mean_on, range(end)))

    met = 0.0  # the demand that older units have met, or that has passed
    for last, day, units, is_aged in sorted(lots):
        met = max(met, demand(day))
        sold = min(units, max(0.0, demand(last + 1) - met))
        met += sold
        arrivals[day] -= (units - round(sold)) * is_aged
    return replace(product, arrivals=tuple(sorted((+arrivals).items())))


def _expired(product: Product, units: int, left: int) -> Finding:
    cure = (
        "Throw those away and record the waste, or correct their dates, on the Floor page or under Expiries."
        if product.shelf_life
        else "Throw those away and take them out of your stock and its dates, or correct their dates."
    )
    return _STOCK_EXPIRED(units=product.measure.words(units), left=product.measure.text(left), cure=cure)


def _without_shelf_life(product: Product, expired: int, some_will_expire: bool) -> Aged:
    left = product.on_hand - expired
    warnings = [_expired(product, expired, left)] if expired else []
    if some_will_expire:
        warnings.append(_DATES_WITHOUT_SHELF_LIFE())
    return _warned(Aged(replace(product, on_hand=left), warnings=tuple(warnings)))


def last_delivery(product: Product) -> int:
    """The day of the last scheduled delivery before today, so a negative number."""
    schedule = product.schedule
    day = -1 - product.lead_time
    while (
        day % schedule.period not in schedule.days or day in schedule.closed or product.delivery_day(day) >= 0
    ):
        day -= 1
    return product.delivery_day(day)


def _warned(aged: Aged) -> Aged:
    if not aged.warnings:
        return aged
    labels = aged.product.labels
    labels = labels._replace(warnings=(*labels.warnings, *aged.warnings))
    return aged._replace(product=replace(aged.product, labels=labels))
