"""Mark as ordered: the one way to a numbered purchase order, so that none is sent and then forgotten."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from omniplanner.domain.grouping import grouped
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import Finding, ProblemKind, UserError, counted
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.planning.cautions import ORDER_BEYOND_SALES
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.changes import SupplierOutcome
from omniplanner.planning.purchasing.suppliers import SupplierOrder, by_supplier, placed_order
from omniplanner.ui.files.autosave import Saver
from omniplanner.ui.pages.orders.panel import summary
from omniplanner.ui.pages.orders.sending import WAYS, send
from omniplanner.ui.state import preferences
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.state.site_plan import SitePlan
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import label
from omniplanner.ui.widgets.forms import Form
from omniplanner.workspace import order_questions
from omniplanner.workspace.edits import set_setting, set_supplier_value
from omniplanner.workspace.orders import mark_ordered
from omniplanner.workspace.refreshing.report import is_old

_LINES_NAMED = 5
_WAY = "order_way"  # the preference
_ASKED = {
    "store_name": "Your store’s name",
    "address": "Your address",
    "currency": "Your currency",
    "email": "Supplier’s email",
}
_CHANGED = ProblemKind(
    "plan_changed",
    "The plan has changed",
    "The plan has changed since this order was shown, so nothing was marked. Go back and look at it again.",
)

_PLAN_NOT_READY = ProblemKind.of(
    "plan_not_ready", "The plan is being worked out again. Try once more in a moment."
)


def open_holding_the_plan(form: Form, session: Session, cautions: Sequence[str]) -> None:
    """Open a form that marks what the plan says. The optimiser's results wait until it closes."""
    if cautions:
        form.body.insertWidget(1, label("\n".join(cautions), "warning", wrap=True))
    session.holdback.hold(form)
    form.finished.connect(lambda: session.holdback.release(form))
    form.open()


def ask_to_mark(window: QWidget, session: Session, saver: Saver, orders: Sequence[SupplierOrder]) -> None:
    way, note = QComboBox(), QLineEdit(placeholderText="Optional, such as “Deliver before 10”")
    lacking = _lacking_details(session, orders)
    for key, title in (WAYS | {"": "None: I order in another way"}).items():
        way.addItem(title, key)
    way.setCurrentIndex(max(0, way.findData(preferences.recall(_WAY, ".pdf"))))

    def apply() -> None:
        details = {key: field.text().strip() for key, field in lacking.items() if field.text().strip()}
        placed = _mark(session, orders, note.text().strip(), details)
        preferences.remember(_WAY, way.currentData())
        QTimer.singleShot(0, window, partial(_hand_over, window, session, saver, placed, way.currentData()))

    if len(orders) == 1:
        heading = f"Order from {orders[0].supplier}" if orders[0].supplier else "Today’s order"
        facts = summary(orders[0], session.currency)
        heading += f" for {orders[0].site}" if session.whole.is_chain else ""
    else:
        heading = f"Order from {counted(len({order.supplier for order in orders}), 'supplier')}"
        heading += f", in {counted(len(orders), 'order')}" if session.whole.is_chain else ""
        products, total = sum(len(order.items) for order in orders), sum(order.total for order in orders)
        facts = f"{counted(products, 'product')}  ·  total {formats.money_in(session.currency, total)}"
    text = (
        f"{facts}\n\nFrom now on these units count as on their way, so they are not ordered again. "
        "Nothing is sent for you: pass the purchase order on to the supplier."
    )
    found = (each for site, part in _by_site(session, orders) for each in _cautions(session, site, part))
    cautions = list(dict.fromkeys(found))
    fields = {"Purchase order": way, "Note": note, **{_ASKED[key]: field for key, field in lacking.items()}}
    form = Form(window, heading, text, fields, "Mark as ordered", apply)
    if cautions:
        form.setMinimumWidth(720)
    open_holding_the_plan(form, session, cautions)


def _by_site(session: Session, orders: Sequence[SupplierOrder]) -> list[tuple[SitePlan, list[SupplierOrder]]]:
    by_name = grouped((order.site, order) for order in orders)
    return [(session.sites.get(name, session.shown), own) for name, own in by_name.items()]


def _lacking_details(session: Session, orders: Sequence[SupplierOrder]) -> dict[str, QLineEdit]:
    """A field, by column key, for what the order should show and the store does not know yet."""
    given = {
        **session.store.catalogue.settings.values,
        "email": session.layers.supplier(orders[0].supplier).values.get("email"),
    }
    keys = [key for key in _ASKED if key != "email" or (len(orders) == 1 and orders[0].supplier)]
    fields = {
        key: QLineEdit(placeholderText="Asked once, and kept under Store") for key in keys if not given.get(key)
    }
    if "currency" in fields:
        fields["currency"].setPlaceholderText("Such as EUR. Asked once")
    return fields


