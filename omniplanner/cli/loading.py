"""The store that a planning command works on."""

import argparse
from collections.abc import Collection, Iterable

from omniplanner.cli import inputs
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import Problem, UserError
from omniplanner.domain.store import Store
from omniplanner.forecasting import with_estimates


def load_store(
    args: argparse.Namespace, terminal: Terminal, sample: bool = False
) -> tuple[Store, list[Problem]]:
    """The store with its demand estimated for `--date`, and the problems so far."""
    reading = inputs.load(args, terminal, sample)
    if not reading.store.products:
        cure = next((problem.message for problem in reading.problems), "")
        raise UserError(
            f"The files hold no products. Add a product list or a shop's product export. {cure}".strip()
        )
    for sku in args.sku or ():
        if sku not in reading.store.products:
            raise UserError(f"No product has the SKU “{sku}”.")
    store, problems = with_estimates(reading.store, args.date, terminal.progress)
    return store, reading.problems + problems


def about(problems: Iterable[Problem], skus: Collection[str] | None) -> list[Problem]:
    """Each problem once, without those of products that were not asked for."""
    return [each for each in dict.fromkeys(problems) if skus is None or each.sku is None or each.sku in skus]
