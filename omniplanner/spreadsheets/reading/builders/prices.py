"""A price from the sales, for products that no product file gives one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.parsing.text import listed
from omniplanner.spreadsheets.reading.table.typed_table import Table

_RECENT = 90  # days before a product's last sale

_PRICE_FROM_SALES = ProblemKind(
    "price_from_sales",
    "Prices from the sales",
    "No product file gives a Price for {products:# product}, so it is the usual recent price in these sales: "
    "{skus}. Check that it is today's.",
)


@dataclass(frozen=True)
class SoldRows:
    """For each row of a table of sales: its product as an index into the sales' SKUs, its day and its price."""

    table: Table
    product: NDArray[Any]
    day: NDArray[Any]
    prices: NDArray[Any]  # of the product's own unit; NaN for a return, and where the row gives none


def without_price(store: Store) -> set[str]:
    """The SKUs that have no Price, not even through their supplier or the settings."""
    lacking = [
        sku for sku, each in store.products.items() if "price" not in each.values and not each.unreadable
    ]
    layers = Layers(store) if lacking else None
    return {sku for sku in lacking if layers and "price" not in layers.given(sku)[0]}


def with_prices(store: Store, wanted: Collection[str], skus: Sequence[str], sold: Sequence[SoldRows]) -> Store:
    """Each of `wanted` gets the price that it sold at most often in its last 90 days, or else the latest."""
    is_wanted = np.array([sku in wanted for sku in skus], np.bool_)
    found: dict[int, tuple[int, float, Table]] = {}
    for rows in sold:
        if is_wanted[rows.product].any():
            for product, (day, price) in _usual(rows, is_wanted).items():
                if product not in found or found[product][0] < day:
                    found[product] = day, price, rows.table
    products = dict(store.products)
    for table in dict.fromkeys(table for _, _, table in found.values()):
        prices = {skus[product]: price for product, (_, price, source) in found.items() if source is table}
        table.say(Severity.NOTE, _PRICE_FROM_SALES(products=len(prices), skus=listed(list(prices))))
        for sku, price in prices.items():
            products[sku] = replace(products[sku], read={**products[sku].read, "price": price})
    return store.with_catalogue(products=products) if found else store


def _usual(rows: SoldRows, is_wanted: NDArray[np.bool_]) -> Mapping[int, tuple[int, float]]:
    """By product: its last day with a price, and the usual one."""
    used = is_wanted[rows.product] & (rows.prices > 0) & (rows.prices <= 1e9)
    product, day, prices = rows.product[used], rows.day[used], rows.prices[used]
    last = np.zeros(len(is_wanted), np.int64)
    np.maximum.at(last, product, day)
    recent = day > last[product] - _RECENT
    amounts, amount = np.unique(prices[recent], return_inverse=True)
    keys, pair, counts = np.unique(
        product[recent].astype(np.int64) << 32 | amount, return_inverse=True, return_counts=True
    )
    latest = np.zeros(len(keys), np.int64)
    np.maximum.at(latest, pair, day[recent])
    best_last = keys[np.lexsort((latest, counts))].tolist()
    return {key >> 32: (int(last[key >> 32]), float(amounts[key & 0xFFFFFFFF])) for key in best_last}
