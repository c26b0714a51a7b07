"""Finds the sites that the files cover, and gives each the same name in every table."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from omniplanner.domain.network import site_named
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.sources import Sources, TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.layouts.places import IN_TRANSIT, is_place, is_unsold
from omniplanner.spreadsheets.reading.layouts.row_words import ONLINE
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.synonyms import SITE, VAGUE_SITE
from omniplanner.spreadsheets.reading.table.drop_rows import TOTALS
from omniplanner.spreadsheets.reading.table.locations import UNKNOWN_LOCATION, locations_of
from omniplanner.spreadsheets.reading.table.typed_table import Table
from omniplanner.spreadsheets.reading.table.unread_columns import COLUMNS_NOT_READ, report_headers

# The roles of figures that add up over sites, so that one which names no site must not go to each.
AMOUNTS = (
    *("on_hand", "added_on_hand", "available", "committed", "on_shelf"),
    *("on_order", "owed", "store_demand", "online_demand"),
)
_NEW, _LEFT_OUT = "new", "none"  # answers
_EVERY_SITE = "All|All sites|All stores|All shops|All branches|All locations|All outlets|Everywhere|Alle"
_ODOO_NO_STOCK = re.compile(r"(?i)^(?:virtual|partner|physical locations)|/(?:input|output|packing|quality)")

_WHICH_SITE = ProblemKind(
    "which_site", "A site with another name", "Which site is {name}? The sites so far are {sites}."
)
_NO_SITES = ProblemKind.of(
    "locations_that_are_no_sites",
    "These are no sites that goods are sold or sent from, so their stock is left out: {names}.",
)
_ROWS_OF_NO_SITE = ProblemKind(
    "rows_of_no_site", "Rows of a place that is not planned", "Left out: {rows:# row} of {names}."
)
_ONE_SITE_ONLY = ProblemKind(
    "sites_table_not_used",
    "Sites without stock of their own",
    "This table is not used, because the files do not give the stock of several sites. Add a column Site to "
    "the products.",
)

_TOTALS = "Total|Sum|All|Gesamt|Summe|Totale|Totaal"


def one_site(store: Store, name: str) -> Store:
    """The site of a chain that the manager names, as a single shop."""
    if not store.is_chain:
        return store
    if not (found := site_named(name, store.site_names)):
        raise UserError(UNKNOWN_LOCATION(name=name, names=listed(store.site_names, 20)))
    return store.at(found)


def stays_single(saved: Store, sources: Sources) -> bool:
    """Whether the files are read for a single shop that exists already, and is to remain one."""
    return bool(saved.products) and not saved.is_chain and not sources.every_location


def name_sites(tables: Sequence[Table], sources: Sources, saved: Store, keeps_sites: bool) -> list[str]:
    """The sites in the files' order, or none if the tables are to be read as one location.

    With sites, each table's `site` then holds one of these names, or a blank where a row names none.
    With `keeps_sites`, every site of the `saved` store is among them.
    """
    for table in tables:
        table.locations = locations_of(table)
    lists = [each for each in tables if each.kind is TableKind.PRODUCTS and not each.choices.adds_stock]
    known = list(saved.site_names) if saved.is_chain else []
    named = [*known, *(name for each in tables if each not in lists for name in sites_named_in(each))]
    if sources.location or not stays_single(saved, sources):
        reclaim_site_columns(lists, named, bool(known))
    if named:
        for table in lists:
            claim_named_columns(table, named)
        _locate_by_titles(lists, named)
    if sources.location or (sources.added_location and not known and not sources.every_location):
        return []
    if not known and not _has_several(lists):
        for table in tables:
            if table.kind in (TableKind.SITES, TableKind.TRANSFERS) and len(table):
                table.warn(_ONE_SITE_ONLY())
        return []
    if stays_single(saved, sources) and not _is_pooled(tables, lists):
        return []
    sites = list(known)
    for table in (each for each in lists if each.locations):
        _name_stock(table, sites)
    if len(sites) > len(known):  # a refresh tells whether a new name is that of a site that has gone
        counted = {name for table in lists for name in table.text("site").values}
        sites = [name for name in sites if name in counted or len(counted - {""}) < 2 or keeps_sites]
    for table in sorted(tables, key=lambda each: each.kind is not TableKind.SITES):
        if table.kind is not TableKind.PRODUCTS:
            _name_rows(table, sites)
    return sites


def sites_named_in(table: Table) -> list[str]:
    """The locations that a table names, unless it lists products."""
    if table.kind is TableKind.PRODUCTS:
        return []
    return list(filter(None, table.text("site").values))


def _is_site(table: Table, name: str) -> bool:
    is_virtual = table.layout.row_per_lot and _ODOO_NO_STOCK.search(name)
    is_total = fold(name) in TOTALS or fold(name) in words(_EVERY_SITE)
    return not (is_virtual or is_total or is_unsold(name) or fold(name) in words(IN_TRANSIT))


def _has_several(lists: Sequence[Table]) -> bool:
    """Whether one export has several locations, be it in one file or in a file for each."""
    by_layout: dict[str, set[str]] = {}
    for table in lists:
        names = by_layout.setdefault(table.layout.shop, set())
        names.update(fold(name) for name in table.locations if _is_site(table, name))
    return any(len(names) > 1 for names in by_layout.values())


def _is_pooled(tables: Sequence[Table], lists: Sequence[Table]) -> bool:
    """Whether a single shop's sales, which name no site, are held against the stock of all."""
    sales = [each for each in tables if each.kind is TableKind.SALES]
    return not any(each.locations for each in sales) and (
        bool(sales) or any("store_demand" in each.fields and "site" not in each.fields for each in lists)
    )


