"""What a product's price says beside its style's and its past ones: a missing Price, and clearance."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from statistics import median_high
from typing import Any

import numpy as np

from omniplanner.domain.dated import product_events
from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import Layers
from omniplanner.domain.markdowns import MARKED_DOWN, current_markdowns, usual_share
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.promotion_days import MARKDOWN
from omniplanner.domain.store import Store

_DEEP = 0.601  # of the Full price, for a markdown that only the list of products shows

ON_CLEARANCE = ProblemKind(
    "on_clearance",
    "Products on clearance, which are not ordered",
    "{why}. So it is on clearance, and is not bought again. To order it all the same, set its Clearance to no "
    "under Inputs, or type an order.",
)
PRICE_FROM_STYLE = ProblemKind(
    "price_from_style",
    "Prices from the style",
    "Price is not given for {products:# product}, so it is that of the other sizes of the Style.",
)


class Pricing:
    def __init__(self, store: Store, layers: Layers, today: date) -> None:
        self._store, self._layers, self._today = store, layers, today
        sales = store.site.sales
        self._has_prices = sales is not None and sales.price is not None
        self._markdowns = {} if sales is None else current_markdowns(sales, today)
        self.borrowed = 0  # products that took their style's price

    def fill_price(self, given: dict[str, Any]) -> None:
        """A size without a Price takes the median of its style."""
        if "price" not in given and (prices := self._style_prices.get(_style(given))):
            given["price"] = median_high(prices)
            self.borrowed += 1

    def clearance(self, sku: str, values: Mapping[str, Any]) -> Finding | None:
        """Why the product is being sold off, or None if it is not."""
        if values["clearance"] is not None:
            return ON_CLEARANCE(why="Its Clearance is yes") if values["clearance"] else None
        price, full, markdown = values["price"], values["full_price"], self._markdowns.get(sku)
        if not (markdown or full) or (full and price >= MARKED_DOWN * full) or sku in self._promoted:
            return None
        if markdown and (markdown.is_clearance or (markdown.is_usual and markdown.price < _DEEP * price)):
            return ON_CLEARANCE(
                why=f"It has been marked down since {markdown.since:%B %Y}, and last sold at "
                f"{markdown.price:,.2f} instead of {markdown.regular:,.2f}"
            )
        if full and not self._has_prices and price < _DEEP * full * self._usual_share:
            return ON_CLEARANCE(why=f"Its Price of {price:,.2f} is marked down from {full:,.2f}")
        return None

    @cached_property
    def _promoted(self) -> set[str]:
        """The SKUs of the promotions that run today. One for the whole shop explains no markdown."""
        return {
            event.sku
            for event in product_events(self._store)
            if event.start <= self._today <= event.end and event.sku and event.kind.casefold() != MARKDOWN
            if event.discount or max(event.store_factor, event.online_factor) > 1
        }

    @cached_property
    def _priced(self) -> list[dict[str, Any]]:
        return [given for sku in self._store.products if (given := self._layers.given(sku)[0]).get("price")]

    @cached_property
    def _usual_share(self) -> float:
        shares = [each["price"] / (each.get("full_price") or each["price"]) for each in self._priced]
        return usual_share(np.minimum(shares, 1))

    @cached_property
    def _style_prices(self) -> dict[tuple[str, ...], list[float]]:
        return grouped((_style(given), given["price"]) for given in self._priced if given.get("style"))


def _style(given: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(str(given.get(key, "")).casefold() for key in ("style", "supplier", "unit"))
