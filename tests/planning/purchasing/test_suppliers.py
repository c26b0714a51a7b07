from dataclasses import replace
from datetime import date

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.purchases import PurchaseLine, PurchaseOrder
from omniplanner.domain.store import Store
from omniplanner.planning.engine import plan_store
from omniplanner.planning.purchasing.suppliers import placed_on, placed_order, supplier_orders

MONDAY = date(2027, 1, 4)


def test_orders_are_grouped_by_supplier_with_totals_and_dates():
    usual = {"price": 9.0, "cost": 1.005, "on_hand": 0, "store_demand": 1.0, "order_days": (0, 3)}
    rows = {
        "a": {"supplier": "Zinc", "case_pack": 6, "lead_time": 2},
        "b": {"supplier": "zinc ", "lead_time": 4},
        "c": {"supplier": "Acme", "order_days": (4,)},
        "d": {"discontinued": True},
    }
    products = {sku: Inputs(usual | row) for sku, row in rows.items()}
    store = Store.of(products, suppliers={"ZINC": Inputs({"minimum_order_value": 5.0})})
    plan = plan_store(store, MONDAY)
    plan.lines.update(a=replace(plan.lines["a"], order=9), b=replace(plan.lines["b"], order=1))
    zinc, acme, nobody = supplier_orders(plan, store)
    assert [(item.sku, item.packs, item.amount) for item in zinc.items] == [("a", 1.5, 9.05), ("b", 1, 1.01)]
    assert (zinc.total, zinc.minimum, zinc.next_order) == (10.06, 5, date(2027, 1, 4))
    assert sum(item.units for item in zinc.items) == 10
    assert zinc.deliveries == (date(2027, 1, 6), date(2027, 1, 8))
    assert (acme.items, acme.order_day, acme.next_order) == ((), False, date(2027, 1, 8))
    assert (nobody.supplier, nobody.next_order) == ("", None)


def test_placed_orders_count_without_what_was_cancelled():
    lines = (PurchaseLine("a", 10, MONDAY, 2.0, cancelled=4), PurchaseLine("b", 3, MONDAY, 9.0, cancelled=3))
    records = [
        PurchaseOrder(str(n), "Acme", day, lines) for n, day in enumerate([date(2027, 1, 1), MONDAY, MONDAY])
    ]
    assert [(item.sku, item.units) for item in placed_order(records[0]).items] == [("a", 6)]
    assert placed_on(Store.of(purchase_orders={each.number: each for each in records}), MONDAY) == {"Acme": 24}
