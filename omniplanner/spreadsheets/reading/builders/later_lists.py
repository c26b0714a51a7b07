"""A later list of products that may be a supplier's, or that changes figures more than a real change would."""

from collections.abc import Sequence
from dataclasses import replace

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import Finding, ProblemKind, Severity
from omniplanner.spreadsheets.reading.parsing.text import quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_MULTIPLE = 3
_FEWEST = 3  # products, where the list has the earlier one's columns: fewer may be corrections
_NEAR_COST = 1.25

_FIGURES_MULTIPLIED = ProblemKind(
    "figures_multiplied",
    "Costs or prices that a later file multiplies",
    "{header} would make the {title} of {products:# product} at least {multiple} times what it was. It may be "
    "a total, or be for a whole case.",
)

Pairs = Sequence[tuple[Inputs, Inputs]]  # each product's earlier and later row

FIGURES_REPLACED = ProblemKind(
    "figures_replaced",
    "Prices or stock replaced by another kind of file",
    "{file} {effect} {changes}. If it is a supplier's price list or invoice, import it as Supplier prices, or "
    "with --supplier-list.",
)


def multiplied(table: Table, pairs: Pairs, foreign: bool) -> set[str]:
    """Those of Cost and Price that are not to be taken from this table. Asks where it multiplies most."""
    misread: set[str] = set()
    for key in ("cost", "price"):
        if key not in table.match.columns or key in table.match.chosen:
            continue
        index = table.match.columns[key]
        question = about_multiplied(pairs, key, table.header(index), 1 if foreign else _FEWEST)
        if question and table.ask(f"higher-{key}s", *question, table.header_cell(index)) == "keep":
            misread.add(key)
    return misread


def about_multiplied(
    pairs: Pairs, key: str, header: str, fewest: int = _FEWEST
) -> tuple[Finding, dict[str, str]] | None:
    """The question and its answers, if the later rows multiply most of the figures under `key`."""
    alike = [
        (old, new) for old, new in pairs if old.read.get("unit") == new.read.get("unit", old.read.get("unit"))
    ]
    both = _figures(alike, key, key)
    risen = [(old, new) for old, new in both if new >= _MULTIPLE * old]
    if 2 * len(risen) <= len(both) or len(risen) < fewest:
        return None
    old, new = risen[0]
    finding = _FIGURES_MULTIPLIED(
        header=quoted(header), title=key.title(), products=len(risen), multiple=_MULTIPLE
    )
    return finding, {
        "keep": f"Keep the earlier ones, such as {old:,.2f}",
        "replace": f"Use this file's, such as {new:,.2f}",
    }


def has_costs_as_prices(table: Table, pairs: Pairs) -> bool:
    """Whether it lowers most prices to about the cost, as a supplier's list would."""
    if table.match.has("cost", "case_cost") or "price" in table.match.chosen:
        return False
    dear = [
        pair
        for pair in pairs
        for price, cost in _figures([(pair[0], pair[0])], "price", "cost")
        if price > _NEAR_COST * cost
    ]
    both = _figures(dear, "cost", "price")
    return 2 * sum(price <= _NEAR_COST * cost for cost, price in both) > len(both)


def _figures(pairs: Pairs, earlier: str, later: str) -> list[tuple[float, float]]:
    """The earlier row's figure under one key and the later row's under another, where both are above 0."""
    both = ((old.read.get(earlier), new.read.get(later)) for old, new in pairs)
    return [
        (old, new) for old, new in both if isinstance(old, float) and isinstance(new, float) and old > 0 < new
    ]


def may_be_foreign(table: Table, earlier: Sequence[Table]) -> bool:
    """Whether a later list is neither a shop's export, a fresher copy, nor chosen by the manager."""
    if table.layout.marks or table.layout.shop or table.choices.kind or table.choices.adds_stock:
        return False
    headers = set(table.match.headers.texts)
    return all(headers != set(each.match.headers.texts) for each in earlier)


def warn_of_changes(table: Table, sku: str, old: Inputs, new: Inputs, applied: bool) -> None:
    """On the product's line. A row with the columns of the store's last one is from the same list."""
    if not old.origins or any(
        each.letters == new.origins[0].letters and each.file == table.file for each in old.origins
    ):
        return
    changed = [
        key
        for key in ("price", "on_hand")
        if key in old.read
        and new.read.get(key, old.read[key]) != old.read[key]
        and key not in table.match.chosen
    ]
    if changed:
        columns = (PRODUCT_COLUMNS[key] for key in changed)
        changes = (f"{c.title} from {c.show(old.read[c.key])} to {c.show(new.read[c.key])}" for c in columns)
        finding = FIGURES_REPLACED(
            file=table.file,
            effect="changes" if applied else "has prices near your costs, and so does not change",
            changes=" and ".join(changes),
        )
        if not applied:
            finding = finding.adding('If they are your prices, name their column with --column "Price=HEADER".')
        table.problems.append(replace(new.problem(Severity.WARNING, finding, changed[0], sku), on_line=True))
