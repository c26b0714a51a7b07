"""What the Transfers tab lists: transfers by route, to send today or on their way. No Qt."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from omniplanner.domain.grouping import grouped
from omniplanner.domain.network import site_terms
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.planning.chain import PlannedTransfer
from omniplanner.workspace.transfers import on_their_way


class Route(NamedTuple):
    source: str
    destination: str
    arrives: date
    sent: bool

    @property
    def title(self) -> str:
        return f"{self.source} → {self.destination}"


@dataclass(frozen=True, slots=True)
class RouteLine:
    transfer: Transfer
    why: str = ""
    gain: float | None = None
    overridden: bool = False
    order: OpenOrder | None = None  # once it is on its way

    @property
    def route(self) -> Route:
        return Route(self.transfer.source, self.transfer.destination, self.transfer.arrives, bool(self.order))


def routes(store: Store, planned: Iterable[PlannedTransfer], today: date) -> dict[Route, list[RouteLine]]:
    """Those to send come first. A line that the manager set to 0 stays, so that it can be taken back."""
    lines = [RouteLine(each, each.why, each.gain, each.overridden) for each in planned]
    listed = {(line.transfer.sku, line.transfer.source, line.transfer.destination) for line in lines}
    terms = site_terms(store)
    for site in store.sites:
        for sku, overrides in site.transfer_overrides.items():
            for each in overrides:
                if each.day == today and (sku, each.source, site.name) not in listed:
                    nothing = Transfer(sku, each.source, site.name, 0, terms[site.name].arrival(today))
                    why = "There is none to send." if each.quantity else "You chose to send none today."
                    lines.append(RouteLine(nothing, why, overridden=True))
    for name, order in on_their_way(store):
        transfer = Transfer(order.sku, order.source, name, order.quantity, order.arrives)
        lines.append(RouteLine(transfer, order=order))
    places = {sku: at for at, sku in enumerate(store.products)}
    lines.sort(key=lambda line: places.get(line.transfer.sku, 0))
    found = grouped((line.route, line) for line in lines)
    return dict(sorted(found.items(), key=lambda each: (each[0].sent, each[0].arrives, each[0])))
