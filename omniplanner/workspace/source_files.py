"""Reading a store's files, the first time and each morning after."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path

from omniplanner.domain.problems import Problem, Severity, UserError, refuses_table
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Inputs, Store, WebShop
from omniplanner.spreadsheets.reading import Reading, Sources, read_store
from omniplanner.workspace.downloads import newest_copies
from omniplanner.workspace.edits import set_setting
from omniplanner.workspace.refreshing import Report, first_store, refresh

# Units move between the till and the web shop during the day, so their figures add up only if taken together.
_TOGETHER = timedelta(hours=1)


def new_store(sources: Sources, reading: Reading) -> Store:
    """A store that remembers where its first `reading` came from."""
    store = first_store(reading.store, _stock_files(sources, reading.store)[0][1], reading.problems)
    return _with_sources(store, sources)


def sources_of(store: Store) -> Sources:
    if not store.sources:
        raise UserError("This store has no files to refresh from. Choose your exports first.")
    return Sources.from_json(json.loads(store.sources))


def adds_web_stock(sources: Sources) -> bool:
    return bool(sources.added_location) or any(sources.choices_for(path).adds_stock for path in sources.files)


@dataclass(frozen=True)
class Fetched:
    """What a refresh read from the disk."""

    sources: Sources
    reading: Reading
    stock_files: list[tuple[str, datetime]]
    newer: dict[Path, Path]


def fetch(store: Store, sources: Sources | None = None, progress: Progress | None = None) -> Fetched:
    """The slow half of a refresh: reads `sources`, or else the newest copies of the last files."""
    newer: dict[Path, Path] = {}
    if sources is None:
        sources = sources_of(store)
        newer = newest_copies(sources.paths)
        sources = moved(sources, newer)
    if store.web_shop is WebShop.SEPARATE and not adds_web_stock(sources):
        raise UserError(
            "These files lack the web shop's stock, so its units would be ordered again. "
            "Nothing was refreshed. Choose the web shop's location or export too."
        )
    reading = _read(store, sources, progress)
    _check_all_were_read(sources, reading, store)
    return Fetched(sources, reading, _stock_files(sources, reading.store), newer)


def refreshed(store: Store, fetched: Fetched, today: date) -> tuple[Store, Report]:
    """The other half, which can be done again for a store that was edited meanwhile."""
    for key, value in fetched.sources.defaults.items():
        store = set_setting(store, key, value)
    (_, counted_at), *others = fetched.stock_files
    store, report = refresh(store, fetched.reading.store, counted_at, today, fetched.reading.problems)
    for old, new in fetched.newer.items():
        report.note(f"{new.name} was read, because it is newer than {old.name}.")
    sources = fetched.sources
    added = {path.name for path in sources.files if sources.choices_for(path).adds_stock}
    for name, changed in others:
        if changed.date() != counted_at.date() or (name in added and abs(changed - counted_at) > _TOGETHER):
            message = (
                f"The stock in this file dates from {changed:%Y-%m-%d %H:%M}, "
                f"and the rest from {counted_at:%Y-%m-%d %H:%M}."
            )
            report.problems.append(Problem(Severity.WARNING, f"{message} Export both again and refresh.", name))
    return _with_sources(store, sources), report


def _read(store: Store, sources: Sources, progress: Progress | None) -> Reading:
    """Rows about a product that was added by hand are refused, until the reader is told of that product."""
    reading = read_store(sources, progress)
    unknown = {problem.sku for problem in reading.problems}.difference(reading.store.products)
    by_hand = {sku: Inputs() for sku, inputs in store.products.items() if sku in unknown and not inputs.read}
    if not by_hand:
        return reading
    second = read_store(sources, progress, Store(by_hand))
    products = {sku: each for sku, each in second.store.products.items() if sku not in by_hand}
    # The second reading also remarks that the files lack those products, which is no news.
    still_true = set(second.problems)
    problems = [problem for problem in reading.problems if problem in still_true]
    return Reading(replace(second.store, products=products), problems)


def _with_sources(store: Store, sources: Sources) -> Store:
    """With whole paths, which hold from any folder, and without the defaults, which are now typed settings."""
    sources = moved(replace(sources, defaults={}), {path: path.absolute() for path in sources.paths})
    return replace(store, sources=json.dumps(sources.to_json()))


def moved(sources: Sources, to: dict[Path, Path]) -> Sources:
    """With other files in the place of some, read in the same way."""

    def place(path: Path | None) -> Path | None:
        return to.get(path, path) if path else None

    return replace(
        sources,
        files=tuple(to.get(path, path) for path in sources.files),
        orders=place(sources.orders),
        events=place(sources.events),
        sales=place(sources.sales),
        suppliers=place(sources.suppliers),
        choices={to.get(path, path): choices for path, choices in sources.choices.items()},
    )


def _check_all_were_read(sources: Sources, reading: Reading, store: Store) -> None:
    """A file that could not be read must not pass for one whose orders, costs or stock are gone."""
    names = {path.name for path in sources.paths}
    known = set(store.problems)
    for problem in reading.problems:
        if problem.file in names and refuses_table(problem) and problem not in known:
            raise UserError(f"{problem.message} Nothing was refreshed.", problem.file, problem.sheet)


def _stock_files(sources: Sources, store: Store) -> list[tuple[str, datetime]]:
    """The files that give On hand and when they were saved. The first is the one that gives most of it.

    Where none does, the stock was typed and follows the sales, so it is as new as the newest file.
    """
    counts = Counter(
        next((origin.file for origin in reversed(inputs.origins) if "on_hand" in origin.letters), "")
        for inputs in store.products.values()
        if "on_hand" in inputs.read
    )
    given = {
        path: sum(count for file, count in counts.items() if file.startswith(path.name))
        for path in sources.paths
        if path.is_file()
    }

    def rank(path: Path) -> tuple[int, float]:
        return -given[path], 0 if given[path] else -path.stat().st_mtime

    added = [path for path in given if sources.choices_for(path).adds_stock]
    paths = sorted((path for path in given if path not in added), key=rank)
    paths = [*paths[:1], *(path for path in paths[1:] if given[path]), *added]
    files = [(path.name, datetime.fromtimestamp(path.stat().st_mtime)) for path in paths]
    return files or [("", datetime.now())]
