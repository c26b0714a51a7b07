"""What the public functions return and raise. Fields may be added, but none may go or change its meaning."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from omniplanner.domain import problems
from omniplanner.domain.measure import Measure
from omniplanner.planning import plan
from omniplanner.planning.chain import PlannedTransfer
from omniplanner.solvers import results

_UNSOLVED = problems.ProblemKind.of("not_solved", "{reason}")


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Something to know about the input. `severity` is "error" (it was not used), "warning" or "note"."""

    severity: str
    code: str  # names the kind of problem; unlike the message, it stays the same in later releases
    message: str
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None
    sku: str | None = None


class Error(ValueError):
    """A call has no result. `problems` says why, and where."""

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems) or (Problem(severity="error", code="bad_call", message=message),)


@dataclass(frozen=True, kw_only=True)
class Line:
    """One product's order and split, with the same fields as a product of `omniplanner plan --json`."""

    sku: str
    name: str | None
    supplier: str | None
    method: str  # the one really used
    order: float  # an int for goods that are counted, as are `shelf` and `backroom`
    arrives: datetime.date | None  # None without an order
    shelf: float
    backroom: float
    order_value: float
    next_order: datetime.date | None  # None if the product is not ordered again
    weekly_profit: float | None  # only the exact method gives it
    warnings: tuple[str, ...]
    unit: str | None = None  # of the quantities, such as "kg"; None for goods that are counted
    site: str | None = None  # None in a single shop


@dataclass(frozen=True, kw_only=True)
class Transfer:
    """Units to send today from one site to another."""

    sku: str
    source: str
    destination: str
    quantity: float
    arrives: datetime.date
    why: str
    unit: str | None = None  # as in `Line`


@dataclass(frozen=True, kw_only=True)
class Plan:
    """One morning's plan. A product that could not be planned has an error in `problems`, and no line."""

    date: datetime.date
    # In the store's order: by SKU, or in a chain by (SKU, site).
    lines: Mapping[Any, Line] = field(repr=False)
    problems: tuple[Problem, ...] = field(repr=False)
    transfers: tuple[Transfer, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A policy's long-run results. Money is per 7 days, and costs are positive."""

    weekly_profit: float  # revenue less all the costs
    revenue: float
    purchase_cost: float
    shipping_cost: float
    shelf_holding_cost: float
    backroom_holding_cost: float
    order_cost: float
    lost_sale_cost: float
    store_service: tuple[float, ...]  # for each day of the cycle: the chance of meeting all its demand
    online_service: tuple[float, ...]
    store_cycle_service: float  # the same on the day before a delivery
    online_cycle_service: float
    store_fill_rate: float  # the share of the units demanded that are sold
    online_fill_rate: float
    mean_stock: float  # units
    picking_cost: float = 0.0  # of online orders that staff take from the shelf
    fetching_cost: float = 0.0  # of units that staff bring to an empty shelf
    wasted_units: float = 0.0  # thrown away; what they cost to buy is in `purchase_cost`
    waste_cost: float = 0.0  # of throwing them away


@dataclass(frozen=True, kw_only=True)
class PolicyDay:
    """One day of the order cycle, as tables whose index is the stock after that morning's deliveries."""

    date: datetime.date  # when this day next comes round
    in_transit: tuple[
        tuple[int, float], ...
    ]  # the (days to go, units) that the tables assume to be on their way
    orders: tuple[float, ...] | None = field(repr=False)  # None unless it is an order day
    shelves: tuple[float, ...] = field(repr=False)
    frequency: tuple[float, ...] = field(repr=False)  # how often each stock occurs on this day


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A method's long-run rule for one product, and what it earns."""

    method: str  # the one really used
    days: tuple[PolicyDay, ...] = field(repr=False)  # one cycle, from the next order day
    figures: Figures
    simulated: bool  # the product is too large to evaluate exactly, so the figures carry some noise
    unit: str | None = None  # as in `Line`
    step: float = 1  # the stock that an index of the days' tables stands for is the index times this


def public_problems(found: Iterable[problems.Problem]) -> tuple[Problem, ...]:
    """Each problem once."""
    return tuple(
        Problem(
            severity=each.severity.value,
            code=each.code,
            message=each.message,
            file=each.file,
            sheet=each.sheet,
            cell=each.cell,
            sku=each.sku,
        )
        for each in dict.fromkeys(found)
    )


def error_of(found: Iterable[problems.Problem], otherwise: str = "There is no result.") -> Error:
    """An error whose message is that of the first error among these problems, with its place."""
    found = list(found)
    first = next((each for each in found if each.severity is problems.Severity.ERROR), None)
    parts = (first.place, first.sku, first.message) if first else (otherwise,)
    return Error(": ".join(str(part) for part in parts if part), public_problems(found))


@contextmanager
def public_errors() -> Iterator[None]:
    """Raises `Error` in place of the private errors that the caller can cure."""
    try:
        yield
    except problems.UserError as error:
        raise error_of([error.problem]) from None
    except results.SolverError as error:
        raise error_of([problems.Problem(problems.Severity.ERROR, _UNSOLVED(reason=error))]) from None


def public_transfer(transfer: PlannedTransfer) -> Transfer:
    return Transfer(
        sku=transfer.sku,
        source=transfer.source,
        destination=transfer.destination,
        quantity=transfer.quantity,
        arrives=transfer.arrives,
        why=transfer.why,
        unit=transfer.measure.unit or None,
    )


def public_line(line: plan.Line, site: str | None = None) -> Line:
    labels = line.product.labels
    return Line(
        sku=line.sku,
        name=labels.name or None,
        supplier=labels.supplier or None,
        method=line.method.value,
        order=line.product.measure.quantity(int(line.order)),
        arrives=line.arrives,
        shelf=line.product.measure.quantity(int(line.shelf)),
        backroom=line.product.measure.quantity(int(line.backroom)),
        order_value=round(float(line.order_value), 6),
        next_order=line.next_order,
        weekly_profit=None if line.weekly_profit is None else float(line.weekly_profit),
        warnings=tuple(map(str, line.warnings)),
        unit=line.product.measure.unit or None,
        site=site,
    )


def public_policy(policy: results.Policy, measure: Measure) -> Policy:
    days = tuple(
        PolicyDay(
            date=day.date,
            in_transit=tuple((int(days), measure.quantity(int(units))) for days, units in day.in_transit),
            orders=None if day.orders is None else tuple(map(measure.quantity, day.orders.tolist())),
            shelves=tuple(map(measure.quantity, day.shelves.tolist())),
            frequency=tuple(day.frequency.tolist()),
        )
        for day in policy.days
    )
    figures = {each.name: getattr(policy.figures.in_unit(measure), each.name) for each in fields(Figures)}
    for name, value in figures.items():  # plain numbers, not numpy's
        figures[name] = tuple(map(float, value)) if isinstance(value, tuple) else float(value)
    return Policy(
        method=policy.method.value,
        days=days,
        figures=Figures(**figures),
        simulated=policy.simulated,
        unit=measure.unit or None,
        step=measure.step,
    )
