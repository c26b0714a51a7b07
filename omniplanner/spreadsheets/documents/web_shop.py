"""The file that tells the web shop what it may sell today."""

import codecs
import csv
from pathlib import Path

from omniplanner.domain.problems import Problem, ProblemKind, Severity, UserError
from omniplanner.domain.store import Store, WebShop
from omniplanner.planning.plan import Plan
from omniplanner.spreadsheets.writing.atomic import atomic_write
from omniplanner.spreadsheets.writing.files import file_kind
from omniplanner.spreadsheets.writing.text import guard_csv

_WEB_SHOP_COUNT_UNKNOWN = ProblemKind(
    "web_shop_count_unknown",
    "Web shop count unknown",
    "First say whether the web shop keeps a stock count of its own, or shares one with the till.",
)
_WEB_SHOP_SHARES_COUNT = ProblemKind(
    "web_shop_shares_count",
    "Web shop shares count",
    "The web shop shares its count with the till. Uploading the backroom's quantities would erase the "
    "shelf's units, and they would be ordered again. First give the web shop a count of its own.",
)
_UPLOAD_LACKS_PRODUCTS = ProblemKind(
    "upload_lacks_products",
    "Upload lacks products",
    "The file leaves out {products:# product} without a plan, such as {example}. The web shop keeps its old "
    "count there.",
)
_UPLOAD_SKU_GUARDED = ProblemKind(
    "upload_sku_guarded",
    "A SKU that looks like a formula",
    "A spreadsheet would take the SKU {sku} for a formula, so it has a ' before it. The web shop may not "
    "recognise it: set that product's count by hand.",
)
_UPLOAD_COUNTS_ON_DELIVERY = ProblemKind(
    "upload_counts_on_delivery",
    "Upload counts on delivery",
    "For {products:# product} the file counts on a delivery that is due today. Upload it once that has "
    "come, or move the delivery and save again.",
)

_REFUSALS = {
    None: _WEB_SHOP_COUNT_UNKNOWN(),
    WebShop.SHARED: (_WEB_SHOP_SHARES_COUNT()),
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
        warnings.append(_UPLOAD_LACKS_PRODUCTS(products=len(missing), example=missing[0]))
    if risky := [sku for sku in plan.lines if guard_csv(sku) != sku]:
        warnings.append(_UPLOAD_SKU_GUARDED(sku=risky[0]))
    if early := sum(line.backroom > line.product.on_hand for line in plan.lines.values()):
        warnings.append(_UPLOAD_COUNTS_ON_DELIVERY(products=early))
    return [Problem(Severity.WARNING, warning, str(path)) for warning in warnings]
