"""A supplier's delivery fee, and what was decided about it today."""

from dataclasses import dataclass

from omniplanner.domain.cents import cents, cents_up
from omniplanner.domain.layers import Layers
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.planning.wording import money, small_money, supplier_name

_FEE_PAID = ProblemKind(
    "delivery_fee_paid", "Delivery fees", "{supplier}: the order of {total} pays a delivery fee of {fee}."
)
_FEE_AVOIDED = ProblemKind(
    "topped_up_for_free_delivery",
    "Orders topped up for free delivery",
    "{supplier}: the order of {wanted} is topped up to {total}, since delivery is free from {free_from}. "
    "That costs {loss} in expected profit, and saves the fee of {fee}.",
)
_NOT_WORTH_THE_FEE = ProblemKind(
    "skipped_for_delivery_fee",
    "Orders that are not worth their delivery fee",
    "{supplier}: the order of {wanted} is skipped today. Waiting costs {loss} in expected profit, which is "
    "less than the delivery fee of {fee}.",
)


@dataclass(frozen=True, slots=True)
class DeliveryFee:
    """In cents."""

    amount: int = 0
    free_from: int | None = None  # the value of the products from which it is waived; None: never

    @classmethod
    def of(cls, layers: Layers, supplier: str) -> "DeliveryFee":
        fee, free = (layers.supplier_value(supplier, key) for key in ("delivery_fee", "free_delivery_from"))
        if not isinstance(fee, int | float) or not fee:
            return cls()
        # A 0 in a spreadsheet stands for "none" more often than for a fee that is never charged.
        return cls(cents(fee), cents_up(free) if isinstance(free, int | float) and free else None)

    def on(self, goods: int) -> int:
        """What an order pays whose products cost `goods`."""
        return self.amount if goods > 0 and (self.free_from is None or goods < self.free_from) else 0


@dataclass(frozen=True, slots=True)
class FeeChoice:
    """Whether one supplier's fee is paid, avoided by a top-up, or avoided by skipping the order."""

    supplier: str
    fee: float
    free_from: float | None
    wanted: float  # the products' cost before any limit
    total: float  # and now
    loss: float  # expected profit given up against `wanted`, without the fee
    currency: str = ""

    @property
    def skipped(self) -> bool:
        return not self.total

    @property
    def topped_up(self) -> bool:
        return self.free_from is not None and self.total >= self.free_from

    @property
    def sentence(self) -> str:
        return self.problem.message

    @property
    def problem(self) -> Problem:
        return Problem(Severity.NOTE, self._finding())

    def _finding(self) -> Finding:
        figures = {"supplier": supplier_name(self.supplier), "fee": money(self.fee, self.currency)}
        total, wanted, loss = (
            money(self.total, self.currency),
            money(self.wanted, self.currency),
            small_money(self.loss, self.currency),
        )
        if self.skipped:
            return _NOT_WORTH_THE_FEE(**figures, wanted=wanted, loss=loss)
        if self.free_from is None:
            return _FEE_PAID(**figures, total=total)
        if self.topped_up:
            return _FEE_AVOIDED(
                **figures, wanted=wanted, total=total, loss=loss, free_from=money(self.free_from, self.currency)
            )
        short = money(self.free_from - self.total, self.currency)
        return _FEE_PAID(**figures, total=total).adding(
            f"It is {short} short of free delivery, and no top-up does better."
        )
