"""Optimising in the background: on request, with a word on what it changed, and unasked."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import QObject, Signal

from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.planning.plan import Line
from omniplanner.planning.replanning import Renewals
from omniplanner.solvers.results import Method
from omniplanner.ui.state.jobs import Job, Lane
from omniplanner.ui.state.session import Session, Tone


def optimise(session: Session, skus: Iterable[str] | None = None) -> None:
    """Optimise these products, or all, at every site. Those that are optimised already are left alone."""
    chosen = list(session.store.products if skus is None else skus)
    if session.stale:
        session.when_settled(partial(optimise, session, chosen))
        return
    session.holdback.end_holds()
    before = {name: dict(site.results.lines) for name, site in session.sites.items()}
    planned = [(name, sku) for name, site in session.sites.items() for sku in chosen if sku in site.products]
    todo = [(name, sku) for name, sku in planned if not ((line := before[name].get(sku)) and line.optimised)]
    if todo:
        done = partial(_sum_up, session, todo, before)
        session.solve(_products(session, todo), Method.EXACT, "Optimising", Lane.OPTIMISE, done)
    elif planned:
        session.tell("These products are optimised already.", Tone.NOTE)
    else:
        session.tell("Nothing here can be optimised until its problems are cured.", Tone.NOTE)


def resume(session: Session, rows: Iterable[tuple[str, str]]) -> Job | None:
    """Optimise these products, each a site and a SKU, without a word on what that changes."""
    if not (products := _products(session, rows)):
        return None
    for_today = all(each.orders_today for listed in products.values() for each in listed)
    title = "Optimising today’s orders" if for_today else "Optimising"
    return session.solve(products, Method.EXACT, title, Lane.OPTIMISE, lambda: None)


def _products(session: Session, rows: Iterable[tuple[str, str]]) -> dict[str, list[Product]]:
    return grouped((name, product) for name, sku in rows if (product := session.sites[name].products.get(sku)))


def _sum_up(session: Session, rows: list[tuple[str, str]], before: Mapping[str, Mapping[str, Line]]) -> None:
    done = orders = splits = large = failed = 0
    for name, sku in rows:
        site = session.sites.get(name)
        new = site.results.lines.get(sku) if site else None
        if new is None or not new.optimised:
            failed += bool(site and site.errors(sku))
            continue
        old = before[name].get(sku, new)
        done += 1
        orders += old.order != new.order
        splits += old.shelf != new.shelf
        large += new.method is Method.LOOKAHEAD
    text = f"Optimised {counted(done, 'product')}{', counted at each site' * session.whole.is_chain}: "
    text += f"{counted(orders, 'order')} and {counted(splits, 'split')} changed."
    if large:
        text += f" The plan is near-optimal for {large:,}, with too many possible situations."
    if failed:
        text += f" {failed:,} could not be optimised: see Problems."
    if edited := len(rows) - done - failed:
        text += f" {edited:,} changed meanwhile, and can be optimised again."
    session.tell(text, Tone.WARNING if failed else Tone.DONE)


class Reoptimiser(QObject):
    """Optimises, unasked, the products that `planning.replanning.Renewals` names."""

    cancelled = Signal()  # by the manager, so the rest of that run is not taken up again

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.forget()
        session.opened.connect(self.forget)
        session.edited.connect(self._follow_store)
        session.replanned.connect(self._renew)
        session.jobs.changed.connect(self._renew)

    def forget(self) -> None:
        today = self._session.today
        self._renewals = {name: Renewals(site.store, today) for name, site in self._session.sites.items()}
        self._run: Job | None = None
        self._due = True  # something has happened since the last look through all the lines

    def _follow_store(self) -> None:
        session = self._session
        if self._run and self._run.running:  # its products may be old now, and others may be more urgent
            self._run.cancel()
            self._run = None
            self._interrupt()
        known, self._renewals = self._renewals, {}
        for name, site in session.sites.items():
            self._renewals[name] = known.get(name) or Renewals(site.store, session.today)
            self._renewals[name].follow(site.store, session.today, site.results.lines)
        self._due = True

    def _interrupt(self) -> None:
        for each in self._renewals.values():
            each.interrupt()

    def _renew(self) -> None:
        """After any run that is under way, which a new one would cancel."""
        session = self._session
        busy = session.jobs.busy(Lane.OPTIMISE)
        if self._renewals.keys() != session.sites.keys():  # `opened` or `edited` is about to follow
            return
        if self._run and not self._run.running:
            ended, self._run, self._due = self._run, None, True
            if not ended.over and busy:  # one that the manager asked for took its place
                self._interrupt()
            elif not ended.over:
                for name, each in self._renewals.items():
                    each.decline(session.sites[name].results.lines)
                self.cancelled.emit()
        if self._due and not (busy or session.stale or session.replanning or session.jobs.busy(Lane.EDIT)):
            self._due = False
            rows = [
                (name, sku)
                for name, each in self._renewals.items()
                for sku in each.start(session.sites[name].results.lines)
            ]
            self._run = resume(session, rows)
