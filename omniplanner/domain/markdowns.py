"""Which sales were made at a markdown, and which products are on clearance."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from omniplanner.domain.arrays import Flags, Floats, Ints
from omniplanner.domain.sales import Sales, SalesCache

MARKED_DOWN = 0.751  # of the regular price. A smaller discount is ordinary trade
ENOUGH_PRODUCTS = 10  # to tell what is usual in a shop
_PROMOTION_DAYS = 14  # the longest, unless the shop's own have been longer
_BEYOND_PROMOTIONS = 1.5  # how much longer than those a clearance must have lasted
_SETTLED_DAYS = 56  # after which it shows whether a markdown was taken back
_NEW_PRICE_DAYS = 182  # a product that sells for longer at a lower price is being restocked at it
_OFF_SEASON_DAYS = 120  # from a markdown to the regular price again: the product returns each season
_LEAST_SALE_DAYS = 3  # fewer may be damaged goods, or a discount for staff


class Spells(NamedTuple):
    """Each run of a product's days of sale at a markdown. `first` and `last` index `rows`."""

    rows: Ints  # the entries of the sales that have units and a price
    share: Floats  # for each of those: the price paid ÷ the regular one
    first: Ints
    last: Ints
    is_current: Flags  # the product has not sold at its regular price since
    is_usual: Flags  # it is the product's only price, or has become its regular one
    is_clearance: Flags


class Markdown(NamedTuple):
    """The markdown at which a product was last sold."""

    since: date
    price: float
    regular: float
    is_usual: bool
    is_clearance: bool


_known = SalesCache[Spells | None]()


def spells_before(sales: Sales, today: date) -> Spells | None:
    """None if nothing was sold at a markdown. Cached for the same sales and date."""
    return _known.get(sales, today, lambda: _spells(sales, today.toordinal()))


def current_markdowns(sales: Sales, today: date) -> Mapping[str, Markdown]:
    """By SKU, for the products whose last sale before `today` was at a markdown."""
    if (spells := spells_before(sales, today)) is None or sales.price is None:
        return {}
    found = {}
    for at in np.flatnonzero(spells.is_current).tolist():
        first, last = spells.rows[spells.first[at]], spells.rows[spells.last[at]]
        price = sales.price.item(last)
        found[sales.skus[sales.product[last]]] = Markdown(
            date.fromordinal(sales.day[first]),
            price,
            price / spells.share.item(spells.last[at]),
            spells.is_usual.item(at),
            spells.is_clearance.item(at),
        )
    return found


def on_clearance(sales: Sales, today: date) -> set[str]:
    """The SKUs that the sales alone show to be on clearance."""
    return {sku for sku, each in current_markdowns(sales, today).items() if each.is_clearance}


def marked_down_units(sales: Sales, sku: str, today: date, days: int) -> float:
    """What a product sold at a markdown in the `days` before `today`."""
    if (spells := spells_before(sales, today)) is None or sku not in sales.skus:
        return 0.0
    own = (sales.product[spells.rows[spells.first]] == sales.skus.index(sku)) & ~spells.is_usual
    parts = (
        sales.take(spells.rows[first : last + 1])
        for first, last in zip(spells.first[own], spells.last[own], strict=True)
    )
    return float(sum((each.store + each.online) @ (each.day >= today.toordinal() - days) for each in parts))


def usual_share(shares: Floats) -> float:
    """From each product's price ÷ Full price: what a shop that is never without a discount asks of it."""
    return float(np.quantile(shares, 0.9)) if len(shares) >= ENOUGH_PRODUCTS else 1.0


def price_shares(sales: Sales, today: int) -> tuple[Ints, Floats]:
    """The entries before the ordinal `today` with units and a price, and that price ÷ the regular one."""
    if sales.price is None:
        return np.zeros(0, np.intp), np.zeros(0)
    rows = np.flatnonzero((sales.day < today) & (sales.store + sales.online > 0) & (sales.price > 0))
    price, starts = sales.price[rows], np.flatnonzero(np.diff(sales.product[rows], prepend=-1))
    return rows, np.minimum(price / _regular(price, sales.full_prices[rows], starts), 1) if len(rows) else price


def _spells(sales: Sales, today: int) -> Spells | None:
    rows, share = price_shares(sales, today)
    if not len(rows):
        return None
    product, day = sales.product[rows], sales.day[rows]
    is_first = np.diff(product, prepend=-1) != 0
    is_last = np.append(is_first[1:], True)
    marked = share < MARKED_DOWN
    if not marked.any():
        return None
    first = np.flatnonzero(marked & (is_first | ~np.roll(marked, 1)))
    last = np.flatnonzero(marked & (is_last | ~np.roll(marked, -1)))
    is_current, length = is_last[last], day[last] - day[first] + 1

    def of_product(spells: Flags) -> Ints:
        return np.bincount(product[first[spells]], minlength=len(sales.skus))[product[first]]

    # Only a markdown that followed a regular price can be seen to be taken back.
    settled = (day.max() - day[first] >= _SETTLED_DAYS) & ~is_first[first]
    are_final = settled.sum() >= ENOUGH_PRODUCTS and is_current[settled].mean() > 0.6
    is_usual = is_current & (is_first[first] | (length > _NEW_PRICE_DAYS)) & (not are_final)
    ended = length[~is_current]
    longest = _BEYOND_PROMOTIONS * np.quantile(ended, 0.95) if len(ended) >= ENOUGH_PRODUCTS else 0
    # By its days of sale and not its age: a product that sold out in a short sale must be bought again.
    lasts = (length > max(_PROMOTION_DAYS, longest)) & (last - first + 1 >= _LEAST_SALE_DAYS)
    is_final = are_final & (of_product(~is_current) < 2)
    comes_back = of_product(~is_current & (np.roll(day, -1)[last] - day[last] > _OFF_SEASON_DAYS)) > 0
    is_clearance = is_current & ~is_usual & (is_final | (lasts & ~comes_back))
    return Spells(rows, share, first, last, is_current, is_usual, is_clearance)


def _regular(price: Floats, full: Floats, starts: Ints) -> Floats:
    """By entry, the price without a markdown. `starts` are each product's first entry.

    Without a full price, that is the lower quartile of the product's earlier half of prices: where the price
    depends on the quantity or the channel, the lower one is no markdown.
    """
    counts = np.diff(starts, append=len(price))
    regular = full * usual_share(np.maximum.reduceat(price / full, starts).clip(max=1))
    varies = np.minimum.reduceat(price, starts) < MARKED_DOWN * np.maximum.reduceat(price, starts)
    for start, count in zip(starts[varies].tolist(), counts[varies].tolist(), strict=True):
        earlier, own = np.sort(price[start : start + (count + 1) // 2]), regular[start : start + count]
        if len(earlier) >= _LEAST_SALE_DAYS:
            np.maximum(own, earlier[len(earlier) // 4], out=own)
    return regular
