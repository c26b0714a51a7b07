"""Retakes the guide's pictures, and makes the icon's PNG and ICO from its SVG: `python docs/screenshots.py`."""

import os
import struct
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QDate, QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QTextBrowser

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from docs.guide_shop import MONDAY, chain_exports, exports  # noqa: E402
from omniplanner.domain.catalogue import Event  # noqa: E402
from omniplanner.planning.purchasing.suppliers import placed_order  # noqa: E402
from omniplanner.spreadsheets.documents.order_document import order_document  # noqa: E402
from omniplanner.spreadsheets.documents.order_page import purchase_order_html  # noqa: E402
from omniplanner.ui.files.delivery_questions import UnclearDialog  # noqa: E402
from omniplanner.ui.files.importing.dialog import ImportDialog  # noqa: E402
from omniplanner.ui.files.importing.questions import QuestionsDialog  # noqa: E402
from omniplanner.ui.files.site_questions import SitesDialog  # noqa: E402
from omniplanner.ui.pages import OrdersTab, Page  # noqa: E402
from omniplanner.ui.pages.orders.to_order import ToOrderTab  # noqa: E402
from omniplanner.ui.pages.store.event_form import EventForm  # noqa: E402
from omniplanner.ui.shell.window import MainWindow  # noqa: E402
from omniplanner.ui.state import preferences  # noqa: E402
from omniplanner.ui.state.pacing import Pacing  # noqa: E402
from omniplanner.ui.what_if.dialog import WhatIfDialog  # noqa: E402
from omniplanner.ui.widgets.forms import Form  # noqa: E402
from omniplanner.ui.widgets.theme import colour, theme  # noqa: E402
from omniplanner.workspace import edits  # noqa: E402

LATER = MONDAY + timedelta(21)
ANSWERS = {"lead_time": "10 working days", "tax_in_price": "20%", "shipping_cost": "3", "country": "UK"}
LEAD_TIMES = {"Fell Knitwear": 28, "Sola Calçado": 42}
STORE = {"store_name": "Quay Clothing", "address": "4 Quay Street, Exampleton"}
SUPPLIERS = {
    "Northloom": {
        "address": "Unit 2, Loom Lane, Exampleford",
        "email": "orders@northloom.example",
        "account_number": "QC-0042",
        "terms": "30 days net",
    },
    "Indigo Works": {"delivery_fee": 25.0, "free_delivery_from": 1500.0},
}
COLOURS = 128


def settle(window):
    """Until nothing has run for a moment."""
    quiet = 0
    while quiet < 4:
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        quiet = 0 if window.session.jobs.running else quiet + 1


def shoot(widget, name, height=None):
    """A window or a dialog, from its top down to `height`."""
    window = widget if isinstance(widget, MainWindow) else widget.parent().window()
    settle(window)
    window.messages.dismiss()
    settle(window)
    picture = widget.grab().toImage().copy(0, 0, widget.width(), height or widget.height())
    with QPainter(picture) as painter:
        painter.setPen(colour("border"))
        painter.drawRect(picture.rect().adjusted(0, 0, -1, -1))
    with_few_colours(picture).save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)


def with_few_colours(picture):
    """Under half the bytes. Qt's own palette is a fixed one, which would tint the greys."""
    picture = picture.convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(picture.constBits(), np.uint32), return_counts=True)
    channels, errors = colours.view(np.uint8).reshape(-1, 4).astype(float), np.full(len(colours), 1e6)
    palette = []
    for _ in range(COLOURS):
        worst = np.argmax(counts * errors)
        palette.append(int(colours[worst]))
        errors = np.minimum(errors, ((channels - channels[worst]) ** 2).sum(axis=1))
    return picture.convertToFormat(QImage.Format.Format_Indexed8, palette)


def dialog_of(window, kind):
    settle(window)
    return next(each for each in window.findChildren(kind) if each.isVisible())


def first_import(window, folder):
    window.opener.open_files(exports(folder, MONDAY, {}))
    questions = dialog_of(window, QuestionsDialog)
    for key, text in ANSWERS.items():
        questions.fields[key].setText(text)
    questions.suppliers.answers |= {(name, "lead_time"): days for name, days in LEAD_TIMES.items()}
    shoot(questions, "questions")
    questions.accept()
    settle(window)
    store = window.session.store
    for key, value in STORE.items():
        store = edits.set_setting(store, key, value)
    for name, values in SUPPLIERS.items():
        for key, value in values.items():
            store = edits.set_supplier_value(store, [name], key, value)
    sales = [
        Event(date(year, 9, 14), date(year, 9, 20), None, 2, 2, category="Trousers") for year in (2025, 2026)
    ]
    window.session.change(edits.add_events(store, sales), "setting up")


def look_over_the_plan(window):
    page = window.plan_page
    settle(window)
    page.group_menu.choices["style"].trigger()
    page.show_product("LIN-SAN-M")
    page.table.verticalScrollBar().setValue(page.table.verticalScrollBar().value() + 8)
    shoot(window, "plan")
    page.detail.open_tab("Sales")
    page.commands.problems.trigger()
    shoot(window, "sales")