def site_in_titles(table: Table, names: Sequence[str]) -> str | None:
    """The one of `names` that the table's sheet or file is called after."""
    for title in (table.sheet or "", table.file):
        if found := _site_within(title, names):
            return found
    return None


def _site_within(text: str, names: Sequence[str]) -> str | None:
    said = _words_of(text)
    runs = {"".join(said[start:end]) for start in range(len(said)) for end in range(start + 1, len(said) + 1)}
    found = {fold(name): name for name in names if fold(name) in runs}
    longest = [name for key, name in found.items() if not any(key in other != key for other in found)]
    return longest[0] if len(longest) == 1 else None


def _words_of(text: str) -> list[str]:
    return [fold(word) for word in re.split(r"[\W_]+", text[:200]) if word]


def _locate_by_titles(lists: Sequence[Table], names: Sequence[str]) -> None:
    """Stock lists such as `stock-mall.csv` and `stock-harbour.csv` are each for the site in their name."""
    plain = [each for each in lists if not each.locations and "on_hand" in each.fields]
    found = {each: name for each in plain if (name := site_in_titles(each, names))}
    if len(set(found.values())) > 1:
        for table, name in found.items():
            table.fields["site"], table.locations = Cells.same(name, len(table)), [name]


def _name_stock(table: Table, sites: list[str]) -> None:
    """A name that no earlier list has is a further site, unless it may be another spelling of one."""
    if table.located:
        _stack(table)
    elif not table.layout.shop:
        _fill_down(table)
    own, names = set(map(fold, table.locations)), {}
    earlier = [name for name in sites if fold(name) not in own]
    for name in filter(lambda name: _is_site(table, name), table.locations):
        found = next((each for each in sites if fold(each) == fold(name)), None)
        if not found and (alike := [each for each in earlier if _are_alike(name, each)]):
            found = _ask(table, name, alike, sites, {_NEW: "A further site"})
        names[fold(name)] = found if found and found != _NEW else name
        sites += [] if names[fold(name)] in sites else [name]
    if others := [name for name in table.locations if fold(name) not in names]:
        table.note(_NO_SITES(names=listed(others)))
        elsewhere = table.text("site").where(lambda name: name and fold(name) not in names)
        for role in table.fields.keys() & AMOUNTS:
            table.fields[role] = table.fields[role].put(elsewhere, "")
    table.fields["site"] = table.fields["site"].map(lambda name: names.get(fold(name), ""))
    for role, columns in list(table.match.located.items()):
        table.match.located[role] = {names.get(fold(name), name): at for name, at in columns.items()}


