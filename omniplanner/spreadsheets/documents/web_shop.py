"""The files that tell the web shop what it may sell today, which is the backroom's units, and at what price."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from omniplanner.domain.accepted_markdowns import LabelPrice
from omniplanner.domain.catalogue import WebShop
from omniplanner.domain.grouping import grouped
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line, Plan
from omniplanner.spreadsheets.documents.order_document import has_sku
from omniplanner.spreadsheets.documents.price_layouts import price_layout_of
from omniplanner.spreadsheets.documents.shop_export import ExportRow, ShopExport, fill_in_column
from omniplanner.spreadsheets.documents.stock_layouts import layout_of
from omniplanner.spreadsheets.reading.builders.product_lookup import ProductLookup
from omniplanner.spreadsheets.reading.cells import letter
from omniplanner.spreadsheets.reading.parsing.text import fold, listed
from omniplanner.spreadsheets.reading.preview import inspected
from omniplanner.spreadsheets.writing.files import file_kind, write_for_import, write_table
from omniplanner.spreadsheets.writing.table import Field, OutputTable
from omniplanner.spreadsheets.writing.text import digits

_WEB_SHOP_COUNT_UNKNOWN = ProblemKind.of(
    "web_shop_count_unknown",
    "First say whether the web shop keeps a stock count of its own, or shares one with the till.",
)
_WEB_SHOP_SHARES_COUNT = ProblemKind.of(
    "web_shop_shares_count",
    "The web shop shares its count with the till. Uploading the backroom's quantities would erase the "
    "shelf's units, and they would be ordered again. First give the web shop a count of its own.",
)
_EXPORT_IS_THE_COUNT = ProblemKind(
    "upload_export_is_the_count",
    "The web shop holds the only count",
    "The plan's stock comes from {shop} too. Uploading the backroom's quantities there would erase the "
    "shelf's units, and they would be ordered again. Plan from the till's own count, or give the web shop a "
    "location of its own and add that location's stock to the plan.",
)
_OVERWRITES_INPUT = ProblemKind(
    "upload_overwrites_input",
    "The upload would replace an export",
    "That is one of the files that are read, which would be lost. Choose another name.",
)
_EXPORT_RESAVED = ProblemKind(
    "upload_export_resaved",
    "The export was saved again",
    "A spreadsheet program has saved this export again and changed it, so {shop} would take in wrong values. "
    "Export it afresh, and do not open it.",
)
_NOTHING_TO_UPLOAD = ProblemKind.of(
    "nothing_to_upload",
    "The web shop counts none of the plan's products{where}. Check that it is the right export, with the "
    "same SKUs.",
)
_NO_MARKDOWN_TODAY = ProblemKind(
    "no_markdown_today",
    "No markdown runs today",
    "No markdown runs today, so there is no price to upload. Save the file on the day when one starts.",
)
_NO_PRICE_TO_UPLOAD = ProblemKind.of(
    "no_price_to_upload",
    "This export has none of the products that are marked down. Check that its SKUs are the same.",
)
_UPLOAD_LACKS_PRODUCTS = ProblemKind.of(
    "upload_lacks_products",
    "The file leaves out {products:# product} {why}: {examples}. Nothing changes there in the web shop.",
)
_UPLOAD_COUNTS_ON_DELIVERY = ProblemKind.of(
    "upload_counts_on_delivery",
    "For {products:# product} the file counts on a delivery that is due today. Upload it once that has "
    "come, or move the delivery and save again.",
)
_UPLOAD_TOO_LARGE = ProblemKind.of(
    "upload_too_large",
    "{shop} takes at most {megabytes} MB. Export a part of the products at a time, and fill in each part.",
)
TRANSFER = ProblemKind(
    "web_shop_transfer",
    "Set the till's location too",
    "When you upload, set the till's location to what is on the shelf, so that the two still add up to "
    "everything in the building. Otherwise the next refresh counts units twice.",
)

_REFUSALS = {None: _WEB_SHOP_COUNT_UNKNOWN(), WebShop.SHARED: _WEB_SHOP_SHARES_COUNT()}


@dataclass(frozen=True, slots=True)
class Upload:
    """A file that was written."""

    products: int
    warnings: list[Problem]
    where: str = "Now upload it to your web shop."


def write_web_shop(path: str | Path, plan: Plan, store: Store) -> Upload:
    """Write SKU and Quantity, for a shop whose own layout is not known. Raises `UserError`."""
    if store.catalogue.web_shop in _REFUSALS:
        raise UserError(_REFUSALS[store.catalogue.web_shop])
    file_kind(path, (".csv",))
    lines = [line for line in plan.lines.values() if has_sku(store, line.sku)]
    left_out = {
        "without a plan": [sku for sku in store.products if sku not in plan.lines],
        "without a SKU": [sku for sku in plan.lines if not has_sku(store, sku)],
    }
    rows = [("SKU", "Quantity"), *((line.sku, digits(_for_sale(line))) for line in lines)]
    return Upload(len(lines), _warnings(path, lines, left_out, write_for_import(path, rows)))


def fill_in_export(
    path: str | Path,
    export: ShopExport,
    plan: Plan,
    store: Store,
    sources: Sequence[Sources],
    progress: Progress | None = None,
) -> Upload:
    """Write the shop's own `export` with its stock filled in. `sources` gave the plan its stock.

    Raises `UserError`, above all where the upload would erase the count that the plan rests on.
    """
    _refuse_an_input(path, export, sources)
    if store.catalogue.web_shop is WebShop.SHARED:
        raise UserError(_WEB_SHOP_SHARES_COUNT())
    same_count = _counted_in(export, store, sources, progress)
    if same_count and same_count.issuperset(plan.lines):
        raise UserError(_EXPORT_IS_THE_COUNT(shop=export.shop or "this file"), export.path.name)
    layout = layout_of(export)
    ending = file_kind(path, layout.endings)
    matches, left_out = _matches(export, plan, store)
    erased = left_out["whose only count is the web shop's"] = [sku for sku in matches if sku in same_count]
    matches = {sku: rows for sku, rows in matches.items() if sku not in same_count}
    if not matches:
        nothing = _NOTHING_TO_UPLOAD(where=f" at “{export.location}”" if export.location else "")
        raise UserError(_EXPORT_IS_THE_COUNT(shop=export.shop) if erased else nothing, export.path.name)
    counts = layout.counts(export, [(rows, _for_sale(plan.lines[sku])) for sku, rows in matches.items()])
    filled = layout.fill(export, counts)
    if layout.copies_rows and export.is_resaved:
        raise UserError(_EXPORT_RESAVED(shop=layout.shop), export.path.name)
    found = list(filled.warnings)
    if ending == ".csv":
        found += write_for_import(path, [filled.headers, *filled.rows])
    elif filled.column is not None and export.sheet and export.path.suffix.lower() == ".xlsx":
        fill_in_column(path, export, filled.column, {rows[0].number: units for rows, units in counts})
    else:
        write_table(path, OutputTable("Stock", list(map(Field, filled.headers)), filled.rows), progress)
    if layout.most_bytes and Path(path).stat().st_size > layout.most_bytes:
        found.append(_UPLOAD_TOO_LARGE(shop=layout.shop, megabytes=layout.most_bytes // 10**6))
    lines = [plan.lines[sku] for sku in matches]
    return Upload(len(lines), _warnings(path, lines, left_out, found), layout.upload)


def fill_in_prices(
    path: str | Path,
    export: ShopExport,
    prices: Mapping[str, LabelPrice],
    store: Store,
    sources: Sequence[Sources],
    site: str = "",
) -> Upload:
    """Write the shop's own `export` of its products with these prices, by SKU. Raises `UserError`.

    `site` is the one of a chain that they are for.
    """
    _refuse_an_input(path, export, sources)
    layout = price_layout_of(export)
    file_kind(path, (".csv",))
    if layout.copies_rows and export.is_resaved:
        raise UserError(_EXPORT_RESAVED(shop=export.shop), export.path.name)
    if not prices:
        raise UserError(_NO_MARKDOWN_TODAY())
    found = grouped((sku, row) for sku, row in _products_of(export, store) if sku is not None and sku in prices)
    matches = [(rows[0], prices[sku]) for sku, rows in found.items() if len(rows) == 1]
    if not matches:
        raise UserError(_NO_PRICE_TO_UPLOAD(), export.path.name)
    left_out = {
        "with several rows in the export": [sku for sku, rows in found.items() if len(rows) > 1],
        "that the export lacks": [sku for sku in prices if sku not in found],
    }
    filled = layout.fill(export, matches, site)
    warnings = write_for_import(path, [filled.headers, *filled.rows])
    return Upload(len(matches), _warnings(path, [], left_out, warnings), layout.upload)


def _refuse_an_input(path: str | Path, export: ShopExport, sources: Sequence[Sources]) -> None:
    given = [export.path, *(each for source in sources for each in source.paths)]
    if Path(path).exists() and any(each.exists() and each.samefile(path) for each in given):
        raise UserError(_OVERWRITES_INPUT(), Path(path).name)


def _products_of(export: ShopExport, store: Store) -> Iterator[tuple[str | None, ExportRow]]:
    """Each row, with the SKU of the store's product that it is about."""
    catalogue, sharing = ProductLookup(store.products), Counter(row.sku for row in export.rows)
    for row in export.rows:
        # Variants that share a SKU may be planned apart, and then only their names tell which is which.
        by_name = catalogue.find(None, row.name) if sharing[row.sku] > 1 else None
        yield by_name or catalogue.find(row.sku or None, row.name), row


