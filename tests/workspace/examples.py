"""Small stores for the workspace's tests."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from omniplanner.domain.catalogue import Event, WebShop
from omniplanner.domain.inputs import Inputs, Origin
from omniplanner.domain.kits import KitPart
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import Problem, Severity
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder, Receipt, Rise, Waste
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.site import Batch, Override
from omniplanner.domain.sources import Choices, KnownLayout, Sources, TableKind
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.workspace.edits import set_overrides
from omniplanner.workspace.orders import mark_ordered
from omniplanner.workspace.refreshing import from_files
from omniplanner.workspace.refreshing.merge import first_store, refresh
from omniplanner.workspace.storage.findings import UNCODED

MONDAY = date(2027, 1, 4)
TEA = {"price": 5.0, "cost": 2.0, "store_demand": 3.0, "lead_time": 2, "supplier": "Leaf"}


def day(number):
    return MONDAY + timedelta(number)


def morning(number):
    return datetime.combine(day(number), time(7))


def sales_of(*rows):
    """From rows of SKU, day number, store units and, optionally, online units and In stock."""
    skus = tuple(dict.fromkeys(row[0] for row in rows))
    table = [(skus.index(sku), day(n).toordinal(), *rest, *(0, -1)[len(rest) - 1 :]) for sku, n, *rest in rows]
    product, days, store, online, in_stock = map(np.array, zip(*table, strict=True))
    return Sales.from_rows(skus, product, days, store, online, in_stock)


def reading(on_hand=10, sold=None, orders=(), events=(), **values):
    """The files of a store that sells tea. `sold` has the units of each day from Monday on."""
    sales = None if sold is None else sales_of(("tea", -1, 3), *(("tea", *row) for row in enumerate(sold)))
    tea = Inputs({**TEA, "on_hand": float(on_hand), **values})
    return Store.of({"tea": tea}, orders=tuple(orders), events=tuple(events), sales=sales)


def opened(*args, **kwargs):
    return first_store(reading(*args, **kwargs), morning(0))


def refreshed(store, number, fresh):
    return refresh(store, fresh, morning(number), day(number))[0]


def tea(store, number=0):
    return resolve(store, day(number)).products["tea"]


def ordered(store, units=24, number=0):
    line = Line(tea(store, number), Method.HEURISTIC, units, 0)
    return mark_ordered(store, [line], f"PO-{len(store.site.purchase_orders) + 1:04}")


def overridden(store, sku, *override):
    return set_overrides(store, {sku: Override(*override)})


def assert_same(store, expected):
    def without_sales(store):
        return replace(store, sites=tuple(replace(site, sales=None) for site in store.sites))

    def histories(store):
        return [each for site in store.sites for each in (site.sales, *site.memory.source_sales)]

    assert without_sales(store) == without_sales(expected)
    assert list(store.products) == list(expected.products)
    for sales, wanted in zip(histories(store), histories(expected), strict=True):
        assert (sales is None) == (wanted is None)
        for name, column in vars(wanted).items() if wanted is not None else ():
            np.testing.assert_array_equal(getattr(sales, name), column, strict=True)


def store_with_everything():
    """What `saved/version-1.omniplanner` holds. Add to it only under a new format version."""
    fault = Problem(Severity.ERROR, UNCODED(text="Price is #N/A."), "stock.xlsx", "Products", "C3", "0017")
    letters = {"sku": "A", "price": "C"}
    read = {**TEA, "on_hand": 34.0, "name": "Thé ☕", "order_days": (0, 3), "discontinued": False}
    typed = {"store_pattern": (1.0, 1.0, 1.0, 1.0, 1.2, 1.6, 0.0), "cost": 0.1 + 0.2}
    line = PurchaseLine("tea", 48, day(2), 2.0, 6, "Thé ☕", received=24, cancelled=6)
    event = Event(day(4), day(5), "tea", 2.5, 0.0)
    return Store.of(
        products={
            "tea": Inputs(read, typed, origins=(Origin("stock.xlsx", "Products", 2, letters),)),
            "0017": Inputs({"cost": 1.0}, {}, {"price": fault}, (Origin("stock.csv", None, 3, letters),)),
        },
        suppliers={"Leaf": Inputs({"order_every": 14}, {"next_order": day(7)})},
        settings=Inputs(typed={"assumed_margin": 0.4}),
        orders=(
            OpenOrder("tea", 18, day(3), "PO-0007", row=(48, day(2))),
            OpenOrder("0017", 5, day(1), typed=True, undated=True),
        ),
        events=(event, Event(day(9), day(9))),
        sales=sales_of(("tea", -2, 3, 70000, 1), ("tea", -1, -1, 0, 0), ("0017", -1, 0.25)),
        overrides={"tea": Override(day(2), 0, None), "0017": Override(day(2), shelf=4)},
        ordered_on={"tea": day(0)},
        purchase_orders={"PO-0007": PurchaseOrder("PO-0007", "Leaf", day(0), (line,))},
        receipts={"tea": (Receipt(24, day(2)),)},
        unclear={"tea": Rise(-3, 30, 12, estimated=True)},
        budget=1500.5,
        optimise_after_refresh=True,
        web_shop=WebShop.SEPARATE,
        sources=Sources((Path("stock.xlsx"),), added_location="Web"),
        counted_at=morning(2),
        problems=(fault, Problem(Severity.NOTE, UNCODED(text="The first location is used."))),
        file_orders=(OpenOrder("tea", 48, day(2)),),
        file_events=(event,),
        file_on_order={"tea": 48},
        missing=frozenset({"0017"}),
        deleted_products=frozenset({"mug", "jam"}),
        deleted_suppliers=frozenset({"old leaf"}),
    )


def read_again(store, today, sources=None):
    """Both halves of a refresh, as the window runs them."""
    return from_files.refreshed(store, from_files.fetch(store, sources), today)


def store_of_format_2():
    """Also has a value in every field that format 1 lacks."""
    return (
        store_with_everything()
        .with_catalogue(
            kits=(KitPart("SIX", "A", 6.0),), typed_kits={"GIFT": (KitPart("GIFT", "A", 0.25),), "SIX": ()}
        )
        .with_site(
            expiries={"A": (Batch(4.0, date(2027, 1, 6)),)},
            own_batches={"A": (Batch.delivery(4, date(2027, 1, 3), 5, assumed=True),)},
            waste={"A": (Waste(2, date(2027, 1, 4)),)},
        )
        .with_memory(
            mappings={
                "layout": KnownLayout(
                    Choices(TableKind.SALES, "S", 3, {"units": "N"}, online_channels=()),
                    ("s.csv",),
                    ("Web",),
                    True,
                )
            }
        )
        .with_site_memory(write_offs={"recorded": True, "expired": False})
    )
