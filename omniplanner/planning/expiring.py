"""The morning's round of the fresh goods: what to throw away, and what to mark down."""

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
    mark_down: tuple[Expiring, ...]  # more likely than not, some will be left on their last day


def waste_list(plan: Plan, store: Store, progress: Progress | None = None) -> WasteList:
    progress, today = progress or Progress(), plan.date
    throw_away, mark_down = [], []
    for sku, batches in stock_by_date(store, today, plan.lines).items():
        progress.check()
        line = plan.lines[sku]
        product, assumed = line.product, {each.expires for each in batches if each.assumed}
        if past := [each for each in batches if each.expires < today]:
            last = past[-1].expires
            throw_away.append(_entry(product, last, total(past), total(past), last in assumed))
        for each in likely_unsold(line):
            last = product.date_of(each.last_day)
            units, wasted = map(product.measure.quantity, (each.units, max(1, round(each.wasted))))
            mark_down.append(_entry(product, last, units, wasted, last in assumed))
    return WasteList(today, _by_location(throw_away), _by_location(mark_down))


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
