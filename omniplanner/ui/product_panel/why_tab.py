"""Why this number? The sentences, and the stock of the coming weeks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from omniplanner.domain.measure import Measure
from omniplanner.domain.network import site_terms
from omniplanner.domain.product import Product, has_one_channel
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.projection import DeliveryKind, Projection, project
from omniplanner.planning.explaining.why import Why, explain
from omniplanner.planning.other_suppliers import Alternative, alternatives
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.ui.product_panel.offers_box import OffersBox
from omniplanner.ui.product_panel.tab import ComputedTab
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Grow, Soon, button, column, label, row
from omniplanner.ui.widgets.plot import DatedPlot

_Found = tuple[Why, Projection, list[Alternative]]
_DELIVERIES = {
    DeliveryKind.OPEN: ("contrast", "Delivery"),
    DeliveryKind.TODAY: ("contrast", "Delivery"),
    DeliveryKind.LATER: ("faint", "Later orders"),
}


class WhyTab(ComputedTab):
    """The sentences show at once. Those that need a solver join them when it has answered."""

    def __init__(self, session: Session, what_if: Callable[[], object]) -> None:
        super().__init__(session)
        self.order, self.waste, self.demand, self.ahead, self.split = (label(wrap=True) for _ in range(5))
        self.lead = label("", "strong", wrap=True)
        for text in (self.lead, self.order, self.waste, self.demand, self.ahead, self.split):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.pending = label("Working out the details…", "small")
        self.pending.hide()
        self.what_if = button("What if…", what_if, "link")
        self.what_if.setToolTip("Try another lead time, pack, price or service target")
        self.plot = DatedPlot(session, "Stock in the coming weeks", "Units", 96)
        self.losses = DatedPlot(session, "Waste and lost sales", "Units", 70)
        self.losses.y_axis.whole = False
        self.offers = OffersBox(session)
        heading = row(Grow(self.lead), self.what_if)
        heading.setAlignment(self.what_if, Qt.AlignmentFlag.AlignTop)
        words = heading, self.order, self.offers, 3, self.waste, self.demand, 3, self.ahead, self.pending
        self.waste.setContentsMargins(0, 0, 0, 5)
        self._split_heading = label("The split", "strong")
        below = Grow(self.plot), self.losses, 3, self._split_heading, self.split
        self.content.setLayout(column(*words, 3, *below, gap=2, margins=(13, 6, 10, 6)))
        self._admit = Soon(self, lambda: self.pending.setVisible(session.jobs.busy(Lane.WHY)), 600)
        self._sku = ""

    def show_product(self, sku: str) -> None:
        session = self.session
        if sku != self._sku:
            session.jobs.cancel(Lane.WHY)
        self._sku = sku
        if sku in session.products and sku not in session.lines:
            self.explain("No plan yet" if session.errors(sku) else "Planning…")
        else:
            super().show_product(sku)

    def basis(self, product: Product) -> object:
        store, sku = self.session.store, product.sku
        final = self._final(sku)
        return (
            final.plan.lines,
            final.changes,
            self._about_sites(self.session.lines[sku]),
            store.site.overrides.get(sku),
            store.site.orders,
            store.catalogue.offers.get(sku),
            store.site.ordered_on.get(sku),
        )

    def work(self, product: Product) -> Callable[[Progress], _Found]:
        self.session.jobs.cancel(Lane.WHY)
        final, store, sku = self._final(product.sku), self.session.store, product.sku
        line = self.session.lines[sku]
        self._explain = partial(_explain_at_site, final, store, line, self._about_sites(line))
        ahead = final.plan.lines[sku]
        if line.supplied_from:  # it places no later orders
            ahead = replace(line, product=replace(line.product, discontinued=True))
        explained = self._explain
        return lambda progress: (
            explained(None, progress),
            project(ahead),
            alternatives([product], store, product.today).get(sku, []),
        )

    def display(self, product: Product, result: _Found) -> None:
        why, projection, others = result
        self.offers.show_offers(others)
        self._write(why)
        for plot in (self.plot, self.losses):
            plot.clear(f"{product.sku} {product.labels.name}".strip(), product.measure.unit)
        _draw(self.plot, projection, product.measure)
        _draw_losses(self.losses, projection, product.measure)
        work = partial(self._explain, self.session.values)
        # Should the solver fail, the first sentences still hold.
        self.session.jobs.start("", work, self._write, failed=lambda _: self.pending.hide(), lane=Lane.WHY)
        self._admit.start()

    def _write(self, why: Why) -> None:
        self.lead.setText(why.lead)
        self.order.setText(" ".join(why.beside_lead))
        for text in (self.lead, self.ahead):
            text.setToolTip(formats.tooltip(*why.costs))
        for part, sentences in ((self.waste, why.waste), (self.demand, why.demand), (self.ahead, why.ahead)):
            part.setText(" ".join(sentences))
            part.setVisible(bool(sentences))
        self.split.setText(" ".join(why.split))
        for part in (self._split_heading, self.split):
            part.setVisible(not has_one_channel(self.session.products.values()))
        self.pending.hide()

    def _about_sites(self, line: Line) -> tuple[str, ...]:
        """In a chain: why this site sends or gets the product today, and whose stock the rest is about."""
        session, here = self.session, self.session.shown.name
        if not session.whole.is_chain:
            return ()
        coming = tuple(each.why for each in session.transfers_of(line.sku) if each.destination == here)
        if line.supplied_from:
            nothing = "Sending more here today would not earn what it costs."
            return (*(coming or (nothing,)), "The chart shows its stock if nothing is sent after today.")
        if any(terms.supplied_from == here for terms in site_terms(session.whole).values()):
            return (f"These figures are for {here} and the sites that it supplies, together.",)
        return coming

    def _final(self, sku: str) -> FinalPlan:
        """This product's part of the plan as the table shows it. The finished plan may lag behind an edit."""
        final, line = self.session.final, self.session.lines[sku]
        plan = Plan(self.session.today, {sku: self.session.line_as_ordered(sku) or line})
        if final is None or sku not in final.changes or final.plan.lines[sku] != line:
            return FinalPlan(plan, {}, {}, None)
        return replace(final, plan=plan, changes={sku: final.changes[sku]})


