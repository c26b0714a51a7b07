"""A warehouse and two shops whose true stock is known, with tills that book transfers late."""

import random
from collections import Counter
from dataclasses import dataclass

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.workspace import deliveries, orders, transfers
from omniplanner.workspace.chain import with_edited_shop
from omniplanner.workspace.refreshing.chain import refresh_chain
from omniplanner.workspace.refreshing.merge import first_store
from tests.workspace.examples import day, morning, sales_of

SITES = ("Depot", "Quay", "Hill")
MOVED, STILL = ("tea", "jam"), tuple("abcdefghij")  # the others only sell, as most of a shop's products do


@dataclass
class Load:
    """Units on a van. Each event is the number of the first morning that shows it."""

    sku: str
    source: str  # empty: a supplier
    destination: str
    units: int
    booked_out: int
    due: int
    parts: list  # of the morning on which they come, the one on which the till has them, and units
    marked: bool = True

    def unbooked(self, number):
        return sum(units for _, booked, units in self.parts if booked > number)


class Chain:
    def __init__(self, seed):
        self.random, self.number, self.loads = random.Random(seed), 0, []
        self.lists = self.random.choice(["nothing", "table", "incoming"])
        self.till = Counter({(site, sku): 900 for site in SITES for sku in MOVED + STILL})
        self.sales = {site: [(sku, -1, 2) for sku in MOVED + STILL] for site in SITES[1:]}
        self.total = dict.fromkeys(MOVED, 2700)  # all that the chain owns or has ordered
        self.store = first_store(self.reading(), morning(0))

    def reading(self):
        shops = {}
        for site in SITES:
            coming = [each for each in self.loads if each.destination == site and each.unbooked(self.number)]
            listed = [each for each in coming if each.source and each.booked_out <= self.number]
            products = {}
            for sku in MOVED + STILL:
                values = {"price": 5.0, "cost": 2.0, "lead_time": 2, "on_hand": float(self.till[site, sku])}
                if self.lists == "incoming":
                    values["on_order"] = sum(each.unbooked(self.number) for each in listed if each.sku == sku)
                products[sku] = Inputs(values)
            rows = tuple(
                OpenOrder(each.sku, each.unbooked(self.number), day(each.due), source=each.source)
                for each in (listed if self.lists == "table" else ())
            )
            sales = sales_of(*self.sales[site]) if site in self.sales else None
            shops[site] = Store.of(products, sales=sales, orders=rows)
        return Store.joined(shops)

    def edit(self, site, change):
        self.store = with_edited_shop(self.store, site, change(self.store.at(site)))

    def act(self):
        """The manager's morning: receive what came, and send and order more."""
        now, pick = self.number, self.random
        for load in self.loads:
            for comes, booked, units in load.parts:
                if load.marked and comes == now < booked and pick.random() < 0.5:
                    self.receive(load, units)
        for sku in MOVED:
            taken = [each.units for each in self.loads if each.sku == sku and each.unbooked(now - 3)]
            if len(taken) > 2 or pick.random() < 0.3:
                continue
            units = pick.choice([each for each in (12, 31, 68, 145) if each not in taken])
            source, destination = pick.sample(SITES, 2)
            kind = pick.choice(["marked"] * 4 + ["unmarked", "supplier", "cancelled"])
            comes = now + 1 + pick.choice([0, 0, 1, 2])
            parts = [(comes, comes + pick.choice([0, 0, 1, 2]), units)]
            if pick.random() < 0.25:
                parts = [(*parts[0][:2], units - 3), (parts[0][1] + 1, parts[0][1] + 1, 3)]
            load = Load(
                sku, source, destination, units, min(parts[0][1], now + pick.choice([1, 1, 2])), now + 1, parts
            )
            if kind == "supplier":
                load.source = ""
                self.total[sku] += units
                self.edit(
                    destination,
                    lambda shop, e=load: orders.add_order(shop, e.sku, e.units, day(e.due), day(now)),
                )
            elif kind == "unmarked":
                load.marked, load.booked_out, load.parts = False, now + 1, [(now + 1, now + 1, units)]
            else:
                transfer = Transfer(sku, source, destination, units, day(now + 1))
                self.store = transfers.mark_sent(self.store, [transfer], day(now))
            if kind == "cancelled":
                self.edit(destination, lambda shop: orders.cancel(shop, shop.site.orders[-1:]))
            else:
                self.loads.append(load)

    def receive(self, load, units):
        shop = self.store.at(load.destination)
        own = [
            e for e in shop.site.orders if (e.sku, e.source) == (load.sku, load.source) and e.quantity >= units
        ]
        if own:
            order = min(own, key=lambda each: each.quantity)
            self.edit(load.destination, lambda shop: orders.receive(shop, [(order, units)], day(self.number)))

    def next_morning(self):
        for site, rows in self.sales.items():
            for sku in MOVED + STILL:
                rows.append((sku, self.number, sold := self.random.randint(1, 4)))
                self.till[site, sku] -= sold
                if sku in MOVED:
                    self.total[sku] -= sold
        now = self.number = self.number + 1
        for load in self.loads:
            self.till[load.source, load.sku] -= load.units * (load.booked_out == now)
            self.till[load.destination, load.sku] += load.unbooked(now - 1) - load.unbooked(now)
        times = dict.fromkeys(SITES, morning(now))
        self.store, _ = refresh_chain(self.store, self.reading(), times, day(now))
        for site in SITES:
            answers = {each.sku: self.answer(site, each) for each in deliveries.questions(self.store.at(site))}
            self.edit(site, lambda shop, answers=answers: deliveries.answer(shop, answers, day(now)))

    def answer(self, site, question):
        """The truth: all that the store counts beside the figure, but for what the till still lacks."""
        own = [each for each in self.loads if (each.sku, each.destination) == (question.sku, site)]
        expected = sum(e.quantity for e in self.store.site_named(site).orders if e.sku == question.sku)
        units = question.received + expected - sum(each.unbooked(self.number) for each in own)
        return max(0, min(question.most, units))

    def counted(self, sku):
        """All that the store believes it has or expects."""
        stock = sum(self.store.at(site).products[sku].values["on_hand"] for site in SITES)
        return stock + sum(
            each.quantity for site in self.store.sites for each in site.orders if each.sku == sku
        )
