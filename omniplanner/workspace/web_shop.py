"""The web shop's round trip: units that are handed to it must come back into On hand."""

from dataclasses import dataclass, replace
from pathlib import Path

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Choices, Sources, TableKind
from omniplanner.spreadsheets.reading.preview import inspected
from omniplanner.workspace.source_files import adds_web_stock, newest_copies, sources_of

_WEB_SHOP_STOCK_NEEDED = ProblemKind.of(
    "web_shop_stock_needed",
    "Choose the web shop's location in your export, or the file with its stock. Without it, the units that "
    "you hand to the web shop would be ordered again.",
)
_WEB_SHOP_FILE_IS_TILLS = ProblemKind(
    "web_shop_file_is_tills",
    "The till's file was chosen",
    "That is the till's own file. Choose the web shop's export of its stock.",
)


@dataclass(frozen=True, slots=True)
class Place:
    """Where a separate web shop's stock may be."""

    location: str | None = None
    export: Path | None = None
    in_use: bool = False


def web_stock_places(store: Store, progress: Progress | None = None) -> list[Place]:
    """The locations in the store's files other than the till's, and any export in use. Reads those files."""
    sources, places = sources_of(store), []
    newer = newest_copies(sources.paths)
    for path in sources.files:
        choices = sources.choices_for(path)
        if choices.adds_stock:
            places.append(Place(export=path, in_use=True))
            continue
        found = inspected(sources, newer.get(path, path), choices, progress)
        if found and found.kind is TableKind.PRODUCTS:
            names = (name for name in found.locations if name != found.location)
            places += [Place(name, in_use=name == sources.added_location) for name in names]
    return list(dict.fromkeys(places))


def set_web_shop(
    store: Store, answer: WebShop, location: str | None = None, export: Path | None = None
) -> Store:
    """Remember how the web shop counts. It takes effect with the next refresh.

    `SEPARATE` needs the place of its stock: a `location` in the till's export, or an `export` of its own.
    """
    separate = answer is WebShop.SEPARATE
    if not (separate or store.memory.sources):
        return store.with_catalogue(web_shop=answer)
    sources = sources_of(store)
    if location or export or not separate:
        sources = _without_web_stock(sources)
    if separate and export:
        sources = _with_export(sources, export.resolve())
    elif separate and location:
        sources = replace(sources, added_location=location)
    if separate and not adds_web_stock(sources):
        raise UserError(_WEB_SHOP_STOCK_NEEDED())
    return store.with_catalogue(web_shop=answer).with_memory(sources=sources)


def _without_web_stock(sources: Sources) -> Sources:
    files = tuple(path for path in sources.files if not sources.choices_for(path).adds_stock)
    choices = {path: each for path, each in sources.choices.items() if not each.adds_stock}
    return replace(sources, files=files, choices=choices, added_location=None)


def _with_export(sources: Sources, export: Path) -> Sources:
    others = tuple(path for path in sources.files if path != export)
    if not others:
        raise UserError(_WEB_SHOP_FILE_IS_TILLS())
    choices = replace(sources.choices.get(export, Choices()), adds_stock=True)
    return replace(sources, files=(*others, export), choices={**sources.choices, export: choices})
