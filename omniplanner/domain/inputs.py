"""The column values of a product, a supplier or the settings, in two layers: read from a file, and typed."""

from collections.abc import Container, Mapping
from dataclasses import field, replace
from typing import NamedTuple, TypeVar

from omniplanner.domain.columns import Value
from omniplanner.domain.problems import Finding, Problem, Severity
from omniplanner.domain.values import value

_T = TypeVar("_T")
_INTERVAL = frozenset({"order_every", "next_order"})
WHOLE_ROW = ""  # the key in `Inputs.unreadable` for a fault that no single cell cures


class Origin(NamedTuple):
    """The row of a file that some inputs came from."""

    file: str
    sheet: str | None
    row: int  # as a spreadsheet counts, from 1
    letters: Mapping[str, str]  # column key → column letter; one mapping serves a whole table


@value
class Inputs:
    """The values of one product, one supplier or the settings, by column key. Blanks are absent."""

    read: Mapping[str, Value] = field(default_factory=dict)
    typed: Mapping[str, Value] = field(default_factory=dict)  # by the manager; wins over `read`
    # Cells that could not be read. They block the product until a value is typed: they never take a default.
    unreadable: Mapping[str, Problem] = field(default_factory=dict)
    origins: tuple[Origin, ...] = ()  # a later one wins

    @property
    def values(self) -> Mapping[str, Value]:
        """Both layers merged. Typed Order days replace the file's interval of ordering, and the reverse."""
        typed = self.typed
        if not typed:
            return self.read
        values = {**self.read, **typed}
        if "order_days" in typed and not typed.keys() & _INTERVAL:
            return {key: value for key, value in values.items() if key not in _INTERVAL}
        if typed.keys() & _INTERVAL and not ("order_days" in typed and "order_every" in typed):
            values.pop("order_days", None)
        return values

    @property
    def faults(self) -> dict[str, Problem]:
        """The unreadable cells that nothing was typed over."""
        return {key: problem for key, problem in self.unreadable.items() if key not in self.typed}

    @property
    def count_origin(self) -> Origin | None:
        """The row that gives On hand."""
        return next((each for each in reversed(self.origins) if "on_hand" in each.letters), None)

    def with_typed(self, key: str, value: Value | None) -> "Inputs":
        """With `value` typed for `key`. None takes the typed value away again."""
        typed = {name: old for name, old in self.typed.items() if name != key}
        return replace(self, typed=typed if value is None else {**typed, key: value})

    def with_read(self, values: Mapping[str, Value]) -> "Inputs":
        return replace(self, read={**self.read, **values})

    def without_read(self, *keys: str) -> "Inputs":
        return replace(self, read=without(self.read, keys))

    def over(self, weaker: "Inputs") -> "Inputs":
        """These inputs, and `weaker`'s for the columns that these leave blank."""
        own = {*self.read, *self.typed, *self.unreadable}

        return Inputs(
            {**without(weaker.read, own), **self.read},
            {**without(weaker.typed, own), **self.typed},
            {**without(weaker.unreadable, own), **self.unreadable},
            (*(each for each in weaker.origins if each not in self.origins), *self.origins),
        )

    def problem(self, severity: Severity, finding: Finding, key: str, sku: str | None = None) -> Problem:
        """A problem placed at the cell that holds `key`, or else at the start of the row."""
        if not self.origins:
            return Problem(severity, finding, sku=sku)
        origin = next((each for each in reversed(self.origins) if key in each.letters), self.origins[0])
        cell = f"{origin.letters.get(key) or origin.letters.get('sku', 'A')}{origin.row}"
        return Problem(severity, finding, origin.file, origin.sheet, cell, sku)


def without(mapping: Mapping[str, _T], keys: Container[str]) -> dict[str, _T]:
    return {key: value for key, value in mapping.items() if key not in keys}
