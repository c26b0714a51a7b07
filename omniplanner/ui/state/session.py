"""The open store and its plan: the one model that every page reads and changes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from omniplanner.domain.columns import PRODUCT_COLUMNS, Value
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Problem, ProblemKind, Severity, counted
from omniplanner.domain.product import Product
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.chain import ChainPlan, PlannedTransfer, shops_to_plan
from omniplanner.planning.plan import Line, Options, Plan
from omniplanner.planning.replanning import Results, edited_products, replan
from omniplanner.solvers.results import Method
from omniplanner.ui.state.final_plan import Finishing
from omniplanner.ui.state.holdback import Holdback, PartialResults
from omniplanner.ui.state.jobs import Job, Jobs, Lane
from omniplanner.ui.state.site_plan import SitePlan
from omniplanner.workspace.chain import with_edited_shop
from omniplanner.workspace.edits import set_product_value
from omniplanner.workspace.history import Difference
from omniplanner.workspace.numbering import highest_serial, order_number
from omniplanner.workspace.recording import typed_counts_told

if TYPE_CHECKING:
    from omniplanner.planning.purchasing.final import FinalPlan
    from omniplanner.planning.purchasing.valuing import ValueCache

_FEW = 500  # edited products that are resolved at once, ahead of the whole store
_PAUSE_MS = 400  # after such an edit, before the whole store's problems are checked again
_UNDO_STEPS = 200
_RANK = {Severity.ERROR: 0, Severity.WARNING: 1, Severity.NOTE: 2}

_NOT_PLANNED = ProblemKind("planning_failed", "The store could not be planned", "{why}")


class Tone(StrEnum):
    """Warnings and errors stay until they are closed or replaced."""

    DONE = "done"
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class Message:
    """What the session has to tell the manager. `widgets.message_bar` shows it."""

    text: str
    tone: Tone = Tone.DONE
    action: tuple[str, Callable[[], object]] | None = None  # a button's caption, and what it does


class Session(QObject):
    """The open store, its plan, its undo history and its background jobs. Every page is handed the one session.

    Change the store only through `change` or `type_in`. The plan follows by itself in jobs, and the signals
    tell how far it has got. While `stale`, the lines are from before a wide change, so whatever acts on the
    plan goes through `when_settled`. It knows no widget: `tell` and `complain` send a `message`.

    `whole` is the store with all its sites: save, refresh and export only that. `store`, `lines` and the like
    are the shown site's, as a single shop. Without branches the two are the same.
    """

    opened = Signal()  # another store, or none
    renamed = Signal()
    edited = Signal()  # the whole store or the plan date, at once; the plan follows
    store_changed = Signal()  # the same, or another site is shown
    site_changed = Signal()  # another site is shown, or sites came or went
    plan_changed = Signal()  # some lines came or went
    replanned = Signal()  # after more than a small edit: any line may differ
    problems_changed = Signal()
    message = Signal(object)  # a `Message` to show

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.jobs.refused.connect(self.complain)
        self.holdback = Holdback(self.jobs, self._take)
        self.undo = QUndoStack(self, undoLimit=_UNDO_STEPS)
        self.whole = Store()
        self.shown = SitePlan("", self.whole)
        self.sites = {"": self.shown}  # by name, in the store's order
        self.clock: Callable[[], date] = lambda: date.today()  # tests and screenshots set another day
        self.today = self.clock()  # the plan date. One that the manager picks holds for the open store only
        self._date_chosen = False
        self.title = ""  # empty while no store is open
        self.last_serial = 0  # of the purchase order numbers given out; the store file keeps it
        self.stale = False  # the lines are from before a wide change, and new ones are on their way
        self.switching = False  # the signals under way mean only that another site is shown
        self._reported: dict[str, Sequence[Problem]] = {}
        self._waiting: list[Callable[[], object]] = []
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._replan)
        self._finishing = Finishing(self, self.jobs, self._own_plan)
        self._finishing.ended.connect(self._finish)

    @property
    def currency(self) -> str:
        return self.whole.catalogue.currency

    @property
    def store(self) -> Store:
        return self.shown.store

    @property
    def layers(self) -> Layers:
        return self.shown.layers

    @property
    def chain(self) -> ChainPlan:
        """Every site's final plan. Current while `settled`."""
        return self._finishing.chain

    @property
    def transfers(self) -> Sequence[PlannedTransfer]:
        """Today's, between all sites. Current while `settled`."""
        return [each for each in self.chain.transfers if each.quantity]

    @property
    def products(self) -> Mapping[str, Product]:
        return self.shown.products

    @property
    def refused(self) -> Mapping[str, list[Problem]]:
        return self.shown.refused

    @property
    def lines(self) -> Mapping[str, Line]:
        """By SKU, in no order. A product that is refused, failed or still being planned has none."""
        return self.shown.lines

    @property
    def own_lines(self) -> Mapping[str, Line]:
        """The same before overrides, minimums and the budget: each product's own best line."""
        return self.shown.results.lines

    @property
    def final(self) -> "FinalPlan | None":
        """What those limits did. None before the first plan and after a failure; current while `settled`."""
        return self.shown.final

    @property
    def values(self) -> "ValueCache":
        """The solvers' answers for the open store. Take it in the window's thread; a job may then use it."""
        pipeline = self._finishing.pipeline
        return pipeline.site_values[self.shown.name] if self.whole.is_chain else pipeline.values

    @property
    def replanning(self) -> bool:
        """Whether the products' own lines have still to follow the last change."""
        return self._pause.isActive() or self.jobs.busy(Lane.REPLAN)

    @property
    def settled(self) -> bool:
        """Whether lines and problems are up to date."""
        return not (self.replanning or self._finishing.pending)

    @property
    def problems(self) -> list[Problem]:
        return self.problems_at(self.shown)

    def problems_at(self, site: SitePlan) -> list[Problem]:
        """Errors first: this site's, and those of the whole store."""
        found = [problem for problems in self._reported.values() for problem in problems]
        results, final = site.results, site.final
        found += results.problems + [problem for _, problem in results.failures.values()]
        found += (final.plan.problems if final else []) + self._finishing.problems
        return sorted(found, key=lambda problem: _RANK[problem.severity])

    def transfers_of(self, sku: str) -> Sequence[PlannedTransfer]:
        return self._finishing.transfers_by_sku.get(sku, ())

    def line_as_ordered(self, sku: str) -> Line | None:
        """A line to look ahead from. At a hub its product has the demand and stock of all that it supplies."""
        return self.chain.ordering.get(self.shown.name, {}).get(sku) or self.lines.get(sku)

    def line_before_override(self, sku: str) -> Line | None:
        change = self.final.changes.get(sku) if self.final and self.whole.is_chain else None
        return change.own if change else self.own_lines.get(sku)

    def is_kit(self, sku: str) -> bool:
        return any(part.kit == sku for part in self.store.catalogue.kit_parts)

    def errors(self, sku: str) -> list[Problem]:
        return self.shown.errors(sku)

    def warnings(self, sku: str) -> tuple[str, ...]:
        line = self.lines.get(sku)
        return tuple(map(str, line.warnings)) if line else ()

    def cautions(self, sku: str) -> tuple[str, ...]:
        return self.shown.cautions(sku)

    def plan(self, site: SitePlan | None = None) -> Plan:
        """A copy that a job can keep, by default of the shown site's. Take it in `when_settled`."""
        site = site or self.shown
        lines = {sku: site.lines[sku] for sku in self.whole.products if sku in site.lines}
        return Plan(self.today, lines, self.problems_at(site))

    def about_site(self, text: str) -> str:
        """A heading or a file's name, led by the shown site's name in a chain."""
        return f"{self.shown.name}: {text}" if self.whole.is_chain else text

    def show_site(self, name: str) -> None:
        """Have every page show this site."""
        if name == self.shown.name or name not in self.sites:
            return
        self.shown = self.sites[name]
        if self.replanning:  # a small edit is followed at once only at the site where it was made
            self.stale = True
            self._replan()
        self.switching = True
        for signal in (self.site_changed, self.store_changed, self.plan_changed, self.problems_changed):
            signal.emit()
        self.switching = False

    def when_settled(self, call: Callable[[], object]) -> None:
        """Make this call once lines and problems are up to date, which may be now."""
        if self.settled:
            call()
            return
        self._waiting.append(call)
        self.holdback.reading(self)  # or each batch of results would put the call off again
        if self._pause.isActive():
            self._replan()
        elif self._finishing.pending and not self.jobs.busy(Lane.FINISH):
            self._finishing.run()

    def open(self, store: Store, title: str) -> None:
        """Start afresh with this store."""
        for lane in (Lane.OPTIMISE, Lane.EDIT, Lane.REPLAN):
            self.jobs.cancel(lane)
        self.title, self.last_serial = title, 0
        self.today, self._date_chosen = self.clock(), False
        self.sites, self._reported, self._waiting = {}, {}, []
        self._hold(store)
        self.shown = next(iter(self.sites.values()))
        self._finishing.reset()
        self.holdback.reset()
        self.undo.clear()
        self.stale = bool(title)
        self._pause.stop()
        if title:
            self._replan()
        self.opened.emit()
        self.problems_changed.emit()

    def close(self) -> None:
        self.open(Store(), "")

    def rename(self, title: str) -> None:
        self.title = title
        self.renamed.emit()

    def change(self, shop: Store, text: str) -> None:
        """Replace one site's view of the store, such as `store`, as one step that Undo names by `text`."""
        name = shop.site.name
        self.change_whole(with_edited_shop(self.whole, name, shop), text, name)

    def change_whole(self, whole: Store, text: str, site: str = "") -> None:
        """The same for all sites at once. Undo and Redo show the `site`, if the change is about one."""

        def adopt(store: Store) -> None:
            self.show_site(site)
            self._adopt(store)

        self.undo.push(_Change(text, lambda: self.whole, adopt, whole))

    def type_in(self, skus: Sequence[str], key: str, value: Value | None) -> None:
        """Type one input for these products. None takes the typed value away again. Raises `UserError`."""
        skus = [sku for sku in skus if self.store.products[sku].typed.get(key) != value]
        if skus:
            several = f" of {counted(len(skus), 'product')}" if len(skus) > 1 else ""
            self.change(
                set_product_value(self.store, skus, key, value),
                f"change to {PRODUCT_COLUMNS[key].title}{several}",
            )
            if key == "on_hand" and (told := typed_counts_told(self.store, skus)):
                self.tell(told, Tone.NOTE)

    def new_order_number(self) -> str:
        """A purchase order number that this store has never had, not even in an order that was undone."""
        self.last_serial = max(self.last_serial, highest_serial(self.whole)) + 1
        return order_number(self.last_serial)

    def set_today(self, today: date) -> None:
        self._date_chosen = today != self.clock()
        changed, self.today = today != self.today, today
        if changed and self.title:
            self.stale = True
            self._replan()
            self.edited.emit()
            self.store_changed.emit()

    def follow_clock(self) -> None:
        """After midnight the plan is for the new day, unless the manager picked a date."""
        if not self._date_chosen:
            self.set_today(self.clock())

    def report(self, topic: str, problems: Sequence[Problem]) -> None:
        """Replace the listed problems of one topic, such as "reading"."""
        self._reported[topic] = problems
        self.problems_changed.emit()

    def tell(
        self, text: str, tone: Tone = Tone.DONE, action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        self.message.emit(Message(text, tone, action))

    def complain(self, text: str) -> None:
        self.tell(text, Tone.ERROR)

    def solve(
        self,
        products: Mapping[str, Iterable[Product]],
        method: Method,
        title: str,
        lane: Lane,
        done: Callable[[], object],
    ) -> Job:
        """Plan these sites' products in the background. Lines arrive as they come, unless inputs changed."""
        by_site = {site: {product.sku: product for product in each} for site, each in products.items()}
        receive = self.holdback.put if lane is Lane.OPTIMISE else self._receive

        def work(job: Job) -> None:
            from omniplanner.planning.engine import plan_products
            from omniplanner.solvers.api import warm_up

            if method is not Method.HEURISTIC:
                job.report("Getting the optimiser ready")
                warm_up(job, whole_policies=False)
            for site, asked in by_site.items():
                deliver = partial(job.post, receive, site, asked)
                stage = f"{title} at {site}" if title and len(by_site) > 1 else title
                plan_products(list(asked.values()), Options(method), job, deliver, stage=stage)

        if lane is not Lane.OPTIMISE:
            return self.jobs.start(title, work, lambda _: done(), lane=lane)
        run = self.jobs.start(title, work, lambda _: self.holdback.then(done), lane=lane)
        self.holdback.expect(run, (product for asked in by_site.values() for product in asked.values()))
        return run

    def _receive(
        self, site: str, asked: Mapping[str, Product], lines: list[Line], problems: list[Problem]
    ) -> None:
        self._take([PartialResults(site, asked, lines, problems)])

    def _take(self, batches: list[PartialResults]) -> None:
        for name, asked, lines, problems in batches:
            if site := self.sites.get(name):
                site.results.accept(lines)
                site.results.fail(problems, asked)
        self._finishing.ask()
        self._show_lines({batch.site for batch in batches})
        if any(batch.problems for batch in batches):
            self.problems_changed.emit()

    def _hold(self, whole: Store) -> None:
        """Make this the store, with the estimates that the sites have so far."""
        known = {name: site.results.estimates for name, site in self.sites.items()}
        sites = (replace(each, estimates=known.get(each.name, each.estimates)) for each in whole.sites)
        self.whole = whole = replace(whole, sites=tuple(sites)) if known else whole
        self.sites = {
            each.name: self.sites.get(each.name) or SitePlan(each.name, whole) for each in whole.sites
        }
        for site in self.sites.values():
            site.follow(whole)
        self.shown = self.sites.get(self.shown.name) or next(iter(self.sites.values()))

    def _adopt(self, whole: Store) -> None:
        before, names = self.store, list(self.sites)
        self._hold(whole)
        same_sites, store = names == list(self.sites), self.store
        skus = edited_products(before, store, _FEW) if same_sites and not self.stale else None
        if skus is None:
            self.stale = True
            self._replan()
        else:
            self.jobs.cancel(Lane.REPLAN)
            self._pause.start()
            shop = shops_to_plan(self.whole)[self.shown.name] if self.whole.is_chain else store
            if unplanned := self.shown.results.revise(skus, resolve(shop, self.today, skus)):
                self.solve({self.shown.name: unplanned}, Method.HEURISTIC, "", Lane.EDIT, lambda: None)
        self._finishing.ask()
        self.shown.finish(self.shown.final)
        self.edited.emit()
        if not same_sites:
            self.site_changed.emit()
        self.store_changed.emit()
        self.plan_changed.emit()

    def _replan(self) -> None:
        self._pause.stop()
        lines = {name: dict(site.results.lines) for name, site in self.sites.items()}
        work = partial(replan, self.whole, self.today, lines)
        title = "Planning" if self.stale else ""
        self.jobs.start(title, work, self._settle, failed=self._give_up, lane=Lane.REPLAN, cancellable=False)

    def _settle(self, results: Mapping[str, Results]) -> None:
        for name, site in self.sites.items():
            results[name].inherit(site.results)
            site.results = results[name]
        self._hold(self.whole)
        self._finishing.run()
        if self.whole.is_chain:  # it has no lines to show before they are finished
            self.when_settled(lambda: None)
        else:
            self._show_plan()
            self._call_waiting()

    def _show_plan(self) -> None:
        wide = self.stale and not self.replanning
        self.stale &= not wide
        self._show_lines()
        self.problems_changed.emit()
        if wide:
            self.replanned.emit()

    def _own_plan(self) -> tuple[dict[str, Plan], Store] | None:
        if self.replanning:
            return None
        skus, own = self.whole.products, {}
        for name, site in self.sites.items():
            lines = site.results.lines
            own[name] = Plan(self.today, {sku: lines[sku] for sku in skus if sku in lines})
        return own, self.whole

    def _finish(self, succeeded: bool) -> None:
        self._show_plan()
        if not succeeded:
            self._waiting = []
            self.complain(self._finishing.problems[0].message)
        self._call_waiting()

    def _show_lines(self, names: Iterable[str] | None = None) -> None:
        for name in self.sites.keys() & (self.sites if names is None else names):
            self.sites[name].finish(self.chain.sites.get(name))
        self.plan_changed.emit()

    def _call_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for call in waiting:
            self.when_settled(call)
        if not self._waiting:
            self.holdback.release(self)

    def _give_up(self, message: str) -> None:
        """No plan is better than one for other inputs."""
        self._waiting = []
        problem = Problem(Severity.ERROR, _NOT_PLANNED(why=message))
        self._settle({name: Results(problems=[problem]) for name in self.sites})
        self.complain(message)


class _Change(QUndoCommand):
    """One step of Undo. It keeps only how the store on its other side differs from the session's."""

    def __init__(
        self, text: str, current: Callable[[], Store], adopt: Callable[[Store], None], after: Store
    ) -> None:
        super().__init__(text)
        self._current, self._adopt = current, adopt
        self._other: Store | Difference = after

    def redo(self) -> None:
        current = self._current()
        other = self._other if isinstance(self._other, Store) else self._other.applied_to(current)
        self._other = Difference(other, current)
        self._adopt(other)

    def undo(self) -> None:
        self.redo()
