"""How a plan counts goods that are sold by weight or length: in whole steps, such as 0.1 kg.

Every number in a `Product`, a `Line` or a solver's answer counts steps, and its money is per step. Everything
in a `Store`, and all that a manager reads or types, is in the product's Unit. A product's `Measure` turns one
into the other. For goods that are counted a step is one unit, so the same code serves both.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS, Kind
from omniplanner.domain.units import Unit, quantity_text, quantity_words, tidy, unit_named

_STEP_WORTH = 3.0  # money: a step is worth no more, unless demand is large
_PURCHASE_WORTH = 6.0  # money: what a customer is taken to spend at a time, where no sales tell
_FEWEST_STEPS, _MOST_STEPS = 4, 20  # in a day's demand
_FINEST = 1000  # parts of the unit
_ROUND = [first * 10**power for power in range(10) for first in (1, 2, 5)]  # in such parts

# The keys of the columns that hold money for each unit, which scales with the size of the unit.
MONEY_PER_UNIT = [
    key for key, column in PRODUCT_COLUMNS.items() if column.kind is Kind.MONEY and key != "order_cost"
]


@dataclass(frozen=True, slots=True)
class Measure:
    unit: str = ""  # such as `kg`; empty for goods that are counted
    step: float = 1  # in that unit

    def quantity(self, count: float) -> float:
        """A plan's count in the product's unit, for a cell, JSON or the store. Counted goods keep theirs."""
        return tidy(count * self.step) if self.unit else count

    def text(self, count: float) -> str:
        """A plan's count for a table: `2.5 kg`, or `1,200`."""
        return quantity_text(count * self.step, self.unit)

    def words(self, count: float) -> str:
        """A plan's count for a sentence: `2.5 kg`, `1 unit`, `1,200 units`."""
        return quantity_words(count * self.step, self.unit)

    def about(self, count: float) -> str:
        """An expected count, with no more digits than it deserves: `about 12 units`, `about 0.4 kg`."""
        amount = count * self.step
        if 0 < amount < 0.05:
            return f"less than 0.1 {self.unit or 'units'}"
        return f"about {quantity_words(round(amount, 0 if amount >= 9.95 else 1), self.unit)}"

    def per_unit(self, money: float) -> float:
        """A product's price or cost, which is per step, as that of a kilo or a metre."""
        return round(money / self.step, 10) if self.unit else money

    def count(self, quantity: float) -> int:
        """A stored or typed quantity as the nearest whole number of steps."""
        return round(quantity / self.step)

    def count_down(self, quantity: float) -> int:
        return math.floor(quantity / self.step + 1e-9)

    def count_up(self, quantity: float) -> int:
        return math.ceil(quantity / self.step - 1e-9)


COUNTED = Measure()


def in_steps(given: Mapping[str, Any], values: dict[str, Any], decided: Iterable[float] = ()) -> Measure:
    """Change a product's `values`, by column key, from its Unit into steps, and return their measure.

    `given` lacks the defaults. `decided` are the manager's own quantities, which the steps must meet exactly.
    """
    unit = unit_named(values["unit"]) if values["unit"] else None
    if unit is None:
        return COUNTED
    demand = (values["store_demand"] or 0) + (values["online_demand"] or 0)
    step = _step(unit, values["price"], demand, [given.get("case_pack", 0), *decided])
    measure = Measure(unit.symbol, step)
    for channel in ("store", "online"):
        variability = given.get(f"{channel}_variability", usual_purchase(unit, values["price"]))
        values[f"{channel}_variability"] = max(1.0, variability / step)
        values[f"{channel}_demand"] = (values[f"{channel}_demand"] or 0.0) / step
    for key in MONEY_PER_UNIT:
        values[key] = values[key] and values[key] * step
    values["case_pack"] = max(1, measure.count(given.get("case_pack", 0)))
    for key, count in (
        ("on_order", measure.count),
        ("on_shelf", measure.count_down),
        ("shelf_capacity", measure.count_down),
        ("shelf_minimum", measure.count_up),
        ("minimum_order", measure.count_up),
        ("owed", measure.count_up),
    ):
        values[key] = values[key] and count(values[key])
    if values["on_hand"] > 0:  # one below 0 is warned about as it was given
        values["on_hand"] = measure.count_down(values["on_hand"])
    return measure


def usual_purchase(unit: Unit, price: float) -> float:
    """What one customer is taken to buy: from 0.1 to 1 kg, litre or metre, and less of dearer goods."""
    return min(max(_PURCHASE_WORTH / max(price, 1e-9), min(1, 0.1 / unit.size)), max(1, 1 / unit.size))


def _step(unit: Unit, price: float, demand: float, exactly: Iterable[float]) -> float:
    """A round quantity that is worth little, and divides each of `exactly`.

    Demand bounds it from both sides, since a price says little without its currency.
    """
    kilo = max(1, 1 / unit.size)
    step = min(_STEP_WORTH / max(price, 1e-9), max(demand / _FEWEST_STEPS, kilo / 10))
    step = min(max(step, demand / _MOST_STEPS, min(1, kilo / 100)), kilo)
    most = round(step * _FINEST)
    common = math.gcd(*(round(each * _FINEST) for each in exactly))
    if not common:
        return tidy(max(each for each in _ROUND if each <= most) / _FINEST)
    fitting = max(each for each in (*_ROUND, 25, 250) if each <= most and common % each == 0)
    if 4 * fitting < most:
        # A pack of 2.27 kg has no round part above 0.01, which would be slow to plan in.
        equal = [common // parts for parts in range(1, 101) if common % parts == 0]
        fitting = max([fitting, *(each for each in equal if each <= 3 * most)])
    return tidy(fitting / _FINEST)
