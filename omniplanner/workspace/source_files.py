"""The files that a store is read from: their newest downloads, and which of them give its stock."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store

_NO_FILES_TO_REFRESH = ProblemKind.of(
    "no_files_to_refresh", "This store has no files to refresh from. Choose your exports first."
)

CLOCK_SLACK = timedelta(minutes=10)  # by which two clocks that are both right may differ

_COPY = re.compile(r"(?: ?\(\d+\))+(?=(?:\.\w+)*$)")
_TIME = r"(?:-\d{10,13}|(?:[-_ t]| at )?\d\d[-_.:h]?\d\d(?:[-_.:]?\d\d)?z?)?"
_MONTH, _DAY, _YEAR = r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])", r"20\d\d"
_DAY_IN_FULL = rf"(?:{_YEAR}[-_.]?{_MONTH}[-_.]?{_DAY}|\d\d?[-_.]\d\d?[-_.]{_YEAR})"
_DATE = re.compile(rf"(?<!\d){_DAY_IN_FULL}(?:(?=[-_ ]{_DAY_IN_FULL})|{_TIME})(?!\d)")


def sources_of(store: Store) -> Sources:
    if store.memory.sources is None:
        raise UserError(_NO_FILES_TO_REFRESH())
    return store.memory.sources


def newest_sources(store: Store) -> Sources:
    return moved(store.memory.sources or Sources(), newer_downloads(store))


def newer_downloads(store: Store) -> dict[Path, Path]:
    """The newer download of each of the store's files that has one."""
    tills = {name for site in store.sites for source in site.memory.sales_sources for name in source.files[-1:]}
    return newest_copies((store.memory.sources or Sources()).paths, tills)


def adds_web_stock(sources: Sources) -> bool:
    return bool(sources.added_location) or any(sources.choices_for(path).adds_stock for path in sources.files)


def with_sources(store: Store, sources: Sources) -> Store:
    """Remember `sources`, with absolute paths and without its defaults, which the settings hold."""
    sources = moved(replace(sources, defaults={}), {path: path.absolute() for path in sources.paths})
    return store.with_memory(sources=sources)


def moved(sources: Sources, to: dict[Path, Path]) -> Sources:
    """`sources` with the paths in `to` replaced. Each new file keeps the choices of the old one."""
    return replace(
        sources,
        files=tuple(to.get(path, path) for path in sources.files),
        tables={kind: to.get(path, path) for kind, path in sources.tables.items()},
        choices={
            to.get(path, path): choices if to.get(path, path).name == path.name else choices.for_later_export()
            for path, choices in sources.choices.items()
        },
    )


def stock_files(sources: Sources, store: Store) -> list[tuple[str, datetime]]:
    """The files that give On hand and when they were saved. The first is the one that gives most of it.

    Where none does, the stock was typed and follows the sales, so it is as new as the newest file.
    """
    origins = (inputs.count_origin for inputs in store.all_inputs if "on_hand" in inputs.read)
    counts = Counter(origin.file for origin in origins if origin)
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
    files = [(path.name, saved_at(path)) for path in paths]
    return files or [("", datetime.now())]


def family(path: Path) -> Path:
    """The name without a browser's copy number or a date. Other digits may tell two shops apart, and stay."""
    return path.with_name(_DATE.sub("*", _COPY.sub("", path.name.casefold())) or path.name)


@lru_cache(maxsize=1024)
def family_name(file: str | Path) -> str:
    """The name of the `family` of a path, or of a table's file, which may lie in a zip."""
    return family(Path(file.partition("/")[0]) if isinstance(file, str) else file).name if file else ""


def likeness(name: str, other: str) -> tuple[int, float]:
    """How alike two files' names are. Their start counts most, since a till's name comes before the day's."""
    start = sum(takewhile(bool, map(str.__eq__, name, other)))
    return start, SequenceMatcher(None, name, other).ratio()


def newest_copies(paths: Iterable[Path], tills: Collection[str] = ()) -> dict[Path, Path]:
    """For each path that has one, the newer file of its family in the same folder.

    `tills` has the names of files that stand side by side, so that each of them moves on.
    """
    groups = grouped((family(path), path) for path in paths)
    found: dict[Path, Path] = {}
    for name, members in groups.items():
        # Several files of one family are a history, such as sales by month: only the latest moves on.
        moving = sorted(members, key=_changed)[-max(1, sum(path.name in tills for path in members)) :]
        newer = (
            path for path in _files_of(name) if path not in members and _changed(path) > _changed(moving[-1])
        )
        newest = sorted(newer, key=_changed)[-len(moving) :]
        found.update(zip(reversed(moving), reversed(newest), strict=False))
    return found


def _files_of(name: Path) -> list[Path]:
    try:
        return [path for path in name.parent.iterdir() if family(path) == name and path.is_file()]
    except OSError:
        return []


def saved_at(path: Path) -> datetime:
    """The file's time. One that no calendar can show is the nearest that it can."""
    seconds = path.stat().st_mtime
    try:
        return datetime.fromtimestamp(seconds)
    except (OverflowError, OSError, ValueError):
        return datetime.max if seconds > 0 else datetime(1970, 1, 1)


def arrived_at(path: Path) -> datetime:
    """The time by which files are sorted to find the newest."""
    return datetime.fromtimestamp(max(_changed(path)[0], 86_400))


def _changed(path: Path) -> tuple[float, float]:
    """A file that is dated in the future ranks by when it came here, or no later download could follow it."""
    try:
        times = path.stat()
    except OSError:
        return 0.0, 0.0
    ahead = times.st_mtime > (datetime.now() + CLOCK_SLACK).timestamp()
    return times.st_ctime if ahead else times.st_mtime, times.st_mtime
