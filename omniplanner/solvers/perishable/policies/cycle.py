"""One product's repeating days in the long run."""

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.solvers.perishable.mornings import Morning
from omniplanner.solvers.perishable.timeline import Timeline, cycle_length, longest_lead, shelf_life
from omniplanner.solvers.protocol import in_the_long_run


class PerishableCycle:
    """A product from its next order day on, without stock, open orders and events.

    `days` are one cycle of its timeline, from a `start` at which batches of every age can be in stock.
    """

    def __init__(self, product: Product, coverage: float | None, progress: Progress) -> None:
        self.coverage, self.progress, self.todays_stock = coverage, progress, product.stock
        self.product = product = in_the_long_run(product)
        self.length = cycle_length(product)
        self.span = longest_lead(product) + shelf_life(product)  # from ordering a unit to throwing it away
        self.start = -(-self.span // self.length) * self.length
        self.days = range(self.start, self.start + self.length)
        # Lookahead plays on past the last of the days.
        self.timeline = Timeline(
            product, coverage, self.days.stop + 3 * self.span + 2 * product.schedule.period
        )
        self._mornings = [Morning(self.timeline, day) for day in self.days]

    def morning(self, day: int) -> Morning:
        return self._mornings[day % self.length]
