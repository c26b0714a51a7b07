"""Headers of a supplier's list that give a price for a quantity, such as `Cost 50+`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_PRICE = r"price|cost|preis|prix|precio|prezzo|prijs|preço|\bek\b|tarif"
_COUNT = r"qty|quantit|menge|cantidad|aantal|break|from|\bmin|\bab\b"
_NOT_A_COST = re.compile(r"%|discount|rabatt|retail|rrp|msrp|uvp|\bvk\b|\bper\s+\d|/\s*\d|\bpro\s+\d|20\d\d-")
_NUMBER = r"\d{1,3}(?:[., ]\d{3})+(?!\d)|\d+"
_PIECES = r"(?:pcs?|pieces|units?|ea|stk|stück|st|uds?|pz|kg|m)\b\.?"
_FROM = re.compile(
    rf"(?:\b(?:from|ab|dès|à partir de|desde|da|vanaf|min|qty|at)\b\.?|≥|>=|@)\s*({_NUMBER})"
    rf"|({_NUMBER})\s*(?:\+|(?:-|–|to|bis|à)\s*\d|or more|and (?:up|over|above)|{_PIECES})"
)
_ABOVE = re.compile(rf"(?:>|\bover|\babove|\büber)\s*({_NUMBER})")
_FILLER = re.compile(
    rf"{_PIECES}|\b(?:qty|quantity|from|ab|dès|desde|da|vanaf|to|bis|or|more|and|up|over|above|min)\b|[\W\d_]"
)
_MOST_LEVELS = 9  # a number up to this may count the breaks, and not their units
_YEARS = range(2001, 2100)


class BreakColumn(NamedTuple):
    price: int  # the column's index
    quantity: int | None  # from the header,
    quantities: int | None = None  # or else the index of the column that has it for each row


def break_columns(headers: Sequence[str]) -> list[BreakColumn]:
    texts = {
        at: text.casefold()
        for at, text in enumerate(headers)
        if text and not _NOT_A_COST.search(text.casefold())
    }
    return _paired(texts) or _marked(texts) or _bare(texts)


def _paired(texts: dict[int, str]) -> list[BreakColumn]:
    """`Qty 1`, `Price 1`, `Qty 2`, `Price 2`."""
    prices, counts = {}, {}
    for at, text in texts.items():
        if level := re.fullmatch(r"\D*(\d)\D*", text):
            if re.search(_PRICE, text) and not re.search("qty|quantit|menge", text):
                prices[level[1]] = at
            elif re.search(_COUNT, text):
                counts[level[1]] = at
    if counts.keys().isdisjoint(prices):
        return []
    first = [BreakColumn(prices["1"], 1)] if "1" in prices.keys() - counts.keys() else []
    return first + [BreakColumn(at, None, counts[level]) for level, at in prices.items() if level in counts]


def _marked(texts: dict[int, str]) -> list[BreakColumn]:
    """`Cost 50+`, `50-199`, `Preis ab 50`."""
    found = []
    for at, text in texts.items():
        if re.search(_PRICE, text) or not _FILLER.sub("", text):
            if (start := _FROM.search(text)) and (quantity := _whole(start[1] or start[2])) not in _YEARS:
                found.append(BreakColumn(at, quantity))
            elif above := _ABOVE.search(text):
                found.append(BreakColumn(at, _whole(above[1]) + 1))
    # `Price 100 pcs` by itself may be the price of all hundred.
    alone = len(found) == 1 and re.search(rf"\d\s*{_PIECES}", text := texts[found[0].price])
    return [] if alone and not re.search(rf"{_COUNT}|\+|≥|>", text) else found


def _bare(texts: dict[int, str]) -> list[BreakColumn]:
    """`1`, `50`, `200`, or `Price 1`, `Price 50`."""
    found = [
        BreakColumn(at, _whole(number[1]))
        for at, text in texts.items()
        if (number := re.fullmatch(rf"(?:(?:{_PRICE})\W*)?({_NUMBER})\)?", text))
    ]
    quantities = [each.quantity or 0 for each in found]
    are_counts = len(found) > 1 and max(quantities) > _MOST_LEVELS and not any(q in _YEARS for q in quantities)
    return found if are_counts else []


def _whole(text: str) -> int:
    return int(re.sub(r"\D", "", text))
