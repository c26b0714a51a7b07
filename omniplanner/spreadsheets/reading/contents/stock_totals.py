"""Rows of a stock list that only add up others: a pivot table's groups, parents, and groups of warehouses."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells, Mask
from omniplanner.spreadsheets.reading.contents.arithmetic import Numbers, column_numbers
from omniplanner.spreadsheets.reading.contents.roles import distinct, mentions, product_labels
from omniplanner.spreadsheets.reading.layouts.places import is_place
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, quoted
from omniplanner.spreadsheets.reading.table.drop_rows import TOTALS, report_totals
from omniplanner.spreadsheets.reading.table.typed_table import UNCOUNTED, Table

_ADDITIVE = ("on_hand", "store_demand", "online_demand", "on_order")
_PIVOT = (
    "Row Labels|Sum of|Zeilenbeschriftungen|Summe von|Étiquettes de lignes|Somme de|Etiquetas de fila|Suma de|"
    "Etichette di riga|Somma di|Rijlabels|Som van|Soma de"
)
_ALL = (
    "all|total|totals|overall|combined|consolidated|group|alle|Gesamt|Summe|tous|toutes|todos|todas|tutti|"
    "totale|totaal|alla|wszystkie|все|итого|全部|合计|合計"
)
_DEEPEST = 3  # levels of groups
_LARGEST_GROUP = 2000
_MOST_PLACES = 10  # among which every subset is tried
_ENOUGH = 4  # different sums, for them not to be chance

_MAY_BE_SUBTOTALS = ProblemKind(
    "rows_may_be_subtotals",
    "Rows that may be subtotals",
    "The figures of {names} are the sums of the rows beside them. Are these subtotals or products?",
)
_PLACE_MAY_BE_TOTAL = ProblemKind(
    "place_may_be_total",
    "A place that may be the total of others",
    "The stock in {place} equals that of the other places together. Is it their total?",
)


def drop_subtotals(table: Table) -> None:
    """Drop subtotal rows, if the whole list falls into groups that each have their sum above or below."""
    roles = [role for role in _ADDITIVE if role in table.fields]
    if not roles or len(table) < 3:
        return
    if not _may_have_subtotal(table, table.fields[roles[0]]):
        return
    figures = np.array([column_numbers(table, table.fields[role]) for role in roles]).T
    figures = figures[:, figures.any(axis=0)]
    for columns in (figures, figures[:, :1])[: figures.shape[1]]:
        for depth in range(_DEEPEST, 0, -1):
            for step in (1, -1):
                levels = _outline(columns[::step], depth)
                if levels is not None and _are_subtotals(table, roles[0], columns, levels[::step]):
                    _leave_out(table, levels[::step] > 0)
                    return


def _may_have_subtotal(table: Table, cells: Cells[Cell]) -> bool:
    """A quick test of the first and last rows, which spares most lists the search."""
    for step in (1, -1):
        rows = np.arange(len(cells.codes))[::step][:_LARGEST_GROUP]
        figures = column_numbers(table, cells.take(rows))
        first, sums = figures[0], np.cumsum(figures[1:])
        # With several levels, a group's rows hold its sum once for each.
        if any(np.isclose(sums, first * depth).any() for depth in range(1, _DEEPEST + 1)):
            return True
    return False


def _outline(figures: Numbers, depth: int) -> Numbers | None:
    """Each row's level, 0 for a product, if every group has `depth` levels and its sum comes first."""
    levels, rising = np.zeros(len(figures)), bool((figures >= 0).all())

    def end_of(start: int, level: int) -> int | None:
        levels[start], row, left = level, start + 1, figures[start].copy()
        while level and row < min(len(figures), start + _LARGEST_GROUP):
            left -= figures[row]
            if (end := end_of(row, level - 1)) is None or (rising and left.min() < -1e-6):
                return None
            row = end
            if np.abs(left).max() < 1e-6:
                while row < len(figures) and not figures[row].any():  # sold out, at the group's end
                    row += 1
                return row
        return None if level else row

    row: int | None = 0
    while row is not None and row < len(figures):
        row = end_of(row, depth)
    return None if row is None else levels


def _are_subtotals(table: Table, role: str, figures: Numbers, levels: Numbers) -> bool:
    sums, labels = levels > 0, product_labels(table)
    if len(set(labels.codes[~sums].tolist())) < (~sums).sum() or "" in labels.take(sums).values:
        return False  # the parts of one product, or rows that name none
    if table.match.has("place", "location", "batch") and len(labels.values) < len(table):
        return False
    grand = _grand_total(table, role)
    if np.isclose(grand, figures[:, 0].sum()):
        return False
    if np.isclose(grand, figures[~sums, 0].sum()):
        return True
    # Sums of two rows or more. A sum of one row only says that two neighbours are equal.
    groups = np.split(np.arange(len(table)), np.flatnonzero(sums) + (0 if sums[0] else 1))
    real = {
        tuple(figures[rows[~sums[rows]]].sum(axis=0))
        for rows in groups
        if np.count_nonzero(figures[rows[~sums[rows]], 0]) > 1
    }
    evidence = len(real) * figures.shape[1]
    pivot = any(
        mentions(text, _PIVOT) or text.startswith(("Sum of", "SUM of")) for text in table.match.headers.texts
    )
    marked = any(
        np.array_equal(table.filled([each]), ~sums) for each in ("sku", "price", "cost") if each in table.fields
    )
    if evidence and (marked or evidence + 2 * pivot >= _ENOUGH):
        return True
    if evidence + pivot < 2 or "sku" in table.fields:
        return False
    answers = {
        "subtotals": f"Subtotals: {(~sums).sum():,} products",
        "products": f"Products: {len(table):,} in all",
    }
    finding = _MAY_BE_SUBTOTALS(names=listed(labels.take(sums).values, 4))
    return table.ask("subtotals", finding, answers, table.cell(int(sums.argmax()), role)) == "subtotals"


