"""Takes what moved between a chain's sites out of their stock figures' rises, before deliveries are settled.

It brings each site's old On hand up to the transfers that its new figure shows, marked or not. What is left
of a rise is then from suppliers, as in a single shop.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.purchases import Rise, Waste
from omniplanner.domain.store import Store
from omniplanner.domain.units import exact, quantity_words
from omniplanner.workspace.deliveries import REMINDER_DAYS
from omniplanner.workspace.ledger import Ledger, close_earliest, number_in
from omniplanner.workspace.refreshing.listed_transfers import ListedTransfers
from omniplanner.workspace.refreshing.merge import ShopRefresh
from omniplanner.workspace.refreshing.readings import Leg, Shown, StockFigure, unmarked_move

_SURE, _LIKELY, _UNLIKELY = 2.0, 0.5, -0.5  # as `Leg.odds`

_MOVE_SEEN = ProblemKind(
    "move_seen",
    "Stock that moved without being marked",
    "{units} went from {source} to {destination}, going by their stock figures. That is taken as a transfer, "
    "and not as a supplier's delivery.",
)


class SiteMoves:
    """One site's transfers during a refresh."""

    def __init__(self, refresh: ShopRefresh, listed: ListedTransfers) -> None:
        self.refresh, self.listed, self.ledger = refresh, listed, Ledger(refresh.old)
        self.name, self.day = refresh.old.site.name, refresh.counted_at.date()
        self.since = refresh.old.site.counted_on or self.day
        falls = refresh.old.site.memory.falls.items()
        self.falls = {sku: each for sku, each in falls if (self.day - each.day).days <= REMINDER_DAYS}
        listed.match(self.ledger)
        self.announced = {(each.sku, each.source) for each in listed.rows}

    def shop(self) -> Store:
        return self.ledger.store().with_site_memory(falls=self.falls)

    def transfers(self, sku: str, source: str | None = None) -> list[OpenOrder]:
        return [each for each in self.ledger.orders(sku) if each.source and source in (None, each.source)]

    def awaited(self, sku: str, source: str) -> float:
        """The units from `source` that this site's figure has yet to show."""
        received = sum(each.units for each in self.ledger.receipts.get(sku, ()) if each.source == source)
        return received + sum(each.quantity for each in self.transfers(sku, source))

    def supplies(self, sku: str) -> list[float]:
        due = (each for each in self.ledger.orders(sku) if each.undated or each.arrives <= self.day)
        received = [each.units for each in self.ledger.receipts.get(sku, ()) if not each.source]
        return received + [each.quantity for each in due if not each.source]

    def incoming_change(self, sku: str) -> float:
        """How far the files' On order rose."""
        old, fresh = self.refresh.old, self.refresh.fresh
        if sku not in fresh.products:
            return 0
        before = old.site.memory.file_on_order.get(sku) or number_in(old.products[sku].read, "on_order") or 0
        return (number_in(fresh.products[sku].read, "on_order") or 0) - before

    def lists(self, sku: str, source: str, units: float) -> bool:
        """Whether the files say that these units are on their way here."""
        return (sku, source) in self.announced or self.incoming_change(sku) >= units

    def arrive(self, sku: str, source: str, units: float) -> float:
        """Close up to `units` of what was received or expected from `source`. Returns the units closed."""
        ledger = self.ledger
        rest = exact(units - close_earliest(ledger.receipts, sku, units, lambda each: each.source == source))
        for order in sorted(self.transfers(sku, source), key=lambda each: each.quantity != rest):
            if part := min(order.quantity, rest):
                ledger.add_stock(sku, read=part, typed=part)
                ledger.close(order, received=part)
                rest = exact(rest - part)
        if closed := exact(units - rest):
            self.refresh.arrived[sku] = self.refresh.arrived.get(sku, 0) + closed
        return closed


def settle_moves(sites: Mapping[str, SiteMoves]) -> None:
    """Weigh every product whose figures moved, or which has a transfer under way."""
    rises = {name: site.refresh.evidence.rises_in_chain() for name, site in sites.items()}
    skus = {sku: None for each in rises.values() for sku, rise in each.items() if not rise.fits(0)}
    leaving: dict[str, list[tuple[SiteMoves, OpenOrder]]] = {}
    for site in sites.values():
        skus |= dict.fromkeys(site.ledger.sent)
        skus |= {each.sku: None for each in site.ledger.all_orders() if each.source}
        for row in site.listed.new:
            leaving.setdefault(row.sku, []).append((site, row))
    for site in sites.values():
        site.ledger.look_up_dates(skus, site.since)
    for sku in skus:
        own = {name: each[sku] for name, each in rises.items() if sku in each}
        _Product(sku, sites, own, leaving.get(sku, [])).settle()


