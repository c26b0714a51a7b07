"""What a hurried manager does in the real window. The tea's units must be neither doubled nor lost."""

import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

from omniplanner.ui.files.delivery_questions import UnclearDialog
from omniplanner.workspace.storage import load
from tests.ui.hands import Hands
from tests.workspace.examples import day

pytestmark = pytest.mark.usefixtures("kept_optimised")

HEAD = "SKU,Name,Supplier,Price,Cost,On hand,Store demand,Lead time,Order days\n"
MUG = "mug,Mug,Pots,20,9,{},1,3,Tue\n"

DIES_WHILE_HANDING_OUT = """
import os, sys
from datetime import date
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog
from omniplanner.ui.widgets.theme import theme
from omniplanner.ui.shell.window import MainWindow

def go_on():
    if form := app.activeModalWidget():
        form.confirm_button.click()
    elif window.session.title:
        window.pages.go_to("Orders")
        window.pages.page("Orders").to_order.mark.click()

QFileDialog.getSaveFileName = lambda *_: os._exit(9)
app = QApplication([])
theme.install()
window = MainWindow()
window.session.clock = lambda: date(2027, 1, 4)
window.show()
window.opener.start([Path(sys.argv[1])])
timer = QTimer(interval=50, timeout=go_on)
timer.start()
app.exec()
"""


def export(tea, mug=40, lead_time=2):
    return HEAD + ("" if tea is None else f"tea,Tea,Leaf,10,6,{tea},2,{lead_time},Mon Thu\n") + MUG.format(mug)


class Seller(Hands):
    def order(self, units):
        self.go("Plan")
        self.manager.type_in("tea", "order", str(units))
        self.mark()

    def refresh(self, number, text):
        self.go("Plan")
        self.pick_date(day(number))
        self.manager.write(text, day=day(number))
        self.choose("File", "Refresh")

    def receive(self):
        assert not self.answer(self.ask(self.go("Orders", "Deliveries").receive))

    @property
    def tea(self):
        """On hand and on its way, which the window and the store file must agree on."""
        self.go("Plan")
        saved = load(self.manager.window.opener.saver.path)
        assert saved.site.orders == self.session.store.site.orders
        on_hand = int(self.manager.cell("tea", "on_hand").text)
        assert on_hand == saved.products["tea"].values["on_hand"]
        return on_hand, sum(order.quantity for order in saved.site.orders if order.sku == "tea")


@pytest.fixture
def seller(manager):
    """Sixty teas are ordered on Monday, for Wednesday."""
    manager.open(export(4))
    seller = Seller(manager)
    seller.order(60)
    return seller


def test_undo_and_redo_around_marking_receiving_and_refreshing(seller):
    seller.go("Plan")
    seller.pick_date(day(2))
    seller.receive()
    seller.refresh(2, export(61, 38))
    states = [(4, 0), (4, 60), (64, 0), (61, 0)]
    for verb, expected in (("Undo", states[-2::-1]), ("Redo", states[1:])):
        for state in expected:
            seller.choose("Edit", verb)
            assert seller.tea == state
    for _ in range(2):
        seller.choose("File", "Refresh")
        assert seller.tea == (61, 0)


def test_ordering_for_another_date_does_not_bring_an_override_back(seller):
    seller.go("Plan")
    seller.pick_date(day(3))
    seller.manager.type_in("tea", "store_demand", "30")
    seller.mark()
    seller.go("Plan")
    seller.manager.type_in("tea", "store_demand", "2")
    seller.pick_date(day(0))
    assert not seller.go("Orders", "To order").mark_all.isEnabled()


def test_a_delivery_that_was_typed_into_on_hand_counts_once(seller):
    seller.go("Plan")
    seller.pick_date(day(2))
    seller.manager.type_in("tea", "on_hand", "62")
    form = seller.ask(seller.go("Orders", "Deliveries").receive)
    seller.manager.click(form.yes)
    assert not seller.answer(form) and seller.tea == (62, 0)
    seller.refresh(3, export(0, 37))  # the till has yet to book it
    assert seller.tea == (60, 0)
    seller.refresh(4, export(58, 36))
    assert seller.tea == (58, 0) and not QApplication.activeModalWidget()


def test_a_product_that_vanishes_for_a_day_keeps_its_order(seller):
    seller.refresh(1, export(None, 39))
    assert "tea" not in seller.session.lines
    seller.refresh(2, export(60, 38))
    question = seller.manager.dialog(UnclearDialog)
    seller.manager.qtbot.waitUntil(question.isActiveWindow)
    seller.manager.type_in("tea", "included", "60", question.table)
    seller.confirm(question.confirm_button)
    assert seller.tea == (60, 0)


def test_a_same_day_delivery_that_only_the_till_books(manager):
    manager.open(export(4, lead_time=0))
    seller = Seller(manager)
    seller.order(60)
    seller.choose("File", "Refresh")
    line = manager.session.lines["tea"]
    assert (seller.tea, line.order, line.shelf + line.backroom) == ((4, 60), 0, 64)
    seller.refresh(1, export(62, 39, lead_time=0))
    assert seller.tea == (62, 0)


def test_an_order_outlasts_a_program_that_dies_as_it_is_handed_out(manager):
    manager.open(export(4))
    path, units = manager.window.opener.saver.path, manager.session.lines["tea"].order
    manager.stop()
    command = [sys.executable, "-c", DIES_WHILE_HANDING_OUT, path]
    status = subprocess.run(command, cwd=Path(__file__).parents[2], timeout=120, check=False).returncode
    manager.start()
    manager.window.opener.start([])
    seller = Seller(manager)
    seller.settle()
    assert (status, seller.tea, manager.session.lines["tea"].order) == (9, (4, units), 0)
