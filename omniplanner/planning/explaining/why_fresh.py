"""What a Shelf life adds to a product's explanation."""

from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.planning.ahead import is_fresh
from omniplanner.planning.explaining.waste import DAYS, likely_unsold, losses, placed_by_date
from omniplanner.planning.plan import Line
from omniplanner.planning.wording import listed, money, when

_MOST_DATES = 3


def ages(product: Product) -> list[str]:
    """How long it keeps, and the dates of its stock."""
    if product.shelf_life is None or not is_fresh(product):
        return []
    keeps = f"It keeps for {counted(product.shelf_life, 'day')}"
    if product.shelf_life == 1:
        keeps = "It can only be sold on the day that it comes"
    if not product.batches or (product.shelf_life == 1 and not product.batches[-1][0]):
        return [f"{keeps}."]
    if len(product.batches) == 1:
        return [f"{keeps}, and your stock can be sold until {_day(product, product.batches[0][0])}."]
    return [f"{keeps}, and of your stock you can sell {_dated(product, list(product.batches))}."]


def waste(line: Line) -> list[str]:
    """Expected waste beside lost sales, and what a mark-down could save."""
    found, measure, currency = losses(line), line.product.measure, line.product.labels.store_currency
    if found is None:
        return []
    wasted = f"waste of {measure.about(found.wasted)} (worth {money(found.waste_value, currency)})"
    lost = f"lost sales of {measure.about(found.lost)} ({money(found.lost_profit, currency)} of profit)"
    wasted, lost = wasted if found.wasted else "no waste", lost if found.lost else "no lost sales"
    return [
        f"In the next {DAYS} days, expect {wasted} and {lost}.",
        *(
            f"Of the {measure.text(each.units)} to sell by {_day(line.product, each.last_day)}, "
            f"{measure.about(each.wasted)} will be left unless marked down."
            for each in likely_unsold(line)[:1]
        ),
    ]


def shelf_dates(line: Line) -> list[str]:
    """Which dates go on the shelf, where there is a choice."""
    product = line.product
    placed = placed_by_date(product, line.order, line.shelf) if is_fresh(product) else []
    if len(placed) < 2 or not (line.shelf and line.backroom):
        return []
    shown = [(each.last_day, each.shelf) for each in placed if each.shelf]
    sentences = [f"The oldest go on the shelf: {_dated(product, shown)}."]
    if product.newest_first and not placed[-1].shelf:
        sentences.append("The freshest wait in the backroom, so that customers cannot take them first.")
    return sentences


def _day(product: Product, day: int) -> str:
    return when(product.date_of(day), product.today).removeprefix("on ") if day else "tonight"


def _dated(product: Product, batches: list[tuple[int, int]]) -> str:
    parts = [f"{product.measure.text(units)} until {_day(product, day)}" for day, units in batches]
    if len(parts) > _MOST_DATES:
        rest = sum(units for _, units in batches[_MOST_DATES - 1 :])
        parts[_MOST_DATES - 1 :] = [f"{product.measure.text(rest)} for longer"]
    return listed(parts)
