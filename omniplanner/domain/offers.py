"""What suppliers ask for a product, and how a product takes on another supplier's terms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from omniplanner.domain.columns import Column, Kind, Value
from omniplanner.domain.inputs import Inputs

FROM_QUANTITY = Column(
    "from_quantity", "From quantity", Kind.NUMBER, "From this quantity, the row's Cost holds for every unit."
)
# The product columns that belong to one supplier.
TERMS = ("cost", "case_pack", "minimum_order", "supplier_sku", "lead_time", "foreign_cost", "landed_cost")


@dataclass(frozen=True, slots=True)
class Terms:
    """The part of a product's `Inputs` that is in the columns `TERMS`."""

    read: Mapping[str, Value] = field(default_factory=dict)
    typed: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Offer:
    """One supplier's terms for one product. Those in force are also in the product's own inputs."""

    supplier: str
    terms: Terms = field(default_factory=Terms)
    breaks: tuple[tuple[float, float], ...] = ()  # (from quantity, cost of every unit), by quantity
    file: str = ""  # the list that it is from
    listed: tuple[tuple[float, float], ...] = ()  # the list's own breaks, where an invoice has replaced them


@dataclass(frozen=True, slots=True)
class BoughtFrom:
    """The supplier that one morning's order of a product goes to, in place of its own."""

    day: date
    supplier: str


def supplier_key(name: str) -> str:
    """Supplier names match whatever their case and spacing."""
    return " ".join(name.casefold().split())


def offer_of(offers: Iterable[Offer], supplier: Value | None) -> Offer | None:
    key = supplier_key(str(supplier or ""))
    return next((each for each in offers if supplier_key(each.supplier) == key), None)


def with_offer(offers: Iterable[Offer], offer: Offer) -> tuple[Offer, ...]:
    """With `offer` in the place of that supplier's earlier one."""
    return tuple({supplier_key(each.supplier): each for each in (*offers, offer)}.values())


def terms_in(inputs: Inputs) -> Terms:
    return Terms(_part(inputs.read, True), _part(inputs.typed, True))


def with_terms(inputs: Inputs, terms: Terms) -> Inputs:
    """A product's inputs with none of its present terms, and all of `terms`."""
    read, typed = _part(inputs.read, False), _part(inputs.typed, False)
    return replace(inputs, read={**read, **terms.read}, typed={**typed, **terms.typed})


def _part(values: Mapping[str, Value], terms: bool) -> dict[str, Value]:
    return {key: value for key, value in values.items() if (key in TERMS) is terms}
