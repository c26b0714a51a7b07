"""The file that tells the web shop what it may sell today."""

import codecs
import csv
from pathlib import Path

from omniplanner.domain.problems import Problem, Severity, UserError, counted
from omniplanner.domain.store import Store, WebShop
from omniplanner.planning.plan import Plan
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.files import file_kind
from omniplanner.spreadsheets.writing.text import guard_csv

_REFUSALS = {
    None: "First say whether the web shop keeps a stock count of its own, or shares one with the till.",
    WebShop.SHARED: (
        "The web shop shares its count with the till. Uploading the backroom's quantities would erase the "
        "shelf's units, and they would be ordered again. First give the web shop a count of its own."
    ),
}


def write_web_shop(path: str | Path, plan: Plan, store: Store) -> list[Problem]:
    """Write SKU and Quantity (the backroom) for every planned product, and return any warnings.

    A program reads this file, so unlike every other CSV it has no byte-order mark.
    """
    if store.web_shop in _REFUSALS:
        raise UserError(_REFUSALS[store.web_shop])
    file_kind(path, (".csv",))
    with atomic_write(path) as file:
        writer = csv.writer(codecs.getwriter("utf-8")(file, "replace"))
        writer.writerow(("SKU", "Quantity"))
        writer.writerows((guard_csv(line.sku), line.backroom) for line in plan.lines.values())
    warnings = []
    if missing := [sku for sku in store.products if sku not in plan.lines]:
        warnings.append(
            f"The file leaves out {counted(len(missing), 'product')} without a plan, such as {missing[0]}. "
            "The web shop keeps its old count there."
        )
    if risky := [sku for sku in plan.lines if guard_csv(sku) != sku]:
        warnings.append(
            f"A spreadsheet would take the SKU {risky[0]} for a formula, so it has a ' before it. "
            "The web shop may not recognise it: set that product's count by hand."
        )
    if early := sum(line.backroom > line.product.on_hand for line in plan.lines.values()):
        warnings.append(
            f"For {counted(early, 'product')} the file counts on a delivery that is due today. "
            "Upload it once that has come, or move the delivery and save again."
        )
    return [Problem(Severity.WARNING, warning, str(path)) for warning in warnings]
