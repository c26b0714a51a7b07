"""What a refresh changed, and what the manager should know about the figures."""

from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum

from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, counted
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_words
from omniplanner.planning.wording import money
from omniplanner.workspace import order_questions
from omniplanner.workspace.deliveries import REMINDER_DAYS
from omniplanner.workspace.refreshing.file_times import is_ahead, morning_of

_STOCK_FIGURES_FROM_THE_FUTURE = ProblemKind.of(
    "stock_figures_from_the_future",
    "The stock figures are dated {day}, which is yet to come, so they may be old. Check the computer's "
    "clock, export them again and refresh.",
)
_OLD_STOCK_FIGURES = ProblemKind.of(
    "old_stock_figures",
    "The stock figures date from {day}, {days:# day} before this plan. Export them again and refresh.",
)
_DELIVERIES_UNCLEAR = ProblemKind(
    "deliveries_unclear",
    "Deliveries that may be counted twice",
    "For {products:# product} it is unclear whether the stock figure includes a delivery. Until you answer "
    "in the window, the delivery counts on top of it.",
)
_ORDER_MAY_REPEAT = ProblemKind(
    "order_may_repeat",
    "Orders that may count twice",
    "The files list {listed:# unit} due on {listed_day}. Is that your order of {own:,} due on {own_day}? "
    "Until you answer in the window, both count.",
)
_ORDER_NOT_LISTED = ProblemKind(
    "order_not_listed",
    "Orders that the files do not list",
    "The files do not list the {units:# unit} that your order still expects on {day}. Are they still coming? "
    "Until you answer in the window, they count.",
)
_TRANSFER_NOT_BOOKED = ProblemKind(
    "transfer_not_booked",
    "Transfers that the files do not show",
    "The stock figure has not fallen by the {units} sent to {destination} on {day}, so On hand is that much "
    "below it. Book the transfer in the till or, if the figure is right, type it as On hand. Then refresh.",
)


@dataclass(frozen=True, slots=True)
class ValueChange:
    sku: str
    key: str  # of the column
    old: float
    new: float | None  # None: no longer known
    site: str | None = None  # in a chain, for what is a site's own


class Certainty(StrEnum):
    SURE = "sure"
    MAY_HAVE_MOVED = "may_have_moved"  # it counts as shrinkage unless it turns up at another site
    UNKNOWN = "unknown"  # it never does


_CAVEATS = {
    Certainty.MAY_HAVE_MOVED: f"It may turn up at another site within {REMINDER_DAYS} days",
    Certainty.UNKNOWN: "Sales or a delivery may explain it",
}


@dataclass(frozen=True, slots=True)
class StockDifference:
    """What a count or a stock figure has more than sales, deliveries, transfers and waste leave."""

    sku: str
    units: float  # below 0: missing
    unit: str
    value: float | None  # at cost, with the same sign
    certainty: Certainty
    site: str | None = None

    @property
    def title(self) -> str:
        if self.certainty is not Certainty.SURE:
            return "Unexplained"
        return "Stock lost" if self.units < 0 else "Stock found"

    @property
    def text(self) -> str:
        told = f"{quantity_words(abs(self.units), self.unit)} {'short' if self.units < 0 else 'over'}"
        told += f" at {self.site}" if self.site else ""
        told += f", {money(abs(self.value))} at cost" if self.value else ""
        return f"{told}. {_CAVEATS[self.certainty]}" if self.certainty in _CAVEATS else told


