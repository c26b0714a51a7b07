"""Purchase order numbers."""

import re

from omniplanner.domain.store import Store

_NUMBER = re.compile(r"PO-([0-9]+)")


def order_number(serial: int) -> str:
    return f"PO-{serial:04}"


def highest_serial(store: Store) -> int:
    return max(
        (int(match[1]) for match in map(_NUMBER.fullmatch, store.site.purchase_orders) if match), default=0
    )
