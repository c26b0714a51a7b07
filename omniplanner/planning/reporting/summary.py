"""A report in words: the figures of its first page, and the columns of its tables."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from omniplanner.planning.reporting.figures import AGES, OLD, Report, Row, change
from omniplanner.planning.reporting.goods import UNLISTED
from omniplanner.planning.wording import money

NOT_KNOWN = "Not known"


class Kind(Enum):
    MONEY = "money"
    SHARE = "share"
    CHANGE = "change"
    TIMES = "times"

    def text(self, value: float | None) -> str:
        if value is None:
            return "–"
        if self is Kind.MONEY:
            return money(value)
        return format(value, {Kind.SHARE: "z.1%", Kind.CHANGE: "+z,.0%", Kind.TIMES: "z,.2f"}[self])

    def rounded(self, value: float | None) -> str:
        """With money in whole amounts."""
        return f"{value:z,.0f}" if self is Kind.MONEY and value is not None else self.text(value)


class Measure(NamedTuple):
    """One of the `Figures`, for a reader."""

    key: str
    title: str
    kind: Kind
    help: str


MEASURES = (
    Measure("sales", "Sales", Kind.MONEY, "At the prices paid, less returns, without tax."),
    Measure("margin", "Margin", Kind.MONEY, "Sales less today’s Cost and Landed cost of what was sold."),
    Measure("margin_share", "Margin %", Kind.SHARE, "Margin as a share of sales."),
    Measure("stock_value", "Stock value", Kind.MONEY, "On the plan date, at Cost plus Landed cost."),
    Measure("turnover", "Turnover", Kind.TIMES, "How often the average stock would sell in a year."),
    Measure("gmroi", "GMROI", Kind.TIMES, "A year’s margin at this pace, for each 1 in stock."),
    Measure("sell_through", "Sell-through", Kind.SHARE, "The share of the goods that sold, by their cost."),
    Measure("lost_sales", "Lost sales", Kind.MONEY, "An estimate for the days known to be out of stock."),
    Measure("waste", "Waste", Kind.MONEY, "What was recorded as thrown away, at cost."),
    Measure("shrinkage", "Shrinkage", Kind.MONEY, "Missing at counts, less what turned up, at cost."),
    Measure(
        "unsold_stock", f"Unsold {AGES[OLD]} days", Kind.MONEY, f"Stock without a sale in {AGES[OLD]} days."
    ),
    Measure("old_stock", f"Older than {AGES[OLD]} days", Kind.MONEY, "Stock that came earlier than that."),
)
_ONLY_IN_TABLES = ("margin_share", "waste", "unsold_stock", "old_stock")


class Column(NamedTuple):
    key: str
    title: str
    kind: Kind
    value: Callable[[Row], float | None]
    help: str = ""


def columns(report: Report, all_before: bool = False) -> list[Column]:
    """Those that have a figure in this report."""
    return [each for each in all_columns(all_before) if each.value(report.total) is not None]


def all_columns(all_before: bool = False) -> list[Column]:
    """Only sales and margin stand beside the year before's, unless `all_before`."""

    def of_year(year: str, key: str) -> Callable[[Row], float | None]:
        return lambda row: getattr(getattr(row, year), key)

    found = []
    for key, title, kind, meaning in MEASURES:
        found.append(Column(key, title, kind, of_year("now", key), meaning))
        if all_before or key in ("sales", "margin"):
            found.append(Column(f"{key}_before", f"{title}, year before", kind, of_year("before", key)))
        if key == "sales":
            found.append(
                Column(
                    "change", "Change", Kind.CHANGE, lambda row: row.change, "In sales, since the year before."
                )
            )
    return found


def groups(report: Report) -> dict[str, list[Row]]:
    """The tables of groups that tell more than the total, by the title of their first column."""
    found = {"Supplier": report.suppliers, "Category": report.categories, "Site": report.sites}
    found["Class"] = report.classes
    return {title: rows for title, rows in found.items() if len(rows) > 1}


class Headline(NamedTuple):
    title: str
    value: str
    remark: str
    help: str


def headlines(report: Report) -> list[Headline]:
    """The eight figures of the first page."""
    now, found = report.total.now, []
    for key, title, kind, meaning in (each for each in MEASURES if each.key not in _ONLY_IN_TABLES):
        value, before = getattr(now, key), getattr(report.total.before, key)
        remarks = []
        if key == "margin" and now.margin_share is not None:
            is_whole = abs(now.margin_share * (now.sales or 0) - value) <= 0.005 * abs(now.sales or 0)
            remarks.append(f"{now.margin_share:.0%} of {'sales' if is_whole else 'costed sales'}")
        if key == "stock_value":
            remarks.append(f"on {report.stock_day}")
        if key in ("turnover", "gmroi") and value is not None:
            remarks.append("times a year" if key == "turnover" else "a year, for each 1 in stock")
        if key == "shrinkage" and now.waste is not None:
            remarks.append(f"waste {now.waste:,.0f}")
        if kind is Kind.MONEY and (share := change(value, before)) is not None:
            remarks.append(f"{Kind.CHANGE.text(share)} on the year before")
        elif value is not None and before is not None:
            remarks.append(f"{kind.rounded(before)} the year before")
        text = NOT_KNOWN if value is None else kind.rounded(value)
        if kind is Kind.MONEY and value is not None:
            text = money(value, report.currency, 0)
        found.append(
            Headline(
                "Estimated lost sales" if key == "lost_sales" else title, text, "; ".join(remarks), meaning
            )
        )
    return found


def title_of(report: Report) -> str:
    return f"Owner’s report: {report.period}" + (f", {report.site}" if report.site else "")


def leaders(report: Report, count: int = 6) -> tuple[str, list[Row]]:
    """A chart's title and rows: the best categories, or suppliers, or products."""
    lists = {"categories": report.categories, "suppliers": report.suppliers}
    name, rows = next((each for each in lists.items() if len(each[1]) > 2), ("products", report.products))
    return f"Best-selling {name}", [row for row in rows if row.now.sales and row.name != UNLISTED][:count]
