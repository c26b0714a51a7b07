"""Says which sales a product's forecast rests on."""

from omniplanner.domain.columns import DEMANDS
from omniplanner.domain.markdowns import marked_down_units
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.sold import PERIODS
from omniplanner.domain.store import Store
from omniplanner.domain.units import quantity_words


def forecast_basis(product: Product, store: Store) -> list[str]:
    """Nothing where the manager gave the demand, or the product has not sold."""
    sold, given = product.labels.sold, store.products[product.sku].values
    estimated = store.site.estimates.get(product.sku, {})
    if not (sold and sold.first_sale and sold.last_sale) or not any(
        estimated.get(key) and key not in given for key in DEMANDS
    ):
        return []

    def amount(units: float) -> str:
        unit = product.measure.unit
        return quantity_words(round(units, 1), unit) if unit else f"{units:,.0f}"

    (month, _, year), (days, _, longest) = sold.recent, PERIODS
    age, silent = ((product.today - day).days for day in (sold.first_sale, sold.last_sale))
    if not year:
        return ["The forecast rests on sales that are over a year old."]
    text = f"The forecast rests on {amount(year)} sold"
    text += " in the last year" if age > longest else f",{' all' * (year != 1)} in the last {_span(age)}"
    if silent > days:
        text += f", and none in the last {_span(silent, whole=True)}"
    elif age > 2 * days:
        text += f", {amount(month)} of them in the last {days} days"
    sales = store.sales_of_parts
    if sales is not None and (
        marked := min(marked_down_units(sales, product.sku, product.today, longest), year)
    ):
        how = "whose pace it follows" if "forecast_price" in estimated else "which counts for less"
        return [f"{text}.", f"Of those, {amount(marked)} sold at a markdown, {how}."]
    return [f"{text}."]


def _span(days: int, whole: bool = False) -> str:
    """Rounded up, or down to `whole` weeks or months."""
    length, noun = (1, "day") if days < 14 else (7, "week") if days < 98 else (30.5, "month")
    count = int(days // length if whole else -(-days // length))
    return noun if count == 1 else counted(count, noun)
