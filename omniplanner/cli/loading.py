"""The store that a planning command works on."""

import argparse
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from omniplanner.cli import inputs
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import Problem, ProblemKind, UserError
from omniplanner.domain.store import Inputs, Store
from omniplanner.forecasting import with_estimates
from omniplanner.spreadsheets.reading import Reading, read_store
from omniplanner.spreadsheets.reading.builders.product_lookup import Catalogue

_SEVERAL_STORE_FILES = ProblemKind(
    "several_store_files", "Several store files", "Give one store file at a time."
)
_NO_PRODUCTS = ProblemKind(
    "no_products",
    "No products",
    "The files hold no products. Add a product list or a shop's product export.",
)
_UNKNOWN_SKU = ProblemKind("unknown_sku", "Unknown SKU", "No product has the SKU “{sku}”.{hint}")


def read(args: argparse.Namespace, terminal: Terminal, sample: bool = False) -> Reading:
    """What the files say, on top of a store file among them. With `sample`, no FILE means the sample store."""
    if all(path.suffix.lower() in (".csv", ".xlsx") for path in args.files):  # spares the imports below
        return inputs.load(args, terminal, sample)

    from omniplanner.workspace.refreshing import stock_warnings
    from omniplanner.workspace.storage import is_store_file, load

    stores = [path for path in args.files if is_store_file(path)]
    if not stores:
        return inputs.load(args, terminal, sample)
    if len(stores) > 1:
        raise UserError(_SEVERAL_STORE_FILES(), stores[1].name)
    store = load(stores[0])
    sources = inputs.sources(args)
    sources = replace(sources, files=tuple(path for path in sources.files if path != stores[0]))
    reading = read_store(sources, terminal.progress, store)
    # Planning reports an unreadable cell for as long as nothing is typed over it.
    cured = {each.unreadable[key] for each in store.all_inputs for key in each.unreadable if key in each.typed}
    kept = [problem for problem in store.problems if problem not in cured]
    return Reading(reading.store, kept + reading.problems + stock_warnings(store, args.date))


def load_store(args: argparse.Namespace, terminal: Terminal) -> tuple[Store, list[Problem]]:
    """The store with its demand estimated for `--date`, and the problems so far. No FILE: the sample store."""
    reading = read(args, terminal, sample=True)
    if not reading.store.products:
        cure = next((problem.message for problem in reading.problems), "")
        raise UserError(_NO_PRODUCTS().adding(cure))
    args.sku = asked_for(args.sku, reading.store.products)
    store, problems = with_estimates(reading.store, args.date, terminal.progress)
    return store, reading.problems + problems


def every_sku(store: Store) -> list[str]:
    """Those of the products, and then those that only the sales know."""
    return list(dict.fromkeys((*store.products, *(store.sales.skus if store.sales else ()))))


def asked_for(skus: Sequence[str] | None, known: Iterable[str]) -> list[str] | None:
    """The SKUs given with --sku, each once and spelt as in the files."""
    if not skus:
        return None
    catalogue = Catalogue(dict.fromkeys(known, Inputs()))
    found = {sku: catalogue.find(sku) for sku in skus}
    for sku, match in found.items():
        if match is None:
            raise UserError(_UNKNOWN_SKU(sku=sku, hint=catalogue.hint([sku])))
    return list(dict.fromkeys(filter(None, found.values())))


def about(problems: Iterable[Problem], skus: Collection[str] | None) -> list[Problem]:
    """Each problem once, without those of products that were not asked for."""
    return [each for each in dict.fromkeys(problems) if skus is None or each.sku is None or each.sku in skus]
