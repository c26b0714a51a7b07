"""The owner's report on paper: a page of figures and charts, and then its tables."""

from collections.abc import Sequence

from omniplanner.domain.calendar import MONTHS
from omniplanner.planning.reporting.figures import Report
from omniplanner.planning.reporting.summary import NOT_KNOWN, columns, groups, headlines, leaders, title_of
from omniplanner.spreadsheets.documents.page import Html, text
from omniplanner.spreadsheets.writing.table import CHART_COLOURS

_BEST_PRODUCTS = 30
_PRINTED = ("sales", "change", "margin_share", "stock_value", "turnover", "gmroi", "sell_through", "lost_sales")
_PRINTED_LOSSES = ("waste", "shrinkage")
_LONGEST_LABEL = 20  # characters


def report_html(report: Report) -> Html:
    shown = [each for each in columns(report) if each.key in (*_PRINTED, *_PRINTED_LOSSES)]
    size = f' style="font-size: {8 if len(shown) < 8 else 7}pt"'
    tables = groups(report)
    best = report.products[:_BEST_PRODUCTS]
    tables["Product" if best == report.products else f"The best {len(best)} products"] = best
    heads, rows = [], []
    for title, own in tables.items():
        titles = (
            f'<th align="right" width="{76 / len(shown):.1f}%"{size}>{text(each.title)}</th>' for each in shown
        )
        head = f'<tr><th align="left"{size}>{title}</th>{"".join(titles)}</tr>'
        for row in own:
            cells = (
                f'<td class="figure" align="right"{size}>{each.kind.text(each.value(row))}</td>'
                for each in shown
            )
            heads.append(head)
            rows.append(f"<tr><td{size}>{text(row.name or row.sku)}</td>{''.join(cells)}</tr>")
    meanings = " ".join(f"<b>{each.title}</b>: {text(each.help)}" for each in shown)
    closing = f'<p class="small">{meanings} The workbook has every product.</p>'
    return Html(title_of(report), "", heads or [""], rows, "", closing, cover=_first_page(report))


def _first_page(report: Report) -> str:
    cells = [
        f'<td width="25%" bgcolor="#f1f4f7"><span class="quiet">{each.title}</span><br>'
        f'<span style="font-size: 15pt; color: {"#808890" if each.value == NOT_KNOWN else "#000000"}">{each.value}</span>'
        f'<br><span class="small">{text(each.remark)}</span></td>'
        for each in headlines(report)
    ]
    figures = f"<tr>{''.join(cells[:4])}</tr><tr>{''.join(cells[4:])}</tr>"
    months = [
        (f"{MONTHS[period.first.month - 1]} {period.first.year}", *sums) for period, *sums in report.months
    ]
    title, best = leaders(report)
    right = _bars(title, [(row.name or row.sku, row.now.sales, row.before.sales) for row in best])
    right += _bars(
        "Stock value by time since the last sale", [(each.name, each.since_sale, None) for each in report.ages]
    )
    notes = "".join(f'<p class="quiet" style="margin: 3px 0">{text(note)}</p>' for note in report.notes)
    return (
        f"<h1>{text(title_of(report))}</h1>"
        f'<table width="100%" cellspacing="4" cellpadding="8">{figures}</table>'
        f'<table width="100%" cellspacing="0" cellpadding="6"><tr><td width="48%">{_bars("Sales by month", months)}</td>'
        f'<td width="52%">{right}</td></tr></table>{notes}'
    )


def _bars(title: str, rows: Sequence[Sequence[str | float | None]]) -> str:
    """A bar chart made of table cells. Each row has a label, a value and the year before's."""
    pairs = [
        (str(label), [each if isinstance(each, float) else None for each in values]) for label, *values in rows
    ]
    if (top := max((each or 0 for _, values in pairs for each in values), default=0)) <= 0:
        return ""
    series = 2 if any(values[1] for _, values in pairs) else 1

    def bar(value: float | None, colour: str) -> str:
        width = min(99, round(99 * max(value or 0, 0) / top))
        cell = f'<td style="font-size: {8 // series}pt"'
        filled = f'{cell} width="{width}%" bgcolor="{colour}">&nbsp;</td>' * bool(width)
        return (
            f'<table width="100%" cellspacing="0" cellpadding="0"><tr>{filled}{cell}>&nbsp;</td></tr></table>'
        )

    lines = "".join(
        f'<tr><td width="32%" valign="middle">{text(label[:_LONGEST_LABEL] + "…" * (len(label) > _LONGEST_LABEL))}</td>'
        f'<td width="46%" valign="middle">{"".join(map(bar, values[:series], CHART_COLOURS))}</td>'
        f'<td width="22%" valign="middle" class="figure" align="right">{"–" if values[0] is None else f"{values[0]:z,.0f}"}</td></tr>'
        for label, values in pairs
        if any(each is not None for each in values)
    )
    legend = '<br><span class="small">Grey: the year before</span>' * (series - 1)
    return f'<p style="margin-top: 14px"><b>{title}</b>{legend}</p><table width="100%" cellspacing="0" cellpadding="3">{lines}</table>'
