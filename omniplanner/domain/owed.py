"""Units that are sold and not yet delivered: they are no stock to plan with."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.product import Product

_DAYS_TO_SPARE = 7  # or a third of a shelf life


def owe_negative_stock(values: dict[str, Any]) -> None:
    """Where backorders are allowed, stock below 0 is owed. Beside Owed, it is taken to be the same units."""
    if values.get("backorders_allowed") and values["on_hand"] < 0:
        values["owed"], values["on_hand"] = max(values["owed"], -values["on_hand"]), 0.0


def not_yet_needed(product: Product, promised: Iterable[OpenOrder]) -> float:
    """The steps of customers' orders that a later order can still bring, with some days to spare."""
    if (day := product.next_order_day(1)) is None:
        return 0
    spare = min(_DAYS_TO_SPARE, (product.shelf_life or 3 * _DAYS_TO_SPARE) // 3)
    in_time = product.date_of(product.delivery_day(day) + spare)
    return sum(each.quantity for each in promised if each.arrives >= in_time) / product.measure.step


def without_owed(product: Product, owed: int) -> Product:
    """Take `owed` off the stock, oldest first, then off the next deliveries. The rest stays `owed`."""
    from_stock = min(owed, product.on_hand)
    batches, _ = _taken(product.batches, from_stock)
    arrivals, rest = _taken(product.arrivals, owed - from_stock)
    return replace(product, on_hand=product.on_hand - from_stock, batches=batches, arrivals=arrivals, owed=rest)


def _taken(dated: tuple[tuple[int, int], ...], units: int) -> tuple[tuple[tuple[int, int], ...], int]:
    """What is left of (day, units) pairs once `units` are taken from the earliest, and the units not found."""
    left = []
    for day, there in dated:
        taken = min(units, there)
        units -= taken
        if there > taken:
            left.append((day, there - taken))
    return tuple(left), units
