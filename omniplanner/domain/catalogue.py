"""What holds at every site of a store: products, suppliers, settings, events and kits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.kits import KitPart
from omniplanner.domain.offers import Offer, supplier_key
from omniplanner.domain.units import symbol_of

FACTORS = "store_factor", "online_factor"


@dataclass(frozen=True, slots=True)
class Event:
    start: date
    end: date  # included
    sku: str | None = None  # None: every product
    store_factor: float = 1.0
    online_factor: float = 1.0
    category: str = ""  # instead of `sku`: the products of this category,
    supplier: str = ""  # or of this supplier
    supplier_closed: bool = False  # their supplier takes and delivers nothing on these days
    site: str = ""  # the one site of a chain that it concerns
    discount: float = 0.0  # off the regular price: 0.25 is 25%. Of overlapping ones, the deepest holds
    kind: str = ""  # free text, such as Leaflet
    ones: tuple[str, ...] = ()  # keys of the factors that were given as 1 beside a discount or kind

    def learns(self, key: str) -> bool:
        """Whether `store_factor` or `online_factor` is blank, to be learnt from the discount and the kind."""
        described = self.discount or (self.kind and not self.supplier_closed)
        return bool(described) and getattr(self, key) == 1 and key not in self.ones

    def given(self, key: str) -> float | None:
        """That factor, or None where it is learnt."""
        return None if self.learns(key) else float(getattr(self, key))

    def with_factors(self, store_factor: float | None, online_factor: float | None) -> "Event":
        """None leaves a factor blank."""
        factors = zip(FACTORS, (store_factor, online_factor), strict=True)
        return replace(
            self,
            store_factor=1.0 if store_factor is None else store_factor,
            online_factor=1.0 if online_factor is None else online_factor,
            ones=tuple(key for key, factor in factors if factor == 1 and (self.discount or self.kind)),
        )


class WebShop(StrEnum):
    """How the web shop counts what it may sell."""

    SHARED = "shared"  # one count with the till: uploading the backroom would erase the shelf's units
    OWN_COUNT = "own count"  # its own number, while the till still counts everything in the building
    SEPARATE = "separate"  # its units are not in the till's figure, so a refresh adds them back


@dataclass(frozen=True)
class Catalogue:
    """The part of a `Store` that its sites share."""

    products: Mapping[str, Inputs] = field(default_factory=dict)  # by SKU, in the file's order
    suppliers: Mapping[str, Inputs] = field(default_factory=dict)  # by name
    settings: Inputs = field(default_factory=Inputs)
    events: tuple[Event, ...] = ()
    kits: tuple[KitPart, ...] = ()  # as the files give them
    typed_kits: Mapping[str, tuple[KitPart, ...]] = field(default_factory=dict)  # by kit; none: it is no kit
    # By SKU, for the products that have price breaks or more than one supplier.
    offers: Mapping[str, tuple[Offer, ...]] = field(default_factory=dict)
    budget: float | None = None  # the most that one day's orders may cost
    optimise_after_refresh: bool = False
    web_shop: WebShop | None = None  # None: not asked yet

    @property
    def currency(self) -> str:
        """The Currency setting, or blank."""
        return str(self.settings.values.get("currency") or "").strip()

    @property
    def all_inputs(self) -> tuple[Inputs, ...]:
        """The inputs of every product and supplier, and the settings."""
        return (*self.products.values(), *self.suppliers.values(), self.settings)

    @property
    def settings_in_force(self) -> Inputs:
        """The settings, with a default Picking cost of 0 if the web shop shares the till's count."""
        if self.web_shop is not WebShop.SHARED or "picking_cost" in self.settings.values:
            return self.settings
        return self.settings.with_typed("picking_cost", 0.0)

    @property
    def kit_parts(self) -> tuple[KitPart, ...]:
        """The parts of every kit. Typed parts replace the files' rows for that kit."""
        if not self.typed_kits:
            return self.kits
        typed = (part for parts in self.typed_kits.values() for part in parts)
        return (*(part for part in self.kits if part.kit not in self.typed_kits), *typed)

    @cached_property
    def suppliers_by_key(self) -> dict[str, Inputs]:
        return {supplier_key(name): inputs for name, inputs in self.suppliers.items()}

    def unit_of(self, sku: str) -> str:
        """The unit of a product's stored quantities, such as `kg`. Empty for goods that are counted."""
        values, settings = self.products[sku].values if sku in self.products else {}, self.settings.values
        if "unit" in values:
            return symbol_of(values["unit"])
        name = str(values.get("supplier") or settings.get("supplier", ""))
        supplier = self.suppliers_by_key.get(supplier_key(name))
        return symbol_of((supplier and supplier.values.get("unit")) or settings.get("unit"))
