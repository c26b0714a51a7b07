"""Sentences that say what a report leaves out, and why a figure is missing."""

from collections.abc import Iterator, Sequence

import numpy as np

from omniplanner.domain.arrays import Flags
from omniplanner.domain.problems import counted
from omniplanner.planning.reporting.figures import Figures, Row
from omniplanner.planning.reporting.goods import UNLISTED
from omniplanner.planning.reporting.period import Period, day_name
from omniplanner.planning.reporting.site_sums import SiteSums
from omniplanner.planning.wording import listed, money

_BY_RECORD = {
    "turnover": "Turnover and GMROI leave",
    "sell_through": "Sell-through leaves",
    "lost_sales": "Lost sales leave",
    "shrinkage": "Shrinkage leaves",
}


def notes(
    sites: Sequence[SiteSums], wanted: Flags, period: Period, total: Figures, by_site: list[Row]
) -> list[str]:
    """`wanted` marks the products that the report is about."""
    found = [*_about_days(sites, period), *_about_money(sites, wanted, period), *_unknown(sites, total)]
    found += _about_costs(sites, wanted, period, total)
    for key, title in _BY_RECORD.items():
        lacking = [row.name for row in by_site if getattr(row.now, key) is None and row.now.sales]
        if lacking and getattr(total, key) is not None:
            found.append(f"{title} out {listed(lacking)}, where the data cannot tell.")
    return list(dict.fromkeys(found))


def _about_days(sites: Sequence[SiteSums], period: Period) -> Iterator[str]:
    selling = [site for site in sites if site.takings.known]
    if not selling:
        yield "There is no sales history, so sales and margin are not known. Add an export of your sales."
    without_before = []
    for site in selling:
        where = f" at {site.name}" if len(sites) > 1 else ""
        covered, before = site.takings.covered(period), site.year_before(period)
        if covered is None:
            yield f"The sales{where} cover {site.takings.known}, so this period’s are not known."
        elif covered != period:
            same = " The year before is for the same days." if before else ""
            yield f"The sales{where} cover only {covered} of this period.{same}"
        if before is None:
            without_before.append(site.name)
        if any(each and site.takings.splits_totals(each) for each in (period, before)):
            yield "Weekly or monthly totals that lie partly outside the period count by their days in it."
    if without_before and len(without_before) == len(selling):
        yield "The sales do not cover the year before."
    elif without_before:
        yield f"The year before leaves out {listed(without_before)}, whose sales do not cover it."


def _about_money(sites: Sequence[SiteSums], wanted: Flags, period: Period) -> Iterator[str]:
    units, sales, at_list_price = np.array([site.takings.sums(period) for site in sites]).swapaxes(0, 1)[
        ..., wanted
    ]
    no_cost = np.isnan([site.goods.cost[wanted] for site in sites])
    on_hand = np.array([site.goods.on_hand[wanted] for site in sites])
    unlisted = np.array([each == UNLISTED for each in sites[0].goods.categories], np.bool_)[wanted]
    sold = np.nan_to_num(units) != 0

    def products(flags: Flags) -> str:
        return counted(int(flags.any(axis=0).sum()), "product")

    if amount := np.nansum(at_list_price):
        yield f"{money(amount)} of sales are at today’s Price, since the sales give no price for them."
    if (unpriced := sold & np.isnan(sales)).any():
        yield f"Sales leave out {products(unpriced)} with no price."
    if amount := np.nansum(sales * unlisted):
        yield f"{money(amount)} of sales match no product. They count in sales, but have no margin."
    if (uncosted := sold & no_cost & ~unlisted).any():
        theirs = money(np.nansum(sales[uncosted]))
        yield f"Margin leaves out {products(uncosted)} with no Cost, and so {theirs} of sales."
    if (unvalued := (on_hand > 0) & no_cost).any():
        yield f"Stock value leaves out {products(unvalued)} in stock with no Cost."
    if (uncounted := np.isnan(on_hand) & ~unlisted & ~sites[0].goods.is_kit[wanted]).any():
        yield f"Stock value leaves out {products(uncounted)} with no On hand."


def _about_costs(sites: Sequence[SiteSums], wanted: Flags, period: Period, total: Figures) -> Iterator[str]:
    if total.margin is not None:
        yield "Margin is at today’s Cost, also for the year before: past costs are not known."
    if total.shrinkage is not None:
        stocked = np.array([site.goods.on_hand > 0 for site in sites])
        unchecked = stocked & np.isnan([site.stock.missing(period)[0] for site in sites]) & wanted
        if count := int(unchecked.any(axis=0).sum()):
            yield f"Shrinkage leaves out {counted(count, 'product')} in stock that could not be checked."
        if days := {day for site in sites for day in site.stock.unchecked_days(period)}:
            when = listed([day_name(day) for day in sorted(days)]) if len(days) < 4 else f"{len(days)} days"
            yield f"Shrinkage may be more: the stock figures of {when} could not be checked against the sales."


def _unknown(sites: Sequence[SiteSums], total: Figures) -> Iterator[str]:
    ratios = {"turnover": total.turnover, "GMROI": total.gmroi, "sell-through": total.sell_through}
    if (missing := [name for name, value in ratios.items() if value is None]) and total.margin is not None:
        begins = min((site.stock.begins for site in sites if site.stock.begins), default=None)
        kept = f"It starts on {day_name(begins)}" if begins else "A store file keeps one from its first refresh"
        yield f"For {listed(missing)}, the record of stock must reach both ends of the period. {kept}."
    if total.lost_sales is None and total.sales is not None:
        yield "Lost sales need the days out of stock, from the record of stock or the sales’ In stock column."
    if total.shrinkage is None:
        yield "Shrinkage is not known, since no count was recorded in this period."
