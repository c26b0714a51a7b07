"""A supplier's Minimum per style: which lines it binds together, and whether their orders reach it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.problems import Problem, ProblemKind, Severity
from omniplanner.domain.store import Store
from omniplanner.planning.plan import Line
from omniplanner.planning.wording import supplier_name

_NOISE = 1e-9

_STYLE_SHORT = ProblemKind(
    "style_minimum_not_reached",
    "Styles below their supplier's minimum",
    "{supplier}: your own quantities of {style} are below the Minimum per style of {minimum}, and no top-up "
    "can reach it within today's limits. Raise them, or set them to 0.",
)


@dataclass(frozen=True, slots=True)
class StyleMinimum:
    """One style of one supplier. Its open `lines` must add `need` units, or else order nothing."""

    supplier: str
    style: str
    minimum: float
    need: float  # what overrides and today's placed orders leave of the minimum; above 0
    lines: tuple[Line, ...]  # without those that an override fixes
    must_order: bool  # an override orders some, so dropping the rest is the last resort

    @property
    def is_wanted(self) -> bool:
        return self.must_order or any(line.order for line in self.lines)

    def units(self, orders: Mapping[str, int] | None = None) -> float:
        """Of these orders by SKU, or of the lines' own."""
        return sum(
            line.product.measure.quantity(line.order if orders is None else orders[line.sku])
            for line in self.lines
        )

    def is_short(self, orders: Mapping[str, int] | None = None) -> bool:
        units = self.units(orders)
        return (units > 0 or self.must_order) and units < self.need - _NOISE

    def largest_top_up(self, line: Line) -> int:
        """The order with which this line reaches the minimum alone, within Maximum cover."""
        product, pack = line.product, line.product.case_pack
        if product.daily_demand <= 0 or not product.allows_order(product.smallest_order):
            return 0
        most = max(product.smallest_order, pack * ceil(self.need / product.measure.quantity(pack) - _NOISE))
        limit = product.position_limit
        return most if limit is None else min(most, (limit - product.position) // pack * pack)


def minimum_per_style(layers: Layers, supplier: str) -> float:
    value = layers.supplier_value(supplier, "minimum_per_style")
    return float(value) if isinstance(value, int | float) else 0.0


def style_minimums(
    lines: Sequence[Line], fixed: Mapping[str, int], store: Store, layers: Layers
) -> tuple[StyleMinimum, ...]:
    """For one supplier's lines. `fixed` has the overrides' orders by SKU. Only a Style has one."""
    name, today = lines[0].product.labels.supplier, lines[0].product.today
    if not (minimum := minimum_per_style(layers, name)):
        return ()
    placed: Counter[str] = Counter()
    for record in store.site.purchase_orders.values():
        if record.placed == today and supplier_key(record.supplier) == supplier_key(name):
            placed.update({each.sku: each.quantity - each.cancelled for each in record.lines})
    styles = defaultdict(list)
    for line in lines:
        if style := line.product.labels.style:
            styles[style].append(line)
    found = []
    for style, own in styles.items():
        typed = sum(line.product.measure.quantity(fixed.get(line.sku, 0)) for line in own)
        if (need := minimum - typed - sum(placed[line.sku] for line in own)) > _NOISE:
            free = tuple(line for line in own if line.sku not in fixed)
            found.append(StyleMinimum(name, style, minimum, need, free, typed > 0))
    return tuple(found)


def top_ups(styles: Iterable[StyleMinimum]) -> dict[str, int]:
    """By SKU, the largest order that a wanted style's minimum could call for."""
    return {line.sku: each.largest_top_up(line) for each in styles if each.is_wanted for line in each.lines}


def decided_by_style(
    styles: Iterable[StyleMinimum], orders: Mapping[str, int], without_budget: Mapping[str, int]
) -> set[str]:
    """The SKUs that a style's minimum raised or cut to their `orders`."""

    def decided(style: StyleMinimum, line: Line) -> bool:
        added = line.product.measure.quantity(orders[line.sku] - line.order)
        if added > 0:
            return style.is_wanted and style.units(orders) - added < style.need - _NOISE
        return added < 0 and style.is_short() and orders[line.sku] == without_budget[line.sku]

    return {line.sku for style in styles for line in style.lines if decided(style, line)}


def short_styles(styles: Iterable[StyleMinimum], orders: Mapping[str, int]) -> list[Problem]:
    return [
        Problem(
            Severity.WARNING,
            _STYLE_SHORT(supplier=supplier_name(each.supplier), style=each.style, minimum=f"{each.minimum:g}"),
        )
        for each in styles
        if each.is_short(orders)
    ]
