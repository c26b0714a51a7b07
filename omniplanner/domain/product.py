"""A product on one morning, with every default filled in: what a solver sees, and its labels."""

import math
from collections.abc import Collection, Mapping
from dataclasses import field
from datetime import date, timedelta
from typing import Any, NamedTuple

from omniplanner.domain.columns import FLAT_PATTERN
from omniplanner.domain.forecast import Year
from omniplanner.domain.measure import COUNTED, Measure
from omniplanner.domain.problems import Finding
from omniplanner.domain.schedule import WEEKEND, Schedule, arrival
from omniplanner.domain.sold import Sold
from omniplanner.domain.values import replace, value


@value
class Demand:
    """One channel's demand."""

    mean: float = 0.0  # units a day, once `factors` have ended
    variability: float = 1.0  # variance ÷ mean of a day: 1 is Poisson, more is negative binomial
    pattern: tuple[float, ...] = FLAT_PATTERN  # Monday first, averaging 1
    factors: tuple[float, ...] = ()  # season, trend and events, by day from the plan date; 1 after the last
    # Today's own variance ÷ mean, where `variability` also stands for an error of the mean that lasts.
    variability_today: float | None = None
    # Where a forecast or a Season has a part in `factors`: that part, and the events' part.
    course: tuple[float, ...] = ()
    given_events: tuple[float, ...] = ()

    @property
    def events(self) -> tuple[float, ...]:
        """The part of `factors` that comes from events."""
        return self.given_events if self.course else self.factors

    def usual_units(self, days: float) -> float:
        """The demand in the first `days` days, without events and as if all weekdays were alike."""
        whole = int(days)
        if whole >= len(self.course):
            return self.mean * (days + sum(self.course) - len(self.course))
        return self.mean * (sum(self.course[:whole]) + (days - whole) * self.course[whole])

    def mean_on(self, day: int, weekday: int) -> float:
        """The mean `day` days after a plan date that falls on `weekday`."""
        factor = self.factors[day] if day < len(self.factors) else 1.0
        return self.mean * self.pattern[(weekday + day) % 7] * factor

    def variability_on(self, day: int) -> float:
        """Variance ÷ mean `day` days after the plan date."""
        return self.variability if day or self.variability_today is None else self.variability_today


class Promotion(NamedTuple):
    """What an event does to a product besides multiplying its demand."""

    start: date
    end: date  # included
    discount: float  # off `Product.price`
    error: float = 0.0  # standard deviation ÷ mean of its factors, where they are learnt

    def days(self, today: date, end: int) -> range:
        """Its days from `today`, before the day `end`."""
        return range(max(0, (self.start - today).days), min(end, (self.end - today).days + 1))


class Labels(NamedTuple):
    """What is shown beside a product's plan, or groups it with others. No solver may read it.

    To add a label, add a field here. One that is named like a column's key takes that column's value.
    """

    name: str = ""
    supplier: str = ""  # the supplier's terms, such as its lead time, are in `Product`
    category: str = ""
    location: str = ""
    style: str = ""
    barcode: str = ""
    supplier_sku: str = ""
    store_currency: str = ""  # of all its amounts, for sentences
    on_shelf: int | None = None
    transfer_pack: float | None = None  # in the Unit, not in steps
    minimum_per_style: float = 0.0
    sold: Sold | None = None  # None in a store without sales
    unsold: bool = False  # it is listed, but neither the sales nor the manager give it any demand
    is_launch: bool = False  # it is too new for its stock to count as dead
    only_pooling: bool = False  # at a hub: its demand has daily factors, but no site has an event
    year: Year | None = None  # None where demand is the same all year
    warnings: tuple[Finding, ...] = ()  # about the product's inputs

    @classmethod
    def of(cls, values: Mapping[str, Any], **others: Any) -> "Labels":
        """From a product's values by column key. `others` are the labels that no column holds."""
        for key in cls._fields:
            if (label := values.get(key)) is not None:
                others[key] = label
        return cls(**others)


