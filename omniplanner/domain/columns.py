"""Every input column, declared once for the reader, template, editor, export and manual."""

import math
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import Any, TypeAlias

from omniplanner.domain.calendar import WEEKDAY_NAMES
from omniplanner.domain.problems import Finding, ProblemKind, UserError

Value: TypeAlias = str | float | int | bool | date | tuple[float, ...] | tuple[int, ...]

FLAT_PATTERN = (1.0,) * 7

_BAD_WEEKDAY_PATTERN = ProblemKind(
    "bad_weekday_pattern",
    "Weekday patterns that cannot be read",
    "{title} needs 7 weights, Monday first, none negative and at least one above 0, such as 1 1 1 1 1.2 1.6 0.",
)
_BAD_SEASON = ProblemKind.of(
    "bad_season",
    "{title} needs 12 weights, January first, none negative and at least one above 0, such as "
    "1 1 1 1 1 1 1 1 1 1 2 4.",
)
_NO_WEEKDAY_GIVEN = ProblemKind(
    "no_weekday_given",
    "Lists of days without a weekday",
    "{title} needs at least one weekday, such as Mon Thu.",
)
_VALUE_OUT_OF_RANGE = ProblemKind(
    "value_out_of_range",
    "Values that are too large or too small",
    "{title} is {value}. Enter a value from {low} to {high}.",
)


class Kind(Enum):
    """What a cell holds, and so the Python type of its value."""

    TEXT = auto()  # str
    MONEY = auto()  # float
    NUMBER = auto()  # float
    COUNT = auto()  # int
    DAYS = auto()  # int
    RATE = auto()  # float: 21% is 0.21
    PATTERN = auto()  # `Column.weights` floats, as typed
    WEEKDAYS = auto()  # sorted ints, Monday is 0
    DATE = auto()  # date
    FLAG = auto()  # bool


NUMERIC = frozenset({Kind.MONEY, Kind.NUMBER, Kind.COUNT, Kind.DAYS, Kind.RATE})


