"""The day on which a product was entered in the shop, which stands for its launch."""

from omniplanner.spreadsheets.reading.parsing import dates
from omniplanner.spreadsheets.reading.table.typed_table import Table


def read_created(table: Table) -> None:
    """It is only a hint for the forecast, so a date that is unclear is dropped, and nothing is asked."""
    if "created" not in table.fields or "launched" in table.fields:
        return
    found = table.fields["created"].map(dates.readings)
    orders = [table.choices.date_order] if table.choices.date_order else ["dmy", "mdy"]
    orders = [order for order in orders if all(order in each for each in found.values if each)]
    days = found.map(lambda each: {each[order] for order in orders if each})
    table.fields["launched"] = days.map(lambda each: min(each) if len(each) == 1 else "")
    table.letters["launched"] = table.letters["created"]
