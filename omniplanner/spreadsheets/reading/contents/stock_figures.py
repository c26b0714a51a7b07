"""Which of a stock list's columns of figures is meant, by the sums and products that relate them."""

from functools import partial
from math import gcd, log10
from typing import NamedTuple

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.spreadsheets.reading.cells import Cell, Cells
from omniplanner.spreadsheets.reading.contents.arithmetic import (
    Numbers,
    column_numbers,
    distinct_rows,
    factors_of,
    is_product,
    likely_decimal,
    sampled_numbers,
    sums_to,
)
from omniplanner.spreadsheets.reading.contents.roles import header_mentions, tell
from omniplanner.spreadsheets.reading.layouts.places import is_shelf, place_in
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.periods import SALES_WORDS
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, quoted
from omniplanner.spreadsheets.reading.synonyms import QUANTITY
from omniplanner.spreadsheets.reading.table.typed_table import Table

_CLOSING = (
    "closing|balance|bal|ending|end|final|finale|remaining|left|rest|restant|restante|Endbestand|Restbestand|"
    "Schlussbestand|saldo|solde|eindvoorraad|rimanenza|końcowy|utgående|kalan|конец|期末|结存|残高"
)
_WENT_OUT = (
    f"{SALES_WORDS}|out|outward|outwards|issued|issues|used|Abgang|Abgänge|Ausgang|salida|salidas|sortie|"
    "sorties|uscite|saída|saídas|uit|расход|出库|出庫"
)
# Figures that are worked out from the stock, and are not on the shelf.
_NOT_STOCK = (
    "forecast|forecasted|projected|expected|virtual|position|future|order|reorder|buy|need|needed|target|min|"
    "minimum|max|maximum|par|difference|diff|variance|Prognose|prognostiziert|prévu|prévisionnel|previsto|"
    "Differenz|écart|diferencia|value|amount|price|cost|Wert|Preis|valeur|prix|valor|importe|precio|valore"
)
_TAKINGS = "total|subtotal|sales|revenue|turnover|takings|Umsatz|Erlös|ventas|ingresos|ventes|CA|omzet|ricavi"
_MOST_MOVEMENTS = 5
_MOST_LEDGER_COLUMNS = 12
_ENOUGH_ROWS = 3  # for a sum not to be chance
_LARGE = 20  # nor is it likely to be, in fewer rows, with figures of this size
_CHANCE_DIGITS = 4  # a total that divides evenly by chance once in 10,000 times

_WHICH_STOCK = ProblemKind(
    "stock_column_unclear",
    "Opening or closing stock?",
    "{closing} is {opening} with what came in and went out. Which is the stock that you have today?",
)
_OTHER_PLACES = ProblemKind(
    "place_column_not_added",
    "Stock in a column that may have to be added",
    "Is the stock under {unread} a part of {read}, or is it more?",
)
_COST_MAY_BE_TOTAL = ProblemKind(
    "cost_may_be_total",
    "Costs that may be totals",
    "{cost} is far above the Price, and would fit it if it were the cost of all the units under {quantity}.",
)

_NEAR = 0.25  # a purchase price is within this share of the average cost
_CORRELATED = 0.8
_ENOUGH_VALUES = 5

_UNIT_OR_ORDER = ProblemKind(
    "order_cost_unclear",
    "The cost of a unit, or of an order?",
    "{header} differs by product and is below Price, and there is no Cost. Is it what one unit costs you?",
)


class _Ledger(NamedTuple):
    """Columns, by index, in which opening + in − out = closing."""

    opening: int
    closing: int
    signs: dict[int, int]  # of the movements that are not 0 throughout


def find_closing_stock(table: Table) -> None:
    """A report of movements has its stock at the end, and not at the start."""
    made = table.match
    if "on_hand" in made.chosen or made.has("available", "added_on_hand"):
        return
    read = made.columns.get("on_hand")
    every = sampled_numbers(table)
    figures = {at: each for at, each in every.items() if at in table.unread or at == read}
    figures = {at: figures[at] for at in figures if at == read or not header_mentions(table, at, _NOT_STOCK)}
    figures = dict(list(figures.items())[-_MOST_LEDGER_COLUMNS:])
    results = [at for at in figures if at != read and at not in made.ignored]
    results.sort(key=lambda at: (not header_mentions(table, at, _CLOSING), -at))
    for closing in results if read is None or read in figures else ():
        ledger = _ledger(table, figures, closing, read)
        sure = _is_sure(table, figures, ledger) if ledger else None
        if not ledger or sure is None or _is_money(closing, figures, every):
            continue
        if sure or _ask_for_stock(table, figures, ledger) == "closing":
            table.give_role("on_hand", closing)
            tell(table, closing, "read as On hand", "it is the stock after what came in and went out")
        return