def look_ahead(window):
    window.pages.go_to(Page.ORDERS, OrdersTab.CALENDAR)
    shoot(window, "calendar", 545)

    event = EventForm(window, window.session)
    event.open()
    event.fields["From"].setDate(QDate(2027, 3, 15))
    event.fields["To"].setDate(QDate(2027, 3, 21))
    event.fields["For"].setCurrentText("Category: Trousers")
    event.fields["Discount"].setText("20%")
    shoot(event, "event")
    event.reject()

    what_if = WhatIfDialog(window, window.session, ["TEE-NAV-M"], False)
    what_if.open()
    what_if.resize(960, 620)  # more than the offscreen platform's screen allows by itself
    what_if.scope.setCurrentIndex(1)
    what_if.terms.fields["case_pack"].setText("6")
    what_if.terms.fields["cost"].setText("-2%")
    what_if.compare()
    shoot(what_if, "what-if")
    what_if.reject()


def order(window):
    session, overrides = window.session, window.plan_page.overrides
    window.pages.go_to(Page.ORDERS, OrdersTab.TO_ORDER)
    settle(window)
    tab = window.findChild(ToOrderTab)
    tab.table.go_to(
        next(key for key, each in tab.table.entries.items() if each.order.supplier == "Indigo Works")
    )
    shoot(window, "orders", 560)

    overrides.set_units("order", {"TEE-WHI-XS": 66})
    settle(window)
    tab.mark_all.click()
    form = dialog_of(window, Form)
    form.fields["Purchase order"].setCurrentText("Email as PDF")
    shoot(form, "confirm")
    form.reject()

    overrides.set_units("order", {"TEE-WHI-XS": 6})
    settle(window)
    tab.mark_all.click()
    form = dialog_of(window, Form)
    form.fields["Purchase order"].setCurrentText("None: I order in another way")
    form.confirm_button.click()
    settle(window)
    placed = next(each for each in session.store.site.purchase_orders.values() if each.supplier == "Northloom")
    paper = QTextBrowser(window, frameShape=QTextBrowser.Shape.NoFrame, styleSheet="background: white")
    paper.document().setDocumentMargin(20)
    paper.setHtml(str(purchase_order_html(order_document(placed_order(placed), session.store))))
    paper.resize(780, 680)
    shoot(paper, "purchase-order")

    window.pages.go_to(Page.FLOOR)
    shoot(window, "floor", 350)


def weeks_later(window, folder):
    """Two suppliers have delivered, and half of one line is missing."""
    session = window.session
    delivered = {each.sku: int(each.quantity) for each in session.store.site.orders if each.arrives < LATER}
    delivered["TEE-WHI-M"] //= 2
    exports(folder, LATER, delivered)
    session.clock = lambda: LATER
    session.follow_clock()
    settle(window)
    window.opener.refresher.refresh()
    unclear = dialog_of(window, UnclearDialog)
    unclear.resize(unclear.width(), 440)
    shoot(unclear, "unclear")
    unclear.accept()
    window.pages.go_to(Page.ORDERS, OrdersTab.DELIVERIES)
    shoot(window, "deliveries", 410)


def with_branches(window, folder):
    session, page = window.session, window.plan_page
    window.opener.close_store()
    preferences.forget_recent(preferences.recent_files()[0][0])  # or the files would refresh that store
    session.clock = lambda: MONDAY
    window.opener.open_files(chain_exports(folder))
    settle(window)
    for preview in window.findChildren(ImportDialog):
        preview.accept()
    sites = dialog_of(window, SitesDialog)
    sites.table.type_in(sites.table.rows[:2], sites.table.grid.position("transfer_days"), "Mon Thu")
    sites.accept()
    questions = dialog_of(window, QuestionsDialog)
    for key in ("lead_time", "country"):
        questions.fields[key].setText(ANSWERS[key])
    questions.accept()
    settle(window)
    page.detail.open_tab("Why")
    page.show_product("JEA-STO-30")
    shoot(window, "chain", 520)
    window.pages.go_to(Page.ORDERS, OrdersTab.TRANSFERS)
    window.resize(1366, 560)
    settle(window)
    lines = window.pages.page(Page.ORDERS).transfers.lines
    lines.go_to(lines.rows[1], "quantity")
    shoot(window, "transfers")


def take_pictures(folder):
    window = MainWindow()
    window.session.clock = lambda: MONDAY
    window.session.follow_clock()
    window.showNormal()
    window.resize(1366, 730)
    shoot(window, "welcome")
    first_import(window, folder)
    look_over_the_plan(window)
    look_ahead(window)
    order(window)
    weeks_later(window, folder)
    with_branches(window, folder)
    window.close()
    window.session.jobs.wait(10)


def icon_png(size):
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")
    return bytes(buffer.data().data())


def make_icons():
    """Qt writes an ICO of one size only, so its directory of PNG pictures is packed here."""
    (ROOT / "resources" / "icon.png").write_bytes(icon_png(512))
    pictures = {size: icon_png(size) for size in (16, 24, 32, 48, 64, 128, 256)}
    head, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, data in pictures.items():
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(data), offset)
        offset += len(data)
    (ROOT / "resources" / "icon.ico").write_bytes(head + b"".join(pictures.values()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["OMNIPLANNER_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        app = QApplication([])
        Pacing(app)
        theme.install()
        theme.choose("light")
        make_icons()
        take_pictures(Path(home))
        theme.remove_pictures()
