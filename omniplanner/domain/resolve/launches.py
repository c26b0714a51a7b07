"""Which products have only just been launched."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from omniplanner.domain.sold import NOTHING_SOLD, Sold
from omniplanner.domain.store import Store

_LAUNCH = timedelta(56)
_EARLIER_SALES = timedelta(28)  # of other products, without which a first sale is only the export's start


class Launches:
    def __init__(self, store: Store, sold: Mapping[str, Sold], today: date) -> None:
        self._store, self._sold, self._today = store, sold, today
        self._start = min((each.first_sale for each in sold.values() if each.first_sale), default=today)

    def is_launch(self, sku: str, values: Mapping[str, Any]) -> bool:
        """By its first sale or its Launched date. A size that has yet to sell goes by its style."""
        first = self._sold.get(sku, NOTHING_SOLD).first_sale
        if launched := values["launched"]:
            return bool(min(launched, first or launched) > self._today - _LAUNCH)
        if first is None and values["style"]:
            first = self._first_of_styles.get(values["style"].casefold())
        return first is not None and first > max(self._today - _LAUNCH, self._start + _EARLIER_SALES)

    @cached_property
    def _first_of_styles(self) -> dict[str, date]:
        found: dict[str, date] = {}
        for sku, inputs in self._store.products.items():
            if first := self._sold.get(sku, NOTHING_SOLD).first_sale:
                style = str(inputs.values.get("style", "")).casefold()
                found[style] = min(first, found.get(style, first))
        return found
