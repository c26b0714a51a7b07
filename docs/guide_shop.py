"""The guide's invented clothes shop, as Shopify would export it on a given morning."""

import csv
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

MONDAY = date(2027, 3, 1)
OPENED = MONDAY - timedelta(800)

LETTERS = {"XS": 1, "S": 3, "M": 5, "L": 4, "XL": 2}
WAISTS = {"28": 1, "30": 3, "32": 4, "34": 3, "36": 1}
SHOES = {"37": 1, "38": 2, "39": 3, "40": 3, "41": 2, "42": 1}
ONE_SIZE = {"": 1}

# Each month's sales, as a multiple of the style's rate.
STEADY = (0.8, 0.8, 1, 1, 1, 1, 1, 1, 1, 1, 1.1, 1.4)
SUMMER = (0.1, 0.2, 0.5, 1.2, 2.2, 3, 2.8, 1.6, 0.5, 0.2, 0.1, 0.1)
WINTER = (1.5, 1, 0.5, 0.2, 0.1, 0.05, 0.05, 0.2, 0.9, 1.8, 2.6, 3)
GIFTS = (0.5, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.8, 1.8, 4.5)
WEEK = (0.7, 0.7, 0.8, 0.9, 1.2, 1.8, 0.9)
SITE_COVER = {"Quay Street": 9, "Mall": 6, "Warehouse": 70}  # the most days of the chain's sales in stock
SALE_DAYS = {date(year, 9, 14) + timedelta(day) for year in (2025, 2026) for day in range(7)}

_PRODUCT_HEADERS = (
    "Handle,Title,Vendor,Type,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,"
    "Variant Inventory Tracker,Variant Inventory Qty,Variant Price,Variant Barcode,Cost per item"
)
_ORDER_HEADERS = (
    "Name,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,"
    "Cancelled at,Source"
)


class Style(NamedTuple):
    code: str
    title: str
    vendor: str
    kind: str
    price: float
    cost: float
    colours: tuple[str, ...]
    sizes: dict[str, int]
    rate: float  # units a day, of all sizes and colours
    months: tuple[float, ...]


STYLES = [
    Style("TEE", "Harbour Tee", "Northloom", "Tops", 28, 10.5, ("Navy", "White"), LETTERS, 5, STEADY),
    Style("LIN", "Linen Shirt", "Northloom", "Tops", 69, 27, ("Sand", "Sky"), LETTERS, 2.2, SUMMER),
    Style("OXF", "Oxford Shirt", "Northloom", "Tops", 65, 26, ("Blue",), LETTERS, 1.2, STEADY),
    Style(
        "FIS", "Fisherman Jumper", "Fell Knitwear", "Knitwear", 110, 46, ("Oat", "Moss"), LETTERS, 1.5, WINTER
    ),
    Style("SOC", "Wool Socks", "Fell Knitwear", "Accessories", 14, 5.2, ("Grey", "Rust"), ONE_SIZE, 3, GIFTS),
    Style("SCA", "Lambswool Scarf", "Fell Knitwear", "Accessories", 42, 17, ("Oat",), ONE_SIZE, 0.8, GIFTS),
    Style("JEA", "Straight Jeans", "Indigo Works", "Trousers", 95, 39, ("Rinse", "Stone"), WAISTS, 2, STEADY),
    Style("SHO", "Deck Shorts", "Indigo Works", "Trousers", 55, 21, ("Khaki",), WAISTS, 1.2, SUMMER),
    Style("COR", "Cord Trousers", "Indigo Works", "Trousers", 85, 35, ("Plum",), WAISTS, 0, STEADY),
    Style("PLI", "Canvas Plimsoll", "Sola Calçado", "Shoes", 59, 24, ("Ecru",), SHOES, 1.3, SUMMER),
    Style("BOO", "Chelsea Boot", "Sola Calçado", "Shoes", 160, 72, ("Brown",), SHOES, 0.5, WINTER),
]