def _stack(table: Table) -> None:
    """Turn a column for each location into a row for each, and one more for the amounts that name none."""
    located, count, names = table.located, len(table), [*table.locations, ""]
    table.located = {}
    table.keep(np.tile(np.arange(count), len(names)))
    sites = np.repeat(np.arange(len(names), dtype=np.int32), count)
    for role in table.fields.keys() & AMOUNTS:
        table.fields[role] = table.fields[role].put(sites < len(names) - 1, "")
    for role, columns in located.items():
        parts = [columns.get(name, Cells.same("", count)) for name in names]
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
        values = list(chain.from_iterable(part.values for part in parts))
        table.fields[role], table.letters[role] = Cells(values, codes.astype(np.int32)), "A"
    table.fields["site"] = Cells(list[Cell](names), sites)


def _fill_down(table: Table) -> None:
    """A list may name each site only in the first of its rows, as merged cells do."""
    named = table.filled(["site"])
    if named[0] and named.sum() == len(table.locations) and table.filled(AMOUNTS)[~named].any():
        firsts = np.maximum.accumulate(np.where(named, np.arange(len(table)), 0))
        table.fields["site"] = table.fields["site"].take(firsts)


def _name_rows(table: Table, sites: list[str]) -> None:
    if table.kind is TableKind.TRANSFERS:
        for role in ("source", "destination"):
            _rename(table, role, sites)
    elif table.kind is TableKind.SALES and not table.locations:
        _locate_sales(table, sites)
    elif "site" in table.fields:
        is_vague = table.kind is TableKind.ORDERS and fold(table.header("site")) in words(VAGUE_SITE)
        if is_vague and not any(_are_alike(name, site) for name in table.locations for site in sites):
            del table.fields["site"]
        else:
            _rename(table, "site", sites)


def _locate_sales(table: Table, sites: list[str]) -> None:
    """By the tills' names, or by the name of the file."""
    channels = table.text("channel")
    tills = channels.map(lambda name: "" if ONLINE.search(fold(name)) else name)
    are_tills = "channel" in table.match.columns and fold(table.header("channel")) == "register"
    named = {name: _site_within(name, sites) for name in tills.values if name}
    if are_tills and (len(named) > 1 or any(named.values())):
        table.fields["site"] = tills.map(lambda name: named.get(name) or name)
        _rename(table, "site", sites)
    elif named and all(named.values()) and len(named) > 1:  # a Channel that holds the branches' names
        table.fields["site"] = tills.map(lambda name: named.get(name) or "")
        table.locations = list(named)
    elif name := site_in_titles(table, sites):
        table.fields["site"] = Cells.same(name, len(table))


def _rename(table: Table, role: str, sites: list[str]) -> None:
    """Put each name as the sites spell it, and leave out the rows of places that are no sites."""
    names = {"": ""}
    for name in table.text(role).values:
        if fold(name) in names:
            continue
        found = next((each for each in sites if fold(name) in (fold(each), fold(each.split("/")[0]))), None)
        is_online = table.kind is TableKind.SALES and ONLINE.search(fold(name))
        if not found and (is_online or (table.kind is TableKind.EVENTS and fold(name) in words(_EVERY_SITE))):
            found = ""
        elif not found:
            other = {_LEFT_OUT: "None of them: leave its rows out"}
            if table.kind is TableKind.SITES:
                other = {_NEW: "A further site, without stock"}
            found = _ask(table, name, sorted(sites, key=lambda each: not _are_alike(name, each)), sites, other)
            sites += [name] if found == _NEW else []
        names[fold(name)] = name if found == _NEW else found
    unplanned = table.fields[role].where(lambda name: names[fold(name)] == _LEFT_OUT)
    if unplanned.any():
        left_out = list(dict.fromkeys(table.text(role).take(unplanned).values))
        table.note(_ROWS_OF_NO_SITE(rows=int(unplanned.sum()), names=listed(left_out)))
        table.keep(~unplanned)
    table.fields[role] = table.fields[role].map(lambda name: names[fold(name)])


