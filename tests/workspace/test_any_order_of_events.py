"""Whatever the order of deliveries, bookings, receipts and refreshes: nothing is doubled or lost."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import pytest

from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sources import Sources
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.spreadsheets.reading import Unsettled
from omniplanner.workspace import deliveries, order_questions, orders
from omniplanner.workspace.numbering import order_number
from omniplanner.workspace.refreshing import unattended
from omniplanner.workspace.refreshing.merge import first_store, refresh
from tests.workspace.simulated_store import SUPPLIERS, Shipment, SimulatedStore


class Run:
    """A manager who does things in any order, and answers questions truthfully."""

    def __init__(self, seed, with_sales, incoming, products=4):
        self.random = random.Random(seed)
        self.world = SimulatedStore(seed, products)
        self.with_sales, self.incoming = with_sales, incoming
        self.store = first_store(self.world.export(), self.world.now)
        self.sold_at_count = Counter()
        self.untold = Counter()  # delivered, and neither received in the window nor seen by a refresh
        self.asked = 0
        self.last_export = self.world.export(), self.world.now

    def open_order(self, shipment):
        return next(o for o in self.store.site.orders if (o.number, o.sku) == (shipment.number, shipment.sku))

    def order(self):
        product = self.random.choice(list(resolve(self.store, self.world.today).products.values()))
        if self.store.site.ordered_on.get(product.sku) != self.world.today:
            number = order_number(len(self.store.site.purchase_orders) + 1)
            line = Line(product, Method.HEURISTIC, self.random.choice([6, 12, 12, 24, 31]), 0)
            self.store = orders.mark_ordered(self.store, [line], number)
            self.world.place(self.store.site.purchase_orders[number])

    def deliver(self):
        """Any shipment: early, on time or late, and whole or in part."""
        if self.world.shipments:
            shipment = self.random.choice(self.world.due() or self.world.shipments)
            part = self.with_sales and self.random.random() < 0.3
            units = self.world.deliver(shipment, self.random.randint(1, shipment.units) if part else None)
            self.untold[shipment.sku] += units

    def receive(self):
        for sku in [sku for sku in self.untold if self.random.random() < 0.7]:
            for order in sorted((o for o in self.store.site.orders if o.sku == sku), key=lambda o: o.arrives):
                if units := min(order.quantity, self.untold[sku]):
                    self.store = orders.receive(self.store, [(order, units)], self.world.today)
                    self.untold[sku] -= units

    def book(self):
        self.world.book([sku for sku in self.world.catalogue if self.random.random() < 0.6])

    def move(self):
        if self.store.site.orders:
            day = self.world.today + timedelta(self.random.randint(0, 4))
            self.store = orders.move(self.store, [self.random.choice(self.store.site.orders)], day)

    def cancel(self):
        """Everything that one product still expects."""
        sku = self.random.choice(list(self.world.catalogue))
        if not self.untold[sku] and not self.incoming:
            self.store = orders.cancel(
                self.store, [order for order in self.store.site.orders if order.sku == sku]
            )
            for shipment in [each for each in self.world.shipments if each.sku == sku]:
                self.world.cancel(shipment)

    def trade(self):
        self.world.trade(0.3)

    def sleep(self):
        self.world.trade(0.5)
        self.world.next_morning()

    def refresh(self):
        world = self.world
        fresh = world.export(self.with_sales, days=1000)
        if self.incoming:
            total = {sku: float(world.coming(sku) + world.unbooked[sku]) for sku in world.catalogue}
            products = {s: replace(p, read={**p.read, "on_order": total[s]}) for s, p in fresh.products.items()}
            fresh = fresh.with_catalogue(products=products)
        self.store, _ = refresh(self.store, fresh, world.now, world.today)
        self.sold_at_count, self.last_export = world.sold.copy(), (fresh, world.now)
        truth = {}
        for question in deliveries.questions(self.store):
            self.asked += 1
            sku = question.sku
            tracked = question.received + sum(
                order.quantity for order in self.store.site.orders if order.sku == sku
            )
            truth[sku] = tracked - world.coming(sku) - world.unbooked[sku]
            assert question.suggested == truth[sku] or self.store.site.unclear[sku].estimated
        self.store = deliveries.answer(self.store, truth, world.today)
        for sku in world.catalogue:
            self.untold[sku] = min(self.untold[sku], world.unbooked[sku])

    def refresh_again(self):
        self.store, _ = refresh(self.store, *self.last_export, self.world.today)

    def refresh_the_sales_first(self):
        (old, exported), sales = self.last_export, self.world.export(days=1000).site.sales
        self.store, _ = refresh(self.store, old.with_site(sales=sales), exported, self.world.today)
        self.refresh()

    def refresh_without_answering(self):
        self.store, _ = refresh(self.store, self.world.export(days=1000), self.world.now, self.world.today)
        self.sleep()
        self.refresh()

    def type_a_count(self):
        sku = self.random.choice(list(self.world.catalogue))
        self.store = self.store.with_typed([sku], "on_hand", float(self.world.stock[sku]))
        self.sleep()
        self.refresh()

    def check(self):
        world = self.world
        for sku, inputs in self.store.products.items():
            on_hand = inputs.values["on_hand"] - (world.sold[sku] - self.sold_at_count[sku])
            expected = sum(order.quantity for order in self.store.site.orders if order.sku == sku)
            assert on_hand + expected == world.stock[sku] + world.coming(sku)
            assert world.stock[sku] - self.untold[sku] <= on_hand <= world.stock[sku]
            self.untold[sku] = int(world.stock[sku] - on_hand)
            assert not (inputs.values.get("on_order") and not expected)
            lines = [
                line
                for each in self.store.site.purchase_orders.values()
                for line in each.lines
                if line.sku == sku
            ]
            assert sum(line.quantity - line.received - line.cancelled for line in lines) == expected


@pytest.mark.parametrize("incoming", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_stock_and_orders_add_up_after_every_step(seed, incoming):
    run = Run(seed, with_sales=True, incoming=incoming)
    steps = [run.order, run.deliver, run.refresh] * 3 + [run.receive, run.book, run.sleep] * 2
    steps += [run.trade, run.move, run.cancel]
    for _ in range(150):
        run.random.choice(steps)()
        run.check()
    assert run.world.delivered.total() > 0


@pytest.mark.parametrize(
    "habit", [Run.refresh_again, Run.refresh_the_sales_first, Run.refresh_without_answering, Run.type_a_count]
)
@pytest.mark.parametrize("seed", range(15))
def test_they_add_up_for_a_manager_with_untidy_habits(seed, habit):
    run = Run(seed, with_sales=True, incoming=False, products=20)
    steps = [Run.order, Run.deliver, Run.refresh, habit] * 3 + [Run.receive, Run.book, Run.sleep] * 2
    steps += [Run.trade, Run.move, Run.cancel]
    for _ in range(120):
        run.random.choice(steps)(run)
        run.check()
    assert run.world.delivered.total() > 0


@pytest.mark.parametrize("seed", range(30))
def test_without_sales_a_manager_who_receives_each_delivery_is_never_misled(seed):
    run = Run(seed, with_sales=False, incoming=False)
    for _ in range(30):
        run.order()
        for shipment in run.world.due():
            order = run.open_order(shipment)
            run.store = orders.receive(run.store, [(order, run.world.deliver(shipment))], run.world.today)
        run.book()
        run.world.trade()
        run.world.next_morning()
        run.refresh()
        run.check()


class ListingRun(Run):
    """The till exports its open orders too, and suppliers change their quantities and dates."""

    def change(self):
        if self.world.shipments:
            shipment = self.random.choice(self.world.shipments)
            if self.random.random() < 0.7:
                shipment.units = max(1, shipment.units + self.random.choice([-13, -5, -2, 7]))
            if self.random.random() < 0.7:
                shipment.arrives = self.world.today + timedelta(self.random.randint(1, 12))

    def deliver(self):
        """A due shipment, whole or with a back-order. It may be received in the window too."""
        if due := self.world.due():
            shipment = self.random.choice(due)
            part = self.random.randint(1, shipment.units) if self.random.random() < 0.5 else None
            units = self.world.deliver(shipment, part)
            shipment.arrives = self.world.today + timedelta(self.random.randint(1, 6))
            own = [o for o in self.store.site.orders if (o.number, o.sku) == (shipment.number, shipment.sku)]
            if own and own[0].quantity >= units and self.random.random() < 0.5:
                self.store = orders.receive(self.store, [(own[0], units)], self.world.today)

    def refresh(self):
        world = self.world
        came = world.unbooked.copy()
        world.book()
        listed = tuple(OpenOrder(each.sku, each.units, each.arrives) for each in world.shipments)
        fresh = world.export(days=1000).with_site(orders=listed)
        self.store, _ = refresh(self.store, fresh, world.now, world.today)
        self.answer(came)
        for sku, inputs in self.store.products.items():
            expected = sum(order.quantity for order in self.store.site.orders if order.sku == sku)
            assert (inputs.values["on_hand"], expected) == (world.stock[sku], world.coming(sku))
        for number, purchase in self.store.site.purchase_orders.items():
            (line,) = purchase.lines
            still_open = sum(order.quantity for order in self.store.site.orders if order.number == number)
            assert line.quantity - line.received - line.cancelled == still_open

    def answer(self, came):
        """Truthfully, and deliveries first as in the window. Every row is one of the manager's orders."""
        included = {}
        for question in deliveries.questions(self.store):
            sku = question.sku
            counted = question.received + sum(o.quantity for o in self.store.site.orders if o.sku == sku)
            included[sku] = min(came[sku], question.most, counted - self.world.coming(sku))
        self.store = deliveries.answer(self.store, included, self.world.today)
        while asked := order_questions.possible_repeats(self.store):
            self.store = order_questions.answer_repeats(self.store, {asked[0]: True})
        while asked := order_questions.unlisted_orders(self.store):
            counted = sum(order.quantity for order in self.store.site.orders if order.sku == asked[0].sku)
            self.store = order_questions.answer_unlisted(
                self.store, {asked[0]: counted <= self.world.coming(asked[0].sku)}
            )