@dataclass(frozen=True, slots=True)
class Column:
    key: str  # the name in code, in JSON and in the store file
    title: str
    kind: Kind
    help: str
    default: Value | None = None
    blank: str = ""  # what a blank means, where `default` does not say it
    lowest: float = 0
    highest: float = 1e9
    assumed: bool = False  # falling back on the default is reported
    weights: int = 7  # in a pattern: weekdays from Monday, or 12 months from January
    inherited: bool = True  # a supplier or the store can give it for their products

    @property
    def counts_days(self) -> bool:
        """Whether `2 weeks` is a value of it."""
        return self.kind is Kind.DAYS or self.key == "maximum_cover"  # which may have decimals

    def objection(self, value: Value) -> Finding | None:
        """Why this column cannot take `value`, with the cure, or None if it can."""
        if self.kind is Kind.PATTERN and isinstance(value, tuple):
            if (
                len(value) != self.weights
                or not all(0 <= weight < math.inf for weight in value)
                or not any(value)
            ):
                return (_BAD_WEEKDAY_PATTERN if self.weights == 7 else _BAD_SEASON)(title=self.title)
        elif self.kind is Kind.WEEKDAYS and not value:
            return _NO_WEEKDAY_GIVEN(title=self.title)
        elif isinstance(value, int | float) and not self.lowest <= value <= self.highest:
            low, high = self.show(self.lowest), self.show(self.highest)
            return _VALUE_OUT_OF_RANGE(title=self.title, value=self.show(value), low=low, high=high)
        return None

    def check(self, value: Value | None) -> None:
        """Raise the `objection` to a typed value as a `UserError`."""
        if value is not None and (objection := self.objection(value)):
            raise UserError(objection)

    def for_measured_goods(self) -> "Column":
        """This column for a product that has a Unit, where a count may be a decimal."""
        return (
            replace(self, kind=Kind.NUMBER, lowest=min(self.lowest, 0.001)) if self.kind is Kind.COUNT else self
        )

    def show(self, value: Value | None) -> str:
        """The value as a manager would type it."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            if self.kind is Kind.WEEKDAYS:
                return " ".join(WEEKDAY_NAMES[int(day)] for day in value)
            return " ".join(f"{weight:.12g}" for weight in value)
        if isinstance(value, int | float):
            return f"{value * 100:.12g}%" if self.kind is Kind.RATE else f"{value:.12g}"
        return str(value)


def _by_key(*columns: Column) -> dict[str, Column]:
    return {column.key: column for column in columns}


# fmt: off
PRODUCT_COLUMNS = _by_key(
    Column("sku", "SKU", Kind.TEXT,
           "The product's code. It is text: 0017 stays 0017.", blank="the Name", inherited=False),
    Column("name", "Name", Kind.TEXT, "What you call the product.", inherited=False),
    Column("supplier", "Supplier", Kind.TEXT, "Who you order it from."),
    Column("category", "Category", Kind.TEXT, "Its group. Products in a group lend each other sales history."),
    Column("style", "Style", Kind.TEXT,
           "What the sizes and colours of one article have in common.", inherited=False),
    Column("barcode", "Barcode", Kind.TEXT, "Its EAN, UPC or other barcode.", inherited=False),
    Column("supplier_sku", "Supplier SKU", Kind.TEXT,
           "The supplier's own code for it, which goes on the purchase order.", inherited=False),
    Column("location", "Location", Kind.TEXT, "Its aisle or shelf. The move list follows this order."),
    Column("unit", "Unit", Kind.TEXT,
           "For goods that are not counted: kg, l, m or the like. Their quantities may have decimals, and "
           "their prices and costs are for one such unit.", blank="they are counted"),
    Column("price", "Price", Kind.MONEY, "What a customer pays for one unit.", blank="required"),
    Column("full_price", "Full price", Kind.MONEY, "The price before a markdown.", blank="Price"),
    Column("cost", "Cost", Kind.MONEY,
           "What you pay for one unit. 0 counts as not entered.",
           blank="required, or from Assumed margin", assumed=True),
    Column("foreign_cost", "Foreign cost", Kind.MONEY,
           "For a supplier that bills in another Currency: its price for one unit, as the purchase order is "
           "to show it. With the Exchange rate, it also gives a blank Cost.",
           blank="Cost ÷ Exchange rate", inherited=False),
    Column("landed_cost", "Landed cost", Kind.RATE,
           "Freight and duty, as a share of Cost. The plan counts it, and a purchase order does not show it.",
           default=0.0, highest=10),
    Column("tax_in_price", "Tax in price", Kind.RATE,
           "The sales tax rate that Price includes. It is taken out before planning.",
           default=0.0, highest=1, assumed=True),
    Column("on_hand", "On hand", Kind.NUMBER,
           "Unsold units in the building, without deliveries due today. Below 0 counts as 0.",
           blank="required", lowest=-1e9),
    Column("on_order", "On order", Kind.NUMBER,
           "Units on their way, with no date. They are due with the last order day's delivery, or tomorrow "
           "if that is past. Dated open orders for the product win.", default=0.0),
    Column("owed", "Owed", Kind.NUMBER,
           "Units that are sold and not yet delivered. They come off On hand first, then off the next "
           "deliveries, and the rest is added to the next order.", default=0.0),
    Column("backorders_allowed", "Backorders allowed", Kind.FLAG,
           "Yes: customers can buy it while it is out of stock, so an On hand below 0 is Owed.", default=False),
    Column("on_shelf", "On shelf", Kind.COUNT, "How many units are on the shelf now.", blank="unknown"),
    Column("store_demand", "Store demand", Kind.NUMBER,
           "Mean units a day that walk-in customers want.",
           blank="from sales; else 0 if Online demand is given", highest=1e6),
    Column("online_demand", "Online demand", Kind.NUMBER,
           "Mean units a day that online customers want.",
           blank="from sales; else 0 if Store demand is given", highest=1e6),
    Column("store_variability", "Store variability", Kind.NUMBER,
           "Variance ÷ mean of a day's store demand: 1 for customers who each buy one, more for lumpy sales.",
           default=1.0, blank="from sales, else 1", lowest=1, highest=1e5),
    Column("online_variability", "Online variability", Kind.NUMBER,
           "Variance ÷ mean of a day's online demand.",
           default=1.0, blank="from sales, else 1", lowest=1, highest=1e5),
    Column("store_pattern", "Store pattern", Kind.PATTERN,
           "How busy each weekday is in the store: 7 weights, Monday first, 0 for closed, "
           "such as 1 1 1 1 1.2 1.6 0.", default=FLAT_PATTERN, blank="from sales, else flat"),
    Column("online_pattern", "Online pattern", Kind.PATTERN,
           "How busy each weekday is online: 7 weights, Monday first.",
           default=FLAT_PATTERN, blank="from sales, else flat"),
    Column("season", "Season", Kind.PATTERN,
           "How demand runs through the year: 12 weights, January first, such as 1 1 1 1 1 1 1 1 1 1 2 4. "
           "A demand that you give beside it is the mean over the year.", blank="from sales, else flat",
           weights=12),
    Column("demand_uncertainty", "Demand uncertainty", Kind.RATE,
           "How far the level of demand may prove wrong for good: its standard deviation ÷ its mean.",
           blank="from sales; 0 beside a demand that you give", highest=5),
    Column("selling_life", "Selling life", Kind.DAYS,
           "The mean number of days until demand for it ends for good.",
           blank="from sales; it sells on beside a demand that you give", lowest=1, highest=36500),
    Column("lead_time", "Lead time", Kind.DAYS,
           "Calendar days from ordering to delivery; 0 means at once. To skip weekends, write "
           "3 working days.", default=7, highest=180, assumed=True),
    Column("delivery_days", "Delivery days", Kind.WEEKDAYS,
           "The weekdays on which the supplier delivers, such as Mon-Fri. An order that is due on another day "
           "comes on the next of them.", blank="any day"),
    Column("order_days", "Order days", Kind.WEEKDAYS,
           "The weekdays on which you order, such as Mon Thu.", default=(0,), assumed=True),
    Column("order_every", "Order every", Kind.DAYS,
           "Instead of Order days: order every so many days, counted from Next order.", lowest=1, highest=366),
    Column("next_order", "Next order", Kind.DATE, "An order date from which Order every counts."),
    Column("case_pack", "Case pack", Kind.COUNT,
           "Orders come in multiples of this many units.", default=1, lowest=1),
    Column("transfer_pack", "Transfer pack", Kind.COUNT,
           "Units that move between sites together. Enter 1 if packs can be split.",
           blank="the Case pack", lowest=1),
    Column("minimum_order", "Minimum order", Kind.COUNT, "The fewest units that you can order.", default=0),
    Column("maximum_cover", "Maximum cover", Kind.NUMBER,
           "The most days of stock that an order may lead to, open orders included. "
           "For goods that expire, give Shelf life instead.", blank="no limit", highest=36500),
    Column("order_cost", "Order cost", Kind.MONEY, "A fixed cost for each order of this product.", default=0.0),
    Column("shipping_cost", "Shipping cost", Kind.MONEY,
           "What it costs you to pack and send one unit sold online.", default=0.0, assumed=True),
    Column("shelf_holding_cost", "Shelf holding cost", Kind.MONEY,
           "The cost of keeping one unit on the shelf for a day.",
           blank="from Shelf holding rate", assumed=True),
    Column("backroom_holding_cost", "Backroom holding cost", Kind.MONEY,
           "The cost of keeping one unit in the backroom for a day.",
           blank="from Backroom holding rate", assumed=True),
    Column("shelf_capacity", "Shelf capacity", Kind.COUNT, "The most units that fit on the shelf.",
           blank="no limit"),
    Column("shelf_minimum", "Shelf minimum", Kind.COUNT,
           "The fewest units to show on the shelf, as long as there is stock.", default=0),
    Column("picking_cost", "Picking cost", Kind.MONEY,
           "If staff take online orders from the shelf once the backroom is empty: what that costs per unit. "
           "It may be 0.", blank="they never do"),
    Column("fetching_cost", "Fetching cost", Kind.MONEY,
           "If staff refill an empty shelf from the backroom during the day: what that costs per unit. "
           "It may be 0.", blank="they never do"),
    Column("shelf_life", "Shelf life", Kind.DAYS,
           "The days on which a delivered unit can be sold, the day of its delivery included.",
           blank="it keeps", lowest=1, highest=36500),
    Column("waste_cost", "Waste cost", Kind.MONEY,
           "What throwing one unit away costs, on top of its Cost. Below 0 if it is sold off.",
           default=0.0, lowest=-1e9),
    Column("newest_first", "Newest first", Kind.RATE,
           "The share of walk-in customers who take the freshest unit on the shelf.", default=0.0, highest=1),
    Column("season_ends", "Season ends", Kind.DATE,
           "The last day of sale. Nothing is ordered that would arrive later.", blank="it sells on"),
    Column("leftover_value", "Leftover value", Kind.RATE,
           "What a unit fetches when it is cleared, as after Season ends, as a share of its Cost.",
           default=0.0, highest=1),
    Column("store_lost_sale_cost", "Store lost sale cost", Kind.MONEY,
           "What a disappointed walk-in customer costs you per unit, on top of the lost margin.", default=0.0),
    Column("online_lost_sale_cost", "Online lost sale cost", Kind.MONEY,
           "What a disappointed online customer costs you per unit, on top of the lost margin.", default=0.0),
    Column("launched", "Launched", Kind.DATE, "The first day on which it was for sale.",
           blank="its first sale", inherited=False),
    Column("discontinued", "Discontinued", Kind.FLAG,
           "Yes: split what is left, and order nothing.", default=False),
    Column("clearance", "Clearance", Kind.FLAG,
           "Yes: it is being sold off, so order nothing. No: order it although it is marked down.",
           blank="yes while it is deeply marked down"),
    Column("similar_to", "Similar to", Kind.TEXT,
           "For a new product: the SKU whose sales it borrows until it has its own.", inherited=False),
)

# Given for the store or for a supplier.
SETTING_COLUMNS = _by_key(
    Column("assumed_margin", "Assumed margin", Kind.RATE,
           "For products without a Cost: the margin, as a share of the price without tax.", highest=0.99),
    Column("shelf_holding_rate", "Shelf holding rate", Kind.RATE,
           "The yearly cost of keeping a unit on the shelf, as a share of its Cost.", default=0.5, highest=20),
    Column("backroom_holding_rate", "Backroom holding rate", Kind.RATE,
           "The yearly cost of keeping a unit in the backroom, as a share of its Cost.",
           default=0.25, highest=20),
    Column("country", "Country", Kind.TEXT,
           "Its public holidays close every supplier that has Delivery days, and working days skip its "
           "weekend. A name or a code, which a region may follow: Germany, DE or DE-BY.", blank="no holidays"),
    Column("time_zone", "Time zone", Kind.TEXT,
           "The store's, such as Europe/Berlin. Sales with times in UTC or another zone count on the day that "
           "it was here.", blank="the dates as they are written"),
    Column("minimum_order_value", "Minimum order value", Kind.MONEY,
           "The smallest order, at cost, that a supplier accepts.", default=0.0),
    Column("delivery_fee", "Delivery fee", Kind.MONEY,
           "What a supplier charges for delivering one order.", default=0.0),
    Column("free_delivery_from", "Free delivery from", Kind.MONEY,
           "The order value, at cost, from which there is no Delivery fee.", blank="never"),
    Column("minimum_per_style", "Minimum per style", Kind.COUNT,
           "The fewest units of one Style, in all sizes and colours, that a supplier accepts.", default=0),
    Column("monthly_budget", "Monthly budget", Kind.MONEY,
           "Under Settings: the most that a calendar month's orders may cost.", blank="no limit"),
    Column("store_name", "Store name", Kind.TEXT, "Your store's name, for purchase orders."),
    Column("address", "Address", Kind.TEXT,
           "For purchase orders: a supplier's address or, under Settings, the one to deliver to."),
    Column("email", "Email", Kind.TEXT, "Where a supplier takes orders or, under Settings, your own address."),
    Column("account_number", "Account number", Kind.TEXT, "Your customer number with a supplier."),
    Column("terms", "Terms", Kind.TEXT, "The terms on a purchase order, such as 30 days net."),
    Column("order_note", "Order note", Kind.TEXT, "A note on every purchase order, such as delivery hours."),
    Column("currency", "Currency", Kind.TEXT,
           "The currency that a supplier bills in or, under Settings, your own, such as EUR."),
    Column("exchange_rate", "Exchange rate", Kind.NUMBER,
           "What 1 of a supplier's Currency costs in yours. Cost and all other amounts stay in yours.",
           lowest=1e-6, highest=1e6),
)
# The store's value of these does not stand in for a supplier's.
OWN_TO_EACH = frozenset(
    {"store_name", "address", "email", "account_number", "exchange_rate", "monthly_budget"}
)

ORDER_COLUMNS = _by_key(
    Column("sku", "SKU", Kind.TEXT, "The product that is on its way.", blank="required"),
    Column("quantity", "Quantity", Kind.COUNT, "Units still to come.", blank="required"),
    Column("arrives", "Arrives", Kind.DATE,
           "The morning of the delivery. An overdue one counts as arriving tomorrow, and a long overdue "
           "one not at all. Beside an Order date, a blank is Lead time after that.", blank="required"),
)

EVENT_COLUMNS = _by_key(
    Column("start", "From", Kind.DATE, "The event's first day.", blank="required"),
    Column("end", "To", Kind.DATE, "Its last day.", blank="the same as From"),
    Column("sku", "SKU", Kind.TEXT, "The product that it concerns.", blank="every product"),
    Column("store_factor", "Store factor", Kind.NUMBER,
           "Store demand is multiplied by this: 2.5 for a promotion, 0 for a closed day. "
           "Overlapping events multiply.", default=1.0, highest=1000),
    Column("online_factor", "Online factor", Kind.NUMBER,
           "Online demand is multiplied by this.", default=1.0, highest=1000),
    Column("category", "Category", Kind.TEXT, "In place of SKU: the products of this category."),
    Column("supplier", "Supplier", Kind.TEXT, "In place of SKU: the products of this supplier."),
    Column("supplier_closed", "Supplier closed", Kind.FLAG,
           "Yes if these products' supplier takes and delivers nothing on these days.", default=False),
    Column("discount", "Discount", Kind.RATE,
           "What comes off the regular price. With it or a Kind, blank factors are learnt from the sales.",
           default=0.0, highest=0.99),
    Column("kind", "Kind", Kind.TEXT, "What sort of event it is, such as Leaflet, or Leaflet + Display."),
)

EXPIRY_COLUMNS = _by_key(
    Column("sku", "SKU", Kind.TEXT, "A product with a Shelf life.", blank="required"),
    Column("quantity", "Quantity", Kind.NUMBER, "How much of its On hand has this date.", blank="required"),
    Column("expires", "Expires", Kind.DATE, "The last day on which it can be sold.", blank="required"),
)

SITE_COLUMNS = _by_key(
    Column("site", "Site", Kind.TEXT, "The name of the branch or warehouse.", blank="required"),
    Column("address", "Address", Kind.TEXT, "Where suppliers deliver to it."),
    Column("supplied_from", "Supplied from", Kind.TEXT,
           "The site that receives suppliers' deliveries for it.", blank="suppliers deliver to it"),
    Column("sends_to", "Sends to", Kind.TEXT,
           "The sites that it may send stock to, with commas between them, or all, or none.", default="all"),
    Column("ships_online", "Ships online", Kind.FLAG,
           "Yes: online orders that name no site are met here.",
           blank="the warehouse does, or else the site with the most stock"),
    Column("transfer_days", "Transfer days", Kind.WEEKDAYS,
           "The weekdays on which goods can leave for it, such as Tue Fri.", blank="any day"),
    Column("transfer_time", "Transfer time", Kind.DAYS,
           "The days that goods take to come from another site.", default=1, highest=180),
    Column("transfer_cost", "Transfer cost", Kind.TEXT,
           "What moving one unit to it costs: an amount, such as 0.20, or a share of Cost, such as 2%.",
           default="2%"),
    Column("trip_cost", "Trip cost", Kind.MONEY,
           "What one trip to it costs, for each site that sends anything that day.", default=5.0),
)

TRANSFER_COLUMNS = _by_key(
    Column("sku", "SKU", Kind.TEXT, "The product that is on its way.", blank="required"),
    Column("source", "From", Kind.TEXT, "The site that it has left.", blank="required"),
    Column("destination", "To", Kind.TEXT, "The site that it goes to.", blank="required"),
    Column("quantity", "Quantity", Kind.COUNT, "Units that are in neither site's On hand.", blank="required"),
    Column("arrives", "Arrives", Kind.DATE, "The morning on which they come.", blank="required"),
)

KIT_COLUMNS = _by_key(
    Column("kit", "Kit", Kind.TEXT, "The SKU under which the kit or multipack is sold.", blank="required"),
    Column("sku", "SKU", Kind.TEXT, "One of its parts. Give each part a row.", blank="required"),
    Column("quantity", "Quantity", Kind.NUMBER,
           "How much of the part one sale of the kit takes.", default=1.0, lowest=0.001, highest=1e6),
)

SALES_COLUMNS = _by_key(
    Column("date", "Date", Kind.DATE, "The day of the sale.", blank="required"),
    Column("sku", "SKU", Kind.TEXT, "The product that was sold.", blank="required"),
    Column("units", "Units", Kind.NUMBER,
           "Units sold; negative for a return. Several rows for a day add up.", blank="required", lowest=-1e9),
    Column("channel", "Channel", Kind.TEXT, "store or online.", default="store"),
    Column("in_stock", "In stock", Kind.FLAG, "No if the product was sold out that day.", blank="unknown"),
    Column("price", "Price", Kind.MONEY, "What one unit sold for.", blank="unknown"),
    Column("full_price", "Full price", Kind.MONEY, "Its price before a markdown.", blank="Price"),
)
# fmt: on

# What the Settings sheet and a supplier's row can hold.
DEFAULT_COLUMNS = {key: column for key, column in PRODUCT_COLUMNS.items() if column.inherited} | SETTING_COLUMNS
# By `TableKind`: the columns that are a table's own. Suppliers have none but those of products and settings.
TABLE_COLUMNS: dict[str, dict[str, Column]] = {
    "products": PRODUCT_COLUMNS,
    "settings": SETTING_COLUMNS,
    "orders": ORDER_COLUMNS,
    "events": EVENT_COLUMNS,
    "kits": KIT_COLUMNS,
    "expiries": EXPIRY_COLUMNS,
    "sales": SALES_COLUMNS,
    "sites": SITE_COLUMNS,
    "transfers": TRANSFER_COLUMNS,
}

# By key: what a blank stands for, or None.
DEFAULT_VALUES: dict[str, Any] = {
    key: each.default for key, each in (PRODUCT_COLUMNS | SETTING_COLUMNS).items()
}

DEMANDS = ("store_demand", "online_demand")  # the keys of the two channels' demand
STOCK_COUNTS = ("on_hand", "on_shelf")  # the keys of what a stock count gives
