"""Keeps a history for each till, so that an export replaces only the days of the till that made it.

An export belongs to the till whose figures it repeats, or else to the one whose file it follows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np

from omniplanner.domain.memory import AssumedDays, SalesSource, SalesTable
from omniplanner.domain.problems import Finding, ProblemKind
from omniplanner.domain.sales import Sales
from omniplanner.domain.sales_totals import joined, split_totals
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.table.time_zones import TIMES_IN_UTC
from omniplanner.workspace.file_changes import ADD, KEEP, PAST_SALES, REPLACE, FileChange, path_of
from omniplanner.workspace.refreshing.report import Report
from omniplanner.workspace.refreshing.sales import merge_sales, without_shifted_days
from omniplanner.workspace.refreshing.sales_overlap import (
    Overlap,
    compare,
    digest,
    shrinks,
    total_units,
    without_moved_channels,
)
from omniplanner.workspace.source_files import family_name, likeness

_ENOUGH_EQUAL = 5  # product-days. Fewer may be equal in two tills by chance
_MOST_ASSUMED = 31  # files, for a till that names each day's export differently

_SALES_CONTRADICT_HISTORY = ProblemKind(
    "sales_contradict_history",
    "Sales that contradict the history",
    "From {first} to {last} this file has {fresh:# unit} sold, where the store has {old:,}. It may be a "
    "filtered download, another till's sales, or a correction.",
)
_SALES_FILE_LEFT_OUT = ProblemKind(
    "sales_file_left_out", "Sales that were left out", "The sales in {file} are left out, as you chose."
)


@dataclass(eq=False)
class _Till:
    """One source of sales and its history, while a refresh merges exports into it."""

    source: SalesSource  # as the last reading left it
    sales: Sales
    tables: list[tuple[str, int]] = field(default_factory=list)  # of this reading: the file and the digest
    is_renewed: bool = False  # one of those tables is new

    @property
    def unread(self) -> set[str]:
        """Its files of last time for which this reading has given no table yet."""
        return set(self.source.files).difference(file for file, _ in self.tables)

    def has_name(self, file: str) -> bool:
        return any(family_name(file) == family_name(each) for each in self.unread)

    def lost_its_file(self, files: FileChange) -> bool:
        if not self.source.files:
            return bool(files.displaced) and not self.tables
        return any(path_of(file, files.displaced) for file in self.unread)

    def as_source(self) -> SalesSource:
        if not self.tables:
            return self.source
        files, digests = zip(*self.tables, strict=True)
        return replace(self.source, files=tuple(dict.fromkeys(files)), digests=digests)


def with_first_sources(store: Store, read: Store) -> Store:
    """`store` with the sales of their first reading, whose tables are sorted into tills."""
    tables = read.site.memory.sales_tables
    tills = _grouped(tables, by_shop=False)
    if len(tills) > 1 and total_units(_sum(tills)) > total_units(read.site.sales) + 1e-6:
        tills = _grouped(tables, by_shop=True)  # the reader counted one shop's exports once
    return _with_tills(store.with_site_memory(sales_tables=()), tills, read.site.sales)


def with_fresh_sales(old: Store, fresh: Store, files: FileChange, report: Report) -> Store:
    """`old` with the sales of a fresh reading. Raises `Unsettled` rather than lose or double past sales."""
    tables, history = fresh.site.memory.sales_tables, old.site.sales
    if not tables:
        return old.with_site(sales=merge_sales(history, fresh.site.sales))
    if not history:
        return with_first_sources(old, fresh)
    tills = _tills_of(old, history, tables, files)
    histories, changed = [till.sales for till in tills], []
    for table in tables:
        mark = digest(table.sales)
        if known := next((till for till in tills if mark in till.source.digests), None):
            known.tables.append((table.file, mark))
        else:
            changed.append((table, mark))
    # Once a Time zone is set, the sales that were dated in UTC must not stay beside the same ones.
    was_utc, is_utc = (any(each.kind == TIMES_IN_UTC for each in side.problems) for side in (old, fresh))
    new_time_zone = was_utc and not is_utc
    for table, mark in changed:
        till = _merge(table, tills, files, report, new_time_zone)
        till.tables.append((table.file, mark))
        till.is_renewed = True
    if len(tills) == 1:
        total = tills[0].sales
    else:
        total = history if histories == [till.sales for till in tills] else _sum(tills)
    return _with_tills(old, tills, _with_flags(total, history, fresh.site.sales))


def files_of_other_tills(store: Store, files: FileChange) -> list[Path]:
    """The files that lost their place to another till's export, and so must stay among the store's."""
    unread = (
        each.files
        for site in store.sites
        for each in site.memory.sales_sources
        if not any(path_of(f, files.now.paths) for f in each.files)
    )
    paths = (path_of(file, files.displaced) for names in unread for file in names)
    return [path for path in dict.fromkeys(paths) if path and path.is_file()]


def _merge(
    table: SalesTable, tills: list[_Till], files: FileChange, report: Report, new_time_zone: bool
) -> _Till:
    """Merge a table of sales into the history of the till that it comes from, or start a new one."""
    if not new_time_zone and (kept := _settle_assumed_days(table, tills, files)):
        report.note(_SALES_FILE_LEFT_OUT(file=table.file))
        return kept
    overlaps = {till: compare(till.sales, table.sales) for till in tills}
    till, is_known = _likeliest(table, overlaps, files)
    if len(tills) > 1 and not any(each.agrees for each in overlaps.values()):
        whole = _sum(tills)
        if (overlap := compare(whole, table.sales)).agrees and overlap.equal >= _ENOUGH_EQUAL:
            till, is_known = tills[0], True  # one export of all the tills
            till.sales, till.tables = whole, [each for other in tills for each in other.tables]
            tills[1:], overlaps = [], {till: overlap}
    if till is None:
        tills.append(_Till(SalesSource(shop=table.shop), table.sales))
        return tills[-1]
    _absorb(till, tills, overlaps)
    history = without_moved_channels(till.sales, table.sales) if till.has_name(table.file) else till.sales
    if new_time_zone and len(history):
        history = without_shifted_days(history, table.sales)
    merged = merge_sales(history, table.sales) or history
    overlap = overlaps[till]
    is_foreign = overlap.is_unrelated if is_known else overlap.differs
    if not new_time_zone and (is_foreign or shrinks(till.sales, table.sales, merged)):
        answer = _ask(table, till, tills, merged, files, overlap)
        if answer == KEEP:
            report.note(_SALES_FILE_LEFT_OUT(file=table.file))
            return till
        if answer == ADD:
            tills.append(_Till(SalesSource(shop=table.shop), table.sales))
            return tills[-1]
    _note_assumed_days(till, table, is_assumed=not is_known and not overlap.equal and not overlap.days)
    till.sales = merged
    return till


def _note_assumed_days(till: _Till, table: SalesTable, is_assumed: bool) -> None:
    """Remember the days that a table adds to a till, if only its place among the files says that it is its."""
    first, last = int(max(table.sales.day.min(), till.sales.day.max() + 1)), int(table.sales.day.max())
    if first > last:
        return
    assumed, end = till.source.assumed, date.fromordinal(last)
    if is_assumed:
        assumed += (AssumedDays(table.file, date.fromordinal(first), end, till.source.files),)
    elif assumed and family_name(assumed[-1].file) == family_name(table.file):
        assumed = (*assumed[:-1], replace(assumed[-1], file=table.file, last=end))
    till.source = replace(till.source, assumed=assumed[-_MOST_ASSUMED:])


def _settle_assumed_days(table: SalesTable, tills: list[_Till], files: FileChange) -> _Till | None:
    """Ask before a table overwrites assumed days with other figures. Returns the till if it is left out."""
    for till in list(tills):
        for days in till.source.assumed:
            inside = (till.sales.day >= days.first.toordinal()) & (till.sales.day <= days.last.toordinal())
            if family_name(days.file) == family_name(table.file) or not inside.any() or inside.all():
                continue
            other = _Till(SalesSource((days.file,)), till.sales.take(inside))
            overlap = compare(other.sales, table.sales)
            if not (overlap.differs or overlap.equal):
                continue
            answer = REPLACE
            if overlap.differs:
                rest = _Till(till.source, till.sales.take(~inside))
                answer = _ask_about_assumed(table, other, rest, [t for t in tills if t is not till], files)
            if answer == KEEP:
                return till
            till.source = replace(till.source, assumed=tuple(d for d in till.source.assumed if d != days))
            if answer == ADD:
                if days.file in till.source.files:
                    other.source = replace(other.source, digests=till.source.digests)
                    other.tables, till.tables = till.tables, []
                    till.source = replace(till.source, files=days.follows, digests=())
                till.sales = till.sales.take(~inside)
                tills.append(other)
    return None


def _ask_about_assumed(
    table: SalesTable, assumed: _Till, rest: _Till, others: list[_Till], files: FileChange
) -> str:
    """Ask as about a till that has only the assumed days, and count the table's other days once."""
    fresh, first, last = table.sales, assumed.sales.day.min(), assumed.sales.day.max()
    within = fresh.take((fresh.day >= first) & (fresh.day <= last))
    outside = fresh.take((fresh.day < first) | (fresh.day > last))
    grown = (merge_sales(rest.sales, outside) or rest.sales) if len(outside) else rest.sales
    now = sum(total_units(each.sales) for each in (assumed, rest, *others))
    after = now + total_units(grown) - total_units(rest.sales)
    corrected = merge_sales(assumed.sales, within) if len(within) else assumed.sales
    both, one = after + total_units(within), after - total_units(assumed.sales) + total_units(corrected)
    answers = {
        KEEP: f"Leave this file out: the history stays at {now:,.0f} units",
        ADD: f"{assumed.source.files[0]} was another till, so both count: {both:,.0f} units",
        REPLACE: f"It corrects the history: {one:,.0f} units",
    }
    return files.ask(PAST_SALES, answers, _contradiction(assumed.sales, fresh), table.file)


