"""The morning's round of the fresh goods: what to throw away, and what will probably expire."""

from dataclasses import dataclass
from datetime import date

from omniplanner.domain.batches import stock_by_date, total
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.waste import likely_unsold, unit_loss
from omniplanner.planning.natural import natural_key
from omniplanner.planning.plan import Plan


@dataclass(frozen=True, slots=True)
class Expiring:
    """Units of one product, in its Unit."""

    sku: str
    name: str
    location: str
    unit: str  # empty for goods that are counted
    last_day: date  # of sale; the latest, if several are past
    quantity: float  # with that date
    wasted: float  # all of them once the date is past, and until then the number expected
    value: float  # of `wasted`: Cost and Waste cost
    assumed: bool  # the date is from the supplier's schedule, not from a label or a recorded delivery


@dataclass(frozen=True, slots=True)
class WasteList:
    """Both parts are by Location."""

    day: date
    throw_away: tuple[Expiring, ...]  # still part of On hand, but past their last day
    likely_left: tuple[Expiring, ...] = ()  # more likely than not, some will be left on their last day


def waste_list(plan: Plan, store: Store, progress: Progress | None = None) -> WasteList:
    return WasteList(plan.date, to_throw_away(plan, store), _likely_left(plan, store, progress or Progress()))


def to_throw_away(plan: Plan, store: Store) -> tuple[Expiring, ...]:
    entries = []
    for sku, batches in stock_by_date(store, plan.date, plan.lines).items():
        if past := [each for each in batches if each.expires < plan.date]:
            units, last = total(past), past[-1]
            entries.append(_entry(plan.lines[sku].product, last.expires, units, units, last.assumed))
    return _by_location(entries)


def _likely_left(plan: Plan, store: Store, progress: Progress) -> tuple[Expiring, ...]:
    """It plays out the coming days of each doubtful product, so with many it is slow."""
    entries = []
    for sku, batches in stock_by_date(store, plan.date, plan.lines).items():
        progress.check()
        product, assumed = plan.lines[sku].product, {each.expires for each in batches if each.assumed}
        for each in likely_unsold(plan.lines[sku]):
            last = product.date_of(each.last_day)
            units, wasted = map(product.measure.quantity, (each.units, max(1, round(each.wasted))))
            entries.append(_entry(product, last, units, wasted, last in assumed))
    return _by_location(entries)


def _entry(product: Product, last_day: date, quantity: float, wasted: float, assumed: bool) -> Expiring:
    labels, measure = product.labels, product.measure
    value = wasted * measure.per_unit(unit_loss(product))
    return Expiring(
        product.sku, labels.name, labels.location, measure.unit, last_day, quantity, wasted, value, assumed
    )


def _by_location(entries: list[Expiring]) -> tuple[Expiring, ...]:
    return tuple(
        sorted(entries, key=lambda each: (natural_key(each.location), natural_key(each.name or each.sku)))
    )
