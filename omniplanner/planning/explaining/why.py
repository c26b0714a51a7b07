"""Why this number? A few plain sentences for one product, made from the plan's own figures."""

from dataclasses import dataclass, replace

from omniplanner.domain.calendar import short_day
from omniplanner.domain.dated import is_long_overdue
from omniplanner.domain.open_orders import OpenOrder
from omniplanner.domain.problems import counted
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.domain.supplier_calendar import SupplierCalendar
from omniplanner.domain.units import quantity_words
from omniplanner.planning import price_breaks
from omniplanner.planning.ahead import without_later_orders
from omniplanner.planning.cautions import clearance_of
from omniplanner.planning.explaining import why_fresh
from omniplanner.planning.explaining.outlook import next_delivery, outlook, sellable
from omniplanner.planning.explaining.projection import Spell, spells
from omniplanner.planning.explaining.why_forecast import forecast_basis
from omniplanner.planning.explaining.why_order import decision, reason_to_order, rules
from omniplanner.planning.explaining.why_split import split_sentences
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.changes import Reason
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.purchasing.overrides import counted_out, in_force, override_cost
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.planning.seasons import PEAK, daily_season
from omniplanner.planning.wording import listed, money, small_money, when
from omniplanner.solvers import economics
from omniplanner.solvers.results import Method

_SEASONAL = 1.25  # a season that changes demand by this factor is named
_OFF_SEASON = 0.25  # of the year's mean rate. A rise from less counts from here
_NEXT_TO_NOTHING = 0.005  # of a rate of sales
_AMPLE_SPREADS = 4  # standard deviations of demand; what is left beyond that is no longer there for safety


@dataclass(frozen=True, slots=True)
class Why:
    decided: tuple[str, ...]  # the stock, the order, and what rounded or changed it
    demand: tuple[str, ...]  # until the next delivery, with the season and events
    ahead: tuple[str, ...]  # the safety margin
    split: tuple[str, ...]
    waste: tuple[str, ...] = ()  # for fresh goods, beside lost sales
    costs: tuple[str, ...] = ()  # what a larger or smaller order would cost
    lead: str = ""  # the one sentence that matters most, which may also be in `decided`
    implied: str = ""  # a sentence of `decided` that adds nothing to the lead

    @property
    def beside_lead(self) -> tuple[str, ...]:
        return tuple(each for each in self.decided if each not in (self.lead, self.implied))

    @property
    def order(self) -> tuple[str, ...]:
        return self.decided + self.waste + self.demand + self.ahead + self.costs


def explain(
    final: FinalPlan, store: Store, sku: str, cache: ValueCache | None = None, progress: Progress | None = None
) -> Why:
    """The sentences for one product. With a `cache` it also solves, to say what other choices would cost."""
    line, change = final.plan.lines[sku], final.changes.get(sku)
    own = change.own if change else line
    typed = in_force(store, final.plan.date).get(sku)
    override = typed and counted_out(typed, own.product)
    progress = progress or Progress()
    order = [*_stock(line.product, store), *why_fresh.ages(line.product)]
    lead, implied = decision(own, store), ""
    order += [lead, *rules(own, cache, progress)]
    if clearance_of(own.product):
        lead = "The product is on clearance, so the plan orders nothing."
    elif own.order and not (change and change.about_order):
        lead, implied = reason_to_order(own, _season_rises(own.product)), lead
    if change and (change.reason is not Reason.OVERRIDE or (override and override.order is not None)):
        order.append(lead := change.about_order)
    if cache and not line.interval and override and override.order not in (None, own.order):
        order.append(override_cost(own, override.order, None, cache, progress).sentence)
    order += price_breaks.about_breaks(line)
    later = _until_next_order(line)
    ahead, costs = _margin(later), list[str]()
    product = line.product
    # Those values assume an order on the next order day, which a longer interval does not place.
    can_compare = product.orders_today and not (line.interval or product.labels.unsold)
    if cache and can_compare and product.allows_order(line.order):
        costs = _neighbours(line, change is None, cache, progress)

    by_hand = change is not None and override is not None and override.shelf is not None
    split = split_sentences(line, by_hand) + why_fresh.shelf_dates(line)
    if change and by_hand:
        split.insert(0, change.about_shelf)
        if cache and (cost := override_cost(own, line.order, line.shelf, cache, progress)).known:
            split.append(replace(cost, order=0.0).sentence)
    demand = _demand(later)
    demand += forecast_basis(product, store) if demand else []
    waste = tuple(why_fresh.waste(line))
    return Why(tuple(order), tuple(demand), tuple(ahead), tuple(split), waste, tuple(costs), lead, implied)


def _until_next_order(line: Line) -> Line:
    """With the next order on the day that is expected, where today's is for a supplier's longer interval."""
    interval = line.interval
    if not (line.order and interval and interval.next_order):
        return line
    days = replace(interval, days=interval.next_order, alone=False)
    return replace(line, product=days.for_today(line.product))