def _explain_at_site(
    final: FinalPlan,
    store: Store,
    line: Line,
    about_sites: tuple[str, ...],
    cache: ValueCache | None,
    progress: Progress,
) -> Why:
    """`final` has the line that the order was worked out for, and `line` is the site's own, for the split."""
    if line.supplied_from:
        split = explain(final, store, line.sku, None, progress).split
        return Why(about_sites, (), (), split, lead=f"{line.supplied_from} supplies this site.")
    why = explain(final, store, line.sku, cache, progress)
    if final.plan.lines[line.sku].product != line.product:
        own = FinalPlan(Plan(final.plan.date, {line.sku: line}), {}, {}, None)
        why = replace(why, split=explain(own, store, line.sku, None, progress).split)
    return replace(why, decided=(*about_sites, *why.decided))


def _draw_losses(plot: DatedPlot, ahead: Projection, measure: Measure) -> None:
    """Under the stock, on the same days. Only fresh goods have it."""
    plot.setVisible(ahead.wasted is not None)
    if ahead.wasted is None or ahead.lost is None:
        return
    wasted, lost, days = ahead.wasted, ahead.lost, np.arange(len(ahead.days), dtype=float)
    plot.y_axis.describe = measure.text
    plot.frame_days(ahead.days[0], -0.6, len(days) - 0.4, max(wasted.max(), lost.max(), 1) * 1.08)
    plot.bars(days - 0.2, wasted, "error", "Waste", 0.4)
    plot.bars(days + 0.2, lost, "faint", "Lost sales", 0.4)

    def describe(at: int) -> str:
        thrown, missed = (measure.about(each[at]) if each[at] else "none" for each in (wasted, lost))
        return f"{formats.day(ahead.days[at])}\nWaste at the close: {thrown}\nLost sales: {missed}"

    plot.on_hover(days, describe)


def _draw(plot: DatedPlot, ahead: Projection, measure: Measure) -> None:
    plot.y_axis.describe = measure.text
    today, days = ahead.days[0], np.arange(len(ahead.days), dtype=float)
    top = max(ahead.high.max(), ahead.mean.max(), 1) * 1.08
    plot.frame_days(today, -0.6, len(days) - 0.4, top)
    notes: list[list[str]] = [[] for _ in days]
    for spell in ahead.events:
        for day in range((spell.start - today).days, (spell.end - today).days + 1):
            notes[day].append(f"Event: store × {spell.store_factor:.3g}, online × {spell.online_factor:.3g}")
    if busy := [day for day, note in enumerate(notes) if note]:
        plot.bars(busy, [2 * top] * len(busy), "warning_soft", "Event", 1)
    plot.broken_band(days, ahead.low, ahead.high, "Likely range")
    for role, name in dict.fromkeys(_DELIVERIES.values()):
        units = np.zeros(len(days))
        for each in ahead.deliveries:
            if _DELIVERIES[each.kind][0] == role:
                day = (each.day - today).days
                units[day] += each.units
                count = "about " * (each.kind is DeliveryKind.LATER) + measure.text(round(each.units, 1))
                notes[day].append(f"Delivery of {count}: {each.kind}")
        if units.any():
            plot.bars(days[units > 0], units[units > 0], role, name, max(0.6, len(days) / 90))
    plot.line(days, ahead.mean, "accent")
    plot.legend.set_entries([("Stock", "accent", "line"), *plot.legend.entries])

    def describe(at: int) -> str:
        mean, low, high = (measure.text(round(each[at])) for each in (ahead.mean, ahead.low, ahead.high))
        stock = f"{mean} in stock" if low == high else f"About {mean} in stock, likely {low} to {high}"
        return "\n".join([f"{formats.day(ahead.days[at])}, in the morning", stock, *notes[at]])

    plot.on_hover(days, describe)
