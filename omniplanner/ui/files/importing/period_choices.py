"""The answers that the import dialog offers to the question which days a figure of sales covers."""

from datetime import date

from omniplanner.domain.sources import NOT_SALES, STEPS
from omniplanner.spreadsheets.reading.table.typed_table import Coverage

OTHER_DATES = "other"
_STEPS = ("That one day", "The week from that day", "The week up to that day", "That month")
_LENGTHS = {
    "7 days": "The last 7 days",
    "30 days": "The last 30 days",
    "90 days": "The last 90 days",
    "365 days": "The last 365 days",
    "last month": "Last month",
    "last year": "Last year",
    "year to date": "This year so far",
}
_YEARS_OFFERED = 6


def period_choices(coverage: Coverage, chosen: str | None) -> tuple[str, dict[str, str], str | None]:
    """The list's title, its captions by the value of `Choices.period`, and the value that is in use."""
    optional = {NOT_SALES: "These are no sales"} if coverage.optional else {}
    if coverage.is_one_total:
        value = chosen if chosen in _LENGTHS else OTHER_DATES if coverage.period else None
        return "Sold in", {**_LENGTHS, OTHER_DATES: "These dates", **optional}, value
    if coverage.lacks_year and coverage.period:
        year, now = coverage.period.first.year, date.today().year
        years = sorted({year, *range(now - _YEARS_OFFERED + 1, now + 1)}, reverse=True)
        return "First year", {str(each): str(each) for each in years} | optional, str(year)
    steps = dict(zip(STEPS, _STEPS, strict=True)) if coverage.step else {"": "As its label says"}
    return "A figure is for", steps | optional, coverage.step or ""
