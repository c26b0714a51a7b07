"""Writes values of products as a table that can be read again."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import Inputs


def write_products(path: Path, products: Sequence[Mapping[str, Any]]) -> None:
    """With a column for each product column that any of them has a value for."""
    from omniplanner.spreadsheets.writing.files import write_table
    from omniplanner.spreadsheets.writing.inputs import fields, product_cells
    from omniplanner.spreadsheets.writing.sites import SITE
    from omniplanner.spreadsheets.writing.table import OutputTable

    given = [{key: value for key, value in each.items() if value is not None} for each in products]
    keys = [key for key in PRODUCT_COLUMNS if key == "sku" or any(key in each for each in given)]
    cells = (product_cells(each["sku"], Inputs(each)) for each in given)
    sites = [SITE] * any("site" in each for each in given)
    rows = (
        [*(row[key] for key in keys), *[each.get("site")] * len(sites)]
        for row, each in zip(cells, given, strict=True)
    )
    write_table(path, OutputTable("Products", [*fields(PRODUCT_COLUMNS[key] for key in keys), *sites], rows))
