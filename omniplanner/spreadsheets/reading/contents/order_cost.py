"""Tills call a unit's purchase price Order Cost, which is our name for the fixed cost of placing an order."""

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.contents.arithmetic import sampled_numbers
from omniplanner.spreadsheets.reading.contents.roles import tell
from omniplanner.spreadsheets.reading.diagnostics import Answer
from omniplanner.spreadsheets.reading.parsing.text import fold, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_NEAR = 0.25  # a purchase price is within this share of the average cost
_CORRELATED = 0.8
_ENOUGH_VALUES = 5

_UNIT_OR_ORDER = ProblemKind(
    "order_cost_unclear",
    "The cost of a unit, or of an order?",
    "{header} differs by product and is below Price, and there is no Cost. Is it what one unit costs you?",
)


def settle_order_cost(table: Table) -> None:
    made = table.match
    if "order_cost" not in table.fields or "order_cost" in made.chosen:
        return
    index, has_cost = made.columns["order_cost"], made.has("cost")
    if fold(made.headers.texts[index]) != "ordercost":
        return
    sample, other = sampled_numbers(table), made.columns.get("cost" if has_cost else "price", -1)
    if index not in sample or other not in sample:
        return
    given = (sample[index] > 0) & (sample[other] > 0)
    own, beside = sample[index][given], sample[other][given]
    values = len(set(own.tolist()))
    if has_cost:
        if values > 2 and np.mean(np.abs(own / beside - 1) <= _NEAR) > 2 / 3:
            table.take_role("order_cost")
            made.ignored.add(index)
            tell(table, index, "not read", "it is a unit's cost, not the fixed cost of an order")
        return
    if values < 2 or np.mean(own < beside) < 2 / 3 or "cost" in made.chosen:
        return
    if values >= _ENOUGH_VALUES and np.ptp(beside) and np.corrcoef(np.log([own, beside]))[0, 1] > _CORRELATED:
        tell(table, index, "read as Cost", "it follows each product's Price")
    else:
        answers = (
            Answer("unit", f"Yes: a unit that sells at {beside[0]:,.2f} costs {own[0]:,.2f}"),
            Answer("order", f"No: placing an order costs {own[0]:,.2f}, whatever its size"),
        )
        finding = _UNIT_OR_ORDER(header=quoted(table.header(index)))
        if (
            2 * values <= len(own)
            or table.ask("order-cost", finding, answers, table.header_cell(index)) == "order"
        ):
            return
    table.give_role("cost", *table.take_role("order_cost"))
