"""Two weeks of a manager's mornings, from real files to a real store file, with a restart each day."""

import pytest

from omniplanner.domain.catalogue import Event, WebShop
from omniplanner.domain.resolve import resolve
from omniplanner.planning.engine import plan_store
from omniplanner.planning.purchasing.final import finalise
from omniplanner.planning.purchasing.suppliers import placed_on
from omniplanner.spreadsheets.reading import Sources
from omniplanner.workspace import deliveries, edits, orders, web_shop
from omniplanner.workspace.numbering import order_number
from omniplanner.workspace.refreshing.from_files import new_store
from omniplanner.workspace.storage import StoreFile, list_backups, load
from tests.workspace.examples import day, overridden, read_again
from tests.workspace.simulated_store import SUPPLIERS, SimulatedStore

PROMOTED, OVERRIDDEN = "0001", "0002"


class Manager:
    def __init__(self, seed, folder):
        self.world, self.folder = SimulatedStore(seed), folder
        self.path = folder / "shop.omniplanner"
        self.late = self.partial = None
        self.seen = set()
        self.world.now -= day(1) - day(0)
        self.world.trade()
        self.world.next_morning()
        till, sales, web = self.world.write_exports(folder)
        sources = Sources((till,), tables={"sales": sales})
        store = new_store(sources, day(0))
        StoreFile.create(self.path, web_shop.set_web_shop(store, WebShop.SEPARATE, export=web)).close()

    @property
    def store(self):
        return self.file.store

    def morning(self, number):
        """On odd days deliveries are received before the refresh. On every third the till is a day behind."""
        world = self.world
        with StoreFile.open(self.path, world.today) as self.file:
            came = self.unload(number)
            if number % 2:
                self.receive(came)
            if number % 3:
                world.book()
            world.write_exports(self.folder)
            self.file.save(read_again(self.store, world.today)[0])
            if not number % 2 and not number % 3:
                self.receive(came)
            self.answer()
            self.move_the_late()
            self.decide(number)
            self.order()
            self.check()
        world.trade()
        world.next_morning()

    def unload(self, number):
        came = []
        for shipment in self.world.due():
            if number >= 2 and self.late is None:
                self.late = shipment
                shipment.arrives = day(number + 2)
                continue
            part = number >= 7 and self.partial is None and shipment.units > 1
            came.append((shipment, self.world.deliver(shipment, shipment.units // 2 if part else None)))
            if part:
                self.partial = shipment
                shipment.arrives = day(number + 1)
        return came

    def receive(self, came):
        open_orders = {(order.number, order.sku): order for order in self.store.site.orders}
        lines = [(open_orders[shipment.number, shipment.sku], units) for shipment, units in came]
        self.file.save(orders.receive(self.store, lines, self.world.today))

    def answer(self):
        suggested = {question.sku: question.suggested for question in deliveries.questions(self.store)}
        self.file.save(deliveries.answer(self.store, suggested, self.world.today))

    def move_the_late(self):
        for order in orders.overdue(self.store, self.world.today):
            self.seen.add("overdue")
            (shipment,) = (s for s in self.world.shipments if (s.number, s.sku) == (order.number, order.sku))
            self.file.save(orders.move(self.store, [order], shipment.arrives))

    def decide(self, number):
        if number == 2:
            self.world.promotions.append((day(8), day(10), PROMOTED, 3.0))
            self.file.save(edits.add_events(self.store, [Event(day(8), day(10), PROMOTED, 3.0)]))
        if number == 7:
            self.file.save(overridden(self.store, OVERRIDDEN, day(7), 60, None))
            self.file.save(read_again(self.store, day(7))[0])

    def plan(self, store):
        today = self.world.today
        return finalise(
            plan_store(store, today), store, store.catalogue.budget, placed_on(store, today)
        ).plan.lines

    def order(self):
        for supplier in SUPPLIERS:
            lines = [
                line for line in self.plan(self.store).values() if line.product.labels.supplier == supplier
            ]
            if any(line.order for line in lines):
                number = order_number(self.file.last_serial + 1)
                self.file.save(orders.mark_ordered(self.store, lines, number))
                self.world.place(self.store.site.purchase_orders[number])
        self.receive([(shipment, self.world.deliver(shipment)) for shipment in self.world.due()])
        lines = self.plan(load(self.path))
        assert not any(line.order for line in lines.values())
        self.world.upload({sku: line.backroom for sku, line in lines.items()})

    def check(self):
        world, products = self.world, resolve(load(self.path), self.world.today).products
        for sku in world.catalogue:
            assert products[sku].on_hand == world.opening[sku] + world.delivered[sku] - world.sold[sku]
            assert products[sku].position - products[sku].on_hand == world.ordered[sku] - world.delivered[sku]


@pytest.mark.parametrize("seed", range(3))
def test_fourteen_mornings(tmp_path, seed):
    manager = Manager(seed, tmp_path)
    for number in range(14):
        manager.morning(number)
    store, world = load(manager.path), manager.world
    assert manager.seen == {"overdue"}
    assert (manager.late.units, manager.partial.units) == (0, 0)
    assert sum(world.web.values()) > 0
    lines = [(order.placed, line) for order in store.site.purchase_orders.values() for line in order.lines]
    assert [line.quantity for placed, line in lines if (placed, line.sku) == (day(7), OVERRIDDEN)] == [60]
    assert sum(line.received for _, line in lines) == world.delivered.total()
    assert list(store.site.purchase_orders) == [
        f"PO-{n + 1:04}" for n in range(len(store.site.purchase_orders))
    ]
    assert len(store.catalogue.events) == 1
    assert len(list_backups(manager.path)) == 14
    last_day = sum(store + online for when, _, store, online in world.sales if when == day(13))
    assert store.site.sales.store.sum() + store.site.sales.online.sum() == world.sold.total() - last_day
