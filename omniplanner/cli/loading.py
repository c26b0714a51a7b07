"""The store that a planning command works on."""

import argparse
from collections.abc import Collection, Iterable, Sequence

from omniplanner.cli import inputs
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import Problem, ProblemKind, UserError
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Reading
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup

_NO_PRODUCTS = ProblemKind.of(
    "no_products", "The files hold no products. Add a product list or a shop's product export."
)
_UNKNOWN_SKU = ProblemKind(
    "unknown_sku", "SKUs that the store does not have", "No product has the SKU “{sku}”.{hint}"
)


def read(args: argparse.Namespace, terminal: Terminal, sample: bool = False) -> Reading:
    """What the files say, on top of a store file among them. With `sample`, no FILE means the sample store."""
    if all(path.suffix.lower() in (".csv", ".xlsx") for path in args.files):  # spares the imports below
        return inputs.load(args, terminal, sample)

    from omniplanner.workspace.loading import read_files
    from omniplanner.workspace.refreshing.report import stock_warnings

    reading = read_files(inputs.sources(args), terminal.progress)
    return Reading(reading.store, reading.problems + stock_warnings(reading.store, args.date))


def load_store(args: argparse.Namespace, terminal: Terminal) -> tuple[Store, list[Problem]]:
    """The store with its demand estimated for `--date`, and the problems so far. No FILE: the sample store."""
    reading = read(args, terminal, sample=True)
    if not reading.store.products:
        cure = next((problem.message for problem in reading.problems), "")
        raise UserError(_NO_PRODUCTS().adding(cure))
    args.sku = asked_for(args.sku, reading.store.products)
    store = reading.store
    has_sales = any(site.sales is not None for site in store.sites)
    if not has_sales and not any("similar_to" in each.values for each in store.products.values()):
        return store, reading.problems  # there is nothing to estimate from, which spares the import below

    from omniplanner.forecasting import with_estimates

    store, problems = with_estimates(store, args.date, terminal.progress)
    return store, reading.problems + problems


def every_sku(store: Store) -> list[str]:
    """Those of the products, and then those that only the sales know."""
    sold = (sku for site in store.sites if site.sales for sku in site.sales.skus)
    return list(dict.fromkeys((*store.products, *sold)))


def asked_for(skus: Sequence[str] | None, known: Iterable[str]) -> list[str] | None:
    """The SKUs given with --sku, each once and spelt as in the files."""
    if not skus:
        return None
    catalogue = ProductLookup(dict.fromkeys(known, Inputs()))
    found = {sku: catalogue.find(sku) for sku in skus}
    for sku, match in found.items():
        if match is None:
            raise UserError(_UNKNOWN_SKU(sku=sku, hint=catalogue.hint([sku])))
    return list(dict.fromkeys(filter(None, found.values())))


def about(problems: Iterable[Problem], skus: Collection[str] | None) -> list[Problem]:
    """Each problem once, without those of products that were not asked for."""
    return [each for each in dict.fromkeys(problems) if skus is None or each.sku is None or each.sku in skus]
