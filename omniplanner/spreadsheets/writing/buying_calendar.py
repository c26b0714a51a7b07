"""The buying calendar as tables: the months, and the peaks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from omniplanner.domain.calendar import month_name
from omniplanner.planning.buying_calendar import METHOD, BuyingCalendar
from omniplanner.planning.buying_calendar.months import Month
from omniplanner.planning.plan import Line
from omniplanner.planning.wording import supplier_name
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style, Styled

_EXAMPLES = 3


def calendar_tables(calendar: BuyingCalendar, lines: Mapping[str, Line]) -> list[OutputTable]:
    """Without any peak, there is no table of them."""
    sales, supplier = Field("Expected sales", Style.MONEY), Field("Supplier")
    fields = [
        Field("Month"),
        supplier,
        sales,
        Field("Orders to place", Style.COUNT),
        Field("Spend", Style.MONEY),
    ]
    fields.append(Field("Stock value at its end", Style.MONEY))
    total: tuple[Cell, ...] = ("Total", None, *_sums(calendar.months)[:-1], None)
    if calendar.budget is not None:
        fields += [Field("Open to buy", Style.MONEY), Field("Left", Style.MONEY)]
        total += (None, None)
    months = OutputTable(
        "Buying calendar",
        fields,
        _month_rows(calendar),
        total=total,
        notes=[f"{METHOD} {calendar.about_sites}".strip()],
    )
    if not calendar.peaks:
        return [months]
    days = (Field(title, Style.DATE) for title in ("Peak starts", "Peak ends", "Order by", "Last chance"))
    fields = [supplier, *days, sales, Field("Products", Style.COUNT), Field("Such as", Style.PROSE)]
    rows = (
        (
            *(supplier_name(peak.supplier), peak.start, peak.end),
            *(day or Styled("too late", Style.TEXT) for day in (peak.order_by, peak.last_order)),
            *(peak.sales, len(peak.skus)),
            ", ".join(lines[sku].product.labels.name or sku for sku in peak.skus[:_EXAMPLES]),
        )
        for peak in calendar.peaks
    )
    note = "An order on Order by arrives as the peak starts, and one on Last chance with a week of it to go."
    return [months, OutputTable("Peaks", fields, rows, notes=[note], printed_columns=len(fields))]


def _month_rows(calendar: BuyingCalendar) -> Iterator[Row]:
    months = calendar.months
    several = len({month.supplier for month in months}) > 1
    for start, group in groupby(months, lambda month: month.start):
        own = list(group)
        budget: list[Cell] = []
        if (open_ := calendar.open_to_buy(start)) is not None:
            budget = [open_, calendar.left(start)]
        if several:
            yield (
                Styled(month_name(start), Style.HEADING),
                Styled("All suppliers", Style.HEADING),
                *_sums(own),
                *budget,
            )
            budget = [None] * len(budget)
        for month in own:
            yield month_name(start), supplier_name(month.supplier), *month[2:], *budget


def _sums(months: Sequence[Month]) -> list[float]:
    return [round(sum(getattr(month, name) for month in months), 2) for name in Month._fields[2:]]
