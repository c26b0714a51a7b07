"""The owner's report: what a period sold and earned, and what the stock is worth, beside the year before.

Each site's `goods`, `takings`, `stock` and `lost_sales` give its `site_sums`, which are arrays by product.
`figures` adds those up for any group, and `summary` and `notes` put them into words. Nothing is forecast or
planned, so the report also covers products that the plan refuses.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from omniplanner.domain.arrays import Flags, Floats
from omniplanner.domain.offers import supplier_key
from omniplanner.domain.problems import counted
from omniplanner.domain.store import Store
from omniplanner.planning.reporting.figures import (
    AGES,
    AgeBand,
    Amounts,
    Month,
    Report,
    Row,
    abc_classes,
    figures_of,
    optional,
    summed,
)
from omniplanner.planning.reporting.notes import notes
from omniplanner.planning.reporting.period import Period, day_name
from omniplanner.planning.reporting.site_sums import SiteSums
from omniplanner.planning.wording import supplier_name

NO_CATEGORY = "No category"


def owner_report(
    store: Store, period: Period, today: date, site: str | None = None, skus: Collection[str] | None = None
) -> Report:
    """For all sites or one, and for all products or `skus`. The stock is that of `today`."""
    shops = [store.at(name) for name in store.site_names if site in (None, name)]
    sold = (sku for shop in shops if shop.site.sales for sku in shop.site.sales.skus)
    in_kits = (sku for part in store.catalogue.kit_parts for sku in (part.kit, part.sku))
    every = list(dict.fromkeys((*store.products, *sold, *in_kits)))
    sites = [SiteSums(shop, every, today, store.is_chain) for shop in shops]
    years = [each.amounts(period) for each in sites], [each.amounts_before(period) for each in sites]
    asked = np.array([skus is None or sku in skus for sku in every], np.bool_)
    # What is not in the product list has a row only if it sold in either year.
    kept = np.any([np.nan_to_num(each.units) != 0 for year in years for each in year], axis=0)
    kept[: len(store.products)] = True
    kept &= asked
    now, before = (
        Amounts(*(np.array(each)[:, kept].ravel() for each in zip(*year, strict=True))) for year in years
    )
    goods, places = sites[0].goods, np.flatnonzero(kept).tolist()

    def rows(names: Sequence[str], by_site: bool = False) -> list[Row]:
        """One for each different name, which are given by product or by site."""
        spelt: dict[str, tuple[int, str]] = {}
        number = {
            name: spelt.setdefault(supplier_key(name), (len(spelt), name))[0] for name in dict.fromkeys(names)
        }
        numbers = np.array([number[name] for name in names], np.intp)
        groups = np.repeat(numbers, len(places)) if by_site else np.tile(numbers, len(sites))
        figures = (figures_of(year, groups, len(spelt)) for year in (now, before))
        return list(map(Row, (name for _, name in spelt.values()), *figures))

    product = np.tile(np.arange(len(places)), len(sites))
    sales, units, on_hand = (summed(each, product, len(places)) for each in (now.sales, now.units, now.on_hand))
    classes = abc_classes(sales) if np.nansum(sales) > 0 else [""] * len(places)
    products = [
        Row(
            goods.names[at],
            own,
            past,
            every[at],
            goods.suppliers[at],
            goods.categories[at],
            abc,
            goods.units[at],
            *counts,
        )
        for at, abc, own, past, *counts in zip(
            places,
            classes,
            *(figures_of(year, product, len(places)) for year in (now, before)),
            optional(units),
            optional(on_hand),
            strict=True,
        )
    ]
    (total,) = map(Row, ["Total"], *(figures_of(year, 0 * product, 1) for year in (now, before)))
    by_class = sorted(rows(classes), key=lambda row: row.name) if any(classes) else []
    by_site = _best_first(rows([each.name for each in sites], by_site=True))
    return Report(
        period,
        day_name(today),
        site or "",
        total,
        _best_first(rows([supplier_name(each.supplier) for each in products])),
        _best_first(rows([each.category or NO_CATEGORY for each in products])),
        by_site,
        [replace(row, name=f"{row.name}: {counted(classes.count(row.name), 'product')}") for row in by_class],
        _best_first(products),
        _months(sites, asked, period.last),
        _ages(sites, kept),
        notes(sites, kept, period, total.now, by_site),
        store.catalogue.currency,
    )


def _best_first(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (-(row.now.sales or 0), -(row.now.stock_value or 0)))


def _months(sites: Sequence[SiteSums], wanted: Flags, last: date) -> list[Month]:
    months = [Period(last.replace(day=1), last)]
    while len(months) < 12:
        months.insert(0, Period.month_before(months[0].first))
    sums = [site.takings.totals([*months, *map(site.year_before, months)], wanted) for site in sites]
    totals = optional(summed(np.concatenate(sums), np.tile(np.arange(24), len(sites)), 24))
    return list(map(Month, months, totals[:12], totals[12:]))


def _ages(sites: Sequence[SiteSums], wanted: Flags) -> list[AgeBand]:
    """Bands that add up to the stock whose age is known, as far back as the sales or the record go."""
    value = np.concatenate([(site.goods.on_hand * site.goods.cost)[wanted] for site in sites])

    def bands(beyond: Floats) -> dict[str, float | None]:
        known = ~np.isnan(beyond[0])
        reach = [
            days
            for days, each in zip(AGES, beyond, strict=True)
            if known.any() and not np.isnan(each[known]).all()
        ]
        if not reach:
            return {}
        sums = [float(np.nansum(each[known])) for each in (value, *beyond[: len(reach)])] + [0.0]
        names = [f"{low + bool(low)} to {high} days" for low, high in pairwise([0, *reach])]
        names.append(f"Over {reach[-1]} days")
        return {name: round(more - less, 6) for name, (more, less) in zip(names, pairwise(sums), strict=True)}

    unsold = bands(np.hstack([site.unsold[:, wanted] for site in sites]))
    older = bands(np.hstack([site.older[:, wanted] for site in sites]))
    return [AgeBand(name, unsold.get(name), older.get(name)) for name in unsold | older]
