"""Retakes the guide's pictures, and makes the icon's PNG and ICO from its SVG: `python docs/screenshots.py`."""

import csv
import os
import struct
import sys
import tempfile
from datetime import date, datetime
from pathlib import Path

from PySide6.QtCore import QBuffer, QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from omniplanner.domain.columns import PRODUCT_COLUMNS  # noqa: E402
from omniplanner.ui.pacing import Pacing  # noqa: E402
from omniplanner.ui.theme import colour, theme  # noqa: E402
from omniplanner.ui.window import MainWindow  # noqa: E402

MONDAY = date(2027, 1, 4)


def settle(window):
    """Until nothing has run for a moment."""
    quiet = 0
    while quiet < 4:
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        quiet = 0 if window.session.jobs.running else quiet + 1


def shoot(window, name):
    settle(window)
    window.messages.dismiss()
    picture = window.grab()
    with QPainter(picture) as painter:
        painter.setPen(colour("border"))
        painter.drawRect(window.rect().adjusted(0, 0, -1, -1))
    picture.save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)


def flawed_file(session, path):
    """The sample store as a manager's own sheet, with two slips in it."""
    keys = ("name", "supplier", "price", "cost", "on_hand", "store_demand", "online_demand")
    keys += ("lead_time", "order_days")
    rows = [
        [sku, *(PRODUCT_COLUMNS[key].show(session.layers.lookup(sku, key)[0]) for key in keys)]
        for sku in session.store.products
    ]
    rows[2][3], rows[5][5] = "ask Sam", "-3"
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["SKU", *(PRODUCT_COLUMNS[key].title for key in keys)], *rows])
    exported = datetime.combine(MONDAY, datetime.min.time()).timestamp()
    os.utime(path, (exported, exported))
    return path, rows[2][0]


def take_pictures(folder):
    window = MainWindow()
    page, session = window.plan_page, window.session
    session.set_today(MONDAY)
    window.showNormal()
    window.resize(1366, 730)
    shoot(window, "welcome")

    window.opener.open_sample()
    settle(window)
    page.date.back.hide()
    page.commands.everything.trigger()
    page.show_product(page.table.rows[3])
    shoot(window, "plan")

    theme.choose("dark")
    page.detail.open_tab("Profit")
    shoot(window, "profit")

    theme.choose("light")
    path, refused = flawed_file(session, folder / "My shop.csv")
    window.opener.open_files([path])
    settle(window)
    page.date.back.hide()
    page.show_product(refused)
    shoot(window, "problems")
    window.close()
    session.jobs.wait(10)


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