def _contradiction(old: Sales, fresh: Sales) -> Finding:
    first, last = int(max(old.day.min(), fresh.day.min())), int(min(old.day.max(), fresh.day.max()))
    had, has = (
        round(total_units(each.take((each.day >= first) & (each.day <= last)))) for each in (old, fresh)
    )
    return _SALES_CONTRADICT_HISTORY(
        first=date.fromordinal(first), last=date.fromordinal(last), fresh=has, old=had
    )


def _likeliest(
    table: SalesTable, overlaps: dict[_Till, Overlap], files: FileChange
) -> tuple[_Till | None, bool]:
    """The till that a table seems to come from, and whether its figures or its name vouch for that."""

    def rank(till: _Till) -> tuple[bool, float, tuple[int, float]]:
        names = (likeness(table.file, name) for name in till.source.files)
        return not overlaps[till].differs, overlaps[till].share, max(names, default=(0, 0.0))

    available = [till for till, each in overlaps.items() if each.agrees or not till.is_renewed]
    named = [till for till in available if till.has_name(table.file)]
    followed = [till for till in available if till.lost_its_file(files)]
    agreeing = [till for till, each in overlaps.items() if each.agrees]
    is_open = all(overlaps[till].differs for till in named + followed)  # a few equal figures decide then
    for vouched in (
        [till for till in named if till in agreeing],
        [till for till in agreeing if _is_sure(overlaps[till]) or (is_open and overlaps[till].is_repeat)],
        named,
        agreeing if is_open else [],
    ):
        if vouched:
            return max(vouched, key=rank), True
    others = [
        till
        for till, each in overlaps.items()
        if (each.joins and not each.differs) or (each.differs and table.shop and table.shop == till.source.shop)
    ]
    candidates = [
        till for till in followed + others if not (table.shop and till.source.shop not in ("", table.shop))
    ]
    return max(candidates, key=rank, default=None), False


