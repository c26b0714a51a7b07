"""The coming year's buying, by month and supplier: `months` plays it out, and `peaks` says when to order."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar.months import Month, months_of
from omniplanner.planning.buying_calendar.peaks import Peak, peaks_of
from omniplanner.planning.buying_calendar.sites import buying_groups, group_lines, group_peaks
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.open_to_buy import monthly_budget, placed_in_month

METHOD = (
    "Sales go as expected, today’s orders are the plan’s, and later ones follow the quick rule, within "
    "suppliers’ terms and any monthly budget. Spend counts on the day of the order."
)


@dataclass(frozen=True, slots=True)
class BuyingCalendar:
    months: tuple[Month, ...] = ()  # by month, then supplier
    peaks: tuple[Peak, ...] = ()  # the earliest first
    first_month: date | None = None
    budget: float | None = None  # for each month
    placed: float = 0.0  # what this month's budget has already paid for
    about_sites: str = ""  # for a chain: whose figures these are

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


def chain_calendar(
    store: Store, plan: ChainPlan, site: str | None = None, progress: Progress | None = None
) -> BuyingCalendar:
    """For the whole chain, or for one `site` with those that share its orders.

    Sites that order apart share a Monthly budget in proportion to what they would spend without it.
    """
    groups, budget = buying_groups(store), monthly_budget(store)
    lines = {hub: group_lines(plan, names) for hub, names in groups.items()}
    shops = {hub: store.at(hub) for hub in groups}
    if budget is not None and len(groups) > 1:
        free = {hub: buying_calendar(lines[hub], _with_budget(shops[hub], None), progress) for hub in groups}
        wanted = {hub: sum(month.spend for month in each.months) + 1e-9 for hub, each in free.items()}
        shops = {hub: _with_budget(shops[hub], budget * wanted[hub] / sum(wanted.values())) for hub in groups}
    shown = [hub for hub, names in groups.items() if site is None or site in names]
    about = " ".join(
        f"{hub} orders for {', '.join(groups[hub][1:])}, so their sales and stock count together."
        for hub in shown
        if groups[hub][1:]
    )
    parts = [buying_calendar(lines[hub], shops[hub], progress) for hub in shown]
    peaks = (peak for hub in shown for peak in group_peaks(plan, groups[hub], progress or Progress()))
    whole = replace(_added(parts), peaks=tuple(sorted(peaks, key=lambda peak: peak.start)), about_sites=about)
    return replace(whole, budget=budget) if site is None else whole


def _with_budget(shop: Store, budget: float | None) -> Store:
    settings = shop.catalogue.settings
    read = {key: value for key, value in settings.read.items() if key != "monthly_budget"}
    return shop.with_catalogue(settings=replace(settings, read=read).with_typed("monthly_budget", budget))


def _added(parts: list[BuyingCalendar]) -> BuyingCalendar:
    """With the months of all parts, and what all have placed."""
    months: dict[tuple[date, str], Month] = {}
    for month in (month for each in parts for month in each.months):
        if known := months.get(key := (month.start, supplier_key(month.supplier))):
            sums = {name: round(getattr(known, name) + getattr(month, name), 2) for name in Month._fields[2:]}
            month = known._replace(**sums)
        months[key] = month
    return replace(
        next((each for each in parts if each.first_month), parts[0]),
        months=tuple(months[key] for key in sorted(months)),
        placed=sum(each.placed for each in parts),
    )
