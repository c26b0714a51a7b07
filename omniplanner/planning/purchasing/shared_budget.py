"""One budget over several sites' orders. The search knows a line by its SKU, so each site's gets a prefix."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from omniplanner.domain.progress import Progress
from omniplanner.planning.plan import Line
from omniplanner.planning.purchasing.limits import Chosen, Open, meet_budget
from omniplanner.planning.purchasing.valuing import ValueCache
from omniplanner.solvers.results import Values


def meet_shared_budget(
    sites: Sequence[tuple[Sequence[Open], ValueCache]], budget: int, progress: Progress
) -> list[Chosen]:
    """What each site orders, from its suppliers' open lines and its values."""
    if len(sites) == 1:
        return [meet_budget(sites[0][0], budget, sites[0][1], progress)]
    values = _AllSites([cache for _, cache in sites])
    suppliers = [values.prefixed(at, each) for at, (own, _) in enumerate(sites) for each in own]
    chosen = meet_budget(suppliers, budget, values, progress)
    results = [Chosen({}, {}, chosen.gap, math.nan, []) for _ in sites]
    for key, order in chosen.orders.items():
        at, line = values.lines[key]
        results[at].orders[line.sku], results[at].losses[line.sku] = order, chosen.losses[key]
    for key in chosen.unvalued:
        at, line = values.lines[key]
        results[at].unvalued.append(line.sku)
    return results


class _AllSites(ValueCache):
    def __init__(self, caches: Sequence[ValueCache]) -> None:
        super().__init__(caches[0].options)
        self._caches = caches
        self.lines: dict[str, tuple[int, Line]] = {}  # by prefixed SKU: the site, and its own line

    def prefixed(self, site: int, supplier: Open) -> Open:
        lines = {}
        for line in supplier.lines:
            key = f"{site} {line.sku}"
            self.lines[key] = site, line
            lines[line.sku] = replace(line, product=replace(line.product, sku=key))
        styles = (
            replace(each, lines=tuple(lines[line.sku] for line in each.lines)) for each in supplier.styles
        )
        return replace(supplier, lines=list(lines.values()), styles=tuple(styles))

    def orders(
        self, lines: Sequence[Line], progress: Progress, at_least: Mapping[str, int] | None = None
    ) -> dict[str, Values]:
        asked: defaultdict[int, dict[str, Line]] = defaultdict(dict)
        for line in lines:
            site, own = self.lines[line.sku]
            asked[site][line.sku] = own
        found: dict[str, Values] = {}
        for site, each in asked.items():
            least = {line.sku: (at_least or {}).get(key, 0) for key, line in each.items()}
            values = self._caches[site].orders(list(each.values()), progress, least)
            found |= {key: values[line.sku] for key, line in each.items() if line.sku in values}
        return found