def _is_sure(overlap: Overlap) -> bool:
    """Whether two histories agree by more than chance, which makes many slow sellers' days equal."""
    return overlap.equal >= _ENOUGH_EQUAL and (
        overlap.is_repeat or (overlap.agrees and not (overlap.lower and overlap.higher))
    )


def _absorb(till: _Till, tills: list[_Till], overlaps: dict[_Till, Overlap]) -> None:
    """Merge the histories that one export repeats, as when a year's file follows those of its months."""
    for other in [each for each in tills if each is not till and not overlaps[till].differs]:
        is_repeated = _is_sure(overlaps[other]) or overlaps[other].share == 1
        if is_repeated and not compare(till.sales, other.sales).differs:
            earlier, later = sorted((other.sales, till.sales), key=lambda each: int(each.day.max()))
            till.sales = merge_sales(earlier, later) or later
            till.tables += other.tables
            tills.remove(other)


def _ask(
    table: SalesTable, till: _Till, tills: list[_Till], merged: Sales, files: FileChange, overlap: Overlap
) -> str:
    old, fresh = till.sales, table.sales
    now = sum(total_units(each.sales) for each in tills)
    answers = {
        KEEP: f"Leave this file out: the history stays at {now:,.0f} units",
        ADD: f"It is another till, so both count: {now + total_units(fresh):,.0f} units",
        REPLACE: f"It corrects the history: {now - total_units(old) + total_units(merged):,.0f} units",
    }
    if overlap.agrees:
        del answers[ADD]
    return files.ask(PAST_SALES, answers, _contradiction(old, fresh), table.file)


