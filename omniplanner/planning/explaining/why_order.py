"""Why a product's own order is what it is, before overrides and limits."""

from dataclasses import replace

from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning import engine
from omniplanner.planning.cautions import clearance_of
from omniplanner.planning.explaining.outlook import next_delivery, outlook, sellable
from omniplanner.planning.owing import settled
from omniplanner.planning.plan import Line, Options
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.planning.wording import money, when
from omniplanner.solvers import economics
from omniplanner.solvers.api import order_if_demand_lasted
from omniplanner.solvers.levels import may_not_last
from omniplanner.solvers.results import Method


def decision(own: Line, store: Store) -> str:
    product = own.product
    if clearance := clearance_of(product):
        return str(clearance)
    if product.discontinued:
        return "The product is discontinued, so the plan orders nothing."
    if product.labels.unsold and not own.order:
        return "Your sales show no demand for this product, so the plan orders nothing. You can type an order."
    if not product.orders_today:
        return _cannot_order(product, placed=store.site.ordered_on.get(own.sku) == product.today)
    if product.daily_demand == 0 and not own.order:
        return "The product has no demand, so the plan orders nothing."
    if not own.order:
        return _nothing_ordered(own)
    arrives = when(product.date_of(product.delivery_day()), product.today)
    return f"The plan's order is {_quantity(own)}, due {arrives}."


def _quantity(line: Line) -> str:
    measure, pack = line.product.measure, line.product.case_pack
    packs = f" ({counted(line.order // pack, 'pack')} of {measure.text(pack)})"
    return measure.words(line.order) + packs * (pack > 1)


def reason_to_order(line: Line, season_rises: bool) -> str:
    """The one sentence that matters about an order: what would happen without it."""
    product, measure = line.product, line.product.measure
    order, today = f"Order {_quantity(line)}", product.today
    if product.owed:
        return f"{order}: customers are waiting for {measure.text(product.owed)}."
    order += " for its coming season" * season_rises
    runs_out = float(outlook([replace(line, order=0)]).sells_out[0])
    if not product.position:
        end = next_delivery(product)
        first = product.delivery_day()
        weekly = 7 * sum(sellable(product, day) for day in range(first, end)) / max(end - first, 1)
        rate = f"{measure.about(weekly)} a week" if weekly >= 1 else f"{measure.about(weekly * 30 / 7)} a month"
        return f"{order}: you have none, and it should sell {rate}."
    if runs_out >= next_delivery(product):
        order += " as a safety margin" * (not season_rises)
        return f"{order}: busy days could empty your stock before the next delivery."
    day = when(product.date_of(int(runs_out)), today)
    if runs_out < product.delivery_day():
        return f"{order}: your stock is likely to run out {day}, before this order comes."
    return f"{order}, or you are likely to run out {day}."


def _lasts(own: Line) -> str:
    """For a product whose stock outlasts the wait for the next order."""
    product = own.product
    day = outlook([own]).sells_out_on(0, product.today)
    stock = "your stock and open orders" if product.arrivals else "your stock"
    if day is None or (day - product.today).days > 365:
        return f"{stock} should last for over a year"
    if (day - product.today).days < next_delivery(product):
        return f"{stock} should be enough for now"
    return f"{stock} should last until {when(day, product.today).removeprefix('on ')}"


def _cannot_order(product: Product, placed: bool) -> str:
    day = product.next_order_day()
    if day is None:
        ends = "ended" if (product.season_end or 0) < 0 else "ends"
        last_day = when(product.date_of(product.season_end or 0), product.today)
        more = "the plan orders nothing" if ends == "ended" else "no further order would arrive in time"
        return f"The season {ends} {last_day}, so {more}."
    why = "The supplier is closed today" if 0 in product.schedule.closed else "Today is not an order day"
    why = "Today's order is already placed" if placed else why
    return f"{why}; you can order {when(product.date_of(day), product.today)}."


def rules(own: Line, cache: ValueCache | None, progress: Progress) -> list[str]:
    """Sentences on the rules that changed the order, found by planning again without each in turn."""
    product, options = own.product, cache.options if cache else Options()
    if not (product.orders_today and product.daily_demand and (cache or own.method is Method.HEURISTIC)):
        return []

    def order_if(changed: Product) -> int:
        if changed == product:
            return own.order
        lines, _ = engine.plan_products([changed], replace(options, method=own.method), progress)
        return lines[0].order if lines else own.order

    limit = product.position_limit
    if limit is not None and (unlimited := order_if(replace(product, maximum_cover=None))) > own.order:
        return [
            f"The Maximum cover of {product.maximum_cover:g} days allows {product.measure.words(limit)} in "
            "stock and on order "
            f"together. Without it the order would be {product.measure.text(unlimited)}."
        ]
    sentences = _risk_of_leftovers(own)
    single = order_if(replace(product, case_pack=1, minimum_order=0))
    if single != own.order:
        by_minimum = (
            product.smallest_order > max(product.case_pack, single) and own.order <= product.smallest_order
        )
        minimum = f"the Minimum order is {product.measure.text(product.minimum_order)}"
        packs, rule = f"it comes in packs of {product.measure.text(product.case_pack)}", minimum
        if product.case_pack > 1 and not (by_minimum and product.minimum_order == product.smallest_order):
            rule = f"{minimum} and {packs}" if by_minimum else packs
        sentences.append(
            f"{'Without packs' if product.measure.unit else 'In single units'} the order would be "
            f"{product.measure.text(single)}, but {rule}."
        )
    if product.order_cost and (free := order_if(replace(product, order_cost=0.0))) != own.order:
        sentences.append(
            f"Each order costs {money(product.order_cost, product.labels.store_currency)}, which favours fewer "
            f"and larger ones. Without that cost, today's would be {product.measure.text(free)}."
        )
    return sentences


def _risk_of_leftovers(own: Line) -> list[str]:
    product, measure = own.product, own.product.measure
    if not may_not_last(product):
        return []
    lasting = order_if_demand_lasted(settled(product), own.method)
    if lasting <= own.order:
        return []
    worth = f"{product.leftover_value:.0%} of their cost" if product.leftover_value else "nothing"
    return [
        f"The chance of being left with the goods took {measure.words(lasting - own.order)} off the order: "
        f"demand may not last, and leftovers fetch {worth}."
    ]


def _nothing_ordered(own: Line) -> str:
    product = own.product
    sales = [economics.store_sale(product)] * (product.store_demand.mean > 0)
    sales += [economics.online_sale(product)] * (product.online_demand.mean > 0)
    if max(sales) <= product.cost:
        return "A sale brings in no more than the unit costs, so the plan orders nothing."
    if product.can_wait():
        later = when(product.date_of(product.schedule.next_day(1)), product.today)
        return f"The plan orders nothing today: an order {later} arrives on the same morning."
    limit = product.position_limit
    if limit is not None and product.position + product.smallest_order > limit:
        return "The plan orders nothing today: any order would pass the Maximum cover."
    if product.position > sum(sellable(product, day) for day in range(next_delivery(product))):
        return f"The plan orders nothing today: {_lasts(own)}."
    return "The plan orders nothing today: an order would cost more than it would earn."
