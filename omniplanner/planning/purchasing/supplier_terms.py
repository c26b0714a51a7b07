"""Each supplier's lines with its terms, while the final plan is worked out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from omniplanner.domain.cents import cents, cents_up
from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.store import Store
from omniplanner.planning.order_interval import OrderCharges
from omniplanner.planning.plan import Line, Plan
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.styles import StyleMinimum
from omniplanner.planning.purchasing.suppliers import by_supplier, minimum_order_value

if TYPE_CHECKING:  # most plans meet no limit, and start sooner without the search
    from omniplanner.planning.purchasing.timing import SupplierTiming, Timed


@dataclass(slots=True)
class SupplierTerms:
    """`final` fills in the fields that have a default, step by step."""

    name: str
    lines: Sequence[Line]  # once it is timed, as planned for its interval
    minimum: int  # cents, as is `placed`
    placed: int
    fee: DeliveryFee  # none once an order is placed: a second one joins its delivery
    charges: OrderCharges  # of any order
    timing: "tuple[SupplierTiming, Timed] | None" = None
    styles: tuple[StyleMinimum, ...] = ()
    skip_loss: float = 0.0
    gap: float = 0.0

    def has_choice(self, total: int) -> bool:
        """Whether an order of `total` may be better topped up or skipped."""
        if 0 < total < self.minimum - self.placed or any(each.is_short() for each in self.styles):
            return True
        worth_the_fee = self.timing is not None and self.timing[1].sure
        return bool(self.fee.on(total)) and not (worth_the_fee and self.fee.free_from is None)


def order_charges(layers: Layers, supplier: str) -> OrderCharges:
    fee = DeliveryFee.of(layers, supplier)
    return OrderCharges(
        fee.amount / 100, fee.free_from and fee.free_from / 100, minimum_order_value(layers, supplier)
    )


def suppliers_of(own: Plan, store: Store, placed: Mapping[str, float]) -> list[SupplierTerms]:
    layers = Layers(store)
    already: defaultdict[str, int] = defaultdict(int)
    for name, amount in placed.items():
        already[supplier_key(name)] += cents(amount)
    suppliers = []
    for key, lines in by_supplier(own.lines.values()).items():
        name = lines[0].product.labels.supplier
        fee, charges = (
            DeliveryFee() if already[key] else DeliveryFee.of(layers, name),
            order_charges(layers, name),
        )
        suppliers.append(SupplierTerms(name, lines, cents_up(charges.minimum), already[key], fee, charges))
    return suppliers
