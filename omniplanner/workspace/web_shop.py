"""The web shop's round trip: units that are handed to it must come back into On hand."""

import json
from dataclasses import replace
from pathlib import Path

from omniplanner.domain.problems import UserError
from omniplanner.domain.store import Store, WebShop
from omniplanner.spreadsheets.reading import Choices, Sources
from omniplanner.workspace.exports import adds_web_stock, sources_of


def set_web_shop(
    store: Store, answer: WebShop, location: str | None = None, export: Path | None = None
) -> Store:
    """Remember how the web shop counts. It takes effect with the next refresh.

    `SEPARATE` needs the place of its stock: a `location` in the till's export, or an `export` of its own.
    """
    separate = answer is WebShop.SEPARATE
    if not (separate or store.sources):
        return replace(store, web_shop=answer)
    sources = sources_of(store)
    if location or export or not separate:
        sources = _without_web_stock(sources)
    if separate and export:
        sources = _with_export(sources, export.resolve())
    elif separate and location:
        sources = replace(sources, added_location=location)
    if separate and not adds_web_stock(sources):
        raise UserError(
            "Choose the web shop's location in your export, or the file with its stock. "
            "Without it, the units that you hand to the web shop would be ordered again."
        )
    return replace(store, web_shop=answer, sources=json.dumps(sources.to_json()))


def _without_web_stock(sources: Sources) -> Sources:
    files = tuple(path for path in sources.files if not sources.choices_for(path).adds_stock)
    choices = {path: each for path, each in sources.choices.items() if not each.adds_stock}
    return replace(sources, files=files, choices=choices, added_location=None)


def _with_export(sources: Sources, export: Path) -> Sources:
    others = tuple(path for path in sources.files if path != export)
    if not others:
        raise UserError("That is the till's own file. Choose the web shop's export of its stock.")
    choices = replace(sources.choices.get(export, Choices()), adds_stock=True)
    return replace(sources, files=(*others, export), choices={**sources.choices, export: choices})
