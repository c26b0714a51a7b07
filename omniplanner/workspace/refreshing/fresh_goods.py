"""Fresh goods between two counts: the waste that a new stock figure has dropped, and the dates of what is left.

A figure may have dropped the waste that was recorded here, the units that expired, both or neither. Where
several of these readings fit a figure, the one is taken that fitted the store's other figures before.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import product

from omniplanner.domain.batches import in_order, newest, on_hand, shelf_lives, stock_by_date, total
from omniplanner.domain.purchases import Rise, Waste
from omniplanner.domain.site import Batch
from omniplanner.domain.store import Store
from omniplanner.domain.units import tidy
from omniplanner.workspace.deliveries import whole_deliveries
from omniplanner.workspace.ledger import Ledger, number_in
from omniplanner.workspace.refreshing.file_times import morning_of

# The kinds of loss, as keys of `SiteMemory.write_offs`. A till that lags drops those from before the old count.
_RECORDED, _RECORDED_EARLIER = "recorded", "recorded earlier"
_EXPIRED, _EXPIRED_EARLIER = "expired", "expired earlier"
_Habit = Mapping[str, bool]
_HABITS: list[_Habit] = [
    {_RECORDED_EARLIER: waste > 0, _RECORDED: waste > 1, _EXPIRED_EARLIER: expired > 0, _EXPIRED: expired > 1}
    for waste, expired in product(range(3), repeat=2)
]


@dataclass(frozen=True, slots=True)
class _Losses:
    """What one product's figure may have dropped beside its sales."""

    units: Mapping[str, float]  # by kind, if customers took the oldest units
    doubtful: float  # how many more expired if they took the newest

    @property
    def recorded(self) -> float:
        return tidy(self.units[_RECORDED] + self.units[_RECORDED_EARLIER])

    def dropped(self, habit: _Habit) -> float:
        """The units that a till with this habit deducts. By default it deducts every kind of loss."""
        return tidy(sum(units for kind, units in self.units.items() if habit.get(kind, True)))

    def most(self, habit: _Habit) -> float:
        return tidy(self.dropped(habit) + self.doubtful * habit.get(_EXPIRED, True))

    def is_known(self, habit: _Habit) -> bool:
        return all(kind in habit for kind, units in self.units.items() if units)