@pytest.mark.parametrize("seed", range(30))
def test_they_add_up_when_suppliers_change_quantities_and_dates(seed):
    run = ListingRun(seed, with_sales=True, incoming=False, products=6)
    for _ in range(100):
        run.random.choice([run.order, run.deliver, run.change, run.refresh, run.sleep])()
    assert run.world.delivered.total() > 0


class FilesRun:
    """Two tills and three suppliers' lists with the same headers, exported in any order and by any name."""

    def __init__(self, seed, folder):
        self.random, self.folder = random.Random(seed), folder
        self.world = SimulatedStore(seed, products=9)
        self.world.stock = dict.fromkeys(self.world.stock, 2000)
        self.told = [Counter(), Counter()]  # by till: the sales that its whole exports have shown
        self.asked, self.names = Counter(), iter(range(1000))
        for _ in range(20):
            self.world.trade()
            self.world.next_morning()
        self.told[0] = self.world.till_sales(0)
        files = self.world.stock_file(folder), self.world.sales_file(folder, "till0", self.told[0])
        self.store, _ = unattended.start(Sources(files), self.world.today, Progress())

    def refresh(self, *files, answer=None):
        """Any question is expected, and gets `answer`."""
        given, today = Sources(files), self.world.today
        self.world.now += timedelta(minutes=1)
        try:
            self.store, _ = unattended.refresh(self.store, given, today, Progress())
        except Unsettled as question:
            assert answer, question
            self.asked[answer] += 1
            given = given.answering(question.path, question.doubt.question.name, answer)
            self.store, _ = unattended.refresh(self.store, given, today, Progress())

    def name(self, usual):
        return self.random.choice([usual, f"export{next(self.names)}x"])

    def sleep(self):
        self.world.trade()
        self.world.next_morning()
        self.refresh(self.world.stock_file(self.folder))

    def export_sales(self):
        """A window that overlaps the last. A till may not have booked all of yesterday yet."""
        till, today = self.random.randint(0, 1), self.world.today
        first = max(self.told[till] or self.told[0])[0] - timedelta(self.random.randint(4, 15))
        units = Counter({key: each for key, each in self.world.till_sales(till).items() if key[0] >= first})
        if self.random.random() < 0.5:
            late = {key: each // 2 for key, each in units.items() if key[0] == today - timedelta(1)}
            units -= Counter({key: each for key, each in late.items() if key not in self.told[till]})
        path = self.world.sales_file(self.folder, self.name(f"till{till}"), units)
        self.refresh(path, answer=None if self.told[till] else "add")
        self.told[till] |= units

    def download_a_filtered_export(self):
        part = Counter({key: each // 3 for key, each in self.told[0].items()})
        self.refresh(self.world.sales_file(self.folder, "till0", +part), answer="keep")

    def export_orders(self):
        supplier, world = self.random.choice(list(SUPPLIERS)), self.world
        sku = self.random.choice([sku for sku, each in world.catalogue.items() if each["supplier"] == supplier])
        world.ship(Shipment(sku, self.random.randint(1, 99), world.today + timedelta(60), ""))
        self.refresh(world.orders_file(self.folder, self.name(supplier), supplier))

    def check(self):
        sales, held = self.store.site.sales, Counter()
        for product, day, units in zip(sales.product, sales.day, sales.store + sales.online, strict=True):
            held[date.fromordinal(day), sales.skus[product]] = units
        assert +held == self.told[0] + self.told[1]
        for sku in self.world.catalogue:
            assert sum(
                each.quantity for each in self.store.site.orders if each.sku == sku
            ) == self.world.coming(sku)


@pytest.mark.parametrize("seed", range(6))
def test_late_tills_filtered_downloads_and_second_files_lose_and_double_nothing(seed, tmp_path):
    run = FilesRun(seed, tmp_path)
    steps = [run.sleep, run.export_sales] * 2 + [run.download_a_filtered_export, run.export_orders, run.refresh]
    for _ in range(25):
        run.random.choice(steps)()
        run.check()
    assert run.asked["add"] <= 1