def _tills_of(store: Store, total: Sales, tables: Sequence[SalesTable], files: FileChange) -> list[_Till]:
    """The store's tills, each with its history. `total` is the sum of those."""
    memory = store.site.memory
    if memory.sales_sources:
        return list(map(_Till, memory.sales_sources, memory.source_sales or (total,)))
    # Only the sum is known. The files that the store has been reading tell the shares of all tills but one.
    names = {family_name(path) for path in files.before.paths}
    groups = _grouped([table for table in tables if family_name(table.file) in names], by_shop=True)
    tills = [_Till(replace(each.as_source(), digests=()), each.sales) for each in groups]
    shares = [each.sales.take(each.sales.day <= total.day.max()) for each in tills]
    if not any(map(len, shares[1:])):
        return [_Till(tills[0].source if tills else SalesSource(), total)]
    # What no file explains goes to the till whose file starts last, since only its export cannot replace it.
    latest = max(tills, key=lambda till: int(till.sales.day.min()))
    unexplained = _less(total, shares)
    earlier = unexplained.take(unexplained.day < latest.sales.day.min())
    if latest is not tills[0]:
        latest.sales = Sales.summed([earlier, latest.sales])
        shares.append(earlier)
    rest = _less(total, shares[1:])
    tills[0].sales = rest if len(rest) else tills[0].sales
    return tills


def _less(total: Sales, parts: Sequence[Sales]) -> Sales:
    taken = [replace(each, store=-each.store, online=-each.online, takings=-each.money) for each in parts]
    left = Sales.summed([total, *taken])
    left = left.emptied(left.store < 0, left.online < 0)
    return left.take((left.store > 0) | (left.online > 0))


def _grouped(tables: Iterable[SalesTable], by_shop: bool) -> list[_Till]:
    tills: list[_Till] = []
    for table in tables:
        overlaps = {till: compare(till.sales, table.sales) for till in tills}
        same = (
            till
            for till, each in overlaps.items()
            if each.is_repeat or (by_shop and table.shop and table.shop == till.source.shop)
        )
        if till := next(same, None):
            _absorb(till, tills, overlaps)
            till.sales = merge_sales(till.sales, table.sales) or till.sales
        else:
            tills.append(till := _Till(SalesSource(shop=table.shop), table.sales))
        till.tables.append((table.file, digest(table.sales)))
    return tills


def _with_tills(store: Store, tills: Sequence[_Till], total: Sales | None) -> Store:
    histories = tuple(till.sales for till in tills) if len(tills) > 1 else ()
    sources = tuple(till.as_source() for till in tills)
    return store.with_site(sales=total).with_site_memory(sales_sources=sources, source_sales=histories)


def _sum(tills: Sequence[_Till]) -> Sales:
    """Add up the tills' sales. Daily sales win over period totals, which most likely repeat them."""
    skus = tuple(dict.fromkeys(sku for till in tills for sku in till.sales.skus))
    mixed = [till.sales for till in tills if till.sales.span is not None]
    if not mixed:
        return Sales.summed([till.sales for till in tills])
    days, totals = zip(*(split_totals(till.sales.on_skus(skus)) for till in tills), strict=True)
    return joined(Sales.added(skus, days), Sales.added(skus, totals))


def _with_flags(total: Sales, old: Sales, fresh: Sales | None) -> Sales:
    """With In stock as the files give it, also in a table that has no sales and so belongs to no till."""
    if fresh is None or not any((each.in_stock >= 0).any() for each in (old, fresh)):
        return total
    both = merge_sales(old, fresh) or old
    said = replace(both, span=None, start=None).take(both.in_stock >= 0)
    flags = said.emptied(True, True)
    flagged = Sales.summed([replace(total, in_stock=np.full(len(total), -1, np.int8)), flags])
    return total if np.array_equal(flagged.in_stock, total.in_stock) else flagged
