"""The words that explain the input sheets, in the template and in the manual."""

from omniplanner.domain.columns import NUMERIC, Column, Kind
from omniplanner.domain.sources import TableKind

_UNBOUNDED = 1e5  # a limit from here on only catches slips, and is not worth a mention

LAYERS = (
    "A blank cell takes the estimate from sales, then its supplier's value, then the store's setting, "
    "then its default."
)

# What each input sheet is for.
PURPOSES = {
    TableKind.PRODUCTS: "One row for each product. This is the only sheet that you need.",
    TableKind.SUPPLIERS: (
        "One row for each supplier, with its name under Supplier. Add any product column but SKU, Name and "
        "Similar to, or any setting, to give it for all of that supplier's products."
    ),
    TableKind.SETTINGS: (
        "Values for the whole store, one a row, under Setting and Value: any product column but SKU, Name and "
        "Similar to, and these settings."
    ),
    TableKind.ORDERS: "What is ordered and has not come yet. Without it, it is ordered again.",
    TableKind.EVENTS: "Promotions, closed days and other dates on which demand differs.",
    TableKind.KITS: "Kits and multipacks: one sale of Kit takes Quantity of SKU.",
    TableKind.EXPIRIES: "The dates on the stock of products with a Shelf life.",
    TableKind.SALES: "Past sales, from which demand is estimated where you give none.",
    TableKind.SITES: (
        "Only for several branches or warehouses: a row for each. Add any product column to give it for that "
        "site. Products, Sales, Open orders, Events and Expiries then take a column Site."
    ),
    TableKind.TRANSFERS: "Only with several sites: what is on its way between them.",
}


def if_blank(column: Column) -> str:
    """What leaving a cell of `column` blank means."""
    return column.blank or column.show(column.default) or "none"


def accepted(column: Column) -> str:
    """What a cell of `column` takes, such as `a whole number from 0 to 180`."""
    what = {
        Kind.TEXT: "text",
        Kind.MONEY: "an amount",
        Kind.NUMBER: "a number",
        Kind.COUNT: "a whole number",
        Kind.DAYS: "a whole number",
        Kind.RATE: "a percentage",
        Kind.PATTERN: f"{column.weights} numbers with spaces between",
        Kind.WEEKDAYS: "weekdays, such as Mon Thu",
        Kind.DATE: "a date",
        Kind.FLAG: "yes or no",
    }[column.kind]
    if column.kind not in NUMERIC or column.lowest < 0:
        return what
    if column.highest >= _UNBOUNDED:
        return f"{what}, {column.show(column.lowest)} or more"
    return f"{what} from {column.show(column.lowest)} to {column.show(column.highest)}"