def _stock(product: Product, store: Store) -> list[str]:
    measure = product.measure
    text = f"You have {measure.words(product.on_hand)} in stock" if product.on_hand else "You have no stock"
    coming = [
        f"{measure.text(count)} {when(product.date_of(day), product.today)}" for day, count in product.arrivals
    ]
    if len(coming) > 4:
        coming[3:] = [f"{measure.text(sum(count for _, count in product.arrivals[3:]))} later"]
    sentences = [
        f"{text}, and more is coming: {listed(coming)}." if coming else f"{text} and nothing on order."
    ]
    if store.products[product.sku].values.get("owed") or product.owed:
        sentences.append("That leaves out what is owed to customers.")
    calendar, late, uncounted = SupplierCalendar.of(product), list[OpenOrder](), list[OpenOrder]()
    for order in (each for each in store.site.orders if each.sku == product.sku):
        if (days_late := -calendar.when_open((order.arrives - product.today).days)) > 0:
            (uncounted if is_long_overdue(order, days_late, calendar.lead_time) else late).append(order)
    if count := sum(each.quantity for each in uncounted):
        units = quantity_words(count, product.measure.unit)
        sentences.append(
            f"A delivery of {units} is too long overdue to count on, until you give it a new date."
        )
    if count := sum(each.quantity for each in late):
        due = when(min(each.arrives for each in late), product.today)
        comes = when(product.date_of(calendar.when_open(1)), product.today)
        sentences.append(
            f"A delivery of {quantity_words(count, product.measure.unit)} is late (due {due}), and counts "
            f"as arriving {comes}."
        )
    return sentences


def _demand(line: Line) -> list[str]:
    product = line.product
    if product.daily_demand == 0 or product.discontinued or _season_is_over(product):
        return []
    days = next_delivery(product)
    wanted = sum(product.mean_on(day) for day in range(days))
    which = "The delivery after this one" if line.order else "The next order"
    sentences = [
        f"{which} can arrive {when(product.date_of(days), product.today)}, "
        f"and in the {counted(days, 'day')} until then customers will want {product.measure.about(wanted)}."
    ]
    if _lasts_the_season(product):
        sentences = [
            f"In the season's last {counted(days, 'day')}, customers will want {product.measure.about(wanted)}."
        ]
        if product.orders_today:
            last_day = when(product.date_of(days - 1), product.today)
            sentences.insert(0, f"The season ends {last_day}, and no later order can arrive by then.")
    elif closed := [day for day in sorted(product.schedule.closed) if 0 <= day < days]:
        first, last = (when(product.date_of(day), product.today) for day in (closed[0], closed[-1]))
        span = f"on {len(closed)} days from {first.removeprefix('on ')} to {last.removeprefix('on ')}"
        span = span if len(closed) > 2 else listed(list(dict.fromkeys((first, last))))
        sentences.append(f"The supplier is closed {span}.")
    sentences += _season(product)
    if events := [_event(spell, product) for spell in spells(product, days)]:
        more = [counted(len(events) - 3, "more event")] if len(events) > 3 else []
        sentences.append(f"That allows for {listed(events[:3] + more)}.")
    if (unserved := wanted - sum(sellable(product, day) for day in range(days))) >= 0.05:
        why = "online sales lose money" if economics.store_limit(product) is None else "the shelf is too small"
        sentences.append(f"Of that demand, {product.measure.about(unserved)} will not be sold, because {why}.")
    return sentences


def _season_factors(product: Product) -> tuple[float, float]:
    """Over the days that today's order is for, and over this week. 1 is the year's mean."""
    season = daily_season(product)
    if season is None or not len(covered := season[product.delivery_day() : next_delivery(product)]):
        return 1.0, 1.0
    return float(covered.mean()), float(season[:7].mean())


def _season_rises(product: Product) -> bool:
    then, now = _season_factors(product)
    return then > PEAK * max(now, _OFF_SEASON)


def _season(product: Product) -> list[str]:
    """Sentences on the season, if demand over the order's days is far from the year's mean or this week's."""
    then, now = _season_factors(product)
    changes = max(then, now) > _SEASONAL * min(then, now)
    if not (changes or then > _SEASONAL or then < 1 / _SEASONAL):
        return []

    effect = "raises" if then > (now if changes else 1) else "lowers"
    days = (short_day(product.date_of(day)) for day in (product.delivery_day(), next_delivery(product) - 1))
    beside, base = ("this week's rate", now) if changes and now >= _NEXT_TO_NOTHING else ("its average rate", 1)
    if (factor := then / base) < _NEXT_TO_NOTHING:
        sells = "next to nothing"
    else:
        sells = f"at {factor:.1f} times {beside}" if factor >= 0.95 else f"at {factor:.0%} of {beside}"
    span = " to ".join(dict.fromkeys(days))
    return [f"The season {effect} the order: a delivery would be for {span}, when the product sells {sells}."]


