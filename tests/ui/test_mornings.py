"""Fourteen mornings of a simulated store in the real window, which is started anew each day.

The store and the window meet only as they would in life: through exports, purchase order files, the web shop's
file, and what the manager reads on the screen and types.
"""

import csv
import json
from collections import Counter
from datetime import date, timedelta

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from omniplanner.cli import main
from omniplanner.domain.catalogue import WebShop
from omniplanner.ui.files.delivery_questions import UnclearDialog
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.offer import OfferDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from tests.ui.hands import Hands
from tests.workspace.examples import day
from tests.workspace.simulated_store import Shipment, SimulatedStore

pytestmark = pytest.mark.usefixtures("kept_optimised")

PROMOTED, OVERRIDDEN = "0001", "0002"
BUDGET, MINIMUM = 120, 400


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def number_in(cell):
    return int(cell.replace(",", "")) if cell[:1].isdigit() else 0


class Fortnight:
    def __init__(self, manager, seed, capsys):
        self.manager, self.capsys, self.world = manager, capsys, SimulatedStore(seed)
        self.downloads, self.outbox = manager.folder / "downloads", manager.folder / "outbox"
        self.downloads.mkdir()
        self.outbox.mkdir()
        self.sent = {}  # the rows of each purchase order that reached a supplier, by its number
        self.late = self.late_since = None
        self.partial = []
        self.seen = set()
        self.world.now -= timedelta(1)
        self.world.trade()
        self.world.next_morning()

    def morning(self, number):
        if number:
            self.restart()
            self.take_in(number)
        else:
            self.first_import()
        self.check_stock()
        self.decide(number)
        shown = self.check_command_line()
        self.order(shown, undo_first=number == 3)
        self.receive(self.unload(self.world.due()))  # the bakery delivers at once
        if number % 4 == 1:  # the same exports once more, after all that
            self.hands.choose("File", "Refresh")
        self.check_stock()
        shown = self.check_command_line()
        assert not any(order for order, _, _ in shown.values())
        self.serve_web_shop(shown)
        self.world.trade()
        self.world.next_morning()

    def first_import(self):
        manager, hands = self.manager, Hands(self.manager)
        till, sales, web = self.world.write_exports(self.downloads)
        hands.drop([till, sales])
        if preview := manager.dialog(ImportDialog):
            hands.confirm(preview.go_button)
        if questions := manager.dialog(QuestionsDialog):
            manager.qtbot.keyClick(questions, Qt.Key.Key_Escape)
            hands.settle()
            manager.activate()
        question = hands.ask(hands.go("Floor").moves.web_shop.ask)
        question.choices[WebShop.SEPARATE].click()
        manager.chosen = [web]
        manager.click(question.export)
        assert not hands.answer(question)
        manager.type_in("Dairy", "minimum_order_value", str(MINIMUM), hands.go("Store", "Suppliers").table)
        self.hands, self.path = hands, manager.window.opener.saver.path

    def restart(self):
        self.manager.stop()
        self.manager.start()
        self.manager.window.opener.start([])
        self.hands = Hands(self.manager)
        self.hands.settle()
        self.hands.pick_date(self.world.today)

    def take_in(self, number):
        """Deliveries are received before the refresh, after it, or left to the till, which may lag a day."""
        due = self.world.due()
        if number >= 2 and due and not self.late:
            self.late, self.late_since = due.pop(), self.world.today
            self.late.arrives = day(number + 2)
        came = self.unload(due, half=due[0] if number in (4, 7) else None)
        if number % 2:
            self.receive(came)
        if number % 3:
            self.world.book()
        self.refresh(by_dropping=number % 4 == 2)
        if not number % 2 and not number % 3:
            self.receive(came)
        self.move_the_overdue()

    def unload(self, shipments, half=None):
        came = {}
        for each in shipments:
            came[each.number, each.sku] = self.world.deliver(each, each.units // 2 if each is half else None)
        if half:
            self.partial.append(half)
            half.arrives += timedelta(1)
        return came

    def refresh(self, by_dropping):
        manager, hands, files = self.manager, self.hands, self.world.write_exports(self.downloads)
        if by_dropping:
            hands.drop(files)
            hands.confirm(manager.dialog(OfferDialog).refresh_button)
        else:
            manager.press("F5")
            hands.settle()
        if questions := manager.dialog(UnclearDialog):
            self.seen.add("question")
            hands.confirm(questions.confirm_button)
        assert not QApplication.activeModalWidget()

    def receive(self, came):
        """Delivery by delivery, as the delivery notes have it."""
        manager, hands = self.manager, self.hands
        for (number, sku), units in came.items():
            tab = hands.go("Orders", "Deliveries")
            self.select(tab, number, sku)
            form = hands.ask(tab.receive)
            if hands.column(form.table, "came") != [str(units)]:
                manager.qtbot.waitUntil(form.isActiveWindow)
                manager.type_in(form.table.rows[0], "came", str(units), form.table)
            assert not hands.answer(form)

    def select(self, tab, number, sku):
        for delivery in (each for each in tab.table.rows if each.source == number):
            self.manager.click_cell(delivery, "supplier", table=tab.table)
            if sku in (skus := self.hands.column(tab.lines, "sku")):
                self.manager.click_cell(tab.lines.rows[skus.index(sku)], table=tab.lines)
                return
        pytest.fail(f"The window has lost {sku} of {number}.")

    def move_the_overdue(self):
        tab = self.hands.go("Orders", "Deliveries")
        for due, number in self.hands.read(tab.table, "due", "source"):
            if "overdue" in due:
                assert number == self.late.number
                self.seen.add("overdue")
                self.select(tab, number, self.late.sku)
                form = self.hands.ask(tab.shift)
                form.fields["Arrives"].setDate(QDate(self.late.arrives))
                assert not self.hands.answer(form)

    def decide(self, number):
        manager, hands = self.manager, self.hands
        if number == 7:
            self.world.promotions.append((day(9), day(11), PROMOTED, 5.0))
            usual = self.plan_on_screen()[PROMOTED][0]
            manager.click_cell(PROMOTED)
            hands.choose("Plan", "Add an event…")
            form = QApplication.activeModalWidget()
            form.fields["From"].setDate(QDate(day(9)))
            form.fields["To"].setDate(QDate(day(11)))
            assert not hands.answer(form, Store_factor="5")
            assert self.plan_on_screen()[PROMOTED][0] > usual
            manager.type_in(OVERRIDDEN, "order", "60")
            manager.press("F5")
            hands.settle()
            self.restart()
        if number in (9, 11):
            budget = hands.go("Orders", "To order").figures.budget
            manager.click(budget)
            hands.enter(budget, str(BUDGET) if number == 9 else " ")

    def plan_on_screen(self):
        rows = self.hands.read(self.hands.go("Plan").table, "sku", "order", "shelf", "backroom")
        return {sku: tuple(map(number_in, cells)) for sku, *cells in rows}

    def check_command_line(self):
        shown = self.plan_on_screen()
        assert all(line.optimised for line in self.manager.session.lines.values())
        assert (
            main(["plan", str(self.path), "--date", str(self.world.today), "--method", "exact", "--json"]) == 0
        )
        products = json.loads(self.capsys.readouterr().out)["products"]
        assert {each["sku"]: (each["order"], each["shelf"], each["backroom"]) for each in products} == shown
        return shown

    def order(self, shown, undo_first):
        hands = self.hands
        tab, wanted = hands.go("Orders", "To order"), {sku: row[0] for sku, row in shown.items() if row[0]}
        self.seen.update(hands.column(tab.table, "status"))
        if "to keep within the budget" in tab.figures.effect.text():
            self.seen.add("budget")
        if wanted and undo_first:
            assert not hands.answer(hands.ask(tab.mark_all), Purchase_order="None: I order in another way")
            hands.choose("Edit", "Undo")
        if wanted:
            self.manager.chosen = [self.outbox / f"{self.world.today}.csv"]
            assert not hands.answer(hands.ask(tab.mark_all), Purchase_order="Save as CSV")
        assert self.post() == wanted
        assert not tab.mark_all.isEnabled()

    def post(self):
        """Send the suppliers what is in the outbox."""
        posted = Counter()
        for path in sorted(self.outbox.iterdir()):
            rows = rows_of(path)
            path.unlink()
            number = rows[0]["Order number"]
            assert number not in self.sent
            self.sent[number] = rows
            for row in rows:
                sku, units = row["SKU"], int(row["Units"])
                self.world.ship(Shipment(sku, units, date.fromisoformat(row["Delivery"]), number))
                posted[sku] += units
        return posted

    def serve_web_shop(self, shown):
        self.manager.chosen = [path := self.manager.folder / f"web shop {self.world.today}.csv"]
        self.hands.confirm(self.hands.go("Floor").moves.web_shop.save)
        offered = {row["SKU"]: int(row["Quantity"]) for row in rows_of(path)}
        assert offered == {sku: backroom for sku, (_, _, backroom) in shown.items()}
        split = Counter({sku: shelf + backroom for sku, (_, shelf, backroom) in shown.items()})
        if self.late_since == self.world.today:  # nobody knows yet that it will not come today
            split[self.late.sku] -= self.late.units
        assert split == Counter(self.world.stock)
        self.world.upload(offered)

    def check_stock(self):
        hands, world = self.hands, self.world
        on_hand = hands.read(hands.go("Plan").table, "sku", "on_hand")
        assert {sku: int(units) for sku, units in on_hand} == {
            sku: world.opening[sku] + world.delivered[sku] - world.sold[sku] for sku in world.catalogue
        }
        coming = hands.read(hands.go("Store", "Open orders").table, "source", "sku", "quantity")
        assert sorted(coming) == sorted((each.number, each.sku, str(each.units)) for each in world.shipments)

    def ordered_on(self, number):
        return [row for rows in self.sent.values() for row in rows if row["Order date"] == str(day(number))]


def test_fourteen_mornings(manager, capsys, monkeypatch):
    run = Fortnight(manager, 1, capsys)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(run.outbox))
    for number in range(14):
        run.morning(number)
    world, store = run.world, manager.session.store
    assert run.seen >= {"overdue", "question", "budget"} and run.seen & {"Topped up", "Skipped"}
    assert [each.units for each in (run.late, *run.partial)] == [0, 0, 0]
    assert [row["Units"] for row in run.ordered_on(7) if row["SKU"] == OVERRIDDEN] == ["60"]
    assert 0 < max(sum(float(row["Amount"]) for row in run.ordered_on(n)) for n in (9, 10)) <= BUDGET
    dairy = [rows[0] for rows in run.sent.values() if rows[0]["Supplier"] == "Dairy"]
    assert min(float(row["Order total"]) for row in dairy) >= MINIMUM
    assert [(each.sku, each.start, each.end) for each in store.catalogue.events] == [
        (PROMOTED, day(9), day(11))
    ]
    assert sum(world.web.values()) > 0 and sum(online for *_, online in world.sales) > 0
    assert set(store.site.purchase_orders) == set(run.sent)
    lines = [line for order in store.site.purchase_orders.values() for line in order.lines]
    assert sum(line.received for line in lines) == world.delivered.total()
    last_day = sum(walk_in + online for when, _, walk_in, online in world.sales if when == day(13))
    assert store.site.sales.store.sum() + store.site.sales.online.sum() == world.sold.total() - last_day
