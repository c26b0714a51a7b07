"""An order as its supplier is to see it: both parties, the supplier's codes, and prices in its currency.

Every format of a purchase order is made from this, so none can show a cost that was only guessed.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, count
from typing import Protocol

from omniplanner.domain.cents import cents
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.domain.purchases import PurchaseLine
from omniplanner.domain.store import Store
from omniplanner.domain.units import symbol_of
from omniplanner.planning.purchasing.suppliers import SupplierOrder
from omniplanner.planning.wording import supplier_name
from omniplanner.spreadsheets.documents.sizes import by_style

DRAFT = "draft"
_WITHOUT_CENTS = ("JPY", "KRW", "VND", "CLP", "ISK")

_EMPTY_PURCHASE_ORDER = ProblemKind.of("empty_purchase_order", "{supplier}: there is nothing to order today.")
_ORDER_WITHOUT_PRICES = ProblemKind(
    "order_without_prices",
    "Purchase orders without prices",
    "{supplier}: the purchase order gives no price for {products:# product}, because the cost is only guessed "
    "from the Assumed margin. Enter a Cost to have it printed.",
)
_EXCHANGE_RATE_MISSING = ProblemKind.of(
    "exchange_rate_missing",
    "{supplier} bills in {theirs}, but has no Exchange rate, so the purchase order is in {ours}. Enter what "
    "1 {theirs} costs in {ours}.",
)
_CURRENCY_MISSING = ProblemKind(
    "currency_missing",
    "An exchange rate without a currency",
    "{supplier} has an Exchange rate, but no Currency other than the store's, so the rate is not used.",
)
_SITE_WITHOUT_ADDRESS = ProblemKind(
    "site_without_address",
    "A purchase order without an address",
    "{site} has no Address, so its purchase orders give only its name. Enter one under Sites.",
)


@dataclass(frozen=True, slots=True)
class Party:
    name: str
    address: str = ""
    email: str = ""


@dataclass(frozen=True, slots=True)
class DocumentLine:
    key: str  # the SKU, or the name of a product without one
    sku: str
    name: str
    supplier_sku: str
    barcode: str
    style: str
    quantity: float
    unit: str  # empty for goods that are counted
    case_pack: float
    price: float | None  # in the order's currency; None if it is not known
    own_cost: float | None  # the same in the store's currency
    arrives: date

    @property
    def packs(self) -> float:
        return round(self.quantity / self.case_pack, 2)

    @property
    def amount(self) -> float | None:
        return None if self.price is None else cents(self.quantity * self.price) / 100


@dataclass(frozen=True, slots=True)
class OrderDocument:
    order: SupplierOrder
    buyer: Party
    seller: Party
    lines: tuple[DocumentLine, ...]  # a style's sizes stand together
    currency: str
    fee: float
    account_number: str
    terms: str
    notes: tuple[str, ...]
    warnings: tuple[Finding, ...]  # for the manager, not the supplier
    site: str = ""  # of a chain: where it is to be delivered

    @property
    def title(self) -> str:
        return f"Purchase order {self.order.number or f'({DRAFT})'}"

    @property
    def addressee(self) -> Party:
        """The seller as an order names it: not at all, for products without a supplier."""
        return replace(self.seller, name=self.order.supplier)

    @property
    def file_name(self) -> str:
        """Without an ending, and valid on every system."""
        name = f"Order {self.order.number or f'{DRAFT} {self.order.day}'} {self.seller.name}"
        return safe_file_name(f"{name[:60]} for {self.site}", 90) if self.site else safe_file_name(name, 60)

    @property
    def unpriced(self) -> int:
        return sum(line.price is None for line in self.lines)

    @property
    def has_prices(self) -> bool:
        return self.unpriced < len(self.lines)

    @property
    def total(self) -> float | None:
        """With the fee. None unless every line has a price."""
        if self.unpriced:
            return None
        return (sum(cents(line.amount or 0) for line in self.lines) + cents(self.fee)) / 100

    @property
    def remarks(self) -> list[str]:
        """The sentences under the lines."""
        which = "Where no price is given, please" if self.has_prices else "Please"
        return [*self.notes, *([f"{which} confirm your prices."] if self.unpriced else [])]


def safe_file_name(name: str, length: int) -> str:
    return " ".join(re.sub(r'[<>:"/\\|?*.\x00-\x1f]', " ", name)[:length].split())


class _Named(Protocol):
    @property
    def file_name(self) -> str: ...


def file_names(documents: Iterable[_Named]) -> list[str]:
    """One for each. Two suppliers' names may differ only in what a file's name cannot hold.

    Some file systems ignore letter case and how an accent is encoded, so names must differ in more.
    """
    taken: set[str] = set()
    names = []
    for document in documents:
        numbered = (f"{document.file_name} ({number})" for number in count(2))
        name = next(each for each in chain([document.file_name], numbered) if _on_disk(each) not in taken)
        taken.add(_on_disk(name))
        names.append(name)
    return names


def _on_disk(name: str) -> str:
    return unicodedata.normalize("NFKD", name.upper().casefold())


def has_sku(store: Store, key: str) -> bool:
    """A product without one is known by its name."""
    values = store.products.get(key, Inputs()).values
    return "sku" in values or values.get("name") != key


def order_document(order: SupplierOrder, store: Store) -> OrderDocument:
    """Addresses and codes are today's, also for an order that was placed earlier. Raises `UserError`.

    For a chain, `store` is the site that receives the order.
    """
    name = supplier_name(order.supplier)
    if not order.items:
        raise UserError(_EMPTY_PURCHASE_ORDER(supplier=name))
    if offered := {item.sku: order.supplier for item in order.items if item.sku in store.catalogue.offers}:
        store = store.buying_from(offered)  # a line that was moved for one day has that supplier's code
    layers, settings = Layers(store), store.catalogue.settings.values
    own = layers.supplier(order.supplier).values
    currency, rate, warnings = _currency(order, str(settings.get("currency", "")))
    decimals = 0 if currency.upper() in _WITHOUT_CENTS else 2
    lines = by_style([_line(item, store, layers, rate, decimals) for item in order.items])
    if unpriced := sum(line.price is None for line in lines):
        warnings.append(_ORDER_WITHOUT_PRICES(supplier=name, products=unpriced))
    notes = (order.note, layers.supplier_value(order.supplier, "order_note"))
    buyer = Party(*(str(settings.get(key, "")) for key in ("store_name", "address", "email")))
    if site := store.site.name:  # the store's own address may be another site's
        named = site if buyer.name.casefold() in site.casefold() else f"{buyer.name}, {site}"
        buyer = Party(named, str(store.site.settings.values.get("address", "")), buyer.email)
        warnings += [] if buyer.address else [_SITE_WITHOUT_ADDRESS(site=site)]
    return OrderDocument(
        order,
        buyer,
        Party(name, str(own.get("address", "")), str(own.get("email", ""))),
        tuple(lines),
        currency,
        round(order.fee / rate, decimals) if rate else order.fee,
        str(own.get("account_number", "")),
        str(layers.supplier_value(order.supplier, "terms") or ""),
        tuple(str(note) for note in notes if note),
        tuple(warnings),
        site,
    )


def _currency(order: SupplierOrder, ours: str) -> tuple[str, float | None, list[Finding]]:
    """The order's currency, and its rate unless it is the store's own."""
    theirs, rate, name = order.currency, order.exchange_rate, supplier_name(order.supplier)
    if not theirs or theirs.casefold() == ours.casefold():
        return ours, None, [_CURRENCY_MISSING(supplier=name)] if rate not in (None, 1) else []
    if rate or not ours:
        return theirs, rate, []
    return ours, None, [_EXCHANGE_RATE_MISSING(supplier=name, theirs=theirs, ours=ours)]


def _line(item: PurchaseLine, store: Store, layers: Layers, rate: float | None, decimals: int) -> DocumentLine:
    values = layers.given(item.sku)[0] if item.sku in store.products else {}
    cost = None if item.guessed else item.cost
    price = cost
    if rate:
        price = item.foreign_cost or (cost and round(cost / rate, decimals if cost >= rate else 4))
    return DocumentLine(
        item.sku,
        item.sku if has_sku(store, item.sku) else "",
        item.name,
        str(values.get("supplier_sku", "")),
        str(values.get("barcode", "")),
        str(values.get("style", "")),
        item.units,
        symbol_of(values.get("unit")),
        item.case_pack,
        price,
        cost,
        item.arrives,
    )
