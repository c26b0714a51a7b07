"""The figures above the table. They are for the site or the chain, whatever the filters show."""

from PySide6.QtWidgets import QFrame

from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import counted
from omniplanner.domain.product import has_one_channel
from omniplanner.domain.units import total_words
from omniplanner.planning.plan import Line
from omniplanner.solvers.results import Method
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets import formats
from omniplanner.ui.widgets.basic import Figure, Soon, row, rule


class TotalsBar(QFrame):
    """The whole store's figures above the Plan page's table. It follows the session by itself."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._all_sites = False
        self._dead: tuple[float, int] | None = None
        self.setProperty("kind", "card")
        self.value, self.orders = Figure("Order value today"), Figure("Products to order")
        self.shelf, self.backroom = Figure("Shelf"), Figure("Backroom")
        self.dead_stock, self.optimised = Figure("Dead stock"), Figure("Optimised")
        self._figures = (self.value, self.orders, self.shelf, self.backroom, self.dead_stock, self.optimised)
        layout = row(gap=12, margins=(16, 9, 12, 8))
        self._rules: dict[Figure, QFrame] = {}  # the one before each figure
        for figure, share in zip(self._figures, (13, 11, 11, 13, 11, 10), strict=True):
            if layout.count():
                layout.addWidget(self._rules.setdefault(figure, rule()))
            layout.addWidget(figure, share)
        self.setLayout(layout)
        self._soon = Soon(self, self.refresh)
        for signal in (session.plan_changed, session.store_changed, session.problems_changed, session.opened):
            signal.connect(self._soon.ask)

    def show_dead_stock(self, amount: float, products: int) -> None:
        self._dead = amount, products
        self._show_dead_stock_or_transfers()

    def cover(self, all_sites: bool) -> None:
        self._all_sites = all_sites
        self._soon.ask()

    def _show_dead_stock_or_transfers(self) -> None:
        """Dead stock is worked out for one site, so the chain has its transfers in that place."""
        session, figure = self._session, self.dead_stock
        if self._all_sites:
            routes = {(each.source, each.destination) for each in session.transfers}
            figure.name.setText("Products to transfer")
            moved = len({each.sku for each in session.transfers})
            figure.set(
                "–" if session.stale else formats.units(moved), counted(len(routes), "route") * bool(moved)
            )
        elif self._dead:
            amount, products = self._dead
            figure.name.setText(f"Dead stock in {counted(products, 'product')}" if products else "Dead stock")
            figure.set(formats.money_in(session.currency, amount))

    def refresh(self) -> None:
        session = self._session
        sites = list(session.sites.values()) if self._all_sites else [session.shown]
        lines = [line for site in sites for line in site.lines.values()]
        self._show_dead_stock_or_transfers()
        # Adding up a large store after every batch of results would take the optimiser's time.
        self._soon.setInterval(len(lines) // 100)
        if session.stale or not lines:
            for figure in self._figures:
                if figure is not self.dead_stock or not lines:
                    figure.set("–")
            return
        value, suppliers, heuristic = 0.0, set(), Method.HEURISTIC
        ordered: set[str] = set()
        shelf = backroom = optimised = 0
        units: list[tuple[float, str]] = []
        weighed: list[Line] = []
        for line in lines:
            measure = line.product.measure
            if measure.unit:
                weighed.append(line)
            else:
                shelf += line.shelf
                backroom += line.backroom
            optimised += line.method is not heuristic
            if line.order:
                ordered.add(line.sku)
                units.append((measure.quantity(line.order), measure.unit))
                value += line.order_value
                suppliers.add(line.product.labels.supplier)
        named = len({supplier_key(name) for name in suppliers if name})
        note = counted(named, "supplier") if named else ""
        if session.store.catalogue.budget is not None and not session.settled:
            note = "not final yet"  # new lines show before the budget has been fitted to them
        self.value.set(formats.money_in(session.currency, value), note)
        self.orders.set(formats.units(len(ordered)), total_words(units) if ordered else self._next_order_day())
        split = not all(has_one_channel(site.products.values()) for site in sites)
        self.shelf.name.setText(
            "Shelf" if split else "In stock" + ", after transfers" * bool(session.transfers)
        )
        for part in (self._rules[self.backroom], self.backroom):
            part.setVisible(split)
        if split:
            self.shelf.set(formats.units(shelf), _beside(weighed, "shelf") or "for walk-ins")
            self.backroom.set(formats.units(backroom), _beside(weighed, "backroom") or "online or spare")
        else:
            self.shelf.set(formats.units(shelf + backroom), _beside(weighed, "shelf", "backroom"))
        products = len(session.store.products)
        of = f"{products * len(sites):,} at all sites" if self._all_sites else counted(products, "product")
        self.optimised.set(formats.units(optimised), f"of {of}")

    def _next_order_day(self) -> str:
        products = {(p.schedule, p.discontinued, p.season_end): p for p in self._session.products.values()}
        days = [product.date_of(day) for product in products.values() if (day := product.next_order_day(1))]
        return f"next on {formats.day(min(days))}" if days else ""


def _beside(weighed: list[Line], *parts: str) -> str:
    """The goods that are not counted, which cannot be added to the others."""
    amounts = [
        (line.product.measure.quantity(getattr(line, part)), line.product.measure.unit)
        for line in weighed
        for part in parts
    ]
    return f"and {total_words(amounts)}" if any(amount for amount, _ in amounts) else ""
