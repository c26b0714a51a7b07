"""The buying calendar as tables: the months, and the peaks."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from omniplanner.domain.calendar import month_name
from omniplanner.domain.progress import Progress
from omniplanner.planning.buying_calendar import METHOD, buying_calendar
from omniplanner.planning.buying_calendar.months import Month
from omniplanner.planning.plan import Plan
from omniplanner.planning.wording import supplier_name
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Row, Style, Styled

_EXAMPLES = 3


def calendar_tables(plan: Plan, progress: Progress) -> list[OutputTable]:
    """Without any peak, there is no table of them."""
    calendar = buying_calendar(plan.lines.values(), progress)
    sales, supplier = Field("Expected sales", Style.MONEY), Field("Supplier")
    fields = [
        Field("Month"),
        supplier,
        sales,
        Field("Orders to place", Style.COUNT),
        Field("Spend", Style.MONEY),
    ]
    fields.append(Field("Stock value at its end", Style.MONEY))
    total = ("Total", None, *_sums(calendar.months)[:-1], None)
    months = OutputTable("Buying calendar", fields, _month_rows(calendar.months), total=total, notes=[METHOD])
    if not calendar.peaks:
        return [months]
    days = (Field(title, Style.DATE) for title in ("Peak starts", "Peak ends", "Order by", "Last chance"))
    fields = [supplier, *days, sales, Field("Products", Style.COUNT), Field("Such as", Style.PROSE)]
    rows = (
        (
            *(supplier_name(peak.supplier), peak.start, peak.end),
            *(day or Styled("too late", Style.TEXT) for day in (peak.order_by, peak.last_order)),
            *(peak.sales, len(peak.skus)),
            ", ".join(plan.lines[sku].product.labels.name or sku for sku in peak.skus[:_EXAMPLES]),
        )
        for peak in calendar.peaks
    )
    note = "An order on Order by arrives as the peak starts, and one on Last chance with a week of it to go."
    return [months, OutputTable("Peaks", fields, rows, notes=[note], printed_columns=len(fields))]


def _month_rows(months: Sequence[Month]) -> Iterator[Row]:
    several = len({month.supplier for month in months}) > 1
    for start, group in groupby(months, lambda month: month.start):
        own = list(group)
        if several:
            yield Styled(month_name(start), Style.HEADING), Styled("All suppliers", Style.HEADING), *_sums(own)
        for month in own:
            yield month_name(start), supplier_name(month.supplier), *month[2:]


def _sums(months: Sequence[Month]) -> list[float]:
    return [round(sum(getattr(month, name) for month in months), 2) for name in Month._fields[2:]]