class FreshGoods:
    """Updates perishables in a refresh. Call `without_waste` for each new figure, and then `finish`."""

    def __init__(self, old: Store, counted_at: datetime) -> None:
        self._old, self._counted_on, self._today = old, counted_at.date(), morning_of(counted_at)
        self._since = morning_of(old.site.counted_at or counted_at)
        self._lives = shelf_lives(old)
        self._before = stock_by_date(old, self._since, self._lives)
        self._sold: dict[str, float] = {}
        self._binned: dict[str, float] = {}  # expired units that the figure dropped, beyond the recorded waste
        self._explained: set[str] = set()  # those whose rise is known to be from recorded deliveries alone
        self._seen: Counter[tuple[str, bool]] = Counter()  # a kind of loss, and whether a figure dropped it

    def concerns(self, sku: str) -> bool:
        return sku in self._lives or sku in self._old.site.waste

    def most_dropped(self, sku: str) -> float:
        """For a product that expects no delivery: the most that its figure can fall without a sale."""
        expired = total(each for each in self._before.get(sku, ()) if each.expires < self._today)
        return expired + sum(each.units for each in self._old.site.waste.get(sku, ()))

    def without_waste(self, ledger: Ledger, sku: str, rise: Rise, sold: float) -> Rise:
        """`rise` plus the waste that the new figure has deducted. Closes the records of that waste."""
        self._sold[sku] = sold = max(0, sold)
        losses, habit = self._losses(ledger, sku, sold), self._old.site.memory.write_offs
        readings = _readings(rise, whole_deliveries(ledger, sku), losses, habit)
        usual = losses.dropped(habit)
        dropped = min(readings, key=lambda units: abs(units - usual), default=usual)
        if readings and ledger.expects(sku):
            self._explained.add(sku)
        if len(readings) == 1 and not rise.estimated:
            self._learn(losses, dropped)
        recorded = min(dropped, losses.recorded)
        if dropped == usual:
            recorded = losses.dropped({**habit, _EXPIRED: False, _EXPIRED_EARLIER: False})
        self._binned[sku] = max(0, dropped - recorded)
        ledger.close_waste(sku, max(recorded, -(number_in(ledger.inputs(sku).read, "on_hand") or 0)))
        if len(readings) > 1 and not rise.estimated and not losses.is_known(habit):
            likely = rise.likely + dropped
            return Rise(rise.low + min(readings), rise.high + max(readings), likely, estimated=True)
        return rise.plus(dropped)

    def _losses(self, ledger: Ledger, sku: str, sold: float) -> _Losses:
        due = [each for each in ledger.orders(sku) if each.arrives < self._today]
        batches = self._with_deliveries(sku, ((each.quantity, each.arrives) for each in due))
        spare = total(each for each in batches if not each.delivered or each.delivered < self._today) - sold
        if sku in self._lives and self._since < self._today:
            # Waste that was recorded from old figures may include units that were sold in fact.
            recent = sum(each.units for each in ledger.waste.get(sku, ()) if each.day >= self._since)
            ledger.close_waste(sku, min(recent, -spare))
        units = dict.fromkeys(_HABITS[0], 0.0)
        for waste in ledger.waste.get(sku, ()):
            units[_RECORDED_EARLIER if waste.day < self._since else _RECORDED] += waste.units
        expired = [each for each in self._after_sales(batches, sold) if each.expires < self._today]
        for batch in expired:
            units[_EXPIRED_EARLIER if batch.expires < self._since else _EXPIRED] += batch.quantity
        most = min(spare, total(each for each in batches if each.expires < self._today))
        return _Losses(units, max(0, most - total(expired)))

    def _with_deliveries(self, sku: str, deliveries: Iterable[tuple[float, date]]) -> list[Batch]:
        """The old count's batches plus these deliveries, each dated no earlier than that count."""
        if sku not in self._lives:
            return []
        earliest = min(self._since, self._counted_on)
        new = (Batch.delivery(units, max(day, earliest), self._lives[sku]) for units, day in deliveries)
        return in_order([*self._before[sku], *new])

    def _after_sales(self, batches: list[Batch], sold: float) -> list[Batch]:
        """The batches left after sales, which are spread evenly over the days and take the oldest first."""
        left, owing = [each.quantity for each in batches], 0.0
        days = max(1, (self._today - self._since).days)
        for number in range(days):
            day = self._since + timedelta(number)
            owing += (sold if number == days - 1 else sold * (number + 1) // days) - sold * number // days
            for at, batch in enumerate(batches):
                if (batch.delivered or day) <= day <= batch.expires:
                    taken = min(left[at], owing)
                    left[at], owing = left[at] - taken, owing - taken
        rest = [replace(batch, quantity=units) for batch, units in zip(batches, left, strict=True)]
        return newest(rest, total(rest) - owing)

    def _learn(self, losses: _Losses, dropped: float) -> None:
        fitting = [habit for habit in _HABITS if losses.dropped(habit) == dropped]
        for kind, units in losses.units.items():
            if units and len(answers := {habit[kind] for habit in fitting}) == 1:
                self._seen[kind, answers.pop()] += 1

    def finish(self, ledger: Ledger) -> Store:
        """The ledger's store, with every fresh product's dates brought up to this count."""
        store, came = ledger.store(), ledger.came
        own = {sku: batches for sku, batches in store.site.own_batches.items() if sku in store.products}
        for sku in self._lives.keys() & store.products.keys():
            batches = self._with_deliveries(sku, came.get(sku, ()))
            batches = in_order([*batches, *ledger.brought.get(sku, ())])
            listed = store.site.expiries.get(sku, ())
            new_dates = listed and listed != self._old.site.expiries.get(sku)
            if sku in self._sold:
                batches = self._left(sku, batches, on_hand(store, sku))
                # Until a question is answered, it is open which delivery the rest is from.
                if sku not in store.site.unclear and not new_dates:
                    batches += self._unrecorded(sku, on_hand(store, sku) - total(batches))
            if new_dates:
                unlisted = max(ledger.unbooked(sku), on_hand(store, sku) - total(listed))
                own[sku] = tuple(in_order([*listed, *newest(batches, unlisted)]))
            elif sku in self._sold:
                own[sku] = tuple(in_order(batches))
        habit = {
            kind: self._seen[kind, True] > self._seen[kind, False]
            for kind in _HABITS[0]
            if self._seen[kind, True] != self._seen[kind, False]
        }
        return store.with_site(
            own_batches={sku: dated for sku, dated in own.items() if dated != store.site.expiries.get(sku, ())},
            waste=_joined(store.site.waste, self._since),
        ).with_site_memory(write_offs={**store.site.memory.write_offs, **habit})

    def _left(self, sku: str, batches: list[Batch], stock: float) -> list[Batch]:
        """The dates of `stock`. What they leave out came with a delivery that nobody recorded."""
        unsold = self._after_sales(batches, self._sold[sku])
        expired = [each for each in unsold if each.expires < self._today]
        good = [each for each in unsold if each.expires >= self._today]
        # A figure that is lower than expected has lost its expired units first.
        expired = newest(expired, min(total(expired) - self._binned[sku], stock - total(good)))
        if sku in self._explained:  # the figure knows better than an estimate of the sales
            good = batches if not expired else [each for each in batches if each.expires >= self._today]
        return in_order([*expired, *newest(good, stock - total(expired))])

    def _unrecorded(self, sku: str, units: float) -> list[Batch]:
        """A batch for an unrecorded delivery: dated between the counts, and early if the sales needed it."""
        days = (self._today - self._since).days
        needed = days > 1 or self._sold[sku] > total(self._before[sku])
        came = self._since + timedelta(days // 2) if needed else self._counted_on
        return in_order([Batch.delivery(units, came, self._lives[sku], assumed=True)])


def _readings(rise: Rise, deliveries: list[float], losses: _Losses, habit: _Habit) -> list[float]:
    """The amounts of dropped waste with which the figure shows whole deliveries, or none."""
    most, usual = losses.most(habit), losses.dropped(habit)
    if rise.estimated:
        fits = any(rise.low <= units <= rise.high + most for units in deliveries)
        return [usual] if fits else []
    gaps = sorted({tidy(units - each) for units in deliveries for each in (rise.low, rise.high)})
    whole = {losses.dropped(each) for each in _HABITS}
    return [gap for gap in gaps if gap in whole] or [gap for gap in gaps if 0 <= gap <= most]


def _joined(waste: Mapping[str, tuple[Waste, ...]], before: date) -> Mapping[str, tuple[Waste, ...]]:
    """Merge old waste records into one, since a till that never books waste would leave one a day."""
    joined = {}
    for sku, records in waste.items():
        if len(old := [each for each in records if each.day < before]) > 1:
            first = Waste(sum(each.units for each in old), old[-1].day)
            joined[sku] = (first, *(each for each in records if each.day >= before))
    return {**waste, **joined} if joined else waste
