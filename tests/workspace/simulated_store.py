"""An invented store with real units, a till, a web shop and suppliers, to hold the planner's figures against.

It knows nothing of the workspace. A test places orders with it, lets deliveries come, has the till book them,
and takes exports: as a `Store`, or as the files that a window opens.
"""

import csv
import os
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.sales import Sales
from omniplanner.domain.store import Store

START = date(2027, 1, 4)  # a Monday
EXPORTED_DAYS = 5  # so that each sales export overlaps the last
SUPPLIERS = {"Bakery": (0, (0, 1, 2, 3, 4, 5)), "Dairy": (2, (0, 3)), "Pantry": (5, (0, 2))}


@dataclass
class Shipment:
    sku: str
    units: int  # still on their way
    arrives: date
    number: str


class SimulatedStore:
    def __init__(self, seed=1, products=9):
        self._random = random.Random(seed)
        self._draws = np.random.default_rng(seed)
        self.now = datetime.combine(START, time(7))
        self.catalogue = {f"{number:04}": self._product(number) for number in range(products)}
        self.stock = {sku: self._random.randint(5, 40) for sku in self.catalogue}  # what is really there
        self.web = dict.fromkeys(self.catalogue, 0)  # the part of it that the web shop's own count holds
        self.unbooked = Counter()  # delivered, but not yet entered in the till
        self.shipments = []
        self.promotions = []  # (first day, last day, SKU, factor)
        self.opening = dict(self.stock)
        self.ordered, self.delivered, self.cancelled, self.sold = Counter(), Counter(), Counter(), Counter()
        self.sales = []  # (day, SKU, store units, online units)

    def _product(self, number):
        supplier = list(SUPPLIERS)[number % len(SUPPLIERS)]
        cost = self._random.randint(100, 900) / 100
        return {
            "name": f"{supplier} item {number}",
            "supplier": supplier,
            "price": round(cost * 1.8, 2),
            "cost": cost,
            "store_demand": self._random.randint(5, 70) / 10,
            "online_demand": self._random.randint(2, 25) / 10,
            "lead_time": SUPPLIERS[supplier][0],
            "order_days": SUPPLIERS[supplier][1],
            "case_pack": self._random.choice([1, 6, 12]),
        }

    @property
    def today(self):
        return self.now.date()

    def coming(self, sku):
        return sum(each.units for each in self.shipments if each.sku == sku)

    def due(self):
        return [each for each in self.shipments if each.arrives <= self.today]

    def place(self, purchase):
        """Send a purchase order to its supplier."""
        for line in purchase.lines:
            self.ship(Shipment(line.sku, line.quantity, line.arrives, purchase.number))

    def ship(self, shipment):
        self.shipments.append(shipment)
        self.ordered[shipment.sku] += shipment.units

    def deliver(self, shipment, units=None):
        units = shipment.units if units is None else units
        for tally in (self.stock, self.unbooked, self.delivered):
            tally[shipment.sku] += units
        shipment.units -= units
        self.shipments = [each for each in self.shipments if each.units]
        return units

    def cancel(self, shipment):
        self.cancelled[shipment.sku] += shipment.units
        self.shipments = [each for each in self.shipments if each is not shipment]

    def book(self, skus=None):
        """Enter what was delivered in the till."""
        for sku in list(self.unbooked) if skus is None else skus:
            self.unbooked.pop(sku, None)

    def upload(self, backroom):
        """Move units between the till's count and the web shop's, so that the web shop has `backroom`."""
        for sku, units in backroom.items():
            self.web[sku] = min(units, self.stock[sku])

    def trade(self, share=1.0):
        """Sell a share of a day's demand. After an upload, online orders come from the web shop's count."""
        for sku, product in self.catalogue.items():
            factor = share
            for first, last, promoted, lift in self.promotions:
                factor *= lift if promoted == sku and first <= self.today <= last else 1
            wanted = self._draws.poisson([product["store_demand"] * factor, product["online_demand"] * share])
            store = min(int(wanted[0]), self.stock[sku] - self.web[sku])
            online = min(int(wanted[1]), self.web[sku] or self.stock[sku] - store)
            self.web[sku] = max(0, self.web[sku] - online)
            self.stock[sku] -= store + online
            self.sold[sku] += store + online
            if store or online:
                self.sales.append((self.today, sku, store, online))
        self.now += timedelta(minutes=1)

    def next_morning(self):
        self.now = datetime.combine(self.today + timedelta(1), time(7))

    def _exported_sales(self, days):
        return [row for row in self.sales if (self.today - row[0]).days <= days]

    def export(self, with_sales=True, days=EXPORTED_DAYS):
        """What reading the exports gives, with the web shop's count added back."""
        products = {
            sku: Inputs({**values, "on_hand": float(self.stock[sku] - self.unbooked[sku])})
            for sku, values in self.catalogue.items()
        }
        rows, skus = self._exported_sales(days), tuple(self.catalogue)
        if not (with_sales and rows):
            return Store.of(products)
        table = np.array(
            [(skus.index(sku), day.toordinal(), store, online) for day, sku, store, online in rows]
        )
        return Store.of(products, sales=Sales.from_rows(skus, *table.T))

    def write_exports(self, folder):
        """Download the till's stock, its sales and the web shop's stock, as a browser names them."""
        sales = [["Date", "SKU", "Units", "Channel"]]
        for day, sku, store, online in self._exported_sales(EXPORTED_DAYS):
            sales += [
                [day, sku, units, name] for units, name in ((store, "store"), (online, "online")) if units
            ]
        web = [["SKU", "On hand"], *self.web.items()]
        tables = {"sales_export": sales, "web_stock": web}
        return [self.stock_file(folder), *(self._download(folder, name, rows) for name, rows in tables.items())]

    def stock_file(self, folder):
        keys = list(next(iter(self.catalogue.values())))
        rows = [["SKU", *(PRODUCT_COLUMNS[key].title for key in keys), "On hand"]]
        for sku, values in self.catalogue.items():
            figure = self.stock[sku] - self.unbooked[sku] - self.web[sku]
            rows.append([sku, *(PRODUCT_COLUMNS[key].show(values[key]) for key in keys), figure])
        return self._download(folder, "products_export", rows)

    def till_sales(self, till):
        """Units by day and SKU. Till 0 has the store's sales and till 1 the others, but neither says so."""
        units = Counter()
        for day, sku, *by_till in self.sales:
            units[day, sku] += by_till[till]
        return +units

    def sales_file(self, folder, name, units):
        rows = [[day, sku, each] for (day, sku), each in units.items()]
        return self._download(folder, name, [["Date", "SKU", "Units"], *rows])

    def orders_file(self, folder, name, supplier):
        own = (each for each in self.shipments if self.catalogue[each.sku]["supplier"] == supplier)
        rows = [[each.sku, each.units, each.arrives] for each in own]
        return self._download(folder, name, [["SKU", "Quantity", "Arrives"], *rows])

    def _download(self, folder, name, rows):
        copies = len(list(folder.glob(f"{name}*.csv")))
        path = folder / (f"{name} ({copies}).csv" if copies else f"{name}.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        os.utime(path, (self.now.timestamp(),) * 2)
        return path
