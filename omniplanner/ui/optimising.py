"""The Optimise actions: exact plans in the background, and a word on what they changed."""

from collections.abc import Iterable, Mapping
from functools import partial

from omniplanner.domain.problems import counted
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.ui.messages import Tone
from omniplanner.ui.session import Session

LANE = "optimise"


def optimise(session: Session, skus: Iterable[str] | None = None) -> None:
    """Optimise these products, or all. Those that are optimised already are left alone."""
    chosen = list(session.store.products if skus is None else skus)
    if session.stale:
        session.when_settled(partial(optimise, session, chosen))
        return
    before = dict(session.own_lines)
    planned = [sku for sku in chosen if sku in session.products]
    todo = [sku for sku in planned if sku not in before or before[sku].method is Method.HEURISTIC]
    if todo:
        products = [session.products[sku] for sku in todo]
        session.solve(products, Method.EXACT, "Optimising", LANE, partial(_sum_up, session, todo, before))
    elif planned:
        session.tell("These products are optimised already.", Tone.NOTE)
    else:
        session.tell("Nothing here can be optimised until its problems are cured.", Tone.NOTE)


def _sum_up(session: Session, skus: list[str], before: Mapping[str, Line]) -> None:
    lines = [
        line for sku in skus if (line := session.own_lines.get(sku)) and line.method is not Method.HEURISTIC
    ]
    pairs = [(before[line.sku], line) for line in lines if line.sku in before]
    orders = sum(old.order != new.order for old, new in pairs)
    splits = sum(old.shelf != new.shelf for old, new in pairs)
    text = f"Optimised {counted(len(lines), 'product')}: "
    text += f"{counted(orders, 'order')} and {counted(splits, 'split')} changed."
    if large := sum(line.method is Method.LOOKAHEAD for line in lines):
        text += f" Lookahead was used for {large:,}, too large to solve exactly."
    failed = sum(bool(session.errors(sku)) for sku in skus)
    if failed:
        text += f" {failed:,} could not be optimised: see Problems."
    if edited := len(skus) - len(lines) - failed:
        text += f" {edited:,} changed meanwhile, and can be optimised again."
    session.tell(text, Tone.WARNING if failed else Tone.DONE)