class _Product:
    """One product's figures at all sites. `rises` has the sites that have counted it anew."""

    def __init__(
        self,
        sku: str,
        sites: Mapping[str, SiteMoves],
        rises: Mapping[str, Rise],
        new_rows: list[tuple[SiteMoves, OpenOrder]],
    ) -> None:
        self._sku, self._sites, self._rises, self._new_rows = sku, sites, rises, new_rows
        self._left: set[tuple[str, str]] = set()  # the routes on which a sender's figure alone shows a transfer
        self._came: set[tuple[str, str]] = set()  # and those on which a destination's does

    def settle(self) -> None:
        for name in self._rises:
            self._trust_count(self._sites[name])
        for name, figure in self._figures().items():
            self._left |= {(name, figure.leaving[at].other) for at in figure.surely_left()}
            self._came |= {(figure.coming[at].other, name) for at in figure.surely_came()}
        figures = self._figures()
        move = unmarked_move(figures)
        for name, figure in figures.items():
            if name in move:
                self._apply(name, figure, move[name][0], certain=True)
            elif figure.fitting:
                self._apply(name, figure, figure.best(), certain=False)
        self._move({name: units for name, (_, units) in move.items()})
        odd = [name for name, figure in figures.items() if name not in move and not figure.fitting]
        for name in sorted(odd, key=lambda each: figures[each].rise.likely):
            self._settle_alone(self._sites[name], figures[name])
        for site in self._sites.values():
            self._close_doubtful(site)

    def _figures(self) -> dict[str, StockFigure]:
        return {
            name: StockFigure(rise, self._leaving(site), self._coming(site), site.supplies(self._sku))
            for name, rise in self._rises.items()
            if (site := self._sites[name])
        }

    def _leaving(self, site: SiteMoves) -> list[Leg]:
        legs = [
            Leg(each.destination, each.units, self._odds_of_leaving(site, each.destination, each.units))
            for each in site.ledger.sent.get(self._sku, ())
        ]
        return legs + [
            Leg(to.name, row.quantity, _SURE) for to, row in self._new_rows if row.source == site.name
        ]

    def _odds_of_leaving(self, site: SiteMoves, destination: str, units: float) -> float:
        other = self._sites.get(destination)
        is_seen = other and (
            other.lists(self._sku, site.name, units) or not other.awaited(self._sku, site.name)
        )
        return _SURE if is_seen or (site.name, destination) in self._came else _UNLIKELY

    def _coming(self, site: SiteMoves) -> list[Leg]:
        sku, legs = self._sku, []
        for each in site.ledger.receipts.get(sku, ()):
            if each.source:
                legs.append(Leg(each.source, each.units, self._odds_of_coming(site, each.source, each.units)))
        for order in site.transfers(sku):
            odds = self._odds_of_coming(site, order.source, order.quantity)
            if site.listed.has_left(order):
                odds = _SURE
            elif order.arrives > site.day and odds < _SURE:
                odds = -_SURE
            legs.append(Leg(order.source, order.quantity, odds))
        return legs

    def _odds_of_coming(self, site: SiteMoves, source: str, units: float) -> float:
        if site.lists(self._sku, source, units):
            return _UNLIKELY
        if (source, site.name) in self._left:
            return _SURE
        sent = self._sites[source].ledger.sent.get(self._sku, ()) if source in self._sites else ()
        return _UNLIKELY if any(each.destination == site.name for each in sent) else _LIKELY

    def _apply(self, name: str, figure: StockFigure, reading: Shown, certain: bool) -> None:
        """Close what the reading shows. An arrival that is in doubt is left to be settled as a delivery."""
        site = self._sites[name]
        for at in reading.left:
            self._leave(site, figure.leaving[at].other, figure.leaving[at].units)
        may_have_left = {figure.leaving[at].other for each in figure.fitting for at in each.left}
        if figure.rise.estimated and self._sku in site.ledger.sent:
            site.ledger.sent[self._sku] = tuple(
                replace(each, doubtful=each.doubtful or each.destination in may_have_left)
                for each in site.ledger.sent[self._sku]
            )
        sure = figure.surely_came()
        for at in reading.came:
            leg = figure.coming[at]
            # A range can hide a transfer that came short.
            is_whole = not figure.rise.estimated or 4 * (reading.net - figure.rise.low) <= leg.units
            if certain or (is_whole and (at in sure or leg.odds >= _SURE)):
                site.arrive(self._sku, leg.other, leg.units)

    def _leave(self, site: SiteMoves, destination: str, units: float) -> tuple[tuple[float, date], ...]:
        """Bring a sender's old figure down. Returns the dates of the units that were not marked as sent."""
        rest = exact(units - site.ledger.close_sent(self._sku, destination, units))
        dates = site.ledger.take_out(self._sku, rest, site.since) if rest else ()
        for to, row in self._new_rows if dates else ():
            if (row.source, to.name) == (site.name, destination) and row in to.ledger.orders(self._sku):
                to.ledger.put(row, replace(row, dates=dates))
                break
        return dates

    def _move(self, gains: dict[str, float]) -> None:
        for source in [name for name, units in gains.items() if units < 0]:
            for destination in gains:
                if (units := min(-gains[source], gains[destination])) > 0:
                    sender, site = self._sites[source], self._sites[destination]
                    # As far as a marked transfer has yet to leave the sender's figure, this is a part of it.
                    sent = sender.ledger.sent.get(self._sku, ())
                    marked = min(units, sum(each.units for each in sent if each.destination == destination))
                    dates = self._leave(sender, destination, units)
                    self._gain(site, source, exact(units - site.arrive(self._sku, source, marked)), dates)
                    gains[source] = exact(gains[source] + units)
                    gains[destination] = exact(gains[destination] - units)

    def _gain(self, site: SiteMoves, source: str, units: float, dates: tuple[tuple[float, date], ...]) -> None:
        sku = self._sku
        if units:
            site.ledger.put_in(sku, units, dates)
            words = quantity_words(units, site.ledger.before.catalogue.unit_of(sku))
            tell = site.refresh.report.warn if units in site.supplies(sku) else site.refresh.report.note
            tell(_MOVE_SEEN(units=words, source=source, destination=site.name), sku)

    def _settle_alone(self, site: SiteMoves, figure: StockFigure) -> None:
        """Explain what can be explained of a figure that neither whole transfers nor another figure match."""
        sku, reading = self._sku, figure.best()
        if not (reading.came or reading.supplied):
            rest = figure.rise.likely
            for leg in sorted(figure.leaving, key=lambda each: -each.odds):
                if (part := min(leg.units, -rest)) > 0:
                    self._leave(site, leg.other, part)
                    rest = exact(rest + part)
        else:
            for at in reading.left:
                self._leave(site, figure.leaving[at].other, figure.leaving[at].units)
            rest = exact(figure.rise.likely + sum(figure.leaving[at].units for at in reading.left))
        if rest < 0:
            site.falls[sku] = Waste(-rest, site.day)
        elif rest > 0 and not self._came_back(site, rest) and not self._fell_earlier(site, figure, rest):
            sources = {leg.other for leg in figure.coming}
            if len(sources) == 1 and not figure.rise.estimated and not figure.supplies:
                site.arrive(sku, sources.pop(), rest)

    def _came_back(self, site: SiteMoves, units: float) -> bool:
        """Cancel a transfer that the files no longer list and whose units the sender's figure has regained."""
        sku = self._sku
        for other in self._sites.values():
            for order in other.transfers(sku, site.name):
                is_dropped = other.listed.has_left(order) or other.incoming_change(sku) <= -units
                if is_dropped and order.quantity == units:
                    other.ledger.put(order, None)
                    site.ledger.put_in(sku, units, order.dates)
                    return True
        return False

    def _fell_earlier(self, site: SiteMoves, figure: StockFigure, units: float) -> bool:
        """Take a rise as the end of an unmarked move whose sender's figure fell on an earlier morning."""
        sku, rise = self._sku, figure.rise
        for other in self._sites.values():
            if other is not site and (fall := other.falls.get(sku)):
                others = (exact(fall.units + rise.likely - units + each) for each in (0, sum(figure.supplies)))
                if any(map(rise.fits, others)):
                    del other.falls[sku]
                    self._gain(site, other.name, fall.units, ())
                    return True
        return False

    def _trust_count(self, site: SiteMoves) -> None:
        """Drop what was sent if the manager has counted, and found what the files' figure says."""
        inputs, units = site.ledger.inputs(self._sku), site.ledger.before.site.units_sent(self._sku)
        typed, read = number_in(inputs.typed, "on_hand"), number_in(inputs.read, "on_hand")
        if units and typed is not None and read is not None and 2 * (typed - read) > units:
            del site.ledger.sent[self._sku]
            site.ledger.add_stock(self._sku, read=units, typed=0)

    def _close_doubtful(self, site: SiteMoves) -> None:
        """What an earlier figure may have shown unnoticed has left it, once the destination's files have it."""
        for each in site.ledger.sent.get(self._sku, ()):
            if each.doubtful and self._odds_of_leaving(site, each.destination, each.units) >= _SURE:
                closed = site.ledger.close_sent(self._sku, each.destination, each.units, each.day)
                site.ledger.add_stock(self._sku, read=closed, typed=0)
