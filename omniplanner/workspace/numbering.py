"""Purchase order numbers."""

import re

from omniplanner.domain.store import Store

_NUMBER = re.compile(r"PO-([0-9]+)")


def order_number(serial: int) -> str:
    return f"PO-{serial:04}"


def highest_serial(store: Store) -> int:
    numbers = (number for site in store.sites for number in site.purchase_orders)
    return max((int(match[1]) for match in map(_NUMBER.fullmatch, numbers) if match), default=0)
