"""The Plan page's table for a whole chain: a row for each product, which opens to its sites."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from omniplanner.domain.product import Product
from omniplanner.domain.units import quantity_text
from omniplanner.planning.plan import Line
from omniplanner.ui.pages.plan.overrides import Overrides
from omniplanner.ui.pages.plan.sold_columns import coming_column, sold_columns
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats, input_cells
from omniplanner.ui.widgets.forms import name_of
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn, Group, Grouping, total_of
from omniplanner.ui.widgets.page_parts import SessionGrid, summed_column


class SiteRow(NamedTuple):
    sku: str
    site: str


class ChainTable(SessionGrid):
    """Typing in a row shows its site first, so that the edit is that site's."""

    def __init__(self, session: Session, overrides: Overrides) -> None:
        self._overrides = overrides
        self._sent: defaultdict[SiteRow, float] = defaultdict(float)
        self._received: defaultdict[SiteRow, float] = defaultdict(float)
        super().__init__(session, self._columns(), "Products at all sites")
        self.group_by(Grouping(lambda row: row.sku, self._title, by_title=False))
        session.opened.connect(self.clear)
        session.problems_changed.connect(self._count_transfers)

    def show_products(self, skus: Sequence[str]) -> None:
        self.set_rows([SiteRow(sku, site) for sku in skus for site in self._session.sites])

    @property
    def site_at_cursor(self) -> str | None:
        """On a product's own row: the site that orders most of it today, if any does."""
        at = self.at_cursor
        if not isinstance(at, Group):
            return at.site if at else None
        orders = {row.site: line.order for row in at.rows if (line := self._line(row)) and line.order}
        return max(orders, key=orders.__getitem__, default=None)

    def _title(self, rows: Sequence[SiteRow]) -> str:
        sku = rows[0].sku
        return "  ·  ".join(dict.fromkeys(filter(None, (sku, name_of(self._session.whole, sku)))))

    def _count_transfers(self) -> None:
        self._sent.clear()
        self._received.clear()
        for each in self._session.transfers:
            self._sent[SiteRow(each.sku, each.source)] += each.quantity
            self._received[SiteRow(each.sku, each.destination)] += each.quantity
        self.refresh()

    def _line(self, row: SiteRow) -> Line | None:
        site = self._session.sites.get(row.site)
        return site.lines.get(row.sku) if site else None

    def _columns(self) -> list[GridColumn]:
        def product_of(row: SiteRow) -> Product | None:
            site = self._session.sites.get(row.site)
            return site.products.get(row.sku) if site else None

        def stock(row: SiteRow) -> float | None:
            return product.measure.quantity(product.on_hand) if (product := product_of(row)) else None

        def order(row: SiteRow) -> float | None:
            return line.product.measure.quantity(line.order) if (line := self._line(row)) else None

        def value(row: SiteRow) -> float | None:
            return line.order_value if (line := self._line(row)) else None

        count = self._count_column
        return [
            GridColumn("site", "Product and site", lambda row: row.sku, self._site, 318),
            count("on_hand", "On hand", stock, "Units at this site.", self._type_stock),
            coming_column(product_of),
            count("order", "Order", order, "Units that suppliers are to deliver here.", self._type_order),
            count("sent", "Send out", self._sent.get, "Units that leave today. See Orders > Transfers."),
            count("received", "Bring in", self._received.get, "Units that other sites send here today."),
            summed_column(
                "order_value", "Order value", value, formats.money, width=70, two_lines=True, money=True
            ),
            *sold_columns(product_of),
            GridColumn("warnings", "Warnings", lambda row: " ".join(self._remarks(row)[0]), colour="muted"),
        ]

    def _count_column(
        self,
        key: str,
        title: str,
        value: Callable[[SiteRow], float | None],
        help: str,
        edit: Callable[[Sequence[str], str], None] | None = None,
    ) -> GridColumn:
        def cell(row: SiteRow) -> Cell:
            units, site = value(row), self._session.sites.get(row.site)
            if units is None or site is None:
                return DASH
            own = site.store.site.overrides.get(row.sku) if key == "order" else None
            text = quantity_text(units, site.store.catalogue.unit_of(row.sku))
            if own and own.order is not None and own.day == self._session.today:
                return Cell(text, "accent", bold=True, typed=True, tips=("Press Delete to take it back.",))
            return Cell(text) if units or key == "on_hand" else DASH

        return GridColumn(
            key,
            title,
            value,
            cell,
            52,
            numeric=True,
            help=help,
            edit=partial(self._type_at_sites, edit) if edit else None,
            edit_text=lambda row: f"{value(row) or 0:.12g}",
            two_lines=True,
            total=total_of(value),
        )

    def _type_at_sites(
        self, edit: Callable[[Sequence[str], str], None], rows: Sequence[SiteRow], text: str
    ) -> None:
        for site in dict.fromkeys(row.site for row in rows):
            self._session.show_site(site)
            edit([row.sku for row in rows if row.site == site], text)

    def _type_stock(self, skus: Sequence[str], text: str) -> None:
        input_cells.type_text(self._session, "on_hand", skus, text)

    def _type_order(self, skus: Sequence[str], text: str) -> None:
        self._overrides.type_text("order", skus, text)

    def _remarks(self, row: SiteRow) -> tuple[tuple[str, ...], str]:
        site = self._session.sites.get(row.site)
        if site and (errors := site.errors(row.sku)):
            return tuple(error.message for error in errors), "error"
        cautions = site.cautions(row.sku) if site else ()
        return cautions, "warning" if cautions else ""

    def _site(self, row: SiteRow) -> Cell:
        remarks, tone = self._remarks(row)
        return Cell(row.site, dot=tone, tips=remarks)
