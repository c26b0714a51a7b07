"""A chain's lines for the calendar: one set for each site that suppliers deliver to."""

from dataclasses import replace

from omniplanner.domain.network import site_terms
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.buying_calendar.peaks import Peak, peaks_of
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.plan import Line


def buying_groups(store: Store) -> dict[str, list[str]]:
    """By the site that orders: itself, and then all that it supplies, however indirectly."""
    terms = site_terms(store)
    groups = {name: [name] for name, each in terms.items() if not each.supplied_from}
    for name, each in terms.items():
        if hub := each.supplied_from:
            while above := terms[hub].supplied_from:
                hub = above
            groups[hub].append(name)
    return groups


def group_peaks(plan: ChainPlan, names: list[str], progress: Progress) -> list[Peak]:
    """From the sites' own demand, with the time that goods take to reach them."""
    ordered = plan.ordering.get(names[0], {})
    products = [
        replace(line.product, lead_time=pool.lead_time, delivery_days=pool.delivery_days)
        for name in names
        for sku, line in plan.sites[name].plan.lines.items()
        if sku in ordered and (pool := ordered[sku].product).daily_demand and line.product.daily_demand
    ]
    return [peak._replace(skus=tuple(dict.fromkeys(peak.skus))) for peak in peaks_of(products, progress)]


def group_lines(plan: ChainPlan, names: list[str]) -> list[Line]:
    """The lines of a group's orders, with all its sites' demand and stock."""
    sites = [plan.sites[name].plan.lines for name in names]
    if len(sites) == 1:
        return list(sites[0].values())
    lines = []
    for sku, line in plan.ordering.get(names[0], {}).items():
        # A pooled product's price is what a sale is worth to the hub, not what customers pay.
        products = [each[sku].product for each in sites if sku in each]
        if demand := sum(each.daily_demand for each in products):
            price = sum(each.price * each.daily_demand for each in products) / demand
            line = replace(line, product=replace(line.product, price=price))
        lines.append(line)
    return lines