def _ledger(table: Table, figures: dict[int, Numbers], closing: int, read: int | None) -> _Ledger | None:
    """Without a header that says so, the closing stock is to the right of its terms."""
    named = header_mentions(table, closing, _CLOSING)
    terms = {at: each for at, each in figures.items() if at < closing or (named and at != closing)}
    for signs in sums_to(figures[closing], terms, _MOST_MOVEMENTS + 1) if figures[closing].any() else ():
        added = [at for at, sign in signs.items() if sign > 0]
        if added and (read is None or read in signs) and (named or added[0] == min(signs)):
            return _Ledger(added[0], closing, {at: sign for at, sign in signs.items() if at != added[0]})
    return None


def _is_sure(table: Table, figures: dict[int, Numbers], ledger: _Ledger) -> bool | None:
    """True if the closing column is the stock, False if it may be, and None if this is some other sum."""
    opening, closing, signs = ledger
    read, texts = table.match.columns.get("on_hand"), table.match.headers.texts
    if any(place_in(texts[at]) for at in (closing, *signs) if at != read):
        return None
    moved = [sign * np.nansum(figures[at]) for at, sign in signs.items()]
    idle = [at for at in range(opening, closing) if at in figures and not np.nan_to_num(figures[at]).any()]
    both_ways = min(moved) < 0 < max(moved)
    vague = read is None or read in table.match.headers.find(QUANTITY)
    sold = any(header_mentions(table, at, _WENT_OUT) for at in signs)
    if header_mentions(table, closing, _CLOSING):
        return bool(vague or sold or both_ways)
    columns = [figures[at] for at in (opening, *signs, closing)]
    many = distinct_rows(columns) >= _ENOUGH_ROWS
    adjacent = closing - opening == len(signs) + len(idle) + 1
    if not many and not (adjacent and np.nanmax(figures[opening]) >= _LARGE):
        return None
    if both_ways or (sold and vague):
        whole = not any(np.nan_to_num(each % 1).any() for each in columns)
        return bool(many and whole and (read is None or (vague and sold)))
    return False if min(moved) < 0 and (sold or (idle and vague and adjacent)) else None


def _is_money(closing: int, figures: dict[int, Numbers], every: dict[int, Numbers]) -> bool:
    """Whether it is the value of another column, at some rate."""
    others = {at: each for at, each in every.items() if at != closing}
    return any(
        (first in figures or second in figures) and (abs(first - closing) == 1 or abs(second - closing) == 1)
        for first, second in factors_of(figures[closing], others)
        if distinct_rows([every[first], every[second]]) > 1 or np.nanmax(figures[closing]) >= _LARGE
    )


def _ask_for_stock(table: Table, figures: dict[int, Numbers], ledger: _Ledger) -> str:
    read, row = table.match.columns.get("on_hand"), int(np.nan_to_num(figures[ledger.opening]).argmax())

    def figure(index: int) -> str:
        return f"{quoted(table.header(index))}: {np.nan_to_num(figures[index][row]):g} in row {table.rows[row]}"

    other = {"neither": "Neither"} if read is None else {"opening": figure(read)}
    closing, opening = quoted(table.header(ledger.closing)), quoted(table.header(ledger.opening))
    finding = _WHICH_STOCK(closing=closing, opening=opening)
    answers = {"closing": figure(ledger.closing)} | other
    return table.ask("stock-column", finding, answers, table.header_cell(ledger.closing))


def add_other_places(table: Table) -> None:
    """Add columns such as `Backroom qty` to a bare Quantity, unless that already includes them."""
    made, texts = table.match, table.match.headers.texts
    read = made.columns.get("on_hand", -1)
    if "on_hand" in made.chosen or made.has("added_on_hand") or read not in made.headers.find(QUANTITY):
        return
    places = [
        at
        for at in table.unread
        if place_in(texts[at]) not in ("", texts[at]) and not is_shelf(place_in(texts[at]))
    ]
    if not places or not (places := [at for at in places if at in sampled_numbers(table)]):
        return
    columns = table.load_unread(places)
    more = np.sum([column_numbers(table, each) for each in columns.values()], axis=0)
    stock = column_numbers(table, table.fields["on_hand"])
    shelves = [at for at in table.unread if is_shelf(place_in(texts[at]))]
    if not more.any() or (shelves and not (more > stock).any()):
        return
    if not ((more > stock) & (stock >= 0)).any():
        total = np.nansum(stock)
        answers = {
            "more": f"Add it: {total + more.sum():,g} units in all",
            "part": f"It is a part: {total:,g} units in all",
        }
        finding = _OTHER_PLACES(unread=listed([texts[at] for at in places]), read=quoted(table.header(read)))
        if table.ask("other-places", finding, answers, table.header_cell(places[0])) == "part":
            return
    summed = Cells.of(more.tolist()) if len(places) > 1 else columns[places[0]]
    table.give_role("added_on_hand", places[0], summed)


