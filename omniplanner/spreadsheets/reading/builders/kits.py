"""Kits, from a table of their own and from the component rows of a shop's export."""

from collections.abc import Sequence

from omniplanner.domain.kits import KIT_IN_ITSELF, KitPart, circular
from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.builders.conversions import Conversions
from omniplanner.spreadsheets.reading.builders.inputs import records
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.contents.arithmetic import numbers
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.parsing.text import listed, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_INCOMPLETE_KIT_ROW = ProblemKind(
    "incomplete_kit_row",
    "Rows of Kits that lack a value",
    "This row needs a Kit and the SKU of one of its parts.",
)
_NO_KIT_QUANTITY = ProblemKind(
    "no_kit_quantity",
    "Kits without quantities",
    "No column is read as Quantity, so a kit would take 1 of each part. Choose its column, or none.",
)
_UNKNOWN_PARTS = ProblemKind(
    "unknown_kit_parts",
    "Parts of kits that match no product",
    "No product has these SKUs, so kits' sales do not count for them: {skus}.",
)


def read_kits(
    tables: Sequence[Table], catalogue: ProductLookup, base: tuple[KitPart, ...], conversions: Conversions
) -> tuple[KitPart, ...]:
    """A later table's kit takes the place of an earlier one's, and a Kits table that of an export."""
    kits: dict[str, list[KitPart]] = {}
    given = [table for table in tables if table.components] + [t for t in tables if t.kind is TableKind.KITS]
    for table in given:
        own: dict[str, list[KitPart]] = {}
        for part in table.components or _rows(table, catalogue, conversions):
            kit, sku = (catalogue.find_any(text) or text for text in (part.kit, part.sku))
            own.setdefault(kit, []).append(KitPart(kit, sku, part.quantity))
        kits |= own
        for kit in circular(part for parts in kits.values() for part in parts):
            table.say(Severity.ERROR, KIT_IN_ITSELF(kit=quoted(kit)), f"A{table.header_row}")
            table.warn_lines(table.problems[-1])
            del kits[kit]
        skus = dict.fromkeys(part.sku for parts in own.values() for part in parts)
        unknown = [sku for sku in skus if sku not in catalogue.products and sku not in kits and sku not in own]
        if unknown and catalogue.products and table.kind is TableKind.KITS:
            table.warn(_UNKNOWN_PARTS(skus=listed(unknown)).adding(catalogue.hint(unknown)))
    return tuple(part for parts in kits.values() for part in parts) if given else base


def _rows(table: Table, catalogue: ProductLookup, conversions: Conversions) -> list[KitPart]:
    """A blank Kit continues the one above."""
    parts, kit = [], ""
    skus = table.text("sku").combine(
        table.text("name"), lambda sku, name: catalogue.find_any(sku or name) or sku
    )
    factors = conversions.factors(table, skus).tolist()
    counts = (numbers(cells) for at, cells in table.unread.items() if at not in table.match.used)
    may_count = any(each is not None and (abs(each - 1) > 0).any() for each in counts)
    if may_count and "quantity" not in table.fields and "quantity" not in table.match.chosen:
        table.doubt(Topic.COLUMNS, Severity.ERROR, _NO_KIT_QUANTITY(), '--column "Quantity=HEADER"')
    for index, row in enumerate(records(table, None)):
        kit, sku = str(row.read.get("kit", kit)), str(row.read.get("sku") or row.read.get("name", ""))
        fault = next(iter(row.unreadable.values()), None)
        if fault or not (kit and sku):
            fault = fault or table.error(index, "sku" if kit else "kit", _INCOMPLETE_KIT_ROW())
            table.warn_lines(fault, catalogue.find_any(sku))
        else:
            quantity = row.read.get("quantity", 1.0)
            parts.append(
                KitPart(kit, sku, round(quantity * factors[index], 9) if isinstance(quantity, float) else 1.0)
            )
    return parts
