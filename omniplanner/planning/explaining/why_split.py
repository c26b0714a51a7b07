"""Why the stock is split as it is."""

import numpy as np

from omniplanner.domain.product import Demand, Product
from omniplanner.planning.explaining.outlook import next_delivery, outlook
from omniplanner.planning.plan import Line
from omniplanner.planning.shortfall import chance_above
from omniplanner.planning.wording import percent, small_money
from omniplanner.solvers import economics

_AMPLE = 0.99  # a channel this sure to meet today's demand has stock to spare
_THIN = 0.9  # a shelf less sure than this needs a reason, if the backroom has units to spare
_IN_BACKROOM = "Spare units wait in the backroom, where they cost less to keep."


def split_sentences(line: Line, by_hand: bool) -> list[str]:
    """Explain the split. If the manager set the shelf `by_hand`, give only its consequences."""
    product, stock = line.product, line.product.stock_to_split(line.order)
    if stock == 0:
        return ["There is no stock to split today."]
    if product.season_end is not None and product.season_end < 0:
        return ["The season is over, so what is left is kept where that costs least."]
    sentences = []
    if arriving := stock - product.on_hand:
        came, total = map(product.measure.text, (arriving, stock))
        sentences.append(f"With the {came} arriving today, there is a stock of {total}.")
    chances = []
    for who, place, demand, count in (
        ("walk-in", "shelf", product.store_demand, line.shelf),
        ("online", "backroom", product.online_demand, line.backroom),
    ):
        mean = demand.mean_on(0, product.today.weekday())
        chances.append(_chance_enough(demand, mean, count))
        if mean:
            gets = f"The {place} gets {product.measure.text(count)}" if count else f"The {place} stays empty"
            enough = f": {percent(min(chances[-1], 0.999))} sure to be enough" if count else ""
            sentences.append(f"{gets}, for {who} demand of {product.measure.about(mean)} today{enough}.")
        elif demand.mean:
            sentences.append(f"No {who} customers are expected today.")
    sentences += _crossing(product)
    return sentences if by_hand else sentences + _reasons(line, *chances)


def _crossing(product: Product) -> list[str]:
    def at(cost: float) -> str:
        amount = small_money(product.measure.per_unit(cost), product.labels.store_currency)
        return f"at {amount} a {product.measure.unit or 'unit'}" if cost else "at no cost"

    sentences = []
    if product.fetching_cost is not None and product.store_demand.mean:
        sentences.append(f"If the shelf runs out, staff fetch from the backroom, {at(product.fetching_cost)}.")
    if product.picking_cost is not None and product.online_demand.mean:
        sentences.append(
            f"If the backroom runs out, online orders are picked from the shelf, {at(product.picking_cost)}."
        )
    return sentences


def _chance_enough(demand: Demand, mean: float, count: int) -> float:
    means = np.array([mean])
    return 1 - float(chance_above(means, means * demand.variability_on(0), np.array([float(count)]))[0])


def _reasons(line: Line, in_store: float, online: float) -> list[str]:
    product = line.product
    reasons = _channels(product)
    if line.backroom and line.shelf == product.shelf_capacity:
        reasons.append(f"The shelf is full: its capacity is {product.measure.words(line.shelf)}.")
    elif product.labels.unsold and line.shelf == 1:
        reasons.append("One stays on show, so that customers can find it.")
    elif 0 < line.shelf <= product.shelf_minimum:
        reasons.append(
            f"The Shelf minimum keeps {product.measure.words(product.shelf_minimum)} on show while stock lasts."
        )
    elif product.online_demand.mean and not economics.serves_online(product):
        reasons.append("After shipping, an online sale brings in less than the unit is worth to the store.")
    elif _spare_in_backroom(line) and product.backroom_holding_cost < product.shelf_holding_cost:
        reasons.append(_IN_BACKROOM)
        if in_store < _THIN and product.fetching_cost is None:
            reasons += _thin_shelf(line)
    elif min(in_store, online) < _AMPLE and product.store_demand.mean and product.online_demand.mean:
        reasons.append("Stock is tight, so each unit goes where it is likely to earn more.")
    elif min(in_store, online) < _AMPLE:
        pass  # no unit is spare
    elif line.backroom and product.backroom_holding_cost < product.shelf_holding_cost:
        reasons.append(_IN_BACKROOM)
    elif line.shelf and product.shelf_holding_cost < product.backroom_holding_cost:
        reasons.append("Spare units wait on the shelf, where they cost less to keep.")
    return reasons


def _spare_in_backroom(line: Line) -> bool:
    """Whether online demand would be as good as covered with one unit fewer."""
    online = line.product.online_demand
    mean = online.mean_on(0, line.product.today.weekday())
    return line.backroom > 0 and _chance_enough(online, mean, line.backroom - 1) >= _AMPLE


def _thin_shelf(line: Line) -> list[str]:
    product, cure = line.product, "To serve more walk-ins today, set a Shelf minimum."
    if product.discontinued or outlook([line]).sells_out[0] < next_delivery(product):
        return ["The stock is likely to sell out either way, so a sale missed today is made later.", cure]
    return [cure]


def _channels(product: Product) -> list[str]:
    if product.daily_demand == 0:
        return ["The product has no demand."]
    if product.online_demand.mean == 0:
        return ["It sells only in the store."]
    return ["It sells only online."] if product.store_demand.mean == 0 else []
