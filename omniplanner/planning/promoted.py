"""A promotion's lower margin and uncertain uplift, as the one price and one uncertainty that solvers know."""

import math
from dataclasses import replace

from omniplanner.domain.product import Product

_LEAST_MARGIN = 0.1  # of the regular one: a loss leader is advertised, so it is stocked all the same


def as_promoted(product: Product) -> Product:
    """The product as today's order meets it, on the days from its delivery to the next."""
    if not product.promotions or not product.orders_today:
        return product
    arrives, end = product.delivery_day(), product.next_delivery_day()
    means = [product.mean_on(day) for day in range(end)]
    if not (total := sum(means)):
        return product
    discounts, errors = product.discounts(end), [0.0] * end
    for each in product.promotions:
        for day in each.days(product.today, end):
            errors[day] = max(errors[day], each.error)
    # Demand before the delivery only bears on the order if the stock may outlast it.
    lasts = min(1.0, product.position / (sum(means[:arrives]) or 1)) ** 2
    weights = [mean * (lasts if day < arrives else 1) for day, mean in enumerate(means)]
    error = sum(weight * each for weight, each in zip(weights, errors, strict=True)) / (sum(weights) or 1)
    uncertainty = math.hypot(product.demand_uncertainty or 0, error)
    # The order's last unit is sold when the stock runs out, which is within about a standard deviation of the
    # end of these days' demand. So it fetches the price of the last days more than that of the first.
    noise = max(product.store_demand.variability, product.online_demand.variability)
    deviation = math.sqrt(total * noise + (total * uncertainty) ** 2)
    discount = later = 0.0
    for day in reversed(range(arrives, end)):
        discount += discounts[day] * math.exp(-later / deviation) * -math.expm1(-means[day] / deviation)
        later += means[day]
    price = product.price * (1 - discount / -math.expm1(-later / deviation)) if later else product.price
    last = product.season_end
    if last is None or not any(each.end >= product.date_of(last) for each in product.promotions):
        price = max(price, min(product.price, product.cost + _LEAST_MARGIN * (product.price - product.cost)))
    uncertain = round(uncertainty, 3) if error else product.demand_uncertainty
    return replace(product, price=price, demand_uncertainty=uncertain, promotions=())
