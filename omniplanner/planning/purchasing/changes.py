"""What overrides, supplier minimums and the budget did to the plan, in figures and in words."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum

from omniplanner.domain.measure import Measure
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.planning.order_interval import OrderInterval, every, full_day
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.overrides import Decided, describe_order, describe_shelf
from omniplanner.planning.wording import money, small_money, supplier_name


class Reason(StrEnum):
    OVERRIDE = "override"
    TOP_UP = "top-up"
    MINIMUM = "minimum"  # the supplier is skipped, or the line gave way to a top-up that fits better
    BUDGET = "budget"
    STYLE = "style minimum"  # its style is topped up or left out
    FREE_DELIVERY = "free delivery"  # as `TOP_UP`, for the delivery fee
    FEE = "delivery fee"  # as `MINIMUM`
    INTERVAL = "interval"  # it lasts until the supplier's next order, or waits for that


class SupplierOutcome(StrEnum):
    TOPPED_UP = "topped up"
    SKIPPED = "skipped"
    UNAFFORDABLE = "skipped for the budget"
    SHORT = "below the minimum"  # overrides order something, and nothing can make up the rest


_CHANGED = {
    Reason.OVERRIDE: ProblemKind("line_overridden", "Lines that you changed", "{account}"),
    Reason.TOP_UP: ProblemKind("line_topped_up", "Orders raised to reach a minimum", "{account}"),
    Reason.MINIMUM: ProblemKind("line_cut_for_minimum", "Orders cut because of a minimum", "{account}"),
    Reason.BUDGET: ProblemKind("line_cut_for_budget", "Orders cut for the budget", "{account}"),
    Reason.FREE_DELIVERY: ProblemKind("line_raised_for_fee", "Orders raised for free delivery", "{account}"),
    Reason.STYLE: ProblemKind("line_changed_for_style", "Orders changed for a style's minimum", "{account}"),
    Reason.FEE: ProblemKind("line_cut_for_fee", "Orders cut to save a delivery fee", "{account}"),
}
_MINIMUM_SHORT = ProblemKind(
    "minimum_not_reached",
    "Orders below their supplier's minimum",
    "{supplier}: your own quantities come to {total}, below {minimum}, and no top-up can reach it within "
    "today's limits. Raise them, or set them to 0.",
)
_MINIMUM_UNAFFORDABLE = ProblemKind(
    "minimum_unaffordable",
    "Suppliers skipped for the budget",
    "{supplier}: skipped today, because the budget does not reach {minimum}, or earns more elsewhere.",
)
_MINIMUM_SKIPPED = ProblemKind(
    "supplier_skipped",
    "Suppliers skipped today",
    "{supplier}: the order of {wanted} was below {minimum}. It is skipped today, which costs {loss} in "
    "expected profit. No top-up does better.",
)
_MINIMUM_TOPPED_UP = ProblemKind(
    "supplier_topped_up",
    "Suppliers' orders topped up",
    "{supplier}: the order of {wanted} was below {minimum}. It is topped up to {total}, which costs {loss} "
    "in expected profit{skipping}.",
)
_BUDGET_EXCEEDED = ProblemKind(
    "budget_exceeded",
    "Over the budget",
    "{what} come to {spent}, which is over the budget of {budget}, so nothing else is ordered. {cure}",
)
_WITHIN_BUDGET = ProblemKind(
    "within_budget",
    "Within the budget",
    "Today's orders come to {spent}{placed}, within the budget of {budget}.",
)
_CUT_TO_BUDGET = ProblemKind(
    "cut_to_budget",
    "Orders fitted to the budget",
    "Today's orders come to {spent}{placed} instead of {wanted}, to keep within the budget of {budget}. "
    "That changes {changed:# order} and costs {loss} in expected profit.",
)


_INTERVAL = ProblemKind("order_interval", "How often to order", "{supplier}: {advice}")
_NEVER_WORTH_IT = ProblemKind(
    "terms_not_worth_it",
    "Suppliers whose terms cost more than is earned",
    "{supplier}: nothing is ordered, since its products would not earn what its {terms} costs. Ask for "
    "better terms, or type the quantities that you want.",
)


@dataclass(frozen=True, slots=True)
class OrderChange:
    reason: Reason
    own: Line  # what the product would get by itself
    about_order: str  # empty if only the shelf was set
    about_shelf: str  # empty unless the manager set the shelf
    wanted: int  # the order for the supplier's interval, before any override or limit

    @property
    def sentence(self) -> str:
        return f"{self.about_order} {self.about_shelf}".strip()

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Keeping to a supplier's interval is the usual course, and no cause for a warning."""
        if self.reason is not Reason.INTERVAL:
            return (_CHANGED[self.reason](account=self.sentence),)
        return (_CHANGED[Reason.OVERRIDE](account=self.about_shelf),) if self.about_shelf else ()