def _season_is_over(product: Product) -> bool:
    return product.season_end is not None and product.season_end < 0


def _lasts_the_season(product: Product) -> bool:
    """Whether the stock and today's order are all that there will be."""
    return product.season_end is not None and product.next_order_day(1) is None


def _event(spell: Spell, product: Product) -> str:
    factors = {"store": spell.store_factor, "online": spell.online_factor}
    if spell.store_factor == spell.online_factor:
        factors = {"": spell.store_factor}
    effects = [
        " ".join(filter(None, (f"{factor:.3g} times the usual" if factor else "no", channel, "demand")))
        for channel, factor in factors.items()
        if factor != 1
    ]
    start, end = when(spell.start, product.today), when(spell.end, product.today)
    dates = start if start == end else f"from {start.removeprefix('on ')} to {end.removeprefix('on ')}"
    return f"{' and '.join(effects)} {dates}"


def _margin(line: Line) -> list[str]:
    """The safety margin: what is left on the eve of the next delivery if demand is just as expected."""
    product = line.product
    if product.daily_demand == 0 or _season_is_over(product):
        return []
    ahead = outlook([line])
    day = ahead.sells_out_on(0, product.today)
    if product.discontinued:
        return (
            [f"What is left is likely to sell out {when(day, product.today)}."] if day and product.stock else []
        )
    left, missed, expires = _as_expected(line)
    sentences = []
    if missed >= 0.05 and day:
        gone = "There is nothing to sell now"
        if product.stock_to_split(line.order):
            gone = f"Stock is likely to run out {when(day, product.today)}"
        sentences.append(f"{gone}, so {product.measure.about(missed)} will be missed.")
        if ahead.at_risk[0] >= 0.005:
            at_risk = money(ahead.at_risk[0], product.labels.store_currency)
            sentences.append(f"Allowing for busier days, {at_risk} of profit is at risk.")
    if expires >= 0.05:
        more = f", and {product.measure.about(left)} will be left" if left >= 0.05 else ""
        return [
            *sentences,
            f"If sales go as expected, {product.measure.about(expires)} will expire by then{more}.",
        ]
    return [*sentences, f"If sales go as expected, {_left(product, left)}."]


def _left(product: Product, left: float) -> str:
    if _lasts_the_season(product):
        if left < 0.05:
            return "nothing will be left over"
        each, worth = f"each {product.measure.unit}".strip(), "worth nothing"
        if product.leftover_value:
            fetches = product.measure.per_unit(product.leftover_value * product.cost)
            worth = f"{each} worth {money(fetches, product.labels.store_currency)}"
        return f"{product.measure.about(left)} will be left over, {worth}"
    if left < 0.05:
        return "nothing will be left before that delivery: there is no safety margin"
    wanted = sum(product.mean_on(day) for day in range(next_delivery(product)))
    spread = (wanted * max(product.store_demand.variability, product.online_demand.variability)) ** 0.5
    more = " and as stock for later" if left > _AMPLE_SPREADS * spread + 1 else ""
    return f"{product.measure.about(left)} will be left before that delivery, as a safety margin{more}"


def _as_expected(line: Line) -> tuple[float, float, float]:
    """The units left, the demand missed and the units that expire, by the next order's delivery."""
    flows = without_later_orders([line], next_delivery(line.product))
    sold, missed, expired = (float(each.sum()) for each in (flows.sold, flows.lost, flows.wasted))
    return max(line.product.on_hand + float(flows.delivered.sum()) - sold - expired, 0.0), missed, expired


def _neighbours(line: Line, unchanged: bool, cache: ValueCache, progress: Progress) -> list[str]:
    product, pack = line.product, line.product.case_pack
    more = max(line.order + pack, product.smallest_order)
    less = line.order - pack if line.order > product.smallest_order else 0
    values = cache.orders([line], progress, {line.sku: more}).get(line.sku)
    if values is None:
        return []
    step = "one pack" if pack > 1 else product.measure.text(1) if product.measure.unit else "one unit"
    choices = {
        more: f"{step} more" if line.order else f"ordering {product.measure.words(more)}",
        less: f"{step} less" if line.order - less == pack else "ordering nothing",
    }
    parts, gain = [], 0.0
    for order, words in choices.items():
        if order != line.order and product.allows_order(order):
            loss = values.loss(order) - values.loss(line.order)
            gain = max(gain, -loss)
            amount = small_money(abs(loss), product.labels.store_currency)
            parts.append(f"{words} would {'cost' if loss >= 0 else 'gain'} {amount}")
    sentences = [f"In expected profit, {listed(parts)}."] if parts else []
    if unchanged and line.method is Method.HEURISTIC and gain >= 0.005:
        sentences.append("Optimise to get the best order.")
    return sentences
