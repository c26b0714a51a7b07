"""The other locations in the files of a store that was saved for one, and how to add them as sites."""

from dataclasses import replace

from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Choices, Sources, TableKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.preview import inspected
from omniplanner.workspace.source_files import newest_sources


def other_locations(store: Store, progress: Progress | None = None) -> list[str]:
    """The locations in a single shop's stock files that it does not plan. Reads those files."""
    if store.is_chain or not store.memory.sources:
        return []
    sources, names = newest_sources(store), list[str]()
    sales = []
    for path, kind in sources.paths.items():
        choices = Choices(kind).over(sources.choices_for(path))
        if not (found := inspected(sources, path, choices, progress)):
            continue
        if found.kind is TableKind.PRODUCTS and not choices.adds_stock:
            names += [name for name in found.locations if name not in (found.location, sources.added_location)]
        sales += [found] if found.kind is TableKind.SALES else []
    if sales and not sources.location and not any(each.locations for each in sales):
        return []  # their stock is added up already
    return list(dict.fromkeys(names))


def with_every_location(store: Store) -> Sources:
    """The sources to refresh a single shop with, so that it becomes a chain of all its files' locations."""
    return replace(newest_sources(store), location=None, every_location=True)