@dataclass(frozen=True, slots=True)
class Minimum:
    """How one supplier's minimum order value was dealt with."""

    supplier: str
    outcome: SupplierOutcome
    minimum: float
    placed: float  # already ordered today
    wanted: float  # the order before any limit
    total: float  # the order now
    loss: float  # expected profit given up against `wanted`
    skip_loss: float  # the same, had the order been skipped
    gap: float = 0.0  # as in `BudgetUse`
    currency: str = ""

    @property
    def sentence(self) -> str:
        return self.problem.message

    def _outcome(self) -> Finding:
        minimum = f"the minimum of {money(self.minimum, self.currency)}"
        if self.placed:
            minimum += f" (of which {money(self.placed, self.currency)} is already ordered today)"
        figures = {"supplier": supplier_name(self.supplier), "minimum": minimum}
        if self.outcome is SupplierOutcome.SHORT:
            return _MINIMUM_SHORT(**figures, total=money(self.total, self.currency))
        if self.outcome is SupplierOutcome.UNAFFORDABLE:
            return _MINIMUM_UNAFFORDABLE(**figures)
        figures |= {"wanted": money(self.wanted, self.currency), "loss": small_money(self.loss, self.currency)}
        if self.outcome is SupplierOutcome.SKIPPED:
            return _MINIMUM_SKIPPED(**figures)
        skipping = (
            f"; skipping would cost {money(self.skip_loss, self.currency)}"
            if self.skip_loss > self.loss
            else ""
        )
        return _MINIMUM_TOPPED_UP(**figures, total=money(self.total, self.currency), skipping=skipping)

    @property
    def problem(self) -> Problem:
        severity = Severity.WARNING if self.outcome is SupplierOutcome.SHORT else Severity.NOTE
        return Problem(severity, self._outcome().adding(_doubt(self.gap, self.currency)))


@dataclass(frozen=True, slots=True)
class Rhythm:
    """How often one supplier is ordered from, where its terms make that rarer than its order days."""

    supplier: str
    today: date
    interval: OrderInterval
    empty: bool  # the order is put off although a product has no stock, and by itself would be ordered

    @property
    def given_up(self) -> bool:
        return self.empty and self.interval.next_order is None

    @property
    def sentence(self) -> str:
        if self.given_up:
            return self.problem.message
        advice = f"Order {every(self.interval.days)}"
        if (days := self.interval.next_order) is None:
            return f"{advice}; no further order is in sight."
        return f"{advice}; next around {full_day(self.today + timedelta(days), self.today)}."

    @property
    def problem(self) -> Problem:
        supplier = supplier_name(self.supplier)
        if self.given_up:
            return Problem(
                Severity.WARNING, _NEVER_WORTH_IT(supplier=supplier, terms=self.interval.charges.name)
            )
        return Problem(Severity.NOTE, _INTERVAL(supplier=supplier, advice=self.sentence))


@dataclass(frozen=True, slots=True)
class Spending(ABC):
    """What is spent of a budget. All amounts include delivery fees."""

    limit: float
    placed: float  # already ordered in the budget's period
    planned: float  # the final plan's orders
    wanted: float  # what they would be without the limit
    currency: str

    @property
    def left(self) -> float:
        """Negative only when overrides and placed orders alone pass the limit."""
        return round(self.limit - self.placed - self.planned, 6)

    @property
    def sentence(self) -> str:
        return self.problem.message

    @property
    def problem(self) -> Problem:
        return Problem(Severity.WARNING if self.left < 0 else Severity.NOTE, self._finding())

    @abstractmethod
    def _finding(self) -> Finding: ...

    def _exceeded(self, kind: ProblemKind, placed: str) -> Finding:
        """Says what passed the limit. `placed` names the orders that are placed."""
        parts = {placed: self.placed, "your own quantities": self.planned}
        what = " and ".join(name for name, amount in parts.items() if amount).capitalize()
        cure = "Lower your quantities or raise the budget." if self.planned else "Raise it to order more."
        return kind(
            budget=money(self.limit, self.currency),
            spent=money(self.placed + self.planned, self.currency),
            what=what,
            cure=cure,
        )


