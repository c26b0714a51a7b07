"""Mornings of a shop without a sales export. `benchmarks/delivery_questions.py` describes its habits."""

import random
from collections import Counter, defaultdict
from datetime import timedelta

from omniplanner.domain.resolve import resolve
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Options
from omniplanner.solvers.results import Method
from omniplanner.workspace import deliveries, orders
from omniplanner.workspace.deliveries import Answers
from omniplanner.workspace.numbering import order_number
from omniplanner.workspace.refreshing.merge import first_store, refresh
from tests.workspace.simulated_store import SimulatedStore


def mornings(days, seed, products=150):
    """Counts of the products and deliveries that were asked about, and of the figures that were misread."""
    world, chance, tally = SimulatedStore(seed, products), random.Random(seed).random, Counter()
    store = first_store(world.export(with_sales=False), world.now)
    book_tomorrow, wrong = {}, set()
    for _ in range(days):
        store = _order(store, world, chance)
        for (_, sku), units in book_tomorrow.items():
            world.unbooked[sku] -= units
        book_tomorrow, vans = {}, defaultdict(list)
        for shipment in world.due():
            vans[shipment.number].append(shipment)
        for number, shipments in vans.items():
            came = {}
            for shipment in shipments:
                if chance() < 0.05:
                    shipment.arrives += timedelta(2)
                else:
                    came[shipment.sku] = world.deliver(shipment)
            tally["lines"] += len(came)
            if chance() < 0.5:
                lines = [each for each in store.site.orders if each.number == number and each.sku in came]
                store = orders.receive(store, [(each, each.quantity) for each in lines], world.today)
            if chance() < 0.25:
                book_tomorrow |= {(number, sku): units for sku, units in came.items()}
            else:
                world.unbooked.subtract(came)
        world.trade()
        world.next_morning()
        store, _ = refresh(store, world.export(with_sales=False), world.now, world.today)
        store = _answer(store, world, book_tomorrow, tally)
        before, wrong = wrong, {sku for sku in store.products if _counted(store, sku) != _lacking(world, sku)}
        tally["misread"] += len(wrong - before)
    return tally


def _order(store, world, chance):
    products = list(resolve(store, world.today).products.values())
    by_supplier = defaultdict(list)
    for line in plan_products(products, Options(Method.HEURISTIC))[0]:
        by_supplier[line.product.labels.supplier].append(line)
    for lines in by_supplier.values():
        if any(line.order for line in lines):
            number = order_number(len(store.site.purchase_orders) + 1)
            store = orders.mark_ordered(store, lines, number)
            world.place(store.site.purchase_orders[number])
            if chance() < 0.2:
                for shipment in (each for each in world.shipments if each.number == number):
                    shipment.arrives += timedelta(1)
    return store


def _counted(store, sku):
    """The units that the store counts on top of the till's figure."""
    received = sum(each.units for each in store.site.receipts.get(sku, ()))
    return received + sum(each.quantity for each in store.site.orders if each.sku == sku)


def _answer(store, world, unbooked, tally):
    asked = deliveries.questions(store)
    tally.update(
        products=len(asked),
        received=sum(bool(each.received) for each in asked),
        deliveries=len(Answers(asked).deliveries),
    )
    lacking = {(each.number, each.sku) for each in world.shipments} | unbooked.keys()
    truth = {
        each.sku: [0 if (part.delivery.number, each.sku) in lacking else part.units for part in each.parts]
        for each in asked
    }
    return deliveries.answer(store, truth, world.today)


def _lacking(world, sku):
    """The units that the till's figure really lacks."""
    return world.coming(sku) + world.unbooked[sku]
