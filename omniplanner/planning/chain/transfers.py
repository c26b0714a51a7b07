"""Today's transfers: the manager's own, and then pack by pack the move that gains most.

A route whose load does not pay for its trip is closed, and its products are dealt out again.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.ages import without_expiring
from omniplanner.domain.owed import without_owed
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import first_day_to_send
from omniplanner.planning.arrays import Floats, Ints
from omniplanner.planning.chain.results import PlannedTransfer
from omniplanner.planning.chain.stock import ChainStock, dated_stock
from omniplanner.planning.chain.values import UnitValues

_TRANSFER_BEYOND_STOCK = ProblemKind(
    "transfer_beyond_stock",
    "Transfers of more than is in stock",
    "You set a transfer of {asked} from {source} to {destination}, but {source} has only {left} to send. Lower "
    "the transfer, or correct the stock.",
)


class Transfers:
    """`units` and `worth` are products by source by destination."""

    def __init__(self, chain: ChainStock, store: Store, places: Mapping[str, int], progress: Progress) -> None:
        self._chain, self._progress, routes = chain, progress, chain.routes
        self.values = UnitValues(chain)
        self.problems: list[Problem] = []
        self._until_arrival = chain.own.mean_before(routes.time).round().astype(np.int64)
        self._fixed = np.zeros_like(chain.sendable)
        self.allowed = routes.allowed & chain.known[:, :, None] & chain.known[:, None, :]
        self._paid = np.zeros_like(routes.allowed)  # the routes whose trip goes today in any case
        self._note_open_transfers(store, places)
        self._take_overrides(store, places)
        self.units, self.worth = self._fixed.copy(), np.zeros(self._fixed.shape)
        self._open = np.broadcast_to(routes.wait == 0, routes.allowed.shape).copy()
        rows = np.arange(len(places))
        while len(rows):
            self._deal(rows)
            closing = self._unpaid()
            self._open &= ~closing
            rows = np.flatnonzero(self.units[:, closing].any(axis=1))

    def _note_open_transfers(self, store: Store, places: Mapping[str, int]) -> None:
        """A site that awaits a transfer sends none of that product, except to the sites that it supplies."""
        routes = self._chain.routes
        for at, site in enumerate(store.sites):
            awaited = [places[each.sku] for each in site.orders if each.source and each.sku in places]
            self.allowed[awaited, at] &= routes.supplies[at]
            for source in {each.source for each in site.orders if each.sent == routes.today} & {*routes.names}:
                self._paid[routes.names.index(source), at] = True
            if routes.hub[at] is not None:
                self.allowed[:, routes.below[at], at] = False

    def _take_overrides(self, store: Store, places: Mapping[str, int]) -> None:
        """They stand as far as the stock goes. The plan adds none of that product from a third site."""
        chain, names = self._chain, self._chain.routes.names
        for at, site in enumerate(store.sites):
            for sku, overrides in site.transfer_overrides.items():
                for each in overrides:
                    if each.day != chain.routes.today or sku not in places or each.source not in names:
                        continue
                    row, source = places[sku], names.index(each.source)
                    if (product := chain.rows[row][source]) is None or not chain.known[row, at] or source == at:
                        continue
                    measure, left = product.measure, product.stock - int(self._fixed[row, source].sum())
                    if (asked := measure.count(each.quantity)) > left:
                        finding = _TRANSFER_BEYOND_STOCK(
                            asked=measure.words(asked),
                            source=each.source,
                            destination=site.name,
                            left=measure.text(left),
                        )
                        self.problems.append(Problem(Severity.WARNING, finding, sku=sku))
                    self._fixed[row, source, at] = min(asked, left)
                    self.allowed[row, :, at] = False

    def _deal(self, rows: Ints) -> None:
        """Plan these products anew, in lots that halve down to one pack, so that large flows take few steps."""
        chain, values, routes = self._chain, self.values, self._chain.routes
        sites = np.arange(len(routes.sites))
        self.units[rows], self.worth[rows] = self._fixed[rows], 0.0
        values.sent[rows], values.received[rows] = self._fixed[rows].sum(2), self._fixed[rows].sum(1)
        values.sent_below[rows] = (self._fixed[rows] * routes.supplies).sum(2)
        rows = rows[(self.allowed[rows] & self._open & (chain.sendable[rows] > 0)).any(axis=(1, 2))]
        pack = values.pack[rows] = chain.pack[rows]
        need = values.outlook.mean_before(values.arrives + values.side_gap) - chain.position
        largest = np.minimum(need[rows].max(axis=1) / 2, chain.stock[rows].max(axis=1) / len(sites))
        lot = pack * 2 ** np.log2((largest / pack).clip(1)).astype(np.int64)
        values.update((rows[:, None], sites), lot[:, None])
        while len(rows):
            self._progress.check()
            possible, hub_is_empty, load = self._possible(rows, lot)
            gains = values.gains(rows, lot, hub_is_empty)
            # Of two sources that gain alike, the one that misses the unit least sends it.
            ranks = np.where(possible & (gains.gain > 0), gains.gain - 1e-6 * gains.price, -np.inf)
            source, destination = np.divmod(ranks.reshape(len(rows), -1).argmax(axis=1), len(sites))
            best = np.arange(len(rows)), source, destination
            moves = ranks[best] > -np.inf
            row, source, destination, units = rows[moves], source[moves], destination[moves], load[best][moves]
            self.units[row, source, destination] += units
            self.worth[row, source, destination] += units * gains.worth[best][moves].clip(0)
            values.sent[row, source] += units
            values.sent_below[row, source] += units * routes.supplies[source, destination]
            values.received[row, destination] += units
            values.update((row[:, None], np.stack([source, destination], 1)), lot[moves, None])
            halves = ~moves & (lot > values.pack[rows])
            lot = np.where(halves, lot // 2, lot)
            values.update((rows[halves, None], sites), lot[halves, None])
            rows, lot = rows[moves | halves], lot[moves | halves]

    def _possible(self, rows: Ints, lot: Ints) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Ints]:
        """The routes that can take a further lot, the sites whose hub cannot send any, and each route's lot."""
        chain, values, routes = self._chain, self.values, self._chain.routes
        sent, received, pack = values.sent[rows], values.received[rows], values.pack[rows, None, None]
        # A hub that passes goods on while more comes keeps what it sells until then.
        spare = (chain.stock[rows] - np.maximum(chain.shown[rows], self._until_arrival[rows] * (received > 0)))[
            :, :, None
        ]
        left = np.minimum(chain.sendable[rows], spare) - sent[:, :, None]
        # A warehouse's broken pack would else stay there for ever.
        broken = (chain.rate[rows] == 0)[:, :, None] & (chain.sendable[rows] < pack) & (left > 0)
        lots = lot[:, None, None]
        # Large lots leave enough for every other site's last packs, so scarce stock is dealt out finely.
        enough = np.where(lots > pack, left >= lots * len(routes.sites), (left >= lots) | broken)
        # No site both sends and receives a product, but a hub passes on what it has while more comes.
        one_way = (received == 0)[:, :, None] | routes.supplies
        one_way &= (sent == values.sent_below[rows])[:, None, :] & (self.units[rows].transpose(0, 2, 1) == 0)
        hub_is_empty = ~((left >= pack) & routes.supplies).any(axis=1)
        return self.allowed[rows] & self._open & enough & one_way, hub_is_empty, np.minimum(lots, left)

    def _unpaid(self) -> NDArray[np.bool_]:
        """The routes to close next.

        A trip goes if its load is worth its cost, and waiting would lose more than the trips cost in that time.
        """
        chain, values, routes = self._chain, self.values, self._chain.routes
        share = self.units / values.received.clip(1)[:, None, :]
        urgency = (values.urgency(values.received)[:, None, :] * share).sum(axis=0)
        urgency += self.worth[chain.fresh].sum(axis=0) * ~routes.supplies
        gap, worth = np.where(routes.supplies, chain.gap, values.side_gap), self.worth.sum(axis=0)
        pays = (worth >= routes.trip_cost) & (urgency * gap >= routes.trip_cost * routes.next_leaving)
        unpaid = self.units.any(axis=0) & ~pays & ~self._fixed.any(axis=0) & ~self._paid
        # The best of several such routes may pay once it has the others' loads too.
        best = np.where(unpaid, worth, -np.inf).argmax(axis=0) == np.arange(len(worth))[:, None]
        return np.asarray(unpaid & ~(best & (unpaid.sum(axis=0) > 1)))

    def after(self, row: int) -> list[Product | None]:
        """The product at each site once its transfers have left."""
        products, time = list(self._chain.rows[row]), self._chain.routes.time.tolist()
        dated: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        if self.values.sent[row].any():
            for source, destination in np.argwhere(self.units[row]).tolist():
                units = int(self.units[row, source, destination])
                sender, receiver = products[source], products[destination]
                assert sender is not None and receiver is not None
                day = time[destination]
                products[source] = left = _without(sender, units, day)
                products[destination] = with_arrival(receiver, units, day)
                if sender.shelf_life:
                    sent = Counter(dict(sender.batches)) - Counter(dict(left.batches))
                    dated[destination] += [(day, last, count) for last, count in sent.items()]
        for site, lots in dated.items():
            products[site] = (each := products[site]) and without_expiring(each, lots)
        return products

    def planned(self) -> Iterator[PlannedTransfer]:
        chain, values, routes = self._chain, self.values, self._chain.routes
        # A site that gets too little to last until the next trip gets more as soon as its hub has some.
        trip = np.broadcast_to(values.arrives + chain.gap, chain.stock.shape)
        has = chain.position + chain.held_below + chain.own.units.sum(-1) + values.received
        is_short = (has < values.outlook.mean_before(trip)) & ~chain.ends
        ends = np.where(is_short, np.minimum(trip, values.horizon), trip), values.horizon
        demands: list[Floats] = [values.outlook.mean_before(each) for each in ends]
        for source, destination, row in np.argwhere(self.units.transpose(1, 2, 0)).tolist():
            sender, receiver = chain.rows[row][source], chain.rows[row][destination]
            assert sender is not None and receiver is not None
            route, from_hub = (row, source, destination), bool(routes.supplies[source, destination])
            until = routes.today + timedelta(int(ends[not from_hub][row, destination]))
            yield PlannedTransfer(
                sender.sku,
                routes.names[source],
                routes.names[destination],
                sender.measure.quantity(int(self.units[route])),
                routes.today + timedelta(int(routes.time[destination])),
                gain=float(self.worth[route]),
                overridden=bool(self._fixed[route]),
                leaves=routes.today,
                measure=sender.measure,
                currency=sender.labels.store_currency,
                position=receiver.position - receiver.owed,
                demand=float(demands[not from_hub][row, destination]),
                until=date.max if chain.ends[row, destination] and not from_hub else until,
                kept=sender.stock - int(values.sent[row, source]),
                from_hub=from_hub,
            )


