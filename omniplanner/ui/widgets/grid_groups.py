"""Rows of a grid under headings that open and close, and that show their rows' totals."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from omniplanner.domain.grouping import grouped
from omniplanner.ui.widgets.grid import GridColumn, Group, sorted_rows


@dataclass
class Grouping:
    """How a grid's rows are grouped. It remembers which groups were opened and closed."""

    key: Callable[[Any], Hashable]  # of a row
    title: Callable[[Sequence[Any]], str]  # of a group's rows
    starts_open: bool = False
    fewest: int = 1  # rows that get a heading; fewer stand by themselves
    by_title: bool = True  # while the grid is not sorted; otherwise groups stay in the order of their rows
    _toggled: set[Hashable] = field(default_factory=set)

    def is_open(self, key: Hashable) -> bool:
        return self.starts_open != (key in self._toggled)

    def toggle(self, key: Hashable) -> None:
        self._toggled ^= {key}

    def open_all(self, opened: bool) -> None:
        self.starts_open, self._toggled = opened, set()

    def groups(self, rows: Sequence[Any], sorted_by: GridColumn | None, descending: bool) -> list[Group]:
        """`rows` are sorted already. Groups follow their totals, or else their first rows."""
        members = grouped((self.key(row), row) for row in rows)
        groups = [Group(key, self.title(each), each) for key, each in members.items()]
        if sorted_by is not None and sorted_by.total:
            column = sorted_by
            return sorted_rows(groups, GridColumn("", "", lambda group: group.total(column)), descending)
        if sorted_by is None and self.by_title:
            return sorted_rows(groups, GridColumn("", "", lambda group: group.key and group.title), False)
        return groups

    def lay_out(self, groups: Sequence[Group]) -> list[Any]:
        """The headings, each followed by its rows if it is open."""
        shown: list[Any] = []
        for group in groups:
            headed, group.is_open = len(group.rows) >= self.fewest, self.is_open(group.key)
            if headed:
                shown.append(group)
            if group.is_open or not headed:
                shown += group.rows
        return shown


def total_of(value: Callable[[Any], float | None]) -> Callable[[Sequence[Any]], float]:
    """A `GridColumn.total` that adds up this value."""
    return lambda rows: math.fsum(filter(None, map(value, rows)))
