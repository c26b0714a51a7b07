"""Orders under all-units price breaks, chosen from the solvers' order values.

Solvers know one cost for a unit. They are given the replacement cost: the lowest cost of a unit in the long
run, with the extra holding of the lots that its price calls for. Stock that is left is then worth the purchase
that it saves, so a break is not bought again while the last one lasts. Where that lot is large, part
of the cost becomes an order cost, so that the solver plans such lots too. Today's order pays its real price.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning import owing
from omniplanner.planning.plan import Line
from omniplanner.planning.promoted import as_promoted
from omniplanner.solvers import api, economics
from omniplanner.solvers.results import Decision, Method, Values

_TIE = 1e-6  # money
_FAR = 500  # units. Lookahead values larger orders than this much faster than the exact solver


def reconsidered(
    products: Sequence[Product], decisions: list[Decision], coverage: float | None, progress: Progress
) -> list[Decision]:
    """The solvers' `decisions`, with the best order under its breaks for each product that has some."""
    return [
        _best(product, decision, coverage, progress) if product.price_breaks else decision
        for product, decision in zip(products, decisions, strict=True)
    ]


def _best(product: Product, plain: Decision, coverage: float | None, progress: Progress) -> Decision:
    saving = product.cost - replacement_cost(product)
    if plain.weekly_profit is not None:
        plain = plain._replace(weekly_profit=plain.weekly_profit + 7 * product.daily_demand * saving)
    own = owing.order_with_owed(product, plain.order)
    if not product.orders_today or product.can_wait() or (not own and product.margin > 0):
        return plain
    if not saving and not _breaks_in_reach(product, own):
        return plain
    values = order_values(product, plain.method, own, coverage, progress)
    losses = np.where(values.choices >= min(product.owed, own), values.losses, np.inf)
    best = int(values.choices[np.argmax(losses <= losses.min() + _TIE)])
    if not saving and product.unit_price(max(best, own)) == product.unit_price():
        return plain
    shelf = plain.shelf
    if product.delivery_day() == 0:
        placed = owing.settled(product.with_order_placed(best))
        shelf = api.decide([placed], plain.method, coverage, progress)[0].shelf
    return plain._replace(order=max(0, best - product.owed), shelf=shelf)


def order_values(
    product: Product, method: Method, at_least: int, coverage: float | None, progress: Progress
) -> Values:
    """As `api.order_values`, with what is owed, and with each order at the price for its quantity."""
    product = as_promoted(product)
    if not product.price_breaks:
        values = api.order_values(owing.settled(product), method, at_least, coverage, progress)
        return owing.values_with_owed(product, values)
    flat, reachable = _with_one_price(product), _breaks_in_reach(product, at_least)
    reach = max([at_least, *reachable])
    if method is Method.EXACT and reach > max(_FAR, 3 * at_least):
        method = Method.LOOKAHEAD
    values = order_values(flat, method, reach, coverage, progress)
    # A very large product is valued in lots, which may step over a break.
    choices = np.union1d(values.choices, np.array([q for q in reachable if q < values.choices[-1]], np.int64))
    paid = np.array([product.landed_value(units) for units in choices.tolist()])
    charged = choices * flat.cost + (flat.order_cost - product.order_cost) * (choices > 0)
    return Values.of(choices, charged - paid - np.interp(choices, values.choices, values.losses))


def _with_one_price(product: Product) -> Product:
    """The product without breaks whose later orders are like the real ones, in cost and in size."""
    cost, lot = _best_lot(product)
    flat = replace(product, cost=cost, price_breaks=())
    if lot <= 2 * usual_lot(product) or largest_repeating_lot(product) != math.inf:
        return flat
    # The order cost for which this lot is the economic one, taken off the price of its units.
    added = lot * (lot_cost(product, lot) - 2 * product.order_cost / lot)
    price = (product.landed_value(lot) - added) / lot
    return replace(flat, cost=price, order_cost=product.order_cost + added) if min(added, price) > 0 else flat


def replacement_cost(product: Product) -> float:
    """The lowest long-run cost of a unit: its landed price, and what its lot costs beyond the usual lot."""
    return _best_lot(product)[0]


