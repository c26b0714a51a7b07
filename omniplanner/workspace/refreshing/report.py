"""What a refresh changed, and what the manager should know about the figures."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from omniplanner.domain.problems import Problem, Severity, counted
from omniplanner.domain.store import Store

_EVENING = time(18)  # figures from after closing time are as good as the next morning's


@dataclass(frozen=True, slots=True)
class Change:
    sku: str
    key: str  # of the column
    old: float
    new: float | None  # None: no longer known


@dataclass(slots=True)
class Report:
    new: list[str] = field(default_factory=list)  # SKUs
    missing: list[str] = field(default_factory=list)  # SKUs that went missing in this refresh
    jumps: list[Change] = field(default_factory=list)  # in On hand, Price or Cost
    replaced: list[Change] = field(default_factory=list)  # typed counts that gave way to the fresh ones
    delivered: dict[str, int] = field(default_factory=dict)  # by SKU: units that the stock now includes
    problems: list[Problem] = field(default_factory=list)

    def warn(self, message: str, sku: str | None = None) -> None:
        self.problems.append(Problem(Severity.WARNING, message, sku=sku))

    def note(self, message: str, sku: str | None = None) -> None:
        self.problems.append(Problem(Severity.NOTE, message, sku=sku))


def is_old(store: Store, today: date) -> bool:
    return store.counted_at is not None and store.counted_at < datetime.combine(today - timedelta(1), _EVENING)


def stock_warnings(store: Store, today: date) -> list[Problem]:
    """Reasons not to trust On hand, to show with every plan of a store file."""
    messages = []
    if store.counted_at and is_old(store, today):
        day = store.counted_at.date()
        messages.append(
            f"The stock figures date from {day}, {counted((today - day).days, 'day')} before this plan. "
            "Export them again and refresh."
        )
    if store.unclear:
        messages.append(
            f"For {counted(len(store.unclear), 'product')} it is unclear whether the stock figure includes a "
            "delivery. Until you answer in the window, the delivery counts on top of it."
        )
    return [Problem(Severity.WARNING, message) for message in messages]
