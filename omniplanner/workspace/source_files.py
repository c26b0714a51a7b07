"""The files that a store is read from: where they are now, and which of them give its stock."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.workspace.downloads import newest_copies, saved_at

_NO_FILES_TO_REFRESH = ProblemKind(
    "no_files_to_refresh",
    "No files to refresh",
    "This store has no files to refresh from. Choose your exports first.",
)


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
    counts = Counter(
        next((origin.file for origin in reversed(inputs.origins) if "on_hand" in origin.letters), "")
        for inputs in store.all_inputs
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
    files = [(path.name, saved_at(path)) for path in paths]
    return files or [("", datetime.now())]