def with_usual_break(product: Product) -> Product:
    """The product with the break that it takes in the long run as its minimum, for a rule that knows none."""
    if not product.price_breaks:
        return product
    lot = _best_lot(product)[1]
    least = max((units for units in _break_orders(product) if units <= lot), default=0)
    return replace(product, minimum_order=max(product.minimum_order, least))


def _best_lot(product: Product) -> tuple[float, float]:
    """The replacement cost, and the size of the orders that reach it."""
    if product.daily_demand <= 0 or product.discontinued:
        return product.cost, 0.0
    usual = usual_lot(product)
    costs = [(product.cost, usual)]
    for least in _break_orders(product):
        lot = max(least, usual)
        if lot == usual or lot <= largest_repeating_lot(product):
            extra = lot_cost(product, lot) - lot_cost(product, usual)
            costs.append((product.landed_value(lot) / lot + max(0.0, extra), lot))
    return min(costs)


def usual_lot(product: Product) -> float:
    """The mean order without price breaks."""
    between = product.next_delivery_day() - product.delivery_day()
    economic = min(economics.economic_order(product, product.daily_demand), largest_repeating_lot(product))
    return max(product.smallest_order, product.daily_demand * between, economic)


def lot_cost(product: Product, lot: float) -> float:
    """Ordering, holding and the risk that demand ends, for each unit that is bought in lots of this size."""
    daily = economics.holding_cost(product) + product.cost / (product.selling_life or math.inf)
    return product.order_cost / lot + daily * lot / (2 * product.daily_demand)


def largest_repeating_lot(product: Product) -> float:
    """The largest lot that can be bought again and again without leftovers, and within the Maximum cover."""
    days = min(
        (product.shelf_life or math.inf) / 2,
        math.inf if product.season_end is None else (product.season_end - product.delivery_day()) / 2,
        math.inf if product.maximum_cover is None else product.maximum_cover - product.days_covered,
    )
    return max(0.0, days) * product.daily_demand


def _break_orders(product: Product) -> list[int]:
    """The smallest order of whole packs at each break."""
    return [owing.with_owed(product, least, 0) for least, _ in product.price_breaks]


def _breaks_in_reach(product: Product, order: int) -> list[int]:
    """Those `_break_orders` that are allowed, and that holding alone does not rule out by a wide margin."""
    demand = max(product.daily_demand, product.coming_demand)
    holding = max(economics.holding_cost(product), product.cost / 7300)

    def may_pay(units: int) -> bool:
        saving = product.cost - product.landed_value(units) / units
        extra = units - order
        return extra * product.cost <= units * saving or extra * holding <= 4 * saving * demand

    allowed = (units for units in _break_orders(product) if units <= order or product.allows_order(units))
    return list(filter(may_pay, allowed))


def about_breaks(line: Line) -> list[str]:
    """Why's sentences: the break that the order has reached, and what the next would need and save."""
    product, order = line.product, line.order
    if not order or not product.price_breaks:
        return []
    measure, price, sentences = product.measure, product.unit_price(order), []

    def each(amount: float) -> str:
        shown = f"{measure.per_unit(amount):,.4f}"
        return shown[:-2] + shown[-2:].rstrip("0")

    if reached := [least for least, _ in product.price_breaks if least <= order]:
        sentences.append(
            f"From {measure.words(reached[-1])} the price is {each(price)} instead of "
            f"{each(product.unit_price())}, which saves {order * (product.unit_price() - price):,.2f}."
        )
    if further := [units for units in _break_orders(product) if product.unit_price(units) < price]:
        units, lower = further[0], product.unit_price(further[0])
        lasts = ""
        if product.coming_demand > 0:
            days = round(units / product.coming_demand)
            lasts = f", about {days:,} days of sales" if days > 1 else ""
        sentences.append(
            f"The next price break needs {measure.words(units)}{lasts}. At {each(lower)} it would save "
            f"{units * (price - lower):,.2f}, before holding and leftovers."
        )
    return sentences