def _cautions(session: Session, site: SitePlan, orders: Sequence[SupplierOrder]) -> list[str]:
    counted_at, final = site.store.site.counted_at, site.final
    outsized = _outsized(site, orders)
    found = ["\n".join(_about_outsized(site, outsized))] if outsized else []
    keys = {supplier_key(order.supplier) for order in orders}
    lines = (site.lines.get(item.sku) for order in orders for item in order.items)
    if session.holdback.orders_may_change and any(line and not line.optimised for line in lines):
        found.append("These quantities are not optimised yet. They stay as they are if you mark them now.")
    if session.today != session.clock():
        found.append(
            f"This plan is for {formats.long_day(session.today)}, which is not today. The order gets that date."
        )
    if counted_at and is_old(site.store, session.today):
        found.append(f"The stock figures are from {formats.long_day(counted_at.date())}. Refresh them first.")
    doubted = {question.own.sku for question in order_questions.possible_repeats(site.store)}
    if unclear := len(doubted.union(site.store.site.unclear)):
        found.append(
            f"For {counted(unclear, 'product')} it is still unclear whether a delivery is counted twice."
        )
    if guessed := sum(item.guessed for order in orders for item in order.items):
        found.append(
            f"For {counted(guessed, 'product')} the cost is only guessed, so the supplier sees no price."
        )
    names = (site.layers.supplier_name(sku) for sku in site.refused)
    if refused := sum(supplier_key(name) in keys for name in names):
        found.append(
            f"This leaves out {counted(refused, 'product')} that cannot be planned yet. "
            "See Problems on the Plan page."
        )
    skus = (item.sku for item in _dearest_first(orders) if item.sku not in outsized)
    if warned := [sku for sku in skus if site.cautions(sku)]:
        first = site.products[warned[0]].labels.name or warned[0]
        more = f" See Problems on the Plan page for {counted(len(warned) - 1, 'more product')}."
        found.append(f"{first}: {' '.join(site.cautions(warned[0]))}{more * (len(warned) > 1)}")
    minimums = final.minimums.items() if final else ()
    short = [each for key, each in minimums if key in keys and each.outcome is SupplierOutcome.SHORT]
    return found + [each.sentence for each in short[:2]]


def _dearest_first(orders: Sequence[SupplierOrder]) -> list[PurchaseLine]:
    return sorted((item for order in orders for item in order.items), key=lambda item: -item.amount)


def _outsized(site: SitePlan, orders: Sequence[SupplierOrder]) -> dict[str, Finding]:
    """By SKU, the warnings about orders far beyond past sales. The most money comes first."""
    lines = filter(None, (site.lines.get(item.sku) for item in _dearest_first(orders)))
    return {line.sku: each for line in lines for each in line.warnings if each.kind is ORDER_BEYOND_SALES}


def _about_outsized(site: SitePlan, outsized: dict[str, Finding]) -> Iterator[str]:
    yield f"Check {counted(len(outsized), 'line')} far beyond past sales:"
    for sku, finding in list(outsized.items())[:_LINES_NAMED]:
        line, figures = site.lines[sku], dict(finding.figures)
        name = line.product.labels.name or sku
        value = formats.money_in(line.product.labels.store_currency, line.order_value)
        yield (
            f"• {name if len(name) <= 44 else f'{name[:24]}…{name[-18:]}'}: {figures['order']} for "
            f"{value}. Its best in {counted(int(figures['weeks']), 'week')} is "
            f"{figures['best']}. {finding.remark}".strip()
        )
    if (more := len(outsized) - _LINES_NAMED) > 0:
        yield f"• and {more:,} more, under Problems on the Plan page."


def _mark(
    session: Session, orders: Sequence[SupplierOrder], note: str, details: dict[str, str]
) -> list[SupplierOrder]:
    """Exactly what the manager was shown, or nothing."""
    if not session.settled or session.jobs.busy(Lane.REFRESH):
        raise UserError(_PLAN_NOT_READY())
    by_site = [(site.name, _lines_behind(site, part), part) for site, part in _by_site(session, orders)]
    shop = session.store
    for key, text in details.items():
        shop = (
            set_supplier_value(shop, [orders[0].supplier], key, text)
            if key == "email"
            else set_setting(shop, key, text)
        )
    whole, placed = session.whole.with_shop(session.shown.name, shop), []
    for name, lines, part in by_site:
        shop = whole.at(name)
        for order in part:
            number = session.new_order_number()
            shop = mark_ordered(shop, lines[supplier_key(order.supplier)], number, note)
            placed.append(replace(placed_order(shop.site.purchase_orders[number]), site=name))
        whole = whole.with_shop(name, shop)
    what = placed[0].number if len(placed) == 1 else counted(len(placed), "order")
    session.change_whole(whole, f"marking {what} as ordered")
    return placed


def _lines_behind(site: SitePlan, orders: Sequence[SupplierOrder]) -> Mapping[str, list[Line]]:
    """The site's lines by supplier. Raises `UserError` unless they still make these orders."""
    lines = by_supplier(site.lines[sku] for sku in site.store.products if sku in site.lines)
    for order in orders:
        now = [line for line in lines.get(supplier_key(order.supplier), []) if line.order]
        shown = [(item.sku, item.units, item.cost, item.arrives) for item in order.items]
        if shown != list(map(_as_shown, now)):
            raise UserError(_CHANGED())
    return lines


def _as_shown(line: Line) -> tuple[str, float, float, date | None]:
    measure, price = line.product.measure, line.product.unit_price(line.order)
    return line.sku, measure.quantity(line.order), measure.per_unit(price), line.arrives


def _hand_over(window: QWidget, session: Session, saver: Saver, orders: list[SupplierOrder], way: str) -> None:
    saver.flush()  # an order that reaches the supplier must outlast a crash
    first, last = orders[0].number, orders[-1].number
    marked = f"{first} is marked as ordered" if first == last else f"{first} to {last} are marked as ordered"
    session.tell(f"{marked}.")
    if way and not send(window, session, orders, way):
        again = partial(_hand_over, window, session, saver, orders, way)
        text = f"{marked}, but no purchase order was made. The supplier still has to be told."
        session.tell(text, Tone.WARNING, (f"{WAYS[way]}…", again))
