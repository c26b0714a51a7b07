"""The warning about an order that is far beyond anything that the product has sold."""

from omniplanner.domain.problems import Finding, ProblemKind, counted
from omniplanner.domain.product import Product
from omniplanner.domain.units import quantity_text
from omniplanner.solvers import economics

_MAX_RATIO = 2.0  # of the order to the best past sales
_SLACK = 5  # units, since a slow seller's best says little

ORDER_BEYOND_SALES = ProblemKind(
    "order_beyond_sales",
    "Orders far beyond past sales",
    "The order of {order} is far more than the product has ever sold in {weeks:# week}: its best is {best}. "
    "Check the order before you send it.",
)


def beyond_sales(product: Product, order: int, interval: int = 0) -> list[Finding]:
    """Compare the order with the best past sales over an equal period. `interval` is its supplier's."""
    sold = product.labels.sold
    if sold is None or sold.last_sale is None or order <= _SLACK:
        return []  # a product that never sold is ordered only on the manager's word
    days: float = max(product.next_delivery_day(), product.delivery_day() + interval)
    step = product.measure.step
    if product.order_cost and (rate := sold.best[-1] / step / (7 * min(sold.weeks_known, 52))):
        days += economics.economic_order(product, rate) / rate
    weeks, best = sold.best_span(days)
    # A history that is shorter than the span could not have held as much.
    likely = best / step * max(1.0, weeks / sold.weeks_known)
    at_break = any(0 <= order - least < product.case_pack for least, _ in product.price_breaks)
    by_terms = order <= product.smallest_order or at_break
    if order <= _MAX_RATIO * likely + _SLACK or (by_terms and order * step <= sold.recent[1]):
        return []
    weeks, unit = min(weeks, sold.weeks_known), product.measure.unit
    most = quantity_text(round(best, 1 if unit else 0), unit)
    finding = ORDER_BEYOND_SALES(order=product.measure.words(order), weeks=weeks, best=most)
    if sold.first_sale and (age := (product.today - sold.first_sale).days) < 7 * (weeks - 1):
        return [finding.adding(f"It is new: its first sale was {counted(age, 'day')} ago.")]
    return [finding]