def find_totals_of_money(table: Table) -> None:
    """Correct a Cost or Price that is the total for all units sold or in stock, not for one."""
    made = table.match
    roles = [role for role in ("price", "cost") if role in table.fields and role not in made.chosen]
    figures = sampled_numbers(table) if roles else {}
    stock = made.columns.get("on_hand")
    spare = {at: each for at, each in figures.items() if at in table.unread}
    sold = [at for at in spare if at in made.ignored or header_mentions(table, at, "sold|verkauft|vendido")]
    quantities = [*sold, *([stock] if stock in figures else [])]
    price = figures.get(made.columns.get("price", -1))
    for role in roles:
        index = made.columns[role]
        if index not in figures:
            continue
        total = figures[index]
        if role == "cost" and price is not None and not (total > price).any():
            continue
        for quantity in quantities:
            why = f"it is the total for {quoted(table.header(quantity))}"
            if (rate := _rate_column(total, figures[quantity], spare, quantity)) is not None:
                table.give_role(role, rate)
                tell(table, index, f"not the {role.title()} of one unit", why)
                price = figures[rate] if role == "price" else price
            elif role == "cost" and _is_total_cost(table, figures, quantity, price):
                if quantity == stock:
                    divide = partial(_per_unit, likely_decimal(table))
                    table.fields["cost"] = table.fields["cost"].combine(table.fields["on_hand"], divide)
                else:  # what past sales cost must not replace what the next order will
                    table.take_role("cost")
                tell(table, index, "not the Cost of one unit", why)
            else:
                continue
            break


def _rate_column(total: Numbers, quantity: Numbers, spare: dict[int, Numbers], besides: int) -> int | None:
    for at, rate in spare.items():
        if at != besides and is_product(total, quantity, rate):
            telling = (quantity > 1) & (rate > 0)
            if distinct_rows([quantity, rate], telling) >= _ENOUGH_ROWS or np.nanmax(total) >= 5 * _LARGE:
                return at
    return None


def _is_total_cost(table: Table, figures: dict[int, Numbers], index: int, price: Numbers | None) -> bool:
    made = table.match
    cost, quantity = figures[made.columns["cost"]], figures[index]
    given = (cost > 0) & (quantity > 0)
    if ((cost > 0) & (quantity == 0)).any() or not (given & (quantity > 1)).any():
        return False
    if _divides(cost, quantity) >= _CHANCE_DIGITS:
        return True
    if index != made.columns.get("on_hand"):  # takings − cost = profit
        spare = {at: each for at, each in figures.items() if at in table.unread and at != index}
        for signs in sums_to(cost, spare, 2):
            takings = max(signs, key=signs.__getitem__)
            if min(signs.values()) < 0 and (
                header_mentions(table, takings, _TAKINGS)
                or (price is not None and is_product(figures[takings], quantity, price))
                or _divides(figures[takings], quantity) + _divides(cost, quantity) >= 2
            ):
                return True
    if price is None or made.has("case_pack", "purchase_unit", "unit"):
        return False
    share = (cost / np.where(given, quantity * price + 1e-9, 1))[given & (price > 0)]
    above = int((given & (cost > 1.5 * price)).sum())
    if 2 * above <= given.sum() or not ((share > 0.1) & (share < 1)).all():
        return False
    if above < 2 and index == made.columns.get("on_hand"):
        return False  # more likely a slip, and the plan warns of a Cost above the Price
    row = int(np.argmax(given & (cost > 1.5 * price)))
    answers = {
        "total": f"It is a total: {cost[row] / quantity[row]:,.2f} a unit in row {table.rows[row]}",
        "unit": f"It is for one unit: {cost[row]:,.2f}",
    }
    finding = _COST_MAY_BE_TOTAL(cost=quoted(table.header("cost")), quantity=quoted(table.header(index)))
    return table.ask("cost-column", finding, answers, table.header_cell(made.columns["cost"])) == "total"


def _divides(total: Numbers, quantity: Numbers) -> float:
    """−log10 of the chance that round sums of money divide by `quantity` into cents, or 0 if these do not."""
    given = (total > 0) & (quantity >= 1) & (quantity < 1e6) & (total < 1e12)
    pairs = set(zip(total[given].tolist(), quantity[given].tolist(), strict=True))
    if any(count % 1 or round(money * 100) % count for money, count in pairs):
        return 0
    return sum(log10(count // gcd(int(count), 100)) for money, count in pairs if money != count)


def _per_unit(decimal: str, total: Cell, quantity: Cell) -> Cell:
    money, units = number_of(total, decimal), number_of(quantity, decimal)
    if np.isnan(money):
        return total
    return round(money / units, 6) if units > 0 else ""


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
        answers = {
            "unit": f"Yes: a unit that sells at {beside[0]:,.2f} costs {own[0]:,.2f}",
            "order": f"No: placing an order costs {own[0]:,.2f}, whatever its size",
        }
        finding = _UNIT_OR_ORDER(header=quoted(table.header(index)))
        if (
            2 * values <= len(own)
            or table.ask("order-cost", finding, answers, table.header_cell(index)) == "order"
        ):
            return
    table.give_role("cost", *table.take_role("order_cost"))