@dataclass(frozen=True, slots=True)
class BudgetUse(Spending):
    """The day's budget."""

    changed: int  # lines
    loss: float  # what the limit costs in expected profit, once
    gap: float  # the best possible plan earns at most this much more; 0 when this one is proven best

    def _finding(self) -> Finding:
        if self.left < 0:
            return self._exceeded(_BUDGET_EXCEEDED, "the orders already placed today")
        figures = {
            "budget": money(self.limit, self.currency),
            "spent": money(self.placed + self.planned, self.currency),
        }
        figures["placed"] = (
            f" ({money(self.placed, self.currency)} of it already placed)" if self.placed else ""
        )
        if not self.changed:
            return _WITHIN_BUDGET(**figures)
        wanted, loss = money(self.placed + self.wanted, self.currency), small_money(self.loss, self.currency)
        return _CUT_TO_BUDGET(**figures, wanted=wanted, changed=self.changed, loss=loss).adding(
            _doubt(self.gap, self.currency)
        )


def _doubt(gap: float, currency: str) -> str:
    return f"The best possible choice earns at most {money(gap, currency)} more." if gap >= 0.005 else ""


def change_of(
    own: Line,
    line: Line,
    reason: Reason,
    override: Decided | None,
    minimum: Minimum | None,
    loss: float | None,
    wanted: int,
) -> OrderChange:
    about_order = about_shelf = ""
    if reason is Reason.INTERVAL:
        about_order = _timed(own, line)
    elif reason is not Reason.OVERRIDE:
        cost = f"That costs {small_money(loss or 0.0, own.product.labels.store_currency)} in expected profit."
        about_order = f"{_limited(own.product.measure, wanted, line.order, reason, minimum)} {cost}"
    elif override is not None and override.order is not None:
        about_order = describe_order(replace(own, order=wanted), line.order)
    if override is not None and override.shelf is not None:
        about_shelf = describe_shelf(own, line, override.shelf)
    return OrderChange(reason, own, about_order, about_shelf, wanted)


def _timed(own: Line, line: Line) -> str:
    measure, interval = own.product.measure, line.interval
    assert interval is not None
    because = f"Because of the supplier's {interval.charges.name},"
    if line.order:
        return (
            f"{because} it is ordered {every(interval.days)}, so today's order is "
            f"{measure.words(line.order)} instead of {measure.text(own.order)}."
        )
    if (day := line.next_order) is None or interval.next_order is None:
        return f"{because} no order is worth placing."
    return f"{because} it waits for the next order, around {full_day(day, own.product.today)}."


def _limited(measure: Measure, own: int, order: int, reason: Reason, minimum: Minimum | None) -> str:
    if reason is Reason.STYLE and order > own:
        return f"Raised from {measure.text(own)} to {measure.words(order)} to reach the Minimum per style."
    if reason in (Reason.TOP_UP, Reason.FREE_DELIVERY):
        goal = "the supplier's minimum order value" if reason is Reason.TOP_UP else "free delivery"
        return f"Raised from {measure.text(own)} to {measure.words(order)} to reach {goal}."
    cut = (
        f"Cut from {measure.text(own)} to {measure.words(order)}"
        if order
        else f"The order of {measure.words(own)} is left out"
    )
    if reason is Reason.BUDGET:
        return f"{cut} to keep within the budget."
    if reason is Reason.STYLE:
        return f"{cut}, because of the Minimum per style."
    if reason is Reason.FEE:
        return f"{cut}, as part of saving the delivery fee."
    if minimum is not None and minimum.outcome is SupplierOutcome.TOPPED_UP:
        return f"{cut}, since other products reach the supplier's minimum order value without it."
    return f"{cut}, because the supplier's minimum order value is not reached."
