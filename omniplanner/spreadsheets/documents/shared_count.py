"""Tells whether an upload would overwrite the very count that the plan's On hand comes from."""

from collections.abc import Sequence
from functools import cache

from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.inputs import Origin
from omniplanner.domain.problems import UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.documents.shop_export import ShopExport
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.reading.parsing.text import fold
from omniplanner.spreadsheets.reading.preview import inspect_file


def counted_in(
    export: ShopExport, store: Store, sources: Sequence[Sources], progress: Progress | None = None
) -> set[str]:
    """The products whose On hand is the count that `export` shows.

    The file's name says nothing: a newer download, or the same shop's products file, shows the same count.
    """

    @cache
    def is_same(file: str, column: str) -> bool:
        for each in sources:
            for path in each.paths:
                if file == path.name or file.startswith(f"{path.name}/"):
                    try:
                        choices = each.choices_for(path)
                        found = inspect_file(path, choices, each.location, each.added_location, progress)
                    except UserError:
                        continue
                    if found.shop != export.shop or not (found.shop or path.samefile(export.path)):
                        return False
                    return not _is_apart(export, found.location, store, each)
        # The file is gone. Its stock stood in the same column, if it was an earlier copy.
        return store.catalogue.web_shop is None or (
            store.catalogue.web_shop is WebShop.OWN_COUNT and column == own_column
        )

    own_column = letter(export.stock_column)
    origins = ((sku, _stock_origin(store, sku)) for sku in store.products)
    return {sku for sku, origin in origins if origin and is_same(origin.file, origin.letters["on_hand"])}


def _stock_origin(store: Store, sku: str) -> Origin | None:
    inputs = store.products[sku]
    origins = reversed(inputs.origins) if "on_hand" in inputs.read else ()
    return next((origin for origin in origins if "on_hand" in origin.letters), None)


def _is_apart(export: ShopExport, tills: str | None, store: Store, sources: Sources) -> bool:
    """Whether the web shop has a location of its own in the till's system, which the plan knows about."""
    if store.site.name:  # in a chain, every other location is some site's count
        return bool(sources.added_location and fold(sources.added_location) == fold(export.location or ""))
    if not tills or not export.location or fold(tills) == fold(export.location):
        return False
    if sources.added_location:
        return fold(sources.added_location) == fold(export.location)
    return store.catalogue.web_shop in (WebShop.OWN_COUNT, WebShop.SEPARATE)