def with_arrival(product: Product, units: int, day: int) -> Product:
    """With `units` more that come on `day`. They go to the customers who are owed first."""
    arrivals = dict(product.arrivals)
    arrivals[day] = arrivals.get(day, 0) + units
    product = replace(product, arrivals=tuple(sorted(arrivals.items())))
    return without_owed(product, product.owed) if product.owed else product


def _without(product: Product, units: int, time: int) -> Product:
    """Less `units` of this morning's stock. Of fresh goods, the oldest that have enough life left go."""
    batches, from_stock = product.batches, min(units, product.on_hand)
    if product.shelf_life and batches:
        first, left, wanted = first_day_to_send(product.shelf_life, time), dict(batches), units
        for day, count in sorted(dated_stock(product), key=lambda each: (each[0] < first, each[0])):
            taken = min(wanted, count)
            wanted -= taken
            if day in left:
                left[day] = max(0, left[day] - taken)
        batches = tuple((day, count) for day, count in left.items() if count)
        from_stock = product.on_hand - sum(left.values())
    delivered = units - from_stock
    arrivals = ((day, count if day else count - delivered) for day, count in product.arrivals)
    return replace(
        product,
        on_hand=product.on_hand - from_stock,
        batches=batches,
        arrivals=tuple(each for each in arrivals if each[1]),
    )
