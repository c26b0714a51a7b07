"""What the tabs of the product panel are built on."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.ui.state.jobs import Lane
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.basic import EmptyState, Soon, column, stack

_QUICK_MS = 200  # a result that comes this soon replaces the last one without a blank in between
_SLOW_MS = 2500


class ProductTab(QWidget):
    """One tab of the product panel. A subclass writes `show_product`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def show_product(self, sku: str) -> None:
        """Called while the tab is in front: for another product, and whenever the store or plan changes."""
        raise NotImplementedError


class ComputedTab(ProductTab):
    """A tab whose content takes a job. Lay out `content`, and write `work` and `display`."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.content = QWidget()
        self.notice = EmptyState("chart")
        self._stack = stack(self.notice, self.content)
        self.setLayout(column(self._stack))
        self._basis: object = None
        self._job: Progress | None = None
        self._waiting = Soon(self, partial(self._say, "Working it out…"), _QUICK_MS)
        why = "A large product takes a while. So does the first time on a computer: a minute or two."
        self._slow = Soon(self, partial(self._say, "Working it out…", why), _SLOW_MS)

    @property
    def ready(self) -> bool:
        """Whether the content shows, and is for the product that was last asked for."""
        return self._job is None and self._stack.currentWidget() is self.content

    def basis(self, product: Product) -> object:
        """All that the content depends on. It is worked out again only when this differs."""
        return product

    def obstacle(self, product: Product) -> tuple[str, str] | None:
        """A heading and a text, if there is nothing to work out for this product."""
        return None

    def work(self, product: Product) -> Callable[[Progress], Any]:
        """The function to run in a thread. It must not touch widgets or the session."""
        raise NotImplementedError

    def display(self, product: Product, result: Any) -> None:
        raise NotImplementedError

    def show_product(self, sku: str) -> None:
        product = self.session.products.get(sku)
        if self.session.stale:
            self.explain("Planning…")
        elif product is None:
            self.explain("No plan yet", "Cure this product’s problem under Inputs.")
        elif obstacle := self.obstacle(product):
            self.explain(*obstacle)
        elif (basis := (self.basis(product), product.labels)) != self._basis or (
            self._job and self._job.cancelled
        ):
            self._basis = basis
            self._waiting.ask()
            self._slow.start()
            done, failed = partial(self._done, product), partial(self._failed, basis)
            self._job = self.session.jobs.start(
                "", self.work(product), done, failed=failed, lane=Lane.PRODUCT_TAB
            )

    def explain(self, heading: str, text: str = "") -> None:
        """Show this instead of the content."""
        self._basis = None
        self._stop()
        self._say(heading, text)

    def _stop(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None
        self._waiting.stop()
        self._slow.stop()

    def _say(self, heading: str, text: str = "") -> None:
        self.notice.say(heading, text)
        self._stack.setCurrentWidget(self.notice)

    def _done(self, product: Product, result: Any) -> None:
        self._stop()
        self._say("")
        self.display(product, result)
        self._stack.setCurrentWidget(self.content)

    def _failed(self, basis: object, message: str) -> None:
        self.explain("Nothing to show", message)
        self._basis = basis  # asking again would only fail again
