"""The files' events against those that the manager added, changed or deleted."""

from collections.abc import Iterable
from datetime import date

from omniplanner.domain.catalogue import Event
from omniplanner.domain.dated import event_scope
from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.workspace.refreshing.report import Report

_EVENT_GIVEN_TWICE = ProblemKind(
    "event_given_twice",
    "Events that the files and you both give",
    "The files and you both give an event from {start} to {end}. Yours is used.",
)


class _Events:
    def __init__(self, events: Iterable[Event]) -> None:
        self._by_scope = grouped((event_scope(event), event) for event in events)

    def overlapping(self, event: Event) -> list[Event]:
        alike = self._by_scope[event_scope(event)]
        return [each for each in alike if each.start <= event.end and event.start <= each.end]


def merge_events(old: Store, fresh: Store, today: date, report: Report) -> tuple[Event, ...]:
    """Apply the files' changes to the events. A past event stays, because it explains past sales."""
    listed, lists, current = set(old.memory.file_events), set(fresh.catalogue.events), set(old.catalogue.events)
    added = [event for event in fresh.catalogue.events if event not in listed and event not in current]
    dropped, replacements = listed - lists, _Events(added)
    events = [
        event
        for event in old.catalogue.events
        if event not in dropped or (event.end < today and not replacements.overlapping(event))
    ]
    own, edited = _Events(current - listed), _Events(dropped - current)
    for event in added:
        rivals = own.overlapping(event)
        same_days = any((each.start, each.end) == (event.start, event.end) for each in rivals)
        if same_days or (rivals and edited.overlapping(event)):
            report.note(_EVENT_GIVEN_TWICE(start=event.start, end=event.end), event.sku)
        elif event.sku not in old.memory.deleted_products:
            events.append(event)
    return tuple(events)
