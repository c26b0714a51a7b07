"""The methods that solvers offer, and their answers: decisions, values, policies and figures."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from omniplanner.domain.measure import Measure
from omniplanner.domain.problems import Finding
from omniplanner.domain.product import Product

_MOST_CHOICES = 100_000


class Method(StrEnum):
    HEURISTIC = "heuristic"
    EXACT = "exact"
    LOOKAHEAD = "lookahead"


class SolverError(Exception):
    """One product has no result. Its `finding` tells the manager why."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding


class TooLarge(SolverError):
    """A product is past the limits even of lookahead."""


class Decision(NamedTuple):
    """This morning's order and shelf for one product."""

    method: Method  # the one really used
    order: int
    shelf: int
    weekly_profit: float | None = None  # long-run, without events; only `exact` gives it, unless a season ends


@dataclass(frozen=True, slots=True, eq=False)
class Values:
    """What each allowed choice costs today, given the best decisions from then on."""

    choices: NDArray[np.int64]  # units, rising
    losses: NDArray[np.float64]  # expected profit given up, once, against the best choice; the least is 0

    @classmethod
    def of(cls, choices: NDArray[np.int64], values: NDArray[np.float64]) -> "Values":
        return cls(choices, values.max() - values)

    def best(self, tie: float = 0.0) -> int:
        """The smallest choice that loses at most `tie`."""
        return int(self.choices[np.argmax(self.losses <= tie)])

    def loss(self, units: int) -> float:
        """The loss of any number of units in the range, interpolated between the allowed choices."""
        return float(np.interp(units, self.choices, self.losses))


def allowed_orders(product: Product, count: int) -> NDArray[np.int64]:
    """The `count` smallest allowed orders, 0 included."""
    return np.append(0, product.smallest_order + product.case_pack * np.arange(count - 1))


def orders_up_to(product: Product, most: int) -> NDArray[np.int64]:
    """0 and the allowed orders of up to `most` units. Of very many, only one in so many."""
    stride = product.case_pack * (max(most, 0) // product.case_pack // _MOST_CHOICES + 1)
    orders = np.arange(product.smallest_order - stride, max(most + 1, product.smallest_order), stride)
    orders[0] = 0
    return orders


@dataclass(frozen=True, slots=True)
class Figures:
    """A policy's long-run results. Money is per 7 days, and costs are positive."""

    weekly_profit: float  # revenue less the costs below
    revenue: float
    purchase_cost: float
    shipping_cost: float
    shelf_holding_cost: float
    backroom_holding_cost: float
    order_cost: float
    lost_sale_cost: float
    store_service: tuple[float, ...]  # per day of the cycle: the chance of meeting all of that day's demand
    online_service: tuple[float, ...]
    store_cycle_service: float  # the same on the day before a delivery
    online_cycle_service: float
    store_fill_rate: float  # the share of units demanded that are sold
    online_fill_rate: float
    mean_stock: float  # units, at the morning's split
    picking_cost: float = 0.0
    fetching_cost: float = 0.0
    wasted_units: float = 0.0  # thrown away; `purchase_cost` includes what they cost to buy
    waste_cost: float = 0.0  # of throwing them away

    def in_unit(self, measure: Measure) -> "Figures":
        """With its quantities in the product's Unit rather than in steps."""
        return replace(
            self, mean_stock=self.mean_stock * measure.step, wasted_units=self.wasted_units * measure.step
        )


@dataclass(frozen=True, slots=True, eq=False)
class PolicyDay:
    """One day of a policy's cycle as look-up tables, indexed by the stock after that morning's deliveries."""

    date: date  # when this day of the cycle next comes round
    in_transit: tuple[tuple[int, int], ...]  # the tables assume these (days to go, units): the usual orders
    frequency: NDArray[np.float64]  # how often each stock level occurs on this day
    orders: NDArray[np.int64] | None  # None unless it is an order day
    shelves: NDArray[np.int64]  # if the order comes `at_once`, the stock includes it
    at_once: bool = False  # this day's order arrives on the same morning


@dataclass(frozen=True, slots=True, eq=False)
class Policy:
    """A method's long-run rule for one product. Events and open orders play no part in it."""

    method: Method  # the one really used
    days: tuple[PolicyDay, ...]  # one cycle, starting on the next order day
    figures: Figures
    simulated: bool = False  # the product is too large to evaluate exactly, so the figures carry some noise


@dataclass(frozen=True, slots=True, eq=False)
class Comparison:
    """The heuristic's policy for one product beside the optimised one, and how far they are apart."""

    heuristic: Policy
    exact: Policy  # its method is `lookahead` for a product past the exact solver's limit
    order_rmse: float  # units between the two policies, weighted by how often each situation occurs
    split_rmse: float
