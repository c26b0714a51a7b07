"""A report's figures, and how they follow from sums by product and site."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, ratio
from omniplanner.planning.reporting.period import Period

AGES = (30, 90, 180, 365)  # days
OLD = AGES.index(90)  # the age that the tables show
_CLASS_SHARES = (0.8, 0.95)  # of sales, that the classes A, and A and B, make


class Figures(NamedTuple):
    """For one product or a group, in one period. None where the data cannot tell. The names are JSON keys."""

    sales: float | None
    margin: float | None
    margin_share: float | None
    stock_value: float | None  # on the plan date; for the year before, a year before that
    turnover: float | None
    gmroi: float | None
    sell_through: float | None
    lost_sales: float | None
    waste: float | None
    shrinkage: float | None
    unsold_stock: float | None  # the value without a sale for AGES[OLD] days
    old_stock: float | None  # the value that came more than AGES[OLD] days ago


class Amounts(NamedTuple):
    """What can be added up, by product and site. All but `units` and `on_hand` are money. NaN: not known.

    In `used`, `earned`, `mean_stock` and `closing_stock`, kits are taken apart.
    """

    units: Floats
    on_hand: Floats
    sales: Floats
    margin: Floats
    stock_value: Floats
    used: Floats  # the cost of what was sold
    earned: Floats  # its margin
    years: Floats  # the part of the period that the sales cover
    mean_stock: Floats
    closing_stock: Floats
    lost_sales: Floats
    waste: Floats
    shrinkage: Floats
    unsold_stock: Floats
    old_stock: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """A supplier, a category, a site, a class, a product or the total."""

    name: str
    now: Figures
    before: Figures  # a year earlier
    # Only for a product:
    sku: str = ""
    supplier: str = ""
    category: str = ""
    abc: str = ""
    unit: str = ""
    units_sold: float | None = None
    on_hand: float | None = None

    @property
    def change(self) -> float | None:
        """In sales, as a share of the year before's."""
        return change(self.now.sales, self.before.sales)


class Month(NamedTuple):
    period: Period
    sales: float | None
    before: float | None


class AgeBand(NamedTuple):
    """The value of the stock by two ages."""

    name: str
    since_sale: float | None
    since_delivery: float | None


@dataclass(frozen=True, slots=True)
class Report:
    """Each list of rows adds up to `total`, and has the best sales first."""

    period: Period
    stock_day: str  # the plan date, in words
    site: str  # if the report is about one site of a chain
    total: Row
    suppliers: list[Row]
    categories: list[Row]
    sites: list[Row]
    classes: list[Row]  # in the order A, B, C
    products: list[Row]
    months: list[Month]  # twelve, up to the period's last
    ages: list[AgeBand]
    notes: list[str]  # what the figures leave out, and why some are missing
    currency: str = ""


def change(now: float | None, before: float | None) -> float | None:
    return now / before - 1 if now is not None and before is not None and before > 0 else None


def summed(values: Floats, groups: Ints, count: int) -> Floats:
    """Each group's sum of what is known. NaN if nothing is."""
    unknown = np.isnan(values)
    sums = np.bincount(groups, np.where(unknown, 0, values), count)
    return np.where(np.bincount(groups, ~unknown, count) > 0, sums, np.nan)


def optional(values: Floats) -> list[float | None]:
    return [None if each != each else each for each in (values.round(6) + 0.0).tolist()]


def figures_of(amounts: Amounts, groups: Ints, count: int) -> list[Figures]:
    """Each group's. A ratio counts only the products for which both of its sides are known."""

    def share(above: Floats, below: Floats) -> Floats:
        unknown = 0 * (above + below)
        return ratio(summed(above + unknown, groups, count), summed(below + unknown, groups, count), np.nan)

    def total(values: Floats) -> Floats:
        return summed(values, groups, count)

    def worth(values: Floats, units: Floats) -> Floats:
        """Not 0, but unknown, where none of the units has a value."""
        sums, lacking = total(values), np.isnan(values) & (np.nan_to_num(units) != 0)
        return np.where((sums == 0) & (np.bincount(groups, lacking, count) > 0), np.nan, sums)

    columns = (
        worth(amounts.sales, amounts.units),
        worth(amounts.margin, amounts.units),
        share(amounts.margin, amounts.sales),
        worth(amounts.stock_value, amounts.on_hand),
        share(amounts.used / amounts.years, amounts.mean_stock),
        share(amounts.earned / amounts.years, amounts.mean_stock),
        share(amounts.used, amounts.used + amounts.closing_stock).clip(0, 1),
        *map(total, (amounts.lost_sales, amounts.waste, amounts.shrinkage)),
        *map(total, (amounts.unsold_stock, amounts.old_stock)),
    )
    return list(map(Figures, *map(optional, columns)))


def abc_classes(sales: Floats) -> Sequence[str]:
    """A: the best sellers that make 80% of sales. B: the next 15%. Products that sold alike share a class."""
    sold = np.nan_to_num(sales).clip(0).round(6)
    ranked = -np.sort(-sold)
    better = (ranked.cumsum() - ranked)[np.searchsorted(-ranked, -sold)]
    places = np.searchsorted(np.multiply(_CLASS_SHARES, sold.sum()) - 1e-6, better, "right")
    return ["ABC"[place] for place in np.where(sold > 0, places, 2).tolist()]
