"""Tries other terms or a service target for some products, and changes the store only on request."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import UserError, counted
from omniplanner.domain.progress import Progress
from omniplanner.planning.explaining.what_if import WhatIf, with_supplier_values, with_values
from omniplanner.planning.markdowns.trial import PriceTrial
from omniplanner.ui.state import optimising
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.what_if.forms import TargetForm, TermsForm, WhatIfForm
from omniplanner.ui.what_if.outcome import WhatIfOutcome
from omniplanner.ui.widgets.basic import (
    EmptyState,
    Remark,
    button,
    choice_box,
    column,
    frame,
    holder,
    row,
    stack,
)
from omniplanner.ui.widgets.dialogs import Dialog
from omniplanner.ui.widgets.job_progress import Waiting
from omniplanner.workspace.markdowns import accept_at


@dataclass(frozen=True, slots=True)
class _Scope:
    title: str
    skus: Sequence[str]
    supplier: str = ""


def _scopes(session: Session, selected: Sequence[str]) -> list[_Scope]:
    """The selection, then its supplier, the other suppliers, and the whole store."""
    by_name = grouped((product.labels.supplier, sku) for sku, product in session.products.items())
    suppliers: dict[str, tuple[str, list[str]]] = {}
    for name in filter(None, by_name):
        suppliers.setdefault(supplier_key(name), (name, []))[1].extend(by_name[name])
    scopes, own = [], ""
    if selected:
        name, supplier = (str(session.layers.lookup(selected[0], key)[0] or "") for key in ("name", "supplier"))
        title = (name or selected[0]) if len(selected) == 1 else f"The {len(selected):,} selected products"
        scopes, own = [_Scope(title, selected)], supplier_key(supplier)
    for key in sorted(suppliers, key=lambda key: (key != own, key)):
        name, skus = suppliers[key]
        scopes.append(_Scope(f"{name}: {counted(len(skus), 'product')}", skus, name))
    everything = list(session.store.products)
    return [*scopes, _Scope(f"The whole store: {counted(len(everything), 'product')}", everything)]


class WhatIfDialog(Dialog):
    """Plans some products under other terms or for a service target, in a job, beside today's plan.

    The store changes only if the manager takes the result.
    """

    def __init__(self, parent: QWidget, session: Session, selected: Sequence[str], target: bool) -> None:
        self._session, self._scopes = session, _scopes(session, selected)
        self._found: WhatIf | PriceTrial | None = None
        self.scope = choice_box((scope.title for scope in self._scopes), "Products")
        self.scope.view().setMinimumWidth(380)
        self.terms, self.target, self.tabs = TermsForm(), TargetForm(), QTabWidget()
        self.tabs.addTab(self.terms, "Other terms")
        self.tabs.addTab(self.target, "Service target")
        self.tabs.setCurrentIndex(target)
        self.error = Remark("error")
        self.compare_button = button("Compare", self.compare, "primary")
        self.notice, self.outcome = EmptyState("chart"), WhatIfOutcome(session)
        self.waiting = Waiting(session.jobs, "The first time on a computer takes a minute or two.")
        self._stack = stack(self.notice, self.waiting, self.outcome)
        text = (
            "See profit, stock and service beside today’s, both optimised. Nothing changes until you adopt it."
        )
        super().__init__(parent, "What if…", text, self._lay_out())
        self.add_button("Close", 0)
        self.adopt_button = self.add_button("Adopt this", 1)
        self.compare_button.setDefault(True)
        self.scope.currentIndexChanged.connect(self._choose)
        typing = self.terms.changed, self.target.changed
        for signal in (*typing, self.tabs.currentChanged, self.waiting.cancelled, session.store_changed):
            signal.connect(self._reset)
        session.opened.connect(self.reject)
        self.accepted.connect(self._adopt)
        self.finished.connect(self.waiting.drop)
        self._choose()
        next(iter(self._form.fields.values())).setFocus()

    def compare(self) -> None:
        self._reset()
        store = self._session.store
        skus = [sku for sku in self._scope.skus if sku in store.products]
        try:
            run = self._form.work(store, self._session.today, skus)
        except UserError as error:
            self._refuse(str(error))
            return

        def work(progress: Progress) -> tuple[WhatIf | PriceTrial, str]:
            from omniplanner.solvers.api import warm_up

            progress.report("Getting the optimiser ready")
            warm_up(progress)
            progress.report("Comparing")
            return run(progress)

        self.waiting.follow(
            self._session.jobs.start("", work, self._show, failed=self._refuse, lane=Lane.WHAT_IF)
        )
        self._stack.setCurrentWidget(self.waiting)

    @property
    def _scope(self) -> _Scope:
        return self._scopes[self.scope.currentIndex()]

    @property
    def _form(self) -> WhatIfForm:
        return self.target if self.tabs.currentIndex() else self.terms

    def _lay_out(self) -> QWidget:
        asking = holder(column(self.scope, self.tabs, self.error, self.compare_button))
        asking.setFixedWidth(310)
        card = frame("card", column(self._stack, margins=(16, 14, 14, 8)))
        card.setMinimumSize(520, min(470, card.screen().availableGeometry().height() - 210))
        return holder(row(asking, card, gap=20))

    def _choose(self) -> None:
        products = self._session.store.products
        self.terms.show_present(self._session, [sku for sku in self._scope.skus if sku in products])
        self._reset()

    def _reset(self) -> None:
        """A result never shows beside other inputs than its own."""
        self.waiting.drop()
        self._found = None
        self.adopt_button.setEnabled(False)
        self.error.hide()
        self.notice.say("Nothing compared yet", "Type what you want to try, and press Compare.")
        self._stack.setCurrentWidget(self.notice)

    def _refuse(self, message: str) -> None:
        self._reset()
        self.error.say(message)

    def _show(self, result: tuple[WhatIf | PriceTrial, str]) -> None:
        self._found = found = result[0]
        if isinstance(found, PriceTrial):
            self.outcome.present_price(found)
        else:
            self.outcome.present(found, result[1])
        self.adopt_button.setEnabled(isinstance(found, PriceTrial) or any(found.typed.values()))
        self._stack.setCurrentWidget(self.outcome)

    def _adopt(self) -> None:
        session, supplier, is_target = self._session, self._scope.supplier, self._form is self.target
        if self._found is None:
            return
        if isinstance(self._found, PriceTrial):
            site, proposals = session.store.site.name, self._found.proposals
            what = f"new price for {counted(len(proposals), 'product')}"
            session.change_whole(accept_at(session.whole, site, proposals), what, site)
            session.tell(f"Adopted the {what}. Undo in the Edit menu takes it back.")
            return
        store, typed = session.store, {sku: values for sku, values in self._found.typed.items() if values}
        changed = with_supplier_values(store, supplier, typed) if supplier else with_values(store, typed)
        what, count = "service target" if is_target else "new terms", counted(len(typed), "product")
        session.change(changed, f"{what} for {count}")
        session.tell(f"Adopted the {what} for {count}. Undo in the Edit menu takes it back.")
        if is_target:  # it was found for the optimised plan
            session.when_settled(partial(optimising.optimise, session, list(typed)))
