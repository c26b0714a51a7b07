"""Fourteen mornings of a deli in the real window, which is started anew each day, with waste every day.

The deli and the window meet only through its exports, the purchase order files, and what the manager reads.
"""

import csv
from collections import Counter
from datetime import date, timedelta

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from omniplanner.domain.calendar import short_day
from omniplanner.ui.files.importing.dialog import ImportDialog
from omniplanner.ui.files.importing.questions import QuestionsDialog
from tests.ui.hands import Hands
from tests.workspace.examples import day
from tests.workspace.simulated_deli import GOODS, SimulatedDeli

pytestmark = pytest.mark.usefixtures("kept_optimised")

STOCK = "SKU,Name,Supplier,Price,Cost,Shelf life (days),Lead time,Case pack,Order days,On hand\n"


class Fortnight:
    """`in_till`: staff also write the waste off in the till, after the morning's export."""

    def __init__(self, manager, in_till):
        self.manager, self.in_till, self.deli = manager, in_till, SimulatedDeli(seed=3)
        self.outbox = manager.folder / "outbox"
        self.outbox.mkdir()
        self.numbers, self.wasted = set(), []
        self.ordered, self.delivered = Counter(), Counter()
        # Five loaves are left from yesterday, and far more buns than can sell today.
        for sku, last_day, units in (("loaf", -1, 5), ("bun", 0, 12)):
            self.deli.stock[sku][last_day] += units
            self.deli.till[sku] += units

    def morning(self, number):
        delivered_first = number % 3 != 2
        if delivered_first:
            self.deliver()
        if number:
            self.restart_and_refresh()
        else:
            self.first_import()
        assert not (QApplication.activeModalWidget() or self.manager.session.store.site.unclear), number
        self.throw_away(by_typing=number % 4 == 3)
        if not delivered_first:
            self.deliver()
            self.receive()
        self.check_stock()
        self.order()
        if number % 4 == 1:  # the same exports once more, after all that
            self.hands.choose("File", "Refresh")
            assert not (
                QApplication.activeModalWidget() or self.hands.go("Orders", "To order").mark_all.isEnabled()
            )
        self.check_stock()
        self.deli.trade()

    def export(self):
        deli = self.deli
        stock = "".join(
            f"{sku},{','.join(map(str, each[:7]))},daily,{deli.till[sku]}\n" for sku, each in GOODS.items()
        )
        sales = "".join(f"{day(number)},{sku},{units}\n" for sku, number, units in deli.sales)
        return [
            self.manager.write(STOCK + stock, "stock.csv", deli.today),
            self.manager.write("Date,SKU,Units\n" + sales, "sales.csv", deli.today),
        ]

    def first_import(self):
        self.hands = Hands(self.manager)
        self.hands.drop(self.export())
        for kind, button in ((ImportDialog, "go_button"), (QuestionsDialog, "confirm_button")):
            if dialog := self.manager.dialog(kind):
                self.hands.confirm(getattr(dialog, button))

    def restart_and_refresh(self):
        self.manager.stop()
        self.manager.start()
        self.manager.window.opener.start([])
        self.hands = Hands(self.manager)
        self.hands.settle()
        self.hands.pick_date(self.deli.today)
        self.export()
        self.manager.press("F5")
        self.hands.settle()

    def deliver(self):
        self.delivered.update({sku: self.deli.coming[self.deli.number, sku] for sku in GOODS})
        self.deli.deliver()

    def receive(self):
        hands = self.hands
        while due := [
            each for each in hands.go("Orders", "Deliveries").table.rows if each.arrives == self.deli.today
        ]:
            tab = hands.go("Orders", "Deliveries")
            self.manager.click_cell(due[0], "supplier", table=tab.table)
            assert not hands.answer(hands.ask(tab.receive))

    def throw_away(self, by_typing):
        """The list must be just what staff find past its date."""
        hands, found = self.hands, self.deli.throw_away(self.in_till)
        tab = hands.go("Floor", "Throw away")
        assert {sku: int(units) for sku, units in hands.read(tab.throw_away, "sku", "wasted")} == found
        self.wasted.append(found.total())
        if found and by_typing:
            assert not hands.answer(hands.ask(tab.other))
        elif found:
            hands.confirm(tab.record)
        assert not tab.throw_away.rows

    def order(self):
        hands, deli = self.hands, self.deli
        # This manager likes a full rack until closing time, so some bread is always left.
        hands.go("Plan")
        self.manager.type_in("loaf", "order", "36")
        hands.settle()
        shown = hands.read(hands.go("Plan").table, "sku", "order")
        assert all(line.optimised for line in self.manager.session.lines.values())
        wanted, posted = {sku: int(units) for sku, units in shown if units.isdigit()}, Counter()
        tab = hands.go("Orders", "To order")
        self.manager.chosen = [self.outbox / "order.csv"]
        assert not hands.answer(hands.ask(tab.mark_all), Purchase_order="Save as CSV")
        for path in sorted(self.outbox.iterdir()):
            rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
            path.unlink()
            assert rows[0]["Order number"] not in self.numbers
            self.numbers.add(rows[0]["Order number"])
            for row in rows:
                assert date.fromisoformat(row["Delivery"]) == deli.today + timedelta(
                    GOODS[row["SKU"]].lead_time
                )
                deli.order(row["SKU"], int(row["Units"]))
                posted[row["SKU"]] += int(row["Units"])
        assert posted == wanted and not tab.mark_all.isEnabled()
        self.ordered += posted

    def check_stock(self):
        hands, deli = self.hands, self.deli
        on_hand = hands.read(hands.go("Plan").table, "sku", "on_hand")
        assert {sku: int(units) for sku, units in on_hand} == {sku: deli.stock[sku].total() for sku in GOODS}
        coming = hands.read(hands.go("Store", "Open orders").table, "sku", "quantity")
        assert sorted(coming) == sorted((sku, str(units)) for (_, sku), units in deli.coming.items() if units)
        dated = Counter()
        for sku, last_day, units in hands.read(hands.go("Floor", "Dates").table, "sku", "last_day", "quantity"):
            dated[sku, last_day] += int(units) * (sku != "oil")
        assert +dated == {
            (sku, short_day(deli.today + timedelta(ahead)) if ahead else "Today"): units
            for sku in GOODS.keys() - {"oil"}
            for ahead, units in deli.good(sku)
        }


@pytest.mark.parametrize("in_till", [True, False])
def test_fourteen_mornings_of_a_deli(manager, monkeypatch, in_till):
    run = Fortnight(manager, in_till)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(run.outbox))
    for number in range(14):
        run.morning(number)
    assert all(run.wasted)
    lines = [line for order in manager.session.store.site.purchase_orders.values() for line in order.lines]
    assert sum(line.received for line in lines) == run.delivered.total()
    assert sum(line.quantity for line in lines) == run.ordered.total()
    # The plan's own orders: nothing is doubled, so the deli sells most of what it buys.
    sold = Counter()
    for sku, number, units in run.deli.sales:
        sold[sku] += units * (number >= 0)
    assert all(
        run.delivered[sku] <= 1.3 * sold[sku] + GOODS[sku].case_pack for sku in ("bun", "milk", "burrata")
    )
