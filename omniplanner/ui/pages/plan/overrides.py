"""The manager's own orders and shelves: typing them, taking them back, and what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import ProblemKind, UserError, counted
from omniplanner.domain.resolve import IS_KIT
from omniplanner.domain.site import Override
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import SolverError
from omniplanner.ui.state.jobs import Job, Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.basic import Soon

if TYPE_CHECKING:
    from omniplanner.planning.purchasing.valuing import ValueCache

_PLACED = (
    "Today’s order to this supplier is already marked as ordered. To change it or to add to it, "
    "go to Orders > Deliveries."
)

Question = tuple[Line, Override]  # a product's own line, and what the manager set instead

_PRODUCT_NOT_PLANNED = ProblemKind.of(
    "product_not_planned", "{sku} cannot be planned yet. Correct its inputs first."
)
_SUPPLIED_SITE = ProblemKind(
    "override_at_supplied_site",
    "This site does not order",
    "{site} gets its goods from {hub}. Type the order there, or add a transfer under Orders > Transfers.",
)
_OVERRIDE_OF_PLACED_ORDER = ProblemKind.of("override_of_placed_order", "{sku}: {why}")


@dataclass(frozen=True, slots=True)
class Cost:
    amount: float | None  # None if it could not be worked out
    sentence: str


class Overrides(QObject):
    """The Orders and Shelves that the manager set for this morning, and the profit that each gives up.

    The Plan page owns it, and the Orders page types into the same one. The costs are worked out in a job.
    """

    changed = Signal()  # which are in force, or what one costs

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.active: dict[str, Override] = {}
        self._costs: dict[str, tuple[Question, Cost]] = {}
        self._asked: dict[str, Question] = {}
        self._untold: list[str] = []  # the products of the last change, until its cost has been shown
        session.opened.connect(self._start)
        session.store_changed.connect(self._follow)
        session.plan_changed.connect(Soon(self, self._work_out).ask)

    def cost(self, sku: str) -> Cost | None:
        """None until it is known."""
        known = self._costs.get(sku)
        return known[1] if known and known[0] == self._question(sku) else None

    def type_text(self, part: str, skus: Sequence[str], text: str) -> None:
        """Set the "order" or the "shelf". A blank leaves it to the plan again."""
        units = input_cells.parse_quantity(self._session.store, skus, text, part.capitalize())
        self.set_units(part, dict.fromkeys(skus, units))

    def set_units(self, part: str, units: dict[str, float | None]) -> None:
        session, blank = self._session, Override(self._session.today)
        hub = session.whole.is_chain and site_terms(session.whole)[session.shown.name].supplied_from
        for sku in (sku for sku, count in units.items() if count is not None):
            if sku not in session.products and session.is_kit(sku):
                raise UserError(IS_KIT())
            if sku in session.refused:
                raise UserError(_PRODUCT_NOT_PLANNED(sku=sku))
            if part == "order" and hub:
                raise UserError(_SUPPLIED_SITE(site=session.shown.name, hub=hub))
            if part == "order" and session.store.site.ordered_on.get(sku) == session.today:
                raise UserError(_OVERRIDE_OF_PLACED_ORDER(sku=sku, why=_PLACED))
        before = {sku: self.active.get(sku, blank) for sku in units}
        after = {
            sku: replace(old, order=units[sku]) if part == "order" else replace(old, shelf=units[sku])
            for sku, old in before.items()
        }
        self._change(
            {sku: new for sku, new in after.items() if new != before[sku]}, f"change to {part.capitalize()}"
        )

    def take_back(self, skus: Sequence[str]) -> None:
        blank = Override(self._session.today)
        self._change({sku: blank for sku in skus if sku in self.active}, "taking back your quantities")

    def _change(self, overrides: dict[str, Override], text: str) -> None:
        from omniplanner.workspace.edits import set_overrides

        if overrides:
            self._session.change(set_overrides(self._session.store, overrides), text)
            self._untold = [sku for sku in overrides if sku in self.active]
            self._session.when_settled(lambda: None)  # without the pause that waits for further typing

    def _start(self) -> None:
        self._session.jobs.cancel(Lane.OVERRIDE_COSTS)
        self._costs = {}
        self._follow()

    def _follow(self) -> None:
        session, self.active, self._untold = self._session, {}, []
        if session.store.site.overrides:
            from omniplanner.planning.purchasing.overrides import in_force

            self.active = in_force(session.store, session.today)
        self.changed.emit()

    def _question(self, sku: str) -> Question | None:
        own = self._session.line_before_override(sku)
        return (own, self.active[sku]) if own and sku in self.active else None

    def _work_out(self) -> None:
        session = self._session
        if session.stale:
            return
        questions = {sku: each for sku in self.active if not self.cost(sku) and (each := self._question(sku))}
        if not questions:
            self._tell()
        elif not session.jobs.busy(Lane.OVERRIDE_COSTS) or any(
            self._asked.get(sku) != each for sku, each in questions.items()
        ):
            self._asked, cache = questions, session.values

            def work(job: Job) -> None:
                for done, (sku, question) in enumerate(questions.items()):
                    job.report("Working out what your change costs", done, len(questions))
                    job.post(self._take, sku, question, _cost(question, cache, job))

            session.jobs.start(
                "Working out what your change costs", work, lambda _: self._tell(), lane=Lane.OVERRIDE_COSTS
            )

    def _take(self, sku: str, question: Question, cost: Cost) -> None:
        self._costs[sku] = question, cost
        self.changed.emit()

    def _tell(self) -> None:
        costs = [cost for sku in self._untold if (cost := self.cost(sku))]
        if not costs or len(costs) < len(self._untold):
            return
        if len(costs) == 1:
            product = self._session.own_lines[self._untold[0]].product
            text = f"{product.labels.name or product.sku}: {costs[0].sentence}"
        else:
            total = sum(cost.amount or 0.0 for cost in costs)
            verb = "gain" if total < 0 else "cost"
            text = (
                f"Your changes to {counted(len(costs), 'product')} {verb} "
                f"{formats.money_in(self._session.currency, abs(total))} in "
                "expected profit."
            )
        self._untold = []
        self._session.tell(text, Tone.NOTE)


def _cost(question: Question, cache: "ValueCache", job: Job) -> Cost:
    from omniplanner.planning.purchasing.overrides import counted_out, override_cost

    own, override = question
    try:
        cost = override_cost(own, *counted_out(override, own.product), cache, job)
    except (SolverError, UserError):
        return Cost(None, "The cost of this change could not be worked out.")
    return Cost(cost.total if cost.known else None, cost.sentence)
