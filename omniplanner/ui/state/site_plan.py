"""One site of the open store, with its plan. A single shop has one."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Finding, Problem
from omniplanner.domain.product import Product
from omniplanner.domain.store import Store
from omniplanner.planning.cautions import doubts_by_sku, to_check
from omniplanner.planning.plan import Line
from omniplanner.planning.replanning import Results

if TYPE_CHECKING:
    from omniplanner.planning.purchasing.final import FinalPlan


class SitePlan:
    """The session owns one for each site and keeps it current. Pages only read it."""

    def __init__(self, name: str, whole: Store) -> None:
        self.name = name
        self.results = Results()
        self.final: FinalPlan | None = None
        self.lines: Mapping[str, Line] = {}  # with overrides, minimums and the budget
        self._doubts: dict[str, list[Finding]] = {}
        self._doubts_from: list[Problem] | None = None
        self.follow(whole)

    def follow(self, whole: Store) -> None:
        self._whole = whole
        self._store: Store | None = None
        self._layers: Layers | None = None

    def finish(self, final: "FinalPlan | None") -> None:
        """Lay the last final plan over the products' own lines as they are now.

        In a chain only final lines are shown: a site's own would order what another is about to send it.
        """
        self.final, own = final, self.results.lines
        if self._doubts_from is not (problems := self.results.problems):
            self._doubts, self._doubts_from = doubts_by_sku(problems), problems
        if self._whole.is_chain:
            self.lines = (
                {sku: line for sku, line in final.plan.lines.items() if sku in self.products} if final else {}
            )
        else:
            self.lines = final.over(own) if final else own

    @property
    def store(self) -> Store:
        """This site as a single shop. It is made on demand, so an edit costs little at the other sites."""
        self._store = self._store or self._whole.at(self.name)
        return self._store

    @property
    def layers(self) -> Layers:
        self._layers = self._layers or Layers(self.store)
        return self._layers

    @property
    def products(self) -> Mapping[str, Product]:
        return self.results.products

    @property
    def refused(self) -> Mapping[str, list[Problem]]:
        return self.results.refused

    def errors(self, sku: str) -> list[Problem]:
        """Why a product has no plan, or could not be optimised."""
        if sku in self.results.failures:
            return [self.results.failures[sku][1]]
        return self.refused.get(sku, [])

    def cautions(self, sku: str) -> tuple[str, ...]:
        """The warnings that ask for a check, without those that only say how the line came about."""
        if (line := self.lines.get(sku)) is None:
            return ()
        doubts = self._doubts.get(sku, ()) if line.order else ()
        if not (line.warnings or doubts):
            return ()
        return tuple(map(str, dict.fromkeys((*to_check(line.warnings), *doubts))))
