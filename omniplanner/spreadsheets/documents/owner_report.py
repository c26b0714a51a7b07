"""The owner's report on paper: a page of figures and charts, and then its tables."""

from collections.abc import Sequence

from omniplanner.domain.calendar import MONTHS
from omniplanner.planning.reporting.figures import Report
from omniplanner.planning.reporting.summary import (
    NOT_KNOWN,
    Kind,
    columns,
    groups,
    headlines,
    leaders,
    title_of,
)
from omniplanner.spreadsheets.documents.page import Html, text
from omniplanner.spreadsheets.writing.table import CHART_COLOURS

_BEST_PRODUCTS = 30
_PRINTED = (
    *("sales", "change", "margin_share", "stock_value", "turnover", "gmroi", "sell_through"),
    *("lost_sales", "waste", "shrinkage"),
)
_LONGEST_LABEL, _NARROWEST = 20, 7  # characters: beside a bar, and in a column of figures


def report_html(report: Report) -> Html:
    shown = [each for each in columns(report) if each.key in _PRINTED]
    size = f' style="font-size: {8 if len(shown) < 8 else 7}pt"'
    tables = groups(report)
    best = report.products[:_BEST_PRODUCTS]
    tables["Product" if best == report.products else f"The best {len(best)} products"] = best
    needs = [max(_NARROWEST, *map(len, each.title.replace("-", " ").split())) + 2 for each in shown]
    titles = "".join(
        f'<th align="right" width="{min(14, 80 * need / sum(needs)):.1f}%"{size}>{each.title}</th>'
        for each, need in zip(shown, needs, strict=True)
    )
    heads, rows = [], []
    for title, own in tables.items():
        for row in (row for row in own if any(each.value(row) for each in shown)):
            cells = (
                f'<td class="figure" align="right"{size}>{each.kind.rounded(each.value(row))}</td>'
                for each in shown
            )
            heads.append(f'<tr><th align="left"{size}>{title}</th>{titles}</tr>')
            rows.append(f"<tr><td{size}>{text(row.name or row.sku)}</td>{''.join(cells)}</tr>")
    meanings = " ".join(f"<b>{each.title}</b>: {text(each.help)}" for each in shown)
    closing = f'<p class="small">{meanings} The workbook has every product.</p>'
    return Html(title_of(report), "", heads or [""], rows, "", closing, cover=_first_page(report))


def _first_page(report: Report) -> str:
    cells = [
        f'<td width="25%" bgcolor="#f1f4f7"><span class="quiet">{each.title}</span><br>'
        f'<span style="font-size: 15pt" class="{"quiet" * (each.value == NOT_KNOWN)}">{each.value}</span>'
        f'<br><span class="small">{text(each.remark).replace("; ", "<br>")}</span></td>'
        for each in headlines(report)
    ]
    figures = f"<tr>{''.join(cells[:4])}</tr><tr>{''.join(cells[4:])}</tr>"
    months = [
        (f"{MONTHS[when.first.month - 1]} {when.first.year}", now, before)
        for when, now, before in report.months
    ]
    title, best = leaders(report)
    left = _bars("Sales by month", months)
    right = _bars(title, [(row.name or row.sku, row.now.sales, row.before.sales) for row in best])
    ages = [(each.name, each.since_sale, None) for each in report.ages]
    right += _bars("Stock value by time since the last sale", ages)
    notes = "".join(f'<p class="quiet" style="margin: 3px 0">{text(note)}</p>' for note in report.notes)
    return (
        f"<h1>{text(title_of(report))}</h1>"
        f'<table width="100%" cellspacing="4" cellpadding="10">{figures}</table>'
        '<table width="100%" cellspacing="0" cellpadding="8">'
        f'<tr><td width="48%">{left}</td><td width="52%">{right}</td></tr></table>{notes}'
    )


def _bars(title: str, rows: Sequence[tuple[str, float | None, float | None]]) -> str:
    """A bar chart made of table cells. Each row has a label, a value and the year before's."""
    rows = [row for row in rows if row[1] is not None or row[2] is not None]
    if (top := max((max(now or 0, before or 0) for _, now, before in rows), default=0)) <= 0:
        return ""
    series = 2 if any(before for _, _, before in rows) else 1

    def bar(value: float | None, colour: str) -> str:
        width, cell = round(97 * max(value or 0, 0) / top), f'<td style="font-size: {8 // series}pt"'
        cells = f'{cell} width="{width}%" bgcolor="{colour}">&nbsp;</td>' * bool(width) + f"{cell}>&nbsp;</td>"
        return f'<table width="100%" cellspacing="0" cellpadding="0"><tr>{cells}</tr></table>'

    def line(label: str, now: float | None, before: float | None) -> str:
        short = label[:_LONGEST_LABEL] + "…" * (len(label) > _LONGEST_LABEL)
        bars = "".join(map(bar, (now, before)[:series], CHART_COLOURS))
        return (
            f'<tr><td width="36%">{text(short)}</td><td width="44%">{bars}</td>'
            f'<td width="20%" class="figure" align="right">{Kind.MONEY.rounded(now)}</td></tr>'
        )

    legend = '&nbsp; <span class="small">grey: the year before</span>' * (series - 1)
    return (
        f'<p style="margin-top: 14px"><b>{title}</b>{legend}</p>'
        f'<table width="100%" cellspacing="0" cellpadding="6">{"".join(line(*row) for row in rows)}</table>'
    )