@dataclass(slots=True)
class Report:
    new: list[str] = field(default_factory=list)  # SKUs
    missing: list[str] = field(default_factory=list)  # SKUs that went missing in this refresh
    unplanned: list[str] = field(default_factory=list)  # SKUs that lost their plan, if they are many
    jumps: list[ValueChange] = field(default_factory=list)  # in On hand, Price or Cost
    replaced: list[ValueChange] = field(default_factory=list)  # typed counts that gave way to the fresh ones
    delivered: dict[str, float] = field(default_factory=dict)  # by SKU: units that the stock now includes
    differences: list[StockDifference] = field(default_factory=list)  # the largest loss first
    problems: list[Problem] = field(default_factory=list)
    recounted: bool = False  # whether the stock figures are new ones

    @property
    def needs_a_look(self) -> bool:
        warned = any(problem.severity is not Severity.NOTE for problem in self.problems)
        return warned or bool(self.missing or self.jumps or self.differences) or not self.recounted

    def summary(self, when: str) -> str:
        """In a sentence or two. `when` is the time of the store's stock figures, in words."""
        counts = (
            (len(self.unplanned), "product left without a plan", "products left without a plan"),
            (len(self.new), "new product", None),
            (len(self.missing), "missing product", None),
            (len(self.jumps), "large jump", None),
            (len(self.delivered), "delivery now in stock", "deliveries now in stock"),
            (len(self.replaced), "typed count replaced", "typed counts replaced"),
            (sum(each.severity is Severity.ERROR for each in self.problems), "new error", None),
            (sum(each.severity is Severity.WARNING for each in self.problems), "warning", None),
        )
        news = ", ".join([*self._differences_told(), *(counted(*each) for each in counts if each[0])])
        if not self.recounted and self.differences:
            return f"Refreshed with a count: {news}. The other stock figures are those of {when}."
        if not self.recounted:
            return f"Refreshed, but the stock figures are still those of {when}." + (news and f" {news}.")
        return f"Refreshed with the stock of {when}: {news or 'nothing unusual'}."

    def _differences_told(self) -> list[str]:
        sure = [each for each in self.differences if each.certainty is Certainty.SURE]
        groups = {
            "short": [each for each in sure if each.units < 0],
            "over": [each for each in sure if each.units > 0],
            "with an unexplained figure": [
                each for each in self.differences if each.certainty is not Certainty.SURE
            ],
        }
        told = []
        for word, group in groups.items():
            if group:
                value = sum(abs(each.value or 0) for each in group)
                least = "at least " * any(each.value is None for each in group)
                worth = f" ({least}{money(value)} at cost)" if value else ""
                told.append(f"{counted(len(group), 'product')} {word}{worth}")
        return told

    def add(self, other: "Report", site: str) -> None:
        """Take in one site's report. What all sites report alike is kept once."""
        for name in ("new", "missing", "unplanned", "problems"):
            setattr(self, name, list(dict.fromkeys([*getattr(self, name), *getattr(other, name)])))
        jumps = (replace(each, site=site) if each.key == "on_hand" else each for each in other.jumps)
        self.jumps = list(dict.fromkeys([*self.jumps, *jumps]))
        self.replaced += [replace(each, site=site) for each in other.replaced]
        self.differences += [replace(each, site=site) for each in other.differences]
        for sku, units in other.delivered.items():
            self.delivered[sku] = self.delivered.get(sku, 0) + units
        self.recounted |= other.recounted

    def warn(self, finding: Finding, sku: str | None = None) -> None:
        self.problems.append(Problem(Severity.WARNING, finding, sku=sku))

    def note(self, finding: Finding, sku: str | None = None) -> None:
        self.problems.append(Problem(Severity.NOTE, finding, sku=sku))


def is_old(store: Store, today: date) -> bool:
    """Whether the stock figures are from before yesterday evening, or may be because their date is wrong."""
    times = (site.counted_at for site in store.sites if site.counted_at)
    return any(morning_of(when) < today or is_ahead(when, today) for when in times)


def stock_warnings(store: Store, today: date) -> list[Problem]:
    """Reasons not to trust On hand or the open orders, to show with every plan of a store file."""
    found = {name: _stock_warnings(store.at(name), today) for name in store.site_names}
    everywhere = set.intersection(*map(set, found.values()))
    problems = (
        each if each in everywhere else replace(each, finding=each.finding.adding(f"This is at {name}."))
        for name, own in found.items()
        for each in own
    )
    return list(dict.fromkeys(problems))


def _stock_warnings(store: Store, today: date) -> list[Problem]:
    messages = []
    counted_at = store.site.counted_at
    if counted_at and is_ahead(counted_at, today):
        messages.append(_STOCK_FIGURES_FROM_THE_FUTURE(day=counted_at.date()))
    elif counted_at and is_old(store, today):
        day = counted_at.date()
        messages.append(_OLD_STOCK_FIGURES(day=day, days=(today - day).days))
    if store.site.unclear:
        messages.append(_DELIVERIES_UNCLEAR(products=len(store.site.unclear)))
    problems = [Problem(Severity.WARNING, message) for message in messages]
    for listed, own in ((each.listed, each.own) for each in order_questions.possible_repeats(store)):
        question = _ORDER_MAY_REPEAT(
            listed=listed.quantity, listed_day=listed.arrives, own=own.quantity, own_day=own.arrives
        )
        problems.append(Problem(Severity.WARNING, question, sku=own.sku))
    for sku, records in store.site.sent.items():
        for each in records:
            if counted_at and (counted_at.date() - each.day).days >= REMINDER_DAYS:
                units = quantity_words(each.units, store.catalogue.unit_of(sku))
                reminder = _TRANSFER_NOT_BOOKED(units=units, destination=each.destination, day=each.day)
                problems.append(Problem(Severity.WARNING, reminder, sku=sku))
    for order in order_questions.unlisted_orders(store):
        question = _ORDER_NOT_LISTED(units=order.quantity, day=order.arrives)
        problems.append(Problem(Severity.WARNING, question, sku=order.sku))
    return problems


def lasting_problems(store: Store) -> list[Problem]:
    """Those of the last reading, but for unreadable cells, which planning reports until they are typed over."""
    problems = list(store.problems)
    if any(site.settings.values for site in store.sites):  # the manager has said how the sites work together
        problems = [problem for problem in problems if problem.code != "sites_assumed"]
    if not any(problem.severity is Severity.ERROR for problem in problems):
        return problems
    curable = {
        problem for inputs in store.all_inputs if inputs.unreadable for problem in inputs.unreadable.values()
    }
    return [problem for problem in problems if problem not in curable]


def uncured_problems(store: Store) -> list[Problem]:
    """Those of the last reading, but for unreadable cells that were typed over."""
    cured = {each.unreadable[key] for each in store.all_inputs for key in each.unreadable if key in each.typed}
    return [problem for problem in store.problems if problem not in cured]
