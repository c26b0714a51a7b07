"""What a Monthly budget earns when the plan spreads it, beside an equal share and first come, first served.

A shop of 24 products orders from three suppliers, on Monday, Wednesday and Friday. Every rule meets the same
random demand, and is fitted to its amount for the day by the same search.

    python benchmarks/monthly_budget.py [MONTHS]
"""

import sys
from collections import Counter
from datetime import date, timedelta

import numpy as np

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.purchases import PurchaseOrder
from omniplanner.domain.store import Store
from omniplanner.planning.pipeline import Pipeline
from omniplanner.planning.purchasing.open_to_buy import days_left
from omniplanner.planning.purchasing.suppliers import supplier_orders

START = date(2027, 1, 1)
SUPPLIERS = {"Mon": (0, 1.3), "Wed": (2, 1.8), "Fri": (4, 2.5)}  # weekday, and about price ÷ cost
RULES = ("spread", "equal share", "first come")


def shop(alike: bool) -> dict[str, dict]:
    random, products = np.random.default_rng(1), {}
    for at in range(24):
        name = list(SUPPLIERS)[at % 3]
        weekday, markup = SUPPLIERS[name]
        cost, demand = round(random.uniform(3, 12), 2), random.uniform(0.3, 3)
        products[f"p{at}"] = {
            "supplier": name,
            "order_days": (weekday,),
            "lead_time": 3,
            "cost": cost,
            "price": cost * (1.8 if alike else markup * random.uniform(0.85, 1.15)),
            "store_demand": demand,
            "on_hand": float(round(7 * demand)),
        }
    return products


def run(
    products: dict[str, dict], fee: float, budget: float, rule: str, months: int
) -> tuple[float, float, Counter]:
    """The margin on what is sold less holding and fees, the dearest month, and the spend by supplier."""
    random, profit, spend, by_supplier = np.random.default_rng(2), 0.0, Counter(), Counter()
    stock, coming, records = {sku: each["on_hand"] for sku, each in products.items()}, [], {}
    settings = Inputs({"delivery_fee": fee} | ({"monthly_budget": budget} if rule == "spread" else {}))
    today, weekdays = START, [weekday for weekday, _ in SUPPLIERS.values()]
    while today.month <= months and today.year == START.year:
        for order in (each for each in coming if each.arrives == today):
            stock[order.sku] += order.quantity
        coming = [each for each in coming if each.arrives > today]
        if today.weekday() in weekdays:
            inputs = {sku: Inputs(each | {"on_hand": stock[sku]}) for sku, each in products.items()}
            store = Store.of(inputs, settings=settings, orders=tuple(coming), purchase_orders=dict(records))
            left = max(0.0, budget - spend[today.month])
            days = sum((today.weekday() + day) % 7 in weekdays for day in range(days_left(today)))
            limit = {"spread": None, "equal share": left / days, "first come": left}[rule]
            plan = Pipeline(budget=limit).plan(store, today).plan
            for order in (each for each in supplier_orders(plan, store) if each.items):
                number = str(len(records) + 1)
                lines = order.items
                records[number] = PurchaseOrder(number, order.supplier, today, lines, order.fee)
                coming += [OpenOrder(each.sku, each.quantity, each.arrives, number) for each in lines]
                spend[today.month] += order.total
                profit -= order.fee
                by_supplier[order.supplier] += round(order.total)
        for sku, each in products.items():
            sold = min(stock[sku], random.poisson(each["store_demand"]))
            profit += sold * (each["price"] - each["cost"]) - stock[sku] * each["cost"] * 0.5 / 365
            stock[sku] -= sold
        today += timedelta(1)
    return profit, max(spend.values()), by_supplier


def main() -> None:
    months = int(sys.argv[1]) if len(sys.argv) > 1 else 6
    for alike, fee in ((False, 0.0), (True, 0.0), (False, 25.0)):
        products = shop(alike)
        need = 30.4 * sum(each["cost"] * each["store_demand"] for each in products.values())
        for share in (0.6, 0.9):
            budget = round(share * need)
            margins = "Equal" if alike else "Different"
            print(f"{margins} margins, a fee of {fee:g}, a budget of {budget:,} ({share:.0%} of demand)")
            for rule in RULES:
                profit, dearest, spend = run(products, fee, budget, rule, months)
                print(f"  {rule:12} earns {profit:7,.0f}  dearest month {dearest:9,.2f}  {dict(spend)}")


if __name__ == "__main__":
    main()
