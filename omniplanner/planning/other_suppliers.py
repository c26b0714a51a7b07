"""The offers of suppliers other than a product's own, and what each would earn beyond it.

The figures are estimates from formulas. They only advise: no line moves unless the manager moves it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from omniplanner.domain.cents import cents
from omniplanner.domain.layers import Layers
from omniplanner.domain.offers import offer_of
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning import price_breaks
from omniplanner.planning.plan import Plan
from omniplanner.planning.purchasing.delivery_fees import DeliveryFee
from omniplanner.planning.purchasing.suppliers import minimum_order_value
from omniplanner.solvers import economics, heuristic

_CLEAR_SHARE = 0.05  # of the margin in the same time: a smaller gain is within the estimate's error
_CLEAR_TODAY, _CLEAR_WEEKLY = 5.0, 0.5  # money: a smaller gain is not worth a manager's time
_SAFETY_FACTOR = 2.0  # standard deviations of safety stock
_PEAK_ERROR = 0.15  # the lasting error of a demand level, which a longer lead time multiplies
_OF_THE_CHAIN = (
    *("store_demand", "online_demand", "demand_uncertainty", "price", "store_lost_sale_cost"),
    *("on_hand", "batches", "arrivals", "owed", "shelf_life", "season_end", "selling_life", "maximum_cover"),
    *("shelf_capacity", "shelf_minimum", "picking_cost", "fetching_cost"),
)

_BRIDGES = ProblemKind(
    "other_supplier_is_quicker",
    "Stock-outs that another supplier could bridge",
    "{supplier} can deliver on {arrives}, before the stock-out ends. Buying there today would earn about "
    "{gain:,.0f} more.",
)
_CHEAPER = ProblemKind(
    "other_supplier_earns_more",
    "Products that earn more from another supplier",
    "Buying from {supplier} would earn about {gain:,.2f} a week more, after its packs, minimums, fee and lead "
    "time.",
)


@dataclass(frozen=True, slots=True)
class Alternative:
    product: Product  # on the other supplier's terms
    gain_today: float  # once, from the sales that its earlier delivery saves
    weekly_gain: float  # of buying there for good
    advice: Finding | None  # if either gain is clear

    @property
    def supplier(self) -> str:
        return self.product.labels.supplier


def alternatives(products: Iterable[Product], store: Store, today: date) -> dict[str, list[Alternative]]:
    """By SKU, for those of `products` that have other offers. `store` must hold its estimates."""
    own = {each.sku: each for each in products if each.sku in store.catalogue.offers}
    if not own:
        return {}
    store = store.as_bought_on(today).with_site(bought_from={})
    wanted: dict[str, list[str]] = {}
    for sku, product in own.items():
        listed = offer_of(store.catalogue.offers[sku], store.products[sku].read.get("supplier"))
        in_force = offer_of(store.catalogue.offers[sku], product.labels.supplier) or listed
        for offer in store.catalogue.offers[sku]:
            if offer.supplier and offer is not in_force:
                wanted.setdefault(offer.supplier, []).append(sku)
    found: dict[str, list[Alternative]] = {}
    at_site = resolve(store, today, list(own)).products if store.site.name and wanted else {}
    for supplier, skus in wanted.items():
        moved = store.buying_from(dict.fromkeys(skus, supplier))
        layers = Layers(moved)
        for sku, other in resolve(moved, today, skus).products.items():
            if sku in at_site and at_site[sku] != own[sku] and other.measure == own[sku].measure:
                other = _for_chain(other, own[sku], at_site[sku])
            found.setdefault(sku, []).append(_compared(own[sku], other, layers))
    return found


def _for_chain(other: Product, ordered: Product, at_site: Product) -> Product:
    """`other`'s terms with the demand and stock that the site orders for, which at a hub are all its sites'."""
    onward = ordered.lead_time - at_site.lead_time
    dearer = other.cost / ordered.cost if ordered.cost else 1.0
    return replace(
        other,
        **{name: getattr(ordered, name) for name in _OF_THE_CHAIN},
        lead_time=other.lead_time + onward,
        delivery_days=tuple(sorted((day + onward) % 7 for day in other.delivery_days)),
        shelf_holding_cost=ordered.shelf_holding_cost * dearer,
        backroom_holding_cost=ordered.backroom_holding_cost * dearer,
    )


def better_offers(plan: Plan, store: Store) -> list[Problem]:
    """A note for each product that another supplier would clearly earn more on."""
    decided = {sku for sku, each in store.site.bought_from.items() if each.day == plan.date}
    products = [
        plan.lines[sku].product for sku in store.catalogue.offers if sku in plan.lines and sku not in decided
    ]
    problems = []
    for sku, others in alternatives(products, store, plan.date).items():
        best = max(others, key=lambda each: (bool(each.advice), max(each.gain_today, each.weekly_gain)))
        if best.advice:
            problems.append(Problem(Severity.WARNING, best.advice, sku=sku))
    return problems


def _compared(own: Product, other: Product, layers: Layers) -> Alternative:
    if min(own.daily_demand, other.daily_demand) <= 0 or own.discontinued:
        return Alternative(other, 0.0, 0.0, None)
    supplier = other.labels.supplier
    # The other supplier's fee and minimum fall on this product alone, which errs on the side of staying.
    fee, least = DeliveryFee.of(layers, supplier), minimum_order_value(layers, supplier)
    units = math.ceil(least / other.unit_price(math.inf)) if least and other.cost else 0
    alone = replace(other, minimum_order=max(other.minimum_order, units))
    charge = fee.on(cents(alone.order_value(price_breaks.usual_lot(alone)))) / 100
    alone = replace(alone, order_cost=alone.order_cost + charge)
    weekly = 7 * own.daily_demand * (_unit_cost(own) - _unit_cost(alone))
    today, margin = _bridging_gain(own, alone), max(0.0, own.margin) * 7 * own.daily_demand
    usable = max(price_breaks.usual_lot(own), price_breaks.largest_repeating_lot(alone))
    advice = None
    if today > max(_CLEAR_TODAY, _CLEAR_SHARE * margin):
        arrives = other.date_of(other.delivery_day())
        advice = _BRIDGES(supplier=supplier, arrives=f"{arrives.day} {arrives:%B}", gain=today)
    elif weekly > max(_CLEAR_WEEKLY, _CLEAR_SHARE * margin) and alone.smallest_order <= usable:
        advice = _CHEAPER(supplier=supplier, gain=weekly)
        if (gap := round(_lost_before(own, other.delivery_day()) - _lost_before(own, own.delivery_day()))) > 0:
            advice = advice.adding(
                f"Your stock would not last until its first delivery, so first order about "
                f"{own.measure.words(gap)} where you buy now."
            )
    return Alternative(other, today, weekly, advice)


def _unit_cost(product: Product) -> float:
    """What a unit costs in the long run, with ordering and the holding of cycle and safety stock."""
    days, channels = product.days_covered, (product.store_demand, product.online_demand)
    variance = days * sum(each.mean * each.variability for each in channels)
    safety = _SAFETY_FACTOR * math.sqrt(variance + (_PEAK_ERROR * days * product.daily_demand) ** 2)
    held = economics.holding_cost(product) * safety / product.daily_demand
    lot = price_breaks.usual_lot(product)
    return price_breaks.replacement_cost(product) + price_breaks.lot_cost(product, lot) + held


def _bridging_gain(own: Product, other: Product) -> float:
    """The margin on the sales that `other`'s order saves, less what that order costs beyond `own`'s."""
    next_order = own.next_order_day()
    if next_order is None or not other.orders_today:
        return 0.0
    start, end = other.delivery_day(), own.delivery_day(next_order)
    if start >= end or not (units := heuristic.order(other)):
        return 0.0
    saved = min(units, _lost_before(own, end) - _lost_before(own, start))
    spare = units - saved
    cost = price_breaks.replacement_cost(own)
    held = economics.holding_cost(own) * spare * (end - start + spare / (2 * own.daily_demand))
    if own.shelf_life or own.season_end is not None:
        spare = min(spare, price_breaks.largest_repeating_lot(own))
    earned = saved * economics.store_sale(own) + spare * cost
    return earned - other.landed_value(units) - other.order_cost - held


def _lost_before(product: Product, end: int) -> float:
    """The demand before the day `end` that the stock and the open orders are expected not to meet."""
    variability = max(product.store_demand.variability, product.online_demand.variability)
    lost = 0.0
    for day in (*(day for day, _ in product.arrivals if day < end), end):
        supply = product.on_hand + sum(units for arrives, units in product.arrivals if arrives < day)
        if mean := sum(map(product.mean_on, range(day))):
            lost = max(lost, mean - economics.censored_demand(mean, variability, supply)[0])
    return lost
