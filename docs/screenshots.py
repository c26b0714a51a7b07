"""Retakes the guide's pictures, and makes the icon's PNG and ICO from its SVG: `python docs/screenshots.py`."""

import csv
import os
import struct
import sys
import tempfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from omniplanner.domain.columns import PRODUCT_COLUMNS  # noqa: E402
from omniplanner.spreadsheets.sample import sample_store  # noqa: E402
from omniplanner.ui.files.delivery_questions import UnclearDialog  # noqa: E402
from omniplanner.ui.files.importing.dialog import ImportDialog  # noqa: E402
from omniplanner.ui.files.importing.questions import QuestionsDialog  # noqa: E402
from omniplanner.ui.pages import OrdersTab, Page  # noqa: E402
from omniplanner.ui.shell.window import MainWindow  # noqa: E402
from omniplanner.ui.state.pacing import Pacing  # noqa: E402
from omniplanner.ui.what_if.dialog import WhatIfDialog  # noqa: E402
from omniplanner.ui.widgets.theme import colour, theme  # noqa: E402
from omniplanner.workspace.orders import add_order  # noqa: E402

MONDAY = date(2027, 1, 4)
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


def export(path, day, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    os.utime(path, (datetime.combine(day, time(7)).timestamp(),) * 2)
    return path


def exports(folder, day, delivered):
    """The sample store as its till would export it on the morning of `day`: no lead times, and no demand."""
    store = sample_store(MONDAY + timedelta(7))
    sales, keys = store.sales, ("name", "supplier", "price", "cost", "case_pack")
    stock = {sku: each.values["on_hand"] + 10 + delivered.get(sku, 0) for sku, each in store.products.items()}
    sold = [["Date", "SKU", "Units", "Channel"]]
    for at in np.flatnonzero(sales.day < day.toordinal()):
        when, sku = date.fromordinal(sales.day[at]), sales.skus[sales.product[at]]
        for channel in ("store", "online"):
            if units := int(getattr(sales, channel)[at]):
                sold.append([when, sku, units, channel])
                stock[sku] -= units * (when >= MONDAY)
    products = [["SKU", *(PRODUCT_COLUMNS[key].title for key in keys), "On hand"]]
    products += [[sku, *map(each.values.get, keys), int(stock[sku])] for sku, each in store.products.items()]
    return [export(folder / "Corner shop.csv", day, products), export(folder / "Sales.csv", day, sold)]


def dialog_of(window, kind):
    settle(window)
    return next((each for each in window.findChildren(kind) if each.isVisible()), None)


def import_and_refresh(window, folder):
    session, tuesday = window.session, MONDAY + timedelta(1)
    window.opener.open_files(exports(folder, MONDAY, {}))
    if preview := dialog_of(window, ImportDialog):
        preview.accept()
    questions = dialog_of(window, QuestionsDialog)
    questions.fields["lead_time"].setText("2")
    shoot(questions, "questions")
    questions.accept()
    settle(window)
    for sku, units in {"1001": 48, "1002": 12, "1003": 24, "1004": 24}.items():
        session.change(add_order(session.store, sku, units, tuesday, MONDAY), "order")
    session.set_today(tuesday)
    exports(folder, tuesday, {"1001": 36, "1002": 12, "1003": 24, "1004": 12})
    window.opener.refresher.refresh()
    unclear = dialog_of(window, UnclearDialog)
    unclear.resize(unclear.width(), 300)
    shoot(unclear, "unclear")
    unclear.accept()
    session.set_today(MONDAY)


def one_morning(window):
    page = window.plan_page
    window.opener.open_sample()
    settle(window)
    page.commands.everything.trigger()
    page.show_product(page.table.rows[3])
    shoot(window, "plan")
    for name, tab, height in (("orders", OrdersTab.TO_ORDER, 480), ("deliveries", OrdersTab.DELIVERIES, 410)):
        window.pages.go_to(Page.ORDERS, tab)
        shoot(window, name, height)
    window.pages.go_to(Page.FLOOR)
    shoot(window, "floor", 350)

    what_if = WhatIfDialog(window, window.session, page.table.selected, False)
    what_if.open()
    what_if.resize(960, 620)  # more than the offscreen platform's screen allows by itself
    what_if.scope.setCurrentIndex(1)
    what_if.terms.fields["order_days"].setText("Mon")
    what_if.terms.fields["cost"].setText("-2%")
    what_if.compare()
    shoot(what_if, "what-if")
    what_if.reject()


def year_ahead(window):
    """The sample's sales are too short to show a season, so two suppliers' products are given one."""
    session = window.session
    for word, season in (("Chocolates", (1, 1, 3, 1, 1, 1, 1, 1, 1, 1, 2, 5)), ("Home", (1,) * 10 + (3, 3))):
        skus = [sku for sku, product in session.products.items() if word in product.labels.supplier]
        session.type_in(skus, "season", tuple(map(float, season)))
    window.pages.go_to(Page.ORDERS, OrdersTab.CALENDAR)
    shoot(window, "calendar", 545)


def take_pictures(folder):
    window = MainWindow()
    window.session.clock = lambda: MONDAY
    window.showNormal()
    window.resize(1366, 730)
    shoot(window, "welcome")
    import_and_refresh(window, folder)
    one_morning(window)
    year_ahead(window)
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
