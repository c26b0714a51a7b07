"""Whether a later list of products changes the earlier figures more than a real change would."""

from collections.abc import Sequence

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.diagnostics import Answer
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


def multiplied(table: Table, pairs: Pairs, foreign: bool) -> set[str]:
    """Those of Cost and Price that are not to be taken from this table. Asks where it multiplies most."""
    misread: set[str] = set()
    for key in ("cost", "price"):
        if key not in table.match.columns or key in table.match.chosen:
            continue
        both = _figures(
            [
                (old, new)
                for old, new in pairs
                if old.read.get("unit") == new.read.get("unit", old.read.get("unit"))
            ],
            key,
            key,
        )
        risen = [(old, new) for old, new in both if new >= _MULTIPLE * old]
        if 2 * len(risen) <= len(both) or (len(risen) < _FEWEST and not foreign):
            continue
        index, (old, new) = table.match.columns[key], risen[0]
        answers = [
            Answer("keep", f"Keep the earlier ones, such as {old:,.2f}"),
            Answer("replace", f"Use this file's, such as {new:,.2f}"),
        ]
        finding = _FIGURES_MULTIPLIED(
            header=quoted(table.header(index)), title=key.title(), products=len(risen), multiple=_MULTIPLE
        )
        if table.ask(f"higher-{key}s", finding, answers, table.header_cell(index)) == "keep":
            misread.add(key)
    return misread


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