class Variant(NamedTuple):
    style: Style
    colour: str
    size: str

    @property
    def sku(self) -> str:
        return "-".join(filter(None, (self.style.code, self.colour[:3].upper(), self.size)))

    @property
    def name(self) -> str:
        return f"{self.style.title} - {' / '.join(filter(None, (self.colour, self.size)))}"

    def rate(self, day: date) -> float:
        style = self.style
        share = style.sizes[self.size] / sum(style.sizes.values()) / len(style.colours)
        month = np.interp(day.month - 1.5 + day.day / 31, range(12), style.months, period=12)
        on_sale = 2.2 if style.kind == "Trousers" and day in SALE_DAYS else 1
        return float(style.rate * share * month * on_sale)


VARIANTS = [
    Variant(style, colour, size) for style in STYLES for colour in style.colours for size in style.sizes
]


def sales(before: date) -> Iterator[tuple[date, Variant, str]]:
    """Each unit sold, with Shopify's word for its channel."""
    random = np.random.default_rng(7)
    for day in (OPENED + timedelta(at) for at in range((before - OPENED).days)):
        units = random.poisson([each.rate(day) * WEEK[day.weekday()] for each in VARIANTS])
        for at in np.repeat(range(len(VARIANTS)), units):
            yield day, VARIANTS[at], "web" if random.random() < 0.3 else "pos"


def exports(folder: Path, day: date, delivered: dict[str, int]) -> list[Path]:
    """The products and the orders on the morning of `day`, with the units `delivered` since `MONDAY`."""
    sold = list(sales(day))
    since = Counter(variant.sku for when, variant, _ in sold if when >= MONDAY)
    random = np.random.default_rng(3)
    products: list[Sequence[object]] = [_PRODUCT_HEADERS.split(",")]
    for at, each in enumerate(VARIANTS):
        style, stock = each.style, 2 + round(each.rate(MONDAY) * random.uniform(8, 50))
        stock = max(0, stock + delivered.get(each.sku, 0) - since[each.sku])
        about = style.title.lower().replace(" ", "-"), style.title, style.vendor, style.kind
        options = "Colour", each.colour, "Size" if each.size else "", each.size
        products.append((*about, *options, each.sku, "shopify", stock, style.price, _barcode(at), style.cost))
    orders: list[Sequence[object]] = [_ORDER_HEADERS.split(",")]
    orders += [
        [
            f"#{1001 + at}",
            "paid",
            f"{when} 12:00:00 +0000",
            1,
            each.name,
            each.style.price,
            each.sku,
            "",
            source,
        ]
        for at, (when, each, source) in enumerate(sold)
    ]
    return [
        _save(folder / "products_export.csv", day, products),
        _save(folder / "orders_export.csv", day, orders),
    ]


def chain_exports(folder: Path) -> list[Path]:
    """The same shop with a second branch and a warehouse, as the manager's own sheets."""
    random = np.random.default_rng(5)
    stock: list[Sequence[object]] = [("SKU", "Name", "Supplier", "Price", "Cost", "Site", "On hand")]
    for each in VARIANTS:
        about = each.sku, each.name, each.style.vendor, each.style.price, each.style.cost
        for site, days in SITE_COVER.items():
            stock.append((*about, site, round(1 + each.rate(MONDAY) * random.uniform(0, days))))
    shops = list(SITE_COVER)[:2]
    sold: list[Sequence[object]] = [("Date", "SKU", "Site", "Units")]
    sold += [(when, each.sku, shops[random.random() < 0.35], 1) for when, each, _ in sales(MONDAY)]
    return [_save(folder / "Quay and Mall.csv", MONDAY, stock), _save(folder / "sales.csv", MONDAY, sold)]


def _barcode(number: int) -> str:
    """An EAN-13 in the range that is kept for use inside a shop."""
    digits = f"20{number + 1:010}"
    return digits + str(-sum(int(digit) * (3 if at % 2 else 1) for at, digit in enumerate(digits)) % 10)


def _save(path: Path, day: date, rows: list[Sequence[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    os.utime(path, (datetime.combine(day, time(7)).timestamp(),) * 2)
    return path
