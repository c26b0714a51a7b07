"""Today's plan."""

from dataclasses import dataclass, field, replace
from datetime import date

from omniplanner.domain.problems import Finding, Problem
from omniplanner.domain.product import Product
from omniplanner.domain.values import value
from omniplanner.planning.cautions import cautions
from omniplanner.planning.order_interval import OrderInterval
from omniplanner.solvers.results import Method


@dataclass(frozen=True, slots=True)
class Options:
    method: Method = Method.HEURISTIC
    coverage: float | None = None  # where demand distributions are cut; None: too far out to matter
    workers: int | None = None  # solver threads; None: all cores


@value
class Line:
    """One product's part of the plan. It is valid for as long as `product` equals the current product."""

    product: Product
    method: Method  # the one really used
    order: int
    shelf: int
    weekly_profit: float | None = None
    warnings: tuple[Finding, ...] = ()
    interval: OrderInterval | None = None  # in the final plan, where the supplier has a fee or a minimum
    supplied_from: str = ""  # the site that orders for this one, in a chain's plan

    def same_decision(self, other: "Line") -> bool:
        """Whether the two differ at most in labels and warnings."""
        return self is other or (
            (self.method, self.order, self.shelf, self.product)
            == (other.method, other.order, other.shelf, other.product)
        )

    def relabelled(self, product: Product) -> "Line":
        """This line with the labels and warnings of `product`, which must equal the line's own."""
        old, new = self.product.labels, product.labels
        if old is new or old == new:
            return self
        outdated, current = old.warnings, new.warnings
        if (old.sold, old.year, old.unsold) != (new.sold, new.year, new.unsold):
            days = self.interval.days if self.interval else 0
            outdated, current = (cautions(each, self.order, days) for each in (self.product, product))
        others = (each for each in self.warnings if each not in outdated)
        return replace(self, product=product, warnings=(*current, *others))

    @property
    def sku(self) -> str:
        return self.product.sku

    @property
    def optimised(self) -> bool:
        return self.method is not Method.HEURISTIC

    @property
    def backroom(self) -> int:
        return self.product.stock_to_split(self.order) - self.shelf

    @property
    def order_value(self) -> float:
        return self.product.order_value(self.order)

    @property
    def arrives(self) -> date | None:
        """When today's order is delivered; None without one."""
        return self.product.date_of(self.product.delivery_day()) if self.order else None

    @property
    def next_order(self) -> date | None:
        """The first order day from today on; None if it is not ordered again, or not at this site."""
        if self.supplied_from:
            return None
        waits = self.interval.next_order if self.interval and not self.order else None
        day = self.product.next_order_day(waits or 0)
        return None if day is None else self.product.date_of(day)


@dataclass(frozen=True, slots=True)
class Plan:
    date: date
    lines: dict[str, Line] = field(default_factory=dict)  # by SKU, in the store's order
    problems: list[Problem] = field(default_factory=list)
