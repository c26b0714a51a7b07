"""Keeps the optimiser's results back while they would change an order under the manager's hand."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

from omniplanner.domain.problems import Problem
from omniplanner.domain.product import Product
from omniplanner.planning.plan import Line
from omniplanner.ui.state.jobs import Job, Jobs, Lane


class PartialResults(NamedTuple):
    """Some of a run's results."""

    site: str
    asked: Mapping[str, Product]
    lines: list[Line]
    problems: list[Problem]


class Holdback:
    """The optimiser works on, and its results wait here. The session owns the only one.

    Nothing passes while anyone has called `hold`. While a page is being read, a run's results pass all at once
    when it ends: a page that followed each batch would never be current, and so never usable.
    """

    def __init__(self, jobs: Jobs, take: Callable[[list[PartialResults]], object]) -> None:
        self._jobs, self._take = jobs, take
        self._holders: set[Hashable] = set()
        self._readers: set[Hashable] = set()
        self._batches: list[PartialResults] = []
        self._ripe = 0  # how many of the batches wait for nothing but the holders
        self._afterwards: list[Callable[[], object]] = []
        self._todays_run: Job | None = None
        jobs.changed.connect(self._let_through)

    @property
    def orders_may_change(self) -> bool:
        """Whether results for products that can be ordered today are still to come."""
        if self._todays_run and self._todays_run.running:
            return True
        return any(line.product.orders_today for batch in self._batches for line in batch.lines)

    def expect(self, run: Job, products: Iterable[Product]) -> None:
        self._todays_run = run if any(product.orders_today for product in products) else None

    def put(self, site: str, asked: Mapping[str, Product], lines: list[Line], problems: list[Problem]) -> None:
        self._batches.append(PartialResults(site, asked, lines, problems))
        self._let_through()

    def then(self, call: Callable[[], object]) -> None:
        """Make this call once the results so far have passed."""
        self._afterwards.append(call)
        self._let_through()

    def hold(self, holder: Hashable) -> None:
        self._holders.add(holder)

    def reading(self, reader: Hashable) -> None:
        self._readers.add(reader)

    def release(self, who: Hashable) -> None:
        """End a `hold` or a `reading`."""
        self._holders.discard(who)
        self._readers.discard(who)
        self._let_through()

    def end_holds(self) -> None:
        self._holders.clear()
        self._let_through()

    def reset(self) -> None:
        self._holders, self._batches, self._afterwards, self._ripe = set(), [], [], 0

    def _let_through(self) -> None:
        if not (self._readers and self._jobs.busy(Lane.OPTIMISE)):
            self._ripe = len(self._batches)
        if self._holders:
            return
        batches, self._batches, self._ripe = self._batches[: self._ripe], self._batches[self._ripe :], 0
        calls, self._afterwards = self._afterwards, []
        if batches:
            self._take(batches)
        for call in calls:
            call()