def _for_sale(line: Line) -> float:
    return line.product.measure.quantity(line.backroom)


def _matches(
    export: ShopExport, plan: Plan, store: Store
) -> tuple[dict[str, list[ExportRow]], dict[str, list[str]]]:
    """Each planned product's rows, and by reason the products that get none."""
    found: defaultdict[str, list[ExportRow]] = defaultdict(list)
    left_out: defaultdict[str, list[str]] = defaultdict(list)
    for sku, row in _products_of(export, store):
        if sku in plan.lines and sku is not None:
            found[sku].append(row)
        elif row.counted:
            left_out["without a plan"].append(row.sku or row.name)
    matches = {}
    for sku, rows in found.items():
        if not any(row.counted for row in rows):
            left_out["of which the web shop keeps no count there"].append(sku)
        elif len(rows) > 1 and not export.row_per_lot:
            left_out["with several rows in the export"].append(sku)
        else:
            matches[sku] = [row for row in rows if row.counted]
    left_out["with online demand that the export lacks"] = [
        sku for sku, line in plan.lines.items() if sku not in found and line.product.online_demand.mean
    ]
    return matches, left_out


def _warnings(
    path: str | Path, lines: list[Line], left_out: dict[str, list[str]], others: list[Finding]
) -> list[Problem]:
    warnings = [
        _UPLOAD_LACKS_PRODUCTS(products=len(skus), why=why, examples=listed(skus, 3))
        for why, skus in left_out.items()
        if skus
    ]
    if early := sum(line.backroom > line.product.on_hand for line in lines):
        warnings.append(_UPLOAD_COUNTS_ON_DELIVERY(products=early))
    return [Problem(Severity.WARNING, warning, Path(path).name) for warning in warnings + others]


