"""Promotions, holidays and closed days."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from omniplanner.domain.catalogue import FACTORS, Event
from omniplanner.domain.columns import EVENT_COLUMNS
from omniplanner.domain.problems import counted
from omniplanner.ui.pages.store.event_form import ask_event
from omniplanner.ui.pages.store.tab import TableTab
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import EmptyState
from omniplanner.ui.widgets.forms import name_of, required
from omniplanner.ui.widgets.grid import Cell, GridColumn
from omniplanner.ui.widgets.grid_view import Grid
from omniplanner.ui.widgets.page_parts import command, matches, search_box, show_rows
from omniplanner.ui.widgets.page_updates import PageUpdater
from omniplanner.workspace.edits import change_events, delete_events

_HINT = "Factors multiply demand, and 0 is a closed day. With a discount or kind, blank ones are learnt."


class EventsTab(TableTab):
    """The Store page's table of promotions, holidays and closed days, to add, edit and delete."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._events: Sequence[Event] = ()
        empty = EmptyState(
            "calendar",
            "No events to show",
            "Add a promotion, a holiday or a closed day, and the orders allow for it.",
        )
        super().__init__(Grid(self._columns(), session.complain), "event", empty)
        self.search = search_box("Search events", self._filter)
        self.add = command("Add an event…", lambda: ask_event(self, session))
        self.set_value = self.value_button()
        self.delete = self.for_selection("Delete", self._delete)
        self.lay_out(_HINT, self.search, self.delete, self.set_value, self.add)
        PageUpdater(self, session, lambda: lambda: session.store.catalogue.events, self._show)
        session.opened.connect(self.table.clear)

    def _columns(self) -> list[GridColumn]:
        def editable(key: str, width: int, numeric: bool = False) -> GridColumn:
            column = EVENT_COLUMNS[key]

            def value(event: Event) -> Any:
                return event.given(key) if key in FACTORS else getattr(event, key)

            def text(event: Event) -> str:
                return "" if key == "discount" and not event.discount else column.show(value(event))

            def cell(event: Event) -> Cell:
                if (given := value(event)) is None:
                    return Cell("learnt", "muted")
                return Cell(text(event) if key in ("discount", "kind") else formats.input_value(column, given))

            edit = partial(self._type, key)
            return GridColumn.of(column, value, cell, width=width, numeric=numeric, edit=edit, edit_text=text)

        return [
            editable("start", 130),
            editable("end", 130),
            GridColumn("sku", "SKU", lambda event: event.sku, width=100, colour="muted"),
            GridColumn("name", "For", self._product, width=180),
            editable("discount", 80, numeric=True),
            editable("kind", 90),
            editable("store_factor", 100, numeric=True),
            editable("online_factor", 100, numeric=True),
            GridColumn("supplier_closed", "Supplier closed", lambda event: "yes" * event.supplier_closed),
            GridColumn("when", "When", lambda event: event.start, self._when),
        ]

    def _product(self, event: Event) -> str:
        named = {"Category": event.category, "Supplier": event.supplier}
        parts = [name_of(self._session.store, event.sku) or event.sku] if event.sku else []
        return (
            ", ".join(parts + [f"{title}: {name}" for title, name in named.items() if name]) or "Every product"
        )

    def _when(self, event: Event) -> Cell:
        today = self._session.today
        if event.start > today:
            return Cell(f"In {counted((event.start - today).days, 'day')}", "muted")
        return Cell("Over", "faint") if event.end < today else Cell("Now", "accent", pill="accent")

    def _show(self, events: Sequence[Event]) -> None:
        today = self._session.today
        self._events = sorted(events, key=lambda event: event.end < today)
        self._filter()

    def _filter(self) -> None:
        events = self._events
        if search := self.search.text().strip():
            events = [event for event in events if matches(search, event.sku or "", self._product(event))]
        show_rows(self.table, events)

    def _type(self, key: str, events: Sequence[Event], text: str) -> None:
        column, session = EVENT_COLUMNS[key], self._session
        blanks = {"store_factor": None, "online_factor": None, "discount": 0.0, "kind": ""}
        typed: dict[str, Any] = {
            key: blanks[key] if key in blanks and not text.strip() else required(column, text)
        }

        def changed(event: Event) -> Event:
            # A factor of 1 that was never typed beside a discount or kind is blank.
            own = {each: getattr(event, each) for each in FACTORS}
            factors = {each: None if one == 1 and each not in event.ones else one for each, one in own.items()}
            if key in FACTORS:
                return event.with_factors(**factors | typed)
            return replace(event, **typed).with_factors(**factors)

        changes = {event: changed(event) for event in events}
        session.change(change_events(session.store, changes), "change to an event")

    def _delete(self) -> None:
        events, session = self.table.selected, self._session
        session.change(delete_events(session.store, events), f"deleting {counted(len(events), 'event')}")
        session.tell(f"Deleted {counted(len(events), 'event')}. Edit > Undo takes that back.")
