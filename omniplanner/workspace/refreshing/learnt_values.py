"""Values from earlier files, which stay while today's files are silent about them."""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace

from omniplanner.domain.columns import DEMANDS, PRODUCT_COLUMNS
from omniplanner.domain.inputs import WHOLE_ROW, Inputs, without
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading.builders.later_lists import about_multiplied
from omniplanner.workspace.file_changes import KEEP, FileChange, path_of
from omniplanner.workspace.refreshing.report import Report

_OF_THE_DAY = frozenset({"sku", "on_hand", "on_shelf", "on_order", "owed"})  # yesterday's would be wrong
_NEVER_BLANK = frozenset({"price", "cost"})  # a blank cell is a gap in the export, not a decision
# Ways to give one thing. Where the files give one of them, the others are outdated.
_RIVALS = ({"order_days", "order_every", "next_order"}, {"cost", "foreign_cost"})

_COLUMN_LEFT_THE_FILES = ProblemKind(
    "column_left_the_files",
    "Columns that the files no longer have",
    "The files no longer give {title} for {products:# product}. {outcome} If its column has another header "
    "now, choose it under File, Files and columns.",
)


def with_learnt_values(old: Store, fresh: Store, files: FileChange, report: Report) -> Store:
    """`fresh` with values from earlier files, until their cell is emptied or column or file removed."""
    fresh = _without_multiplied(old, fresh, files)
    choices = [files.now.choices_for(path) for path in files.now.paths]
    set_aside = {key for each in choices for key, header in each.columns.items() if not header}
    dropped = _OF_THE_DAY | set_aside | set(DEMANDS if fresh.site.sales is not None else ())
    products, left = dict(fresh.products), Counter[str]()
    for sku, inputs in fresh.products.items():
        if (before := old.products.get(sku)) and (absent := before.read.keys() - inputs.read.keys()):
            blank = _NEVER_BLANK & _columns(inputs)
            left.update((absent - inputs.unreadable.keys() - blank) & _columns(before))
            products[sku] = _with_learnt(before, inputs, dropped, files)
    for key, count in left.items():
        if key in PRODUCT_COLUMNS and key not in ("on_order", "on_shelf") and 2 * count > len(products):
            stays = any(
                key in products[sku].read and key not in each.read for sku, each in fresh.products.items()
            )
            outcome = "The earlier values stay." if stays else "The earlier values are gone."
            report.warn(
                _COLUMN_LEFT_THE_FILES(title=PRODUCT_COLUMNS[key].title, products=count, outcome=outcome)
            )
    return fresh.with_catalogue(
        products=products,
        suppliers=_suppliers(old, fresh, products, dropped, files),
        settings=fresh.catalogue.settings
        if fresh.catalogue.settings.origins
        else _with_learnt(old.catalogue.settings, fresh.catalogue.settings, dropped, files),
    )


def _without_multiplied(old: Store, fresh: Store, files: FileChange) -> Store:
    """Ask about costs or prices that today's files multiply. Those that are turned down count as blank."""
    for key in sorted(_NEVER_BLANK):
        pairs = {sku: (old.products[sku], new) for sku, new in fresh.products.items() if sku in old.products}
        if question := about_multiplied(list(pairs.values()), key, key.title()):
            finding, answers = question
            if files.ask(f"higher-{key}s", answers, finding, None) == KEEP:
                kept = {sku: new.without_read(key) for sku, (was, new) in pairs.items() if key in was.read}
                fresh = fresh.with_catalogue(products={**fresh.products, **kept})
    return fresh


def _suppliers(
    old: Store, fresh: Store, products: Mapping[str, Inputs], dropped: Set[str], files: FileChange
) -> dict[str, Inputs]:
    """The suppliers with their earlier values. One that left the files stays while a product names it."""
    known = {supplier_key(name): (name, inputs) for name, inputs in old.catalogue.suppliers.items()}
    suppliers = {
        name: _with_learnt(known.pop(supplier_key(name), (name, Inputs()))[1], inputs, dropped, files)
        for name, inputs in fresh.catalogue.suppliers.items()
    }
    named = {supplier_key(str(each.read.get("supplier", ""))) for each in products.values()} if known else set()
    kept = (
        (name, _with_learnt(each, Inputs(), dropped, files)) for k, (name, each) in known.items() if k in named
    )
    return suppliers | {name: inputs for name, inputs in kept if inputs.read}


def _with_learnt(old: Inputs, fresh: Inputs, dropped: Set[str], files: FileChange) -> Inputs:
    if WHOLE_ROW in fresh.unreadable:  # nothing is planned from it, and the mended row may lack them
        return replace(fresh, read={**without(old.read, dropped), **fresh.read})
    gone = {*dropped, *fresh.read, *fresh.unreadable, *(_columns(fresh) - _NEVER_BLANK)}
    gone.update(*(keys for keys in _RIVALS if not keys.isdisjoint(fresh.read)))
    gone.update(*(each.letters for each in old.origins if path_of(each.file, files.removed)))
    kept = without(old.read, gone)
    return replace(fresh, read={**kept, **fresh.read}) if kept else fresh


def _columns(inputs: Inputs) -> set[str]:
    """The keys that its rows have a cell for."""
    return {key for origin in inputs.origins for key in origin.letters}
