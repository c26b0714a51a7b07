"""Optimising in the background: on request, with a word on what it changed, and unasked."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import QObject

from omniplanner.domain.problems import counted
from omniplanner.planning.plan import Line
from omniplanner.planning.replanning import Renewals
from omniplanner.solvers.results import Method
from omniplanner.ui.state.jobs import Job, Lane
from omniplanner.ui.state.messages import Tone
from omniplanner.ui.state.session import Session


def optimise(session: Session, skus: Iterable[str] | None = None) -> None:
    """Optimise these products, or all. Those that are optimised already are left alone."""
    chosen = list(session.store.products if skus is None else skus)
    if session.stale:
        session.when_settled(partial(optimise, session, chosen))
        return
    session.holdback.end_holds()
    before = dict(session.own_lines)
    known, heuristic = session.products, Method.HEURISTIC
    planned = [sku for sku in chosen if sku in known]
    todo = [sku for sku in planned if (line := before.get(sku)) is None or line.method is heuristic]
    if todo:
        products = [known[sku] for sku in todo]
        session.solve(
            products, Method.EXACT, "Optimising", Lane.OPTIMISE, partial(_sum_up, session, todo, before)
        )
    elif planned:
        session.tell("These products are optimised already.", Tone.NOTE)
    else:
        session.tell("Nothing here can be optimised until its problems are cured.", Tone.NOTE)


def resume(session: Session, skus: Iterable[str]) -> Job | None:
    """Optimise these products without a word on what that changes."""
    products = [session.products[sku] for sku in skus if sku in session.products]
    if not products:
        return None
    title = "Optimising today’s orders" if all(each.orders_today for each in products) else "Optimising"
    return session.solve(products, Method.EXACT, title, Lane.OPTIMISE, lambda: None)


def _sum_up(session: Session, skus: list[str], before: Mapping[str, Line]) -> None:
    after = session.own_lines
    done = orders = splits = large = failed = 0
    for sku in skus:
        new = after.get(sku)
        if new is None or not new.optimised:
            failed += bool(session.errors(sku))
            continue
        old = before.get(sku, new)
        done += 1
        orders += old.order != new.order
        splits += old.shelf != new.shelf
        large += new.method is Method.LOOKAHEAD
    text = f"Optimised {counted(done, 'product')}: "
    text += f"{counted(orders, 'order')} and {counted(splits, 'split')} changed."
    if large:
        text += f" Lookahead was used for {large:,}, too large to solve exactly."
    if failed:
        text += f" {failed:,} could not be optimised: see Problems."
    if edited := len(skus) - done - failed:
        text += f" {edited:,} changed meanwhile, and can be optimised again."
    session.tell(text, Tone.WARNING if failed else Tone.DONE)


class Reoptimiser(QObject):
    """Optimises, unasked, the products that `planning.replanning.Renewals` names."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.forget()
        session.opened.connect(self.forget)
        session.store_changed.connect(self._follow_store)
        session.replanned.connect(self._renew)
        session.jobs.changed.connect(self._renew)

    def forget(self) -> None:
        self._renewals = Renewals(self._session.store, self._session.today)
        self._run: Job | None = None
        self._due = True  # something has happened since the last look through all the lines

    def _follow_store(self) -> None:
        session = self._session
        if self._run and self._run.running:  # its products may be old now, and others may be more urgent
            self._run.cancel()
            self._run = None
            self._renewals.interrupt()
        self._renewals.follow(session.store, session.today, session.own_lines)
        self._due = True

    def _renew(self) -> None:
        """After any run that is under way, which a new one would cancel."""
        session = self._session
        busy = session.jobs.busy(Lane.OPTIMISE)
        if self._run and not self._run.running:
            ended, self._run, self._due = self._run, None, True
            if not ended.over and busy:  # one that the manager asked for took its place
                self._renewals.interrupt()
            elif not ended.over:
                self._renewals.decline(session.own_lines)
        if self._due and not (busy or session.stale or session.replanning or session.jobs.busy(Lane.EDIT)):
            self._due = False
            self._run = resume(session, self._renewals.start(session.own_lines))