def _ask(table: Table, name: str, likely: Sequence[str], sites: Sequence[str], other: dict[str, str]) -> str:
    question = "site-" + "-".join(_words_of(clean(name)))
    finding = _WHICH_SITE(name=quoted(name), sites=listed(sites, 20))
    return table.ask(question, finding, {each: f"It is {each}" for each in likely} | other)


def _are_alike(one: str, other: str) -> bool:
    """Such as `High Street` and `High St`, `High Stret` or `High Street shop`. Not `Shop 1` and `Shop 2`."""
    from difflib import SequenceMatcher

    short, long = sorted((fold(one), fold(other)), key=len)
    numbers = [re.findall(r"\d+", each) for each in (short, long)]
    if all(numbers) and numbers[0] != numbers[1]:
        return False
    letters = iter(long)
    is_abbreviation = short[:1] == long[:1] and all(letter in letters for letter in short)
    return is_abbreviation or short in long or SequenceMatcher(None, short, long).ratio() >= 0.85


def claim_named_columns(table: Table, names: Sequence[str]) -> None:
    """Read columns that are headed by the sites' `names` as their stock, and a warehouse's beside them."""
    if table.layout.shop or table.locations or table.match.chosen & {"on_hand"}:
        return
    made, wanted = table.match, set(map(fold, names))
    is_named = not wanted.isdisjoint(fold(table.header(at)) for at in _unread(table))
    loose = {at: role for role, at in made.columns.items() if role in ("place", "site") and is_named}
    columns = table.load_unread([*_unread(table), *loose]) if is_named else {}
    samples = {at: cells.values for at, cells in columns.items()}
    counts = {
        at
        for at, cells in samples.items()
        if all(take_apart(text) for text in map(clean, cells) if text.strip("-–"))
        and fold(table.header(at)) not in words(_TOTALS)
    }
    found = {at for at in counts if fold(table.header(at)) in wanted}
    if not found:
        return
    found |= {at for at in counts if is_place(table.header(at))}
    found |= {at for at in counts if min(found) < at < max(found)}
    if len(found) < 2:
        return
    for role in [*(loose[at] for at in found & loose.keys()), *table.fields.keys() & {"on_hand"}]:
        made.ignored.add(table.take_role(role)[0])  # an On hand beside them is their total
    made.located["on_hand"] = {table.header(at): at for at in sorted(found)}
    table.located["on_hand"] = {table.header(at): columns[at] for at in sorted(found)}
    table.locations = list(table.located["on_hand"])
    _report_again(table, found)


def reclaim_site_columns(lists: Sequence[Table], names: Sequence[str], is_chain: bool) -> None:
    """Read the Site of lists that have each product once, where that column proves to hold sites.

    It does if other tables have those `names`, or if each of several lists is for a place of its own.
    """
    found = {}
    for table in (each for each in lists if not each.layout.shop and not each.locations):
        if at := [at for at in table.match.headers.find(SITE) if at in _unread(table)]:
            cells = table.load_unread(at[:1])[at[0]]
            found[table] = at[0], cells, set(map(fold, cells.values)) - {""}
    others = {fold(name) for table in lists for name in table.locations}
    places = others.union(*(own for _, _, own in found.values()))
    wanted = {*map(fold, names), *others}
    for table, (index, cells, own) in found.items():
        is_plain = len(own) == 1 or fold(table.header(index)) in words("Site|Branch") or own & wanted
        if own and is_plain and (len(places) > 1 or is_chain):
            table.give_role("site", index, cells)
            table.locations = locations_of(table)
            _report_again(table, {index})


def _unread(table: Table) -> list[int]:
    used = table.match.used
    return [at for at, text in enumerate(table.match.headers.texts) if text and at not in used]


def _report_again(table: Table, claimed: set[int]) -> None:
    headers = {table.header_cell(at) for at in claimed}
    table.problems = [each for each in table.problems if each.kind is not COLUMNS_NOT_READ]
    doubts = [doubt for doubt in table.doubts if doubt.cell not in headers]
    report_headers(table)
    table.doubts = doubts