def _counted_in(
    export: ShopExport, store: Store, sources: Sequence[Sources], progress: Progress | None = None
) -> set[str]:
    """The products whose On hand is the count that `export` shows.

    The file's name says nothing: a newer download, or the same shop's products file, shows the same count.
    """

    @cache
    def is_same(file: str, column: str) -> bool:
        for each in sources:
            for path in each.paths:
                is_its = file == path.name or file.startswith(f"{path.name}/")
                if is_its and (found := inspected(each, path, each.choices_for(path), progress)):
                    if found.shop != export.shop or not (found.shop or path.samefile(export.path)):
                        return False
                    return not _is_apart(export, found.location, store, each)
        # The file is gone. Its stock stood in the same column, if it was an earlier copy.
        return store.catalogue.web_shop is None or (
            store.catalogue.web_shop is WebShop.OWN_COUNT and column == own_column
        )

    own_column = letter(export.stock_column)
    origins = ((sku, each.count_origin) for sku, each in store.products.items() if "on_hand" in each.read)
    return {sku for sku, origin in origins if origin and is_same(origin.file, origin.letters["on_hand"])}


def _is_apart(export: ShopExport, tills: str | None, store: Store, sources: Sources) -> bool:
    """Whether the web shop has a location of its own in the till's system, which the plan knows about."""
    if store.site.name:  # in a chain, every other location is some site's count
        return bool(sources.added_location and fold(sources.added_location) == fold(export.location or ""))
    if not tills or not export.location or fold(tills) == fold(export.location):
        return False
    if sources.added_location:
        return fold(sources.added_location) == fold(export.location)
    return store.catalogue.web_shop in (WebShop.OWN_COUNT, WebShop.SEPARATE)
