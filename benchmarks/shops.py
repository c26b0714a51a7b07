"""Shops for the demand benchmarks: real ones from the shared data, and simulated ones with known demand."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from omniplanner.domain.catalogue import Event
from omniplanner.domain.sales import Sales

M5_STORES = ("CA_1", "CA_2", "CA_3", "CA_4", "WI_1")
KINDS = (
    "Poisson", "lumpy", "slow", "weekdays", "closed days", "launches", "stock-outs", "stock-outs, marked",
    "promotions", "returns", "freak orders", "trends", "level shifts", "seasons", "December peak",
    "three weeks",
)  # fmt: skip


@dataclass
class Shop:
    skus: tuple[str, ...]
    start: date
    units: np.ndarray  # products by days, as recorded
    origins: list[date]
    demand: np.ndarray | None = None  # what customers wanted, where that is known
    truth: np.ndarray | None = None  # its mean
    in_stock: np.ndarray | None = None
    events: list[Event] = field(default_factory=list)
    zero_rows: bool = False

    def sales(self) -> Sales:
        flags = np.full(self.units.shape, -1) if self.in_stock is None else self.in_stock
        row, day = np.nonzero((self.units != 0) | (flags == 0) | self.zero_rows)
        units = self.units[row, day].astype(float)
        return Sales.from_rows(self.skus, row, day + self.start.toordinal(), units, 0 * units, flags[row, day])


def every(days: int, first: date, last: date) -> list[date]:
    return [first + timedelta(day) for day in range(0, (last - first).days + 1, days)]


def _shop(rows: pd.DataFrame, origins: list[date], zero_rows: bool = False) -> Shop:
    grid = rows.pivot_table("Units", "SKU", "Date", "sum", fill_value=0)
    grid = grid.reindex(columns=pd.date_range(grid.columns[0], grid.columns[-1]), fill_value=0)
    return Shop(tuple(grid.index), grid.columns[0].date(), grid.to_numpy(float), origins, zero_rows=zero_rows)


def m5(folder: Path, store: str, first: date = date(2013, 1, 7)) -> Shop:
    rows = pd.read_csv(folder / f"m5-{store}.csv.gz", parse_dates=["Date"])
    return _shop(rows, every(35, first, date(2016, 4, 11)))


def m5_short(folder: Path) -> Shop:
    rows = pd.read_csv(folder / "m5-CA_1-28-days.csv.gz", parse_dates=["Date"])
    return _shop(rows, every(7, date(2016, 5, 2), date(2016, 5, 16)), zero_rows=True)


def bakeries(folder: Path, rows: slice = slice(None)) -> Shop:
    """Three products in each of 35 bakeries, taken as one shop's range."""
    sales = pd.read_csv(folder / "bakery-chain.csv.gz", parse_dates=["Date"])
    shop = _shop(sales, every(49, date(2017, 1, 16), date(2019, 3, 1)))
    return replace(shop, skus=shop.skus[rows], units=shop.units[rows])


def gift_prices(folder: Path) -> dict[str, float]:
    lines = pd.read_csv(folder / "online-retail.csv.gz", dtype={"StockCode": str})
    goods = lines[(lines.UnitPrice > 0) & lines.StockCode.str.match(r"\d{5}")]  # not postage or fees
    return goods.groupby("StockCode").UnitPrice.median().to_dict()


def online_retail(folder: Path) -> Shop:
    lines = pd.read_csv(folder / "online-retail.csv.gz", dtype={"StockCode": str}, parse_dates=["InvoiceDate"])
    lines = lines[lines.UnitPrice > 0]  # the rest are stock corrections
    rows = pd.DataFrame(
        {"SKU": lines.StockCode, "Date": lines.InvoiceDate.dt.normalize(), "Units": lines.Quantity}
    )
    return _shop(rows, every(35, date(2011, 2, 7), date(2011, 11, 28)))


def simulated(kind: str, count: int = 300, seed: int = 1) -> Shop:
    """Steady Poisson demand, with one thing added."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    length = {"seasons": 1092, "December peak": 1092, "three weeks": 28}.get(kind, 371)
    start, skus = date(2024, 1, 1), tuple(f"P{number:05}" for number in range(count))
    day = np.arange(length)

    def each(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, (count, 1))

    truth = np.exp(each(-4, -1) if kind == "slow" else each(-1.5, 3.2)) * _shape(kind, day, each)
    events, factors = [], np.ones_like(truth)
    if kind == "promotions":
        for row, first in zip(
            np.repeat(range(count), 3), random.integers(0, length - 7, 3 * count), strict=True
        ):
            factors[row, first : first + 7] *= 3
            events.append(Event(start + timedelta(int(first)), start + timedelta(int(first) + 6), skus[row], 3))
    if kind == "closed days":
        factors[:, random.choice(length, 12)] = 0
    extra = each(0.5, 5) if kind == "lumpy" else 1e-6
    demand = random.poisson(random.gamma(truth / extra, extra))
    units = np.where(factors == 1, demand, random.poisson(truth * factors))
    out = np.zeros(units.shape, bool)
    if kind.startswith("stock-outs"):
        for _ in range(4):
            first = each(10, length)
            out |= (day >= first) & (day < first + each(2, 21))
        units[out] = 0
    if kind == "returns":
        returned = random.binomial(units, 0.05)
        units[:, 5:] -= returned[:, :-5]
        demand, truth = demand - returned, 0.95 * truth
    if kind == "freak orders":
        units[np.arange(count), random.integers(length - 200, length, count)] += (
            100 + 30 * truth[:, 0]
        ).astype(int)
    last = start + timedelta(length - 7)
    origins = (
        [last] if kind == "three weeks" else every(14, last - timedelta(350 if length > 400 else 168), last)
    )
    return Shop(skus, start, units, origins, demand, truth, ~out * 1 if "marked" in kind else None, events)


def _shape(kind, day, each):
    """Each product's mean by day, as a multiple of its usual one."""
    match kind:
        case "weekdays":
            return np.array([0.7, 0.8, 0.8, 1, 1.3, 1.7, 0.7])[day % 7] ** each(0.5, 1.5)
        case "closed days":
            return 1.0 * (day % 7 != 6)
        case "launches":
            return 1.0 * (day >= each(0, len(day) - 20))
        case "trends":
            return np.exp(each(-1.2, 1.2) * (day / len(day) - 0.5))
        case "level shifts":
            return np.where(day >= each(100, len(day)), np.exp(each(-1.1, 1.1)), 1)
        case "seasons":
            return 1 + each(0.2, 0.8) * np.sin(2 * np.pi * (day / 365.25 + each(0, 1)))
        case "December peak":
            return 1 + each(0, 3) * ((day % 365.25 > 334) & (day % 365.25 < 358))
    return np.ones(len(day))