@value
class Product:
    """One product's inputs for one morning, as `resolve` makes them from a store, and as solvers take them.

    `labels` is left out of `==` and of the hash. So two products are equal when a solver cannot tell them
    apart, and a result stays valid for as long as its product equals the current one.

    To add an input, add a field with a default. One that is named like a column's key takes its value.
    """

    sku: str
    today: date
    price: float  # without tax
    cost: float  # of a unit in stock: the supplier's price before any break, plus `landed_cost`
    on_hand: int
    store_demand: Demand
    online_demand: Demand
    lead_time: int  # as the supplier states it. `delivery_day` tells when an order arrives
    schedule: Schedule
    shelf_holding_cost: float
    backroom_holding_cost: float
    shipping_cost: float = 0.0
    order_cost: float = 0.0
    store_lost_sale_cost: float = 0.0
    online_lost_sale_cost: float = 0.0
    case_pack: int = 1
    minimum_order: int = 0
    maximum_cover: float | None = None
    shelf_capacity: int | None = None
    shelf_minimum: int = 0
    discontinued: bool = False
    arrivals: tuple[tuple[int, int], ...] = ()  # open orders as (days from today, units), one a day, in order
    picking_cost: float | None = None  # None: online orders never take from the shelf
    fetching_cost: float | None = None  # None: walk-in customers never get units from the backroom
    shelf_life: int | None = None  # days of sale, the day of delivery included; None: it keeps
    waste_cost: float = 0.0
    newest_first: float = 0.0  # the chance that a walk-in customer takes the newest unit
    # With a shelf life: `on_hand` as (last day of sale in days from today, units), oldest first.
    batches: tuple[tuple[int, int], ...] = ()
    season_end: int | None = None  # the last day of sale, in days from today; below 0 once it is past
    leftover_value: float = 0.0  # the share of `cost` that a unit is worth after that day
    # Standard deviation ÷ mean of one factor on both channels' means, which is drawn once and lasts.
    demand_uncertainty: float | None = None
    selling_life: int | None = None  # mean days until demand ends for good; None: it sells on
    landed_cost: float = 0.0  # freight and duty, as a share of the supplier's price. `cost` includes it
    price_breaks: tuple[tuple[int, float], ...] = ()  # (from units, the supplier's price), at falling prices
    working_days: bool = False  # `lead_time` skips the `weekend`
    weekend: tuple[int, ...] = WEEKEND
    delivery_days: tuple[int, ...] = ()  # weekdays, Monday is 0; none means any day
    # Owed to customers beyond the stock and open orders, which leave out the rest. No solver reads it: the
    # plan adds it to the solver's order.
    owed: int = 0
    promotions: tuple[Promotion, ...] = ()  # no solver reads them: see `planning.promoted`
    measure: Measure = COUNTED  # what one "unit" of all the fields above is, such as 0.1 kg
    labels: Labels = field(default=Labels(), compare=False)

    @property
    def daily_demand(self) -> float:
        """Units a day in the long run, after the last factor. To show demand, take `coming_demand`."""
        return self.store_demand.mean + self.online_demand.mean

    @property
    def net_price(self) -> float:
        """What a sale in the store leaves once the costs of selling are paid. All margins start from it."""
        return self.price

    @property
    def net_online_price(self) -> float:
        return self.net_price - self.shipping_cost

    @property
    def margin(self) -> float:
        """Of a sale in the store."""
        return self.net_price - self.cost

    @property
    def days_covered(self) -> int:
        """The days until the delivery that follows the next order's."""
        return max(1, self.next_delivery_day(self.schedule.next_day()))

    @property
    def coming_demand(self) -> float:
        """Units a day over `days_covered`, with season and trend but without events."""
        if not (self.store_demand.course or self.online_demand.course):
            return self.daily_demand
        return self.usual_units(self.days_covered) / self.days_covered

    def usual_units(self, days: float) -> float:
        return self.store_demand.usual_units(days) + self.online_demand.usual_units(days)

    @property
    def stock(self) -> int:
        """Units in the building once this morning's deliveries are in."""
        if self.arrivals and self.arrivals[0][0] == 0:
            return self.on_hand + self.arrivals[0][1]
        return self.on_hand

    @property
    def position(self) -> int:
        """Stock plus all open orders."""
        return self.on_hand + sum(units for _, units in self.arrivals) if self.arrivals else self.on_hand

    @property
    def position_limit(self) -> int | None:
        """The most that an order may lift `position` to, by the maximum cover."""
        if self.maximum_cover is not None:
            return math.floor(self.usual_units(self.maximum_cover) + 1e-9)
        free = self.backroom_holding_cost == 0 or (self.shelf_holding_cost == 0 and self.shelf_capacity is None)
        if free and self.order_cost > 0:  # a larger order would always be better, without end
            days = 365 + self.lead_time + self.schedule.period
            return math.ceil(self.usual_units(days)) + self.smallest_order + self.shelf_minimum
        return None

    @property
    def smallest_order(self) -> int:
        """The minimum order, rounded up to whole packs, and at least one pack."""
        return self.case_pack * max(1, -(-self.minimum_order // self.case_pack))

    def unit_price(self, units: float = 0) -> float:
        """What the supplier charges for each unit of a line of `units`, without freight and duty."""
        for least, price in reversed(self.price_breaks):
            if units >= least:
                return price
        return round(self.cost / (1 + self.landed_cost), 10) if self.landed_cost else self.cost

    def order_value(self, units: float) -> float:
        """What the supplier charges for a line. Purchase orders, minimums and budgets count this."""
        return units * self.unit_price(units)

    def landed_value(self, units: float) -> float:
        """What a line costs the shop, with freight and duty. Profit counts this."""
        return self.order_value(units) * (1 + self.landed_cost)

    @property
    def orders_today(self) -> bool:
        return self.orders_on(0)

    def orders_on(self, day: int) -> bool:
        """Whether an order can be placed `day` days from today."""
        if self.discontinued or not self.schedule.orders_on(day):
            return False
        return self.season_end is None or self.delivery_day(day) <= self.season_end

    def next_order_day(self, day: int = 0) -> int | None:
        """The first day from `day` on when an order can be placed, if there is one."""
        day = self.schedule.next_day(day)
        return day if self.orders_on(day) else None

    def can_wait(self, order_day: int = 0) -> bool:
        """Whether a later order arrives on the same morning. That one knows more, so it is never worse."""
        if not self.has_calendar:
            return False
        return self.delivery_day(self.schedule.next_day(order_day + 1)) == self.delivery_day(order_day)

    @property
    def has_calendar(self) -> bool:
        """Whether some order may take another time than `lead_time` days to arrive."""
        return bool(self.working_days or self.delivery_days or self.schedule.closed)

    def allows_order(self, units: int) -> bool:
        """Whether the model allows ordering `units` this morning."""
        if units == 0:
            return True
        limit = self.position_limit
        return (
            self.orders_today
            and units >= self.smallest_order
            and units % self.case_pack == 0
            and (limit is None or self.position + units <= limit)
        )

    def delivery_day(self, order_day: int = 0) -> int:
        """When an order that is placed on `order_day` arrives. Both count days from today."""
        if not self.has_calendar:
            return order_day + self.lead_time
        closed, weekday = self.schedule.closed, self.today.weekday()
        return arrival(
            order_day, self.lead_time, self.working_days, self.delivery_days, closed, weekday, self.weekend
        )

    def next_delivery_day(self, order_day: int = 0) -> int:
        """The first delivery after that of an order on `order_day`, which has to last until then.

        Where the season ends before it, this is the day after the season's last.
        """
        arrives, later = self.delivery_day(order_day), self.schedule.next_day(order_day + 1)
        while (following := self.delivery_day(later)) == arrives:
            later = self.schedule.next_day(later + 1)
        return following if self.season_end is None else min(following, max(arrives, self.season_end) + 1)

    def with_order_placed(self, units: int) -> "Product":
        """The product later this morning, when `units` are on their way and no more can be ordered."""
        arrivals, owed = dict(self.arrivals), max(0, self.owed - units)
        if (units := units - self.owed) > 0:
            arrives = self.delivery_day()
            arrivals[arrives] = arrivals.get(arrives, 0) + units
        schedule = replace(self.schedule, first=max(1, self.schedule.first))
        return replace(self, arrivals=tuple(sorted(arrivals.items())), schedule=schedule, owed=owed)

    def stock_to_split(self, order: int) -> int:
        """The units to divide between shelf and backroom after ordering `order`."""
        return self.stock + order - self.owed if order > self.owed and self.delivery_day() == 0 else self.stock

    def shelf_range(self, stock: int) -> tuple[int, int]:
        """The fewest and the most of `stock` units that may go on the shelf."""
        most = stock if self.shelf_capacity is None else min(stock, self.shelf_capacity)
        return min(self.shelf_minimum, most), most

    def mean_on(self, day: int) -> float:
        """Both channels' mean demand `day` days from today, with patterns, events and the season's end."""
        if self.season_end is not None and day > self.season_end:
            return 0.0
        weekday = self.today.weekday()
        return self.store_demand.mean_on(day, weekday) + self.online_demand.mean_on(day, weekday)

    def discounts(self, days: int) -> list[float]:
        """What events take off `price` on each of the first `days`. Where they overlap, the deepest holds."""
        found = [0.0] * days
        for each in self.promotions:
            for day in each.days(self.today, days):
                found[day] = max(found[day], each.discount)
        return found

    def date_of(self, day: int) -> date:
        return self.today + timedelta(day)


def has_one_channel(products: Collection[Product]) -> bool:
    """Whether all of the shop's demand is in the store, or all of it online. Then it is shown no split."""
    return any(each.store_demand.mean for each in products) != any(each.online_demand.mean for each in products)
