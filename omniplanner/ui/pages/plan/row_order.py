"""The order of the Plan page's rows, while the manager sorts by no column."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from omniplanner.planning.agenda import Rank, ranks
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import GridColumn, sorted_rows

_UNRANKED: Rank = (0.0, False, 0.0)


class RowOrder:
    """The most money at stake first. It holds until `renew`, so rows do not move as the plan changes."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._ranks: dict[str, Rank] = {}

    def renew(self, all_sites: bool) -> None:
        sites = list(self._session.sites.values()) if all_sites else [self._session.shown]
        lines = (line for site in sites for line in site.lines.values())
        self._ranks = ranks(lines, (sku for site in sites for sku in site.refused))

    def of(self, skus: Sequence[str], by_style: bool) -> list[str]:
        """With `by_style`, a style takes the place of its sum, and its sizes go from small to large."""
        rank = {sku: self._ranks.get(sku, _UNRANKED) for sku in skus}
        if by_style:
            products, styles = self._session.products, defaultdict(list)
            skus = sorted_rows(skus, GridColumn("name", "", partial(name_of, self._session.store)), False)
            for sku in skus:
                styles[products[sku].labels.style if sku in products else ""].append(sku)
            for style, sizes in styles.items():
                values, errors, takings = zip(*(rank[sku] for sku in sizes), strict=True)
                rank |= dict.fromkeys(sizes if style else (), (sum(values), any(errors), sum(takings)))
        return sorted(skus, key=rank.__getitem__, reverse=True)
