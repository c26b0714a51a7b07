"""A product's order days, from Order days or from Order every and Next order."""

from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from omniplanner.domain.dated import HORIZON
from omniplanner.domain.layers import Layers, Source
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.schedule import Schedule
from omniplanner.domain.store import Store

_ABOVE = {Source.SUPPLIER: " for its supplier", Source.STORE: " in the store's settings"}

_TWO_ORDER_SCHEDULES = ProblemKind.of(
    "two_order_schedules", "Both Order days and Order every are given{where}. Keep one of them."
)
_INCOMPLETE_ORDER_SCHEDULE = ProblemKind.of(
    "incomplete_order_schedule",
    "Order every and Next order go together. Give both{where}, or use Order days instead.",
)
_NEXT_ORDER_FAR_OFF = ProblemKind(
    "next_order_far_off",
    "Next order is over two years away",
    "Next order is {next_order}, over two years from now. Correct that date.",
)

_weekly = lru_cache(maxsize=1024)(Schedule.weekly)


def order_schedule(
    store: Store, layers: Layers, sku: str, values: dict[str, Any], today: date, errors: list[Problem]
) -> Schedule:
    """Adds to `errors` where the values contradict each other. The result means nothing if there are any."""
    if (values["order_every"] or values["next_order"]) and (fault := _choose(layers, sku, values, today)):
        errors.append(store.products[sku].problem(Severity.ERROR, *fault, sku))
    if values["order_every"] and not errors:
        schedule = Schedule.every(values["order_every"], values["next_order"], today)
    else:
        schedule = _weekly(values["order_days"], today)
    if store.site.ordered_on.get(sku) == today:
        return replace(schedule, first=max(1, schedule.first))
    return schedule


def _choose(layers: Layers, sku: str, values: dict[str, Any], today: date) -> tuple[Finding, str] | None:
    """Clear Order every if a stronger layer gives Order days. Returns any contradiction, with its column."""
    keys = ("order_days", "order_every", "next_order")
    source, layer = next(each for each in layers.stack(sku) if each[1].keys() & keys)
    where = _ABOVE.get(source, "")
    if "order_days" in layer and "order_every" in layer:
        return _TWO_ORDER_SCHEDULES(where=where), "order_every"
    if "order_days" in layer and "next_order" not in layer:
        values["order_every"] = None
    elif not (values["order_every"] and values["next_order"]):
        return _INCOMPLETE_ORDER_SCHEDULE(where=where), "next_order" if values["order_every"] else "order_every"
    elif (values["next_order"] - today).days > HORIZON:
        return _NEXT_ORDER_FAR_OFF(next_order=values["next_order"]), "next_order"
    return None
