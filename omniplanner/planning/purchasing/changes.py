"""What overrides, supplier minimums and the budget did to the plan, in figures and in words."""

from dataclasses import dataclass
from enum import StrEnum

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.store import Override
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.overrides import describe_order, describe_shelf
from omniplanner.planning.wording import money, small_money, supplier_name, units


class Reason(StrEnum):
    OVERRIDE = "override"
    TOP_UP = "top-up"
    MINIMUM = "minimum"  # the supplier is skipped, or the line gave way to a top-up that fits better
    BUDGET = "budget"


class Outcome(StrEnum):
    TOPPED_UP = "topped up"
    SKIPPED = "skipped"
    UNAFFORDABLE = "skipped for the budget"
    SHORT = "below the minimum"  # overrides order something, and nothing can make up the rest


@dataclass(frozen=True, slots=True)
class Change:
    reason: Reason
    own: Line  # what the product would get by itself
    loss: float | None  # expected profit given up, once; for an override, ask `override_cost`
    about_order: str  # empty if only the shelf was set
    about_shelf: str  # empty unless the manager set the shelf

    @property
    def sentence(self) -> str:
        return f"{self.about_order} {self.about_shelf}".strip()


@dataclass(frozen=True, slots=True)
class Minimum:
    """How one supplier's minimum order value was dealt with."""

    supplier: str
    outcome: Outcome
    minimum: float
    placed: float  # already ordered today
    wanted: float  # the order before any limit
    total: float  # the order now
    loss: float  # expected profit given up against `wanted`
    skip_loss: float  # the same, had the order been skipped
    gap: float = 0.0  # as in `BudgetUse`

    @property
    def sentence(self) -> str:
        return self._outcome() + _doubt(self.gap)

    def _outcome(self) -> str:
        name, loss = supplier_name(self.supplier), small_money(self.loss)
        minimum = f"the minimum of {money(self.minimum)}"
        if self.placed:
            minimum += f" (of which {money(self.placed)} is already ordered today)"
        if self.outcome is Outcome.SHORT:
            return (
                f"{name}: your own quantities come to {money(self.total)}, below {minimum}, and no top-up "
                "can reach it within today's limits. Raise them, or set them to 0."
            )
        if self.outcome is Outcome.UNAFFORDABLE:
            return (
                f"{name}: skipped today, because the budget does not reach {minimum}, or earns more elsewhere."
            )
        start = f"{name}: the order of {money(self.wanted)} was below {minimum}."
        if self.outcome is Outcome.SKIPPED:
            return f"{start} It is skipped today, which costs {loss} in expected profit. No top-up does better."
        topped = f"{start} It is topped up to {money(self.total)}, which costs {loss} in expected profit"
        return topped + (
            f"; skipping would cost {money(self.skip_loss)}." if self.skip_loss > self.loss else "."
        )

    @property
    def problem(self) -> Problem:
        return Problem(Severity.WARNING if self.outcome is Outcome.SHORT else Severity.NOTE, self.sentence)


@dataclass(frozen=True, slots=True)
class BudgetUse:
    limit: float
    placed: float  # already ordered today
    planned: float  # the final plan's orders
    wanted: float  # what they would be without the limit
    changed: int  # lines
    loss: float  # what the limit costs in expected profit, once
    gap: float  # the best possible plan earns at most this much more; 0 when this one is proven best

    @property
    def left(self) -> float:
        """Negative only when overrides and placed orders alone pass the limit."""
        return round(self.limit - self.placed - self.planned, 6)

    @property
    def sentence(self) -> str:
        budget, spent = f"the budget of {money(self.limit)}", money(self.placed + self.planned)
        if self.left < 0:
            parts = {"the orders already placed today": self.placed, "your own quantities": self.planned}
            what = " and ".join(name for name, amount in parts.items() if amount)
            cure = "Lower your quantities or raise the budget." if self.planned else "Raise it to order more."
            over = f"{what.capitalize()} come to {spent}, which is over {budget}"
            return f"{over}, so nothing else is ordered. {cure}"
        text = f"Today's orders come to {spent}"
        if self.placed:
            text += f" ({money(self.placed)} of it already placed)"
        if not self.changed:
            return f"{text}, within {budget}."
        text += (
            f" instead of {money(self.placed + self.wanted)}, to keep within {budget}. That changes "
            f"{counted(self.changed, 'order')} and costs {small_money(self.loss)} in expected profit."
        )
        return text + _doubt(self.gap)

    @property
    def problem(self) -> Problem:
        return Problem(Severity.WARNING if self.left < 0 else Severity.NOTE, self.sentence)


def _doubt(gap: float) -> str:
    return f" The best possible choice earns at most {money(gap)} more." if gap >= 0.005 else ""


def change_of(
    own: Line,
    line: Line,
    reason: Reason,
    override: Override | None,
    minimum: Minimum | None,
    loss: float | None,
) -> Change:
    about_order = about_shelf = ""
    if reason is not Reason.OVERRIDE:
        cost = f"That costs {small_money(loss or 0.0)} in expected profit."
        about_order = f"{_limited(own.order, line.order, reason, minimum)} {cost}"
    elif override is not None and override.order is not None:
        about_order = describe_order(own, line.order)
    if override is not None and override.shelf is not None:
        about_shelf = describe_shelf(own, line, override.shelf)
    return Change(reason, own, loss, about_order, about_shelf)


def _limited(own: int, order: int, reason: Reason, minimum: Minimum | None) -> str:
    if reason is Reason.TOP_UP:
        return f"Raised from {own:,} to {units(order)} to reach the supplier's minimum order value."
    cut = f"Cut from {own:,} to {units(order)}" if order else f"The order of {units(own)} is left out"
    if reason is Reason.BUDGET:
        return f"{cut} to keep within the budget."
    if minimum is not None and minimum.outcome is Outcome.TOPPED_UP:
        return f"{cut}, since other products reach the supplier's minimum order value without it."
    return f"{cut}, because the supplier's minimum order value is not reached."
