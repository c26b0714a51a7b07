"""The seeded inputs of `solver.py`. All but the base cases are made from a catalogue of products."""

import csv
import math
import random
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.resolve import resolve
from omniplanner.domain.sales import Sales
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import read_store
from omniplanner.workspace.refreshing.merge import first_store
from omniplanner.workspace.storage import StoreFile

TODAY = date(2027, 1, 4)
GIFTS_TODAY = date(2011, 10, 3)
PRICE, COST, SHIPPING, SHELF, BACKROOM = 100, 30, 5, 1, 0.5
_ESTIMATED = ("_demand", "_variability", "_pattern")  # the ends of the keys that sales stand in for


def write_base_cases(path: Path, count: int) -> None:
    """The first is the paper's; the others differ from it by up to 5%."""
    rng = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        titles = "Price,Cost,Store demand,Online demand,Shipping cost,Shelf holding cost,Backroom holding cost"
        writer.writerow(["SKU", "On hand", "Lead time", "Order days", *titles.split(",")])
        for number in range(count):
            figures = (PRICE, COST, 6, 2, SHIPPING, SHELF, BACKROOM)
            varied = [round(each * rng.uniform(0.95, 1.05), 4) if number else each for each in figures]
            writer.writerow([f"P{number}", rng.randint(0, 40), 2, "Mon", *varied])


def write_ten_times(source: Path, path: Path) -> None:
    with source.open(newline="") as file:
        titles, *rows = csv.reader(file)
    with path.open("w", newline="") as file:
        copies = ([f"{copy}-{row[0]}", *row[1:]] for copy in range(10) for row in rows)
        csv.writer(file).writerows([titles, *copies])


def write_brisk(source: Path, path: Path, seed: int = 1) -> None:
    """The catalogue, in which 29 products that sell 10 to 80 a day wait 8 to 14 days for a weekly order."""
    rng = random.Random(seed)
    with source.open(newline="") as file:
        rows = list(csv.DictReader(file))
    brisk = [row for row in rows if 10 <= float(row["Store demand"]) + float(row["Online demand"]) <= 80]
    for row in rng.sample(brisk, min(29, len(brisk))):
        row["Lead time"], row["Order days"] = rng.randint(8, 14), row["Order days"].split()[0]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def write_events(path: Path, weeks: int) -> None:
    """For all products: a factor that changes in each of so many weeks, and two closed days a year ahead."""
    rng = random.Random(1)
    rows = ["From,To,Store factor,Online factor"]
    for week in range(weeks):
        monday, factor = TODAY + timedelta(7 * week), round(rng.uniform(0.7, 1.4), 2)
        rows.append(f"{monday},{monday + timedelta(6)},{factor},{factor}")
    path.write_text("\n".join([*rows, "2027-12-25,2027-12-26,0,0\n"]))


def write_gift_range(source: Path, products: Path, sales: Path) -> None:
    """The gift seller's order lines before `GIFTS_TODAY`, and each product that they name.

    All are ordered weekly from that day. Lead times of 7 to 56 days are invented, as are costs and stock.
    """
    rng = np.random.default_rng(1)
    lines = pd.read_csv(source, dtype={"StockCode": str}, parse_dates=["InvoiceDate"])
    lines = lines[(lines.InvoiceDate < str(GIFTS_TODAY)) & lines.StockCode.str.fullmatch(r"\d{5}[A-Z]*")]
    lines.to_csv(sales, index=False)
    sold = lines[(lines.Quantity > 0) & (lines.UnitPrice > 0)]
    recent = sold.Quantity.where(sold.InvoiceDate >= str(GIFTS_TODAY - timedelta(91)), 0)
    price, daily = sold.groupby("StockCode").UnitPrice.median(), recent.groupby(sold.StockCode).sum() / 91
    lead_time = rng.integers(7, 57, len(price))
    stock = (daily * lead_time * rng.uniform(0.5, 1.5, len(price))).round()
    columns = {"Price": price, "Cost": price / 2, "On hand": stock, "Lead time": lead_time, "Order days": "Mon"}
    pd.DataFrame(columns).to_csv(products, index_label="SKU")


def write_seasonal_store(source: Path, path: Path, every: int = 1) -> None:
    """A store file with the catalogue's products, whose demand has to come from two years of sales.

    Each of 20 categories has a season of its own, and each supplier a lead time of 7 to 60 days.
    """
    rng = np.random.default_rng(1)
    store = read_store(Sources((source,))).store
    days = np.arange(TODAY.toordinal() - 730, TODAY.toordinal())
    swings, peaks = rng.uniform(0.2, 0.9, (2, 20, 1)) * [[[1]], [[2 * math.pi]]]
    seasons = np.exp(swings * np.cos(2 * math.pi * days / 365.25 - peaks))
    seasons /= seasons.mean(axis=1, keepdims=True)
    lead_times: dict[str, int] = {}
    catalogue, rows = {}, []
    for number, product in enumerate(list(resolve(store, TODAY).products.values())[::every]):
        lead_time = lead_times.setdefault(product.labels.supplier, int(rng.integers(7, 61)))
        given = store.products[product.sku].values
        values = {key: value for key, value in given.items() if not key.endswith(_ESTIMATED)}
        values |= {"category": f"Category {number % 20}", "lead_time": lead_time}
        values["on_hand"] = float(round(product.daily_demand * lead_time * rng.uniform(0.5, 1.5)))
        catalogue[product.sku] = Inputs(values)
        sold = []
        for demand in (product.store_demand, product.online_demand):
            mean = demand.mean * seasons[number % 20] * np.array(demand.pattern)[(days - 1) % 7]
            excess = max(demand.variability - 1, 1e-6)
            sold.append(rng.poisson(rng.gamma(mean / excess, excess)).astype(float))
        kept = sold[0] + sold[1] > 0
        rows.append((np.full(kept.sum(), number), days[kept], sold[0][kept], sold[1][kept]))
    sales = Sales.from_rows(tuple(catalogue), *map(np.concatenate, zip(*rows, strict=True)))
    StoreFile.create(
        path, first_store(Store.of(catalogue, sales=sales), datetime.combine(TODAY, time(7)))
    ).close()


def write_next_morning(path: Path, stock: Path, sales: Path) -> None:
    """The exports of the morning after `TODAY`, on which the store at `path` sold as it did a week before."""
    with StoreFile.open(path) as file:
        products, sold = file.store.products, file.store.site.sales
    sold = sold.take(sold.day == TODAY.toordinal() - 7)
    day = pd.DataFrame(
        {"Store sales": sold.store, "Online sales": sold.online}, np.array(sold.skus)[sold.product]
    )
    day.assign(Date=TODAY).to_csv(sales, index_label="SKU")
    on_hand = pd.Series({sku: inputs.values["on_hand"] for sku, inputs in products.items()})
    on_hand.sub(day.sum(axis=1), fill_value=0).clip(0).rename("On hand").to_csv(stock, index_label="SKU")
