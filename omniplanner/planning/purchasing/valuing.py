"""The solvers' answers that budgets, overrides and explanations need, kept between edits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from omniplanner.domain.grouping import grouped
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.planning import engine
from omniplanner.planning.plan import Line, Options
from omniplanner.solvers.results import Method, Values

T = TypeVar("T")


class ValueCache:
    """Holds an answer by SKU and method, for as long as its product is unchanged. Safe to share by threads.

    `options` gives the coverage and the workers; each line is valued by its own method.
    """

    def __init__(self, options: Options | None = None) -> None:
        self.options = options or Options()
        self._values: dict[tuple[str, Method], tuple[Product, int, Values | None]] = {}
        self._answers: dict[str, tuple[object, Any]] = {}
        self._shelves: dict[str, tuple[Product, Method, int]] = {}

    def orders(
        self, lines: Sequence[Line], progress: Progress, at_least: Mapping[str, int] | None = None
    ) -> dict[str, Values]:
        """Each order's loss, up to past the line's own and `at_least`. A product that failed is left out."""
        reach = {line.sku: max(line.order, (at_least or {}).get(line.sku, 0)) for line in lines}
        found: dict[str, Values | None] = {}
        lines = [_for_reach(line, reach[line.sku]) for line in lines]
        for line in lines:
            held = self._values.get((line.sku, line.method))
            if held and held[0] == line.product and held[1] >= reach[line.sku]:
                found[line.sku] = held[2]
        for method, products in _by_method(line for line in lines if line.sku not in found).items():
            asked = {product.sku: reach[product.sku] for product in products}
            solved = self._value(products, replace(self.options, method=method), progress, asked)
            for product in products:
                values = found[product.sku] = solved.get(product.sku)
                reached = max(asked[product.sku], int(values.choices[-1]) if values else 0)
                self._values[product.sku, method] = product, reached, values
        return {sku: values for sku, values in found.items() if values is not None}

    def shelves(self, lines: Sequence[Line], progress: Progress) -> dict[str, int]:
        """The shelf that each line's method chooses after that line's order."""
        placed = [replace(line, product=line.product.with_order_placed(line.order)) for line in lines]
        found = {}
        for line in placed:
            held = self._shelves.get(line.sku)
            if held and held[:2] == (line.product, line.method):
                found[line.sku] = held[2]
        for method, products in _by_method(line for line in placed if line.sku not in found).items():
            for line in self._plan(products, replace(self.options, method=method), progress):
                found[line.sku] = line.shelf
                self._shelves[line.sku] = line.product, method, line.shelf
        return found

    def remembered(self, topic: str, question: object, work_out: Callable[[], T]) -> T:
        """The cached answer for this topic if its inputs are unchanged, or else a new one."""
        held = self._answers.get(topic)
        if held is None or held[0] != question:
            held = self._answers[topic] = question, work_out()
        answer: T = held[1]
        return answer

    def _value(
        self, products: list[Product], options: Options, progress: Progress, at_least: Mapping[str, int]
    ) -> dict[str, Values]:
        return engine.value_orders(products, options, progress, at_least)

    def _plan(self, products: list[Product], options: Options, progress: Progress) -> list[Line]:
        return engine.plan_products(products, options, progress)[0]


def _for_reach(line: Line, reach: int) -> Line:
    """The line, switched to lookahead if `reach` is far past its order: that is faster, and within about 1%."""
    far = line.method is Method.EXACT and reach > max(500, 3 * line.order)
    return replace(line, method=Method.LOOKAHEAD) if far else line


def _by_method(lines: Iterable[Line]) -> dict[Method, list[Product]]:
    return grouped((line.method, line.product) for line in lines)