def _grand_total(table: Table, role: str) -> float:
    """The figure in the last of the rows that were left out below the list, or NaN."""
    index = table.match.columns[role]
    cells = table.read_columns([index])[index]
    below = column_numbers(table, cells)[int(table.rows[-1]) - table.header_row :]
    return float(next(iter(below[below != 0][::-1]), np.nan))


def drop_parents(table: Table, products: Cells[str]) -> None:
    """`TEE` beside `TEE-S` and `TEE-M`, where every such row has the stock of its variants together."""
    if not {"sku", "on_hand"} <= table.fields.keys() or len(products.values) < len(table):
        return
    known, children = set(products.values), defaultdict(list)
    stems = {sku.rpartition("-")[0] for sku in products.values}
    if known.isdisjoint(stems) and known.isdisjoint(stem.rpartition("-")[0] for stem in stems):
        return
    for code, sku in enumerate(products.values):
        stem = sku.rpartition("-")[0]
        while stem and stem not in known:
            stem = stem.rpartition("-")[0]
        if stem:
            children[stem].append(code)
    if not children:
        return
    stock = np.bincount(products.codes, column_numbers(table, table.fields["on_hand"]))
    families = {code: children[sku] for code, sku in enumerate(products.values) if sku in children}
    several = [code for code, members in families.items() if np.count_nonzero(stock[members]) > 1]
    if several and all(np.isclose(stock[code], stock[members].sum()) for code, members in families.items()):
        _leave_out(table, np.isin(products.codes, list(families)))


def _leave_out(table: Table, rows: Mask) -> None:
    labels = product_labels(table)
    table.left_out |= set(labels.take(rows).values) - set(labels.take(~rows).values)
    report_totals(table, rows)
    table.keep(~rows)


def discount_totals_of_parts(table: Table, products: Cells[str]) -> None:
    """Blank the stock of a row such as `All warehouses` that totals the product's other rows."""
    if "on_hand" not in table.fields or len(products.values) == len(table):
        return
    stock = column_numbers(table, table.fields["on_hand"])
    totals = np.zeros(len(table), np.bool_)
    for role in filter(table.fields.__contains__, ("place", "location", "batch")):
        parts = distinct(table.text(role))
        worded = parts.where(lambda name: fold(name) in TOTALS)
        totals |= worded & (np.bincount(products.codes, ~worded)[products.codes] > 0)
        sizes = np.bincount(parts.codes, stock)
        for code in np.argsort(-sizes, kind="stable")[:_MOST_PLACES].tolist():
            rows = parts.codes == code
            if not totals[rows].any() and _is_total(table, role, products, parts, code, stock * ~totals):
                totals |= rows & (np.bincount(products.codes, ~rows & ~totals)[products.codes] > 0)
    if not totals.any():
        return
    table.fields[UNCOUNTED] = Cells(["", "yes"], totals.astype(np.int32))
    for role in {"on_hand", "available", "committed", "on_order", "owed"} & table.fields.keys():
        in_parts = np.bincount(products.codes, table.filled([role]) & ~totals)[products.codes] > 0
        table.fields[role] = table.fields[role].put(totals & (in_parts | (role == "on_hand")), "")


def _is_total(
    table: Table, role: str, products: Cells[str], parts: Cells[str], code: int, stock: Numbers
) -> bool:
    """Whether, for each product that is in this place, its stock there is the sum of the same other places."""
    name, count, rows = parts.values[code], len(products.values), parts.codes == code
    own = np.bincount(products.codes, stock * rows, count)
    here = np.bincount(products.codes, rows, count) > 0
    if not own.any() or is_place(name):
        return False
    named = mentions(name, _ALL) or any(
        other.startswith((f"{name}/", f"{name} /", f"{name}:", f"{name} >")) for other in parts.values[:100]
    )
    others = [each for each in range(len(parts.values)) if each != code]
    largest = int(np.abs(own).argmax())  # one product rules out nearly every subset
    held = np.bincount(parts.codes, stock * (products.codes == largest), len(parts.values)).tolist()
    for subset in _subsets(others):
        if abs(sum(held[each] for each in subset) - own[largest]) > 1e-6:
            continue
        members = np.isin(parts.codes, subset)
        if not np.allclose(np.bincount(products.codes, stock * members, count)[here], own[here]):
            continue
        several = np.bincount(products.codes, members & (stock != 0), count) > 1
        evidence = len(set(own[here & several].tolist()))
        if named or evidence >= _ENOUGH - (len(subset) == len(others)) or (evidence and not name):
            return True
        if evidence and len(subset) == len(others) and role != "batch" and not any(map(str.isdigit, name)):
            total = stock.sum()
            answers = {
                "total": f"It is their total: {total - own.sum():,g} units in all",
                "place": f"It is a place of its own: {total:,g} units in all",
            }
            finding, cell = _PLACE_MAY_BE_TOTAL(place=quoted(name)), table.cell(int(rows.argmax()), role)
            return table.ask(f"place {fold(name)}", finding, answers, cell) == "total"
    return False


def _subsets(codes: Sequence[int]) -> list[tuple[int, ...]]:
    """Subsets of `codes`, from the whole set down to pairs; only the whole set if there are many."""
    sizes = range(len(codes) - 1, 1, -1) if len(codes) < _MOST_PLACES else ()
    return [tuple(codes), *(subset for size in sizes for subset in combinations(codes, size))]
