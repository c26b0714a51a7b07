"""Finds what went missing between two stock figures, and keeps it in the site's record.

A difference is what is left of a figure's change after sales, deliveries, transfers and waste. A till's figure
that rises may hide a delivery that nobody recorded, so only a count can find units.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.purchases import Waste
from omniplanner.domain.sales import Sales
from omniplanner.domain.shrinkage import is_comparable, typed_difference, unit_cost
from omniplanner.domain.stock_record import CountDifference, OpenCount
from omniplanner.domain.store import Store
from omniplanner.workspace.deliveries import REMINDER_DAYS
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.refreshing.counts import file_of
from omniplanner.workspace.refreshing.evidence import Evidence, file_figures
from omniplanner.workspace.refreshing.file_times import is_ahead, morning_of
from omniplanner.workspace.refreshing.report import Certainty, Report, StockDifference
from omniplanner.workspace.refreshing.sales import units_sold
from omniplanner.workspace.source_files import family_name, saved_at

_RECENT_DAYS = 28
_ENOUGH = 5  # products whose figures moved, to judge by them whether the sales are complete
_WEIGHING = 0.03  # of what was sold by weight: it never adds up to the gram
_SAME_HOUR = 0.8  # the share of figures that sales explain, if both were exported at one time
_FOUND_UNITS = 3  # at most, for a rise on the day of a stocktake. More may be a delivery
_SETTLED = OpenCount()


class Differences:
    """Compares one shop before and after a refresh. `delivered` is what the new figures include, by SKU."""

    def __init__(
        self,
        old: Store,
        new: Store,
        evidence: Evidence,
        delivered: Mapping[str, float],
        files: FileChange,
        today: date,
        *,
        is_depot: bool,
        in_chain: bool,
    ) -> None:
        self._old, self._new, self._evidence, self._delivered = old, new, evidence, delivered
        self._is_depot, self._in_chain, self._today = is_depot, in_chain, today
        self._listed = {family_name(path) for path in files.now.paths}
        counting = (path for path in files.now.paths if path.name in new.memory.count_times and path.is_file())
        self._saved = {path.name: when for path in counting if not is_ahead(when := saved_at(path), today)}
        self._figures, self._layers = file_figures(new), Layers(new)
        self._sales: Sales | None = new.sales_of_parts
        self._now = new.site.counted_at or datetime.min
        self._before = old.site.counted_at or self._now
        self._differences, self._states = dict(old.site.record.differences), dict(old.site.record.open_counts)
        self._periods: dict[tuple[date, date], tuple[Mapping[str, float], bool]] = {}
        self._expired: dict[str, float] = {}
        self._checked: list[str] = []
        self._found: list[StockDifference] = []

    def recorded(self, earlier_falls: Mapping[str, Waste], report: Report) -> Store:
        """The new store with the differences in its record. They are listed in `report` too."""
        self._withdraw_moves(earlier_falls)
        # Making up a kit moves stock from its parts to it, and no file says when.
        made_up = [each for each in self._new.catalogue.kit_parts if self._has_stock(each.kit)]
        mixed = {sku for each in made_up for sku in (each.kit, each.sku)}
        for sku in self._figures:
            if sku in self._evidence.old_figures and sku not in mixed:
                self._compare(sku)
        report.differences += sorted(self._found, key=lambda each: (each.value or 0, each.units))
        day, record = self._now.date(), self._new.site.record
        record = record.with_waste(day, self._expired).with_checked(day, self._checked)
        return self._new.with_site(
            record=replace(record, differences=self._differences, open_counts=self._states)
        )

    def _has_stock(self, sku: str) -> bool:
        return max(self._figures.get(sku, 0), self._evidence.old_figures.get(sku, 0)) > 0

    def _compare(self, sku: str) -> None:
        old, new, state = self._old, self._new, self._states.get(sku, _SETTLED)
        was, figure = self._evidence.old_figures[sku], self._figures[sku]
        since = state.as_of or self._before
        until = self._time(sku, since)
        as_of = None if until == self._now else until
        typed = typed_difference(old, sku) if "on_hand" not in new.products[sku].typed else None
        till = self._till(sku, state)
        if figure == was and until.date() <= since.date() and typed is None and till == state.till:
            if as_of != state.as_of:
                self._states[sku] = replace(state, as_of=as_of)
            return
        self._states.pop(sku, None)
        if (
            state.till
            and not till
            and _stock_family(old.products[sku]) not in self._listed
            and until.date() <= since.date()
        ):
            if state.unbooked and sku in self._differences:  # the count's file was taken away again
                self._take_back(sku, self._differences[sku][-1].day)
            return
        sold_by_sku, covered = self._sold(since, until)
        sold, day = sold_by_sku.get(sku, 0), until.date()
        change = self._without_waste(sku, figure - was + sold - self._delivered.get(sku, 0), covered)
        # What the old figure lacks of the differences that are in the record.
        lacking = 0 if state.till else state.unbooked
        typed = self._typed(sku, typed or 0, sold, (day - since.date()).days, covered)
        lacking, unbooked, units = lacking + typed, state.unbooked + typed, 0.0
        sure = covered and is_comparable(new, sku, 0) and was >= 0 and not self._is_moving(sku)
        if till:
            units = self._rounded(sku, change - lacking)
            sure = sure and is_comparable(new, sku, units)
            if not sure and units:
                self._list(sku, units, Certainty.UNKNOWN)
            units *= sure
            after = OpenCount(round(unbooked + units, 3), till)
        else:
            # The till has either booked what was recorded, or it has not.
            booked, not_booked = change - lacking, change - lacking + unbooked
            if abs(not_booked) < abs(booked):
                change = not_booked
            else:
                change, unbooked = booked, 0
            is_correction = bool(typed) and not unbooked and abs(change) < abs(typed)
            sure = sure and self._agreement >= 0.5
            if sure:
                units = change if is_correction else self._of_till(sku, change, sold, state.ahead, day)
            ahead = change if 0 < change <= sold and not units else 0
            after = OpenCount(round(unbooked, 3), ahead=round(ahead, 3))
        is_count = till or "on_hand" in old.products[sku].typed
        if (counted := day if is_count else state.counted) and (day - counted).days < _RECENT_DAYS:
            after = replace(after, counted=counted)
        if (after := replace(after, as_of=as_of)) != _SETTLED:
            self._states[sku] = after
        # Where many figures differ, a loss may have passed for sales: finding none is then no proof of none.
        if sure and (till or units or self._agreement >= _SAME_HOUR):
            self._checked.append(sku)
        if total := self._rounded(sku, units + typed):
            held = self._in_chain and total < 0 and not (till or typed)
            self._keep(sku, since.date() if typed and not till else day, total, held)

    def _typed(self, sku: str, units: float, sold: float, days: int, covered: bool) -> float:
        """What is sure of a typed count's difference. After several days, sales may have come before it."""
        if not units:
            return 0
        if not (covered and is_comparable(self._old, sku, units)):
            self._list(sku, units, Certainty.UNKNOWN)
            return 0
        return min(0, units + max(0, sold)) if units < 0 and days > 1 else units

    def _of_till(self, sku: str, change: float, sold: float, ahead: float, day: date) -> float:
        """The part of a change in the till's figure that is a difference."""
        if 0 < change <= _FOUND_UNITS and not sold and sku not in self._delivered and self._is_stocktake:
            return change
        if change > 0:  # only one that puts a recent loss right
            last = self._differences.get(sku, ())[-1:]
            is_back = any(change == -each.units and (day - each.day).days <= REMINDER_DAYS for each in last)
            return change if is_back else 0
        loss = -min(0, change + ahead)
        doubt = _WEIGHING * sold if loss and self._new.catalogue.unit_of(sku) else 0
        if loss and self._agreement < _SAME_HOUR:  # the stock and the sales were exported some hours apart
            daily = max(0, self._recent.get(sku, 0)) / _RECENT_DAYS
            doubt += daily + 3 * math.sqrt(2 * daily)
        return -loss if loss > doubt else 0

    def _without_waste(self, sku: str, change: float, covered: bool) -> float:
        """A fall is waste first: what was recorded, and then what expired, which goes into the record."""
        goods = self._evidence.fresh_goods
        if change < 0 and goods.concerns(sku):
            recorded = sum(each.units for each in self._old.site.waste.get(sku, ()))
            dropped = min(-change, goods.most_dropped(sku))
            if covered and dropped > recorded and sku not in self._new.site.unclear:
                self._expired[sku] = dropped - recorded
            change += dropped
        return round(change, 3)

    def _is_moving(self, sku: str) -> bool:
        """Whether the figure may show a part of a transfer, or a delivery that came short."""
        if sku in self._new.site.sent or sku in self._old.site.unclear:
            return True
        return sku in self._delivered and not self._evidence.rise(sku).fits(self._delivered[sku])

    def _keep(self, sku: str, day: date, units: float, held: bool) -> None:
        earlier = self._differences.get(sku, ())
        if units > 0 and earlier and earlier[-1].held_until and earlier[-1].units == -units:
            self._take_back(sku, earlier[-1].day)
            return
        until = day + timedelta(REMINDER_DAYS) if held else None
        self._differences[sku] = (*earlier, CountDifference(day, units, unit_cost(self._layers, sku), until))
        self._list(sku, units, Certainty.MAY_HAVE_MOVED if held else Certainty.SURE)

    def _list(self, sku: str, units: float, certainty: Certainty) -> None:
        cost, unit = unit_cost(self._layers, sku), self._new.catalogue.unit_of(sku)
        self._found.append(StockDifference(sku, units, unit, cost and round(units * cost, 2), certainty))

    def _take_back(self, sku: str, day: date) -> None:
        """Drop the product's last difference of that day."""
        kept = list(self._differences.pop(sku, ()))
        if places := [at for at, each in enumerate(kept) if each.day == day]:
            del kept[places[-1]]
        if kept:
            self._differences[sku] = tuple(kept)

    def _withdraw_moves(self, earlier_falls: Mapping[str, Waste]) -> None:
        """Take back the losses that have turned up at another site."""
        for sku, fall in earlier_falls.items():
            if sku not in self._new.site.memory.falls and (self._now.date() - fall.day).days <= REMINDER_DAYS:
                self._take_back(sku, fall.day)

    def _till(self, sku: str, state: OpenCount) -> str:
        """The till's file if a count's gives the new figure, or else nothing."""
        file, till = (
            _stock_family(self._new.products[sku]),
            state.till or _stock_family(self._old.products[sku]),
        )
        if file == till or till not in self._listed:
            return ""
        inputs = self._new.products[sku]
        own = (each for each in inputs.origins if each.file.split("/")[0] == file_of(inputs))
        return "" if any("price" in each.letters for each in own) else till

    def _time(self, sku: str, since: datetime) -> datetime:
        """When the new figure dates from. A file with a few counts does not change the time of the site's."""
        if sku in self._new.memory.kept_counts:
            return since
        own = self._saved.get(file_of(self._new.products[sku])) if self._saved else None
        return own if own and own.date() != self._now.date() else self._now

    def _sold(self, since: datetime, until: datetime) -> tuple[Mapping[str, float], bool]:
        """The units sold between two counts, and whether the sales cover all of that time."""
        if (key := (morning_of(since), until.date())) not in self._periods:
            is_usual = (since, until) == (self._before, self._now)
            sold = self._evidence.sold if is_usual else units_sold(self._sales, *key)
            # A file that is dated days before the last sale may have a wrong date.
            is_doubtful = self._sales and self._sales.day.max() > until.toordinal() + 1
            end = self._today if is_doubtful else morning_of(until)
            covered = since.date() <= until.date() and not self._blank_days(key[0], end)
            self._periods[key] = sold, covered or (is_usual and self._figures_prove_sales)
        return self._periods[key]

    def _blank_days(self, first: date, end: date) -> float:
        """The days before `end` without sales of their own, on weekdays when the shop is open."""
        if not self._sales:
            return 0 if self._is_depot else math.inf
        start = first.toordinal()
        rows = self._sales.day >= start - _RECENT_DAYS
        days = set(np.unique(self._sales.day[rows & (self._sales.spans == 1)]).tolist())
        open_days = {day % 7 for day in days} if len(days) >= _RECENT_DAYS / 2 else range(7)
        return sum(day not in days for day in range(start, end.toordinal()) if day % 7 in open_days)

    @cached_property
    def _fits(self) -> dict[str, bool]:
        """For each product that sold or fell, and had no delivery: whether the sales explain its figure."""
        evidence, fits = self._evidence, {}
        for sku, was in evidence.old_figures.items():
            figure, sold = self._figures.get(sku), evidence.sold.get(sku, 0)
            if figure is not None and (sold or figure < was) and figure <= was and sku not in self._delivered:
                fall, slack = was - figure - sold, _WEIGHING * sold * bool(self._new.catalogue.unit_of(sku))
                state = self._old.site.record.open_counts.get(sku, _SETTLED)
                is_counted = self._till(sku, state) or "on_hand" in self._old.products[sku].typed
                if not (is_counted or state.unbooked or state.till):
                    fits[sku] = -slack <= round(fall, 3) <= slack + evidence.fresh_goods.most_dropped(sku)
        return fits

    @cached_property
    def _agreement(self) -> float:
        """The share of the figures that the sales explain. One that they do not is no reason to doubt them."""
        misfits = len(self._fits) - sum(self._fits.values())
        if misfits <= 1 or self._is_depot or self._is_stocktake:
            return 1.0
        return max(1 - misfits / len(self._fits), 0.5 * (len(self._fits) < _ENOUGH))

    @cached_property
    def _is_stocktake(self) -> bool:
        """Whether the till's figures were set by a count.

        Sales that the files lack would lower the figures of what sells. A count also lowers those of slow
        sellers, and far more of them than could have sold in the time.
        """
        evidence, days = self._evidence, (self._now - self._before).days + 1
        stocked = [sku for sku, was in evidence.old_figures.items() if was > 0 and sku in self._figures]
        recent, selling = sum(self._recent.values()), [sku for sku in stocked if evidence.sold.get(sku)]
        of_selling, of_all = (
            sum(not self._fits.get(sku, True) for sku in each) / max(len(each), 1)
            for each in (selling, stocked)
        )
        if of_selling <= 2 * of_all and sum(evidence.sold.values()) >= recent / 4 * (days - 1) / _RECENT_DAYS:
            # No channel seems to be lacking, so only the days without sales may be.
            days = int(min(days, 1 + self._blank_days(morning_of(self._before), self._now.date())))
        extra = min(0.5, recent / max(len(stocked), 1))  # what has not sold of late may still sell
        rates = {sku: (max(0, self._recent.get(sku, 0)) + extra) / _RECENT_DAYS for sku in stocked}
        chances = {sku: -math.expm1(-days * rate) for sku, rate in rates.items()}
        slow = [sku for sku, chance in chances.items() if chance < 0.5 and not self._fits.get(sku, True)]
        expected = sum(chance for chance in chances.values() if chance < 0.5)
        return bool(self._recent) and len(slow) > expected + 3 * math.sqrt(expected) + 1

    @property
    def _figures_prove_sales(self) -> bool:
        """Whether the days without sales were closed ones, or count for little beside a stocktake."""
        if self._is_stocktake:
            blank = self._blank_days(morning_of(self._before), self._now.date())
            misfits = len(self._fits) - sum(self._fits.values())
            return blank * sum(self._recent.values()) / _RECENT_DAYS <= misfits / 4
        is_enough = bool(self._sales) and len(self._fits) >= 2 * _ENOUGH
        return is_enough and self._agreement >= 0.95

    @cached_property
    def _recent(self) -> dict[str, float]:
        return units_sold(self._sales, self._now.date() - timedelta(_RECENT_DAYS), self._now.date())

    def _rounded(self, sku: str, units: float) -> float:
        return round(units, 3) if units and self._new.catalogue.unit_of(sku) else round(units)


def _stock_family(inputs: Inputs) -> str:
    return family_name(file_of(inputs))
