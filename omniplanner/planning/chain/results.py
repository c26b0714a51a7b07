"""A chain's plan, and each transfer with its reason."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from omniplanner.domain.measure import COUNTED, Measure
from omniplanner.domain.problems import Problem
from omniplanner.domain.transfers import Transfer
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.wording import small_money, when


@dataclass(frozen=True)
class PlannedTransfer(Transfer):
    """One of today's transfers. The figures for `why` count steps of `measure`."""

    gain: float = 0.0  # expected profit against not moving it, before the trip's cost; 0 if `overridden`
    overridden: bool = False
    leaves: date = date.min
    measure: Measure = COUNTED
    position: int = 0  # the destination's stock and open orders without it, less what it owes
    demand: float = 0.0  # expected at the destination before `until`
    until: date = date.min  # when the destination can next be supplied
    kept: int = 0  # at the source, once all of today's transfers have left
    from_hub: bool = False  # the source supplies the destination
    currency: str = ""

    @property
    def why(self) -> str:
        """The reason, in a manager's words."""
        measure, arrives = self.measure, when(self.arrives, self.leaves)
        units, kept = measure.words(measure.count(self.quantity)), measure.words(self.kept)
        if self.overridden:
            return f"You set this transfer to {units}. It arrives {arrives}, and {self.source} keeps {kept}."
        if self.position < 0:
            has = f"owes customers {measure.words(-self.position)}"
        else:
            has = f"has {measure.words(self.position) if self.position else 'none'} in stock or on the way"
        sells = f"should sell {measure.about(self.demand)}" if self.demand else "expects no other sales"
        supply = "transfer" if self.from_hub else "delivery"
        later = "" if self.until == date.max else f" before its next {supply} {when(self.until, self.leaves)}"
        gain = small_money(self.gain, self.currency)
        return (
            f"{self.destination} {has}, and {sells}{later}. {self.source} sends {units}, to arrive {arrives}, "
            f"and keeps {kept}. That should earn {gain} more than leaving the stock there."
        )


@dataclass(frozen=True, slots=True)
class ChainPlan:
    """Today's plan of all sites. A line's product has the stock that is left once the transfers have gone."""

    sites: dict[str, FinalPlan]  # by name, in the store's order
    transfers: list[PlannedTransfer] = field(default_factory=list)  # by route, then in the store's order
    problems: list[Problem] = field(default_factory=list)  # all sites', each once
    # By site and SKU, where suppliers deliver: the line for which the order was worked out. At a hub its
    # product has the demand and the stock of all that the hub supplies.
    ordering: dict[str, dict[str, Line]] = field(default_factory=dict)

    def lines(self, skus: Iterable[str]) -> Iterator[tuple[str | None, Line]]:
        """Each of these products' line at each site, with the site's name. In a single shop that is None."""
        sites = [(name if len(self.sites) > 1 else None, each.plan.lines) for name, each in self.sites.items()]
        return ((name, lines[sku]) for sku in skus for name, lines in sites if sku in lines)

    def only(self, skus: Collection[str]) -> "ChainPlan":
        """Without other products' lines, transfers and problems."""
        sites = {}
        for name, final in self.sites.items():
            lines = {sku: line for sku, line in final.plan.lines.items() if sku in skus}
            sites[name] = replace(final, plan=replace(final.plan, lines=lines))
        return ChainPlan(
            sites,
            [each for each in self.transfers if each.sku in skus],
            [each for each in self.problems if each.sku is None or each.sku in skus],
            self.ordering,
        )
