"""The list beside a page's title that says which site of a chain it shows."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from omniplanner.ui.state.session import Session

ALL_SITES = "All sites"


class SitePicker(QComboBox):
    """Chooses the session's shown site. A single shop never sees it. `with_all` adds a choice of all sites."""

    scope_changed = Signal()  # `shows_all` may have

    def __init__(self, session: Session, with_all: bool = False) -> None:
        super().__init__()
        self._session, self._with_all = session, with_all
        self._all, self._wanted = with_all, True
        self.setAccessibleName("Site")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(220)
        self.activated.connect(lambda: self.choose(self.currentData()))
        session.opened.connect(lambda: self.choose(None))
        session.site_changed.connect(self._follow)
        self._follow()

    @property
    def shows_all(self) -> bool:
        return self._all and self._session.whole.is_chain

    def choose(self, site: str | None) -> None:
        """None is all sites, where those are on offer."""
        self._all = self._with_all and site is None
        if site is not None:
            self._session.show_site(site)
        self._follow()

    def offer(self, wanted: bool) -> None:
        """Hide it while the page shows something that is not one site's."""
        self._wanted = wanted
        self._show_if_needed()

    def _follow(self) -> None:
        session = self._session
        names = [*([None] if self._with_all else []), *session.sites]
        if names != [self.itemData(at) for at in range(self.count())]:
            self.clear()
            for name in names:
                self.addItem(ALL_SITES if name is None else name, name)
        self.setCurrentIndex(0 if self._all else names.index(session.shown.name))
        self._show_if_needed()
        self.scope_changed.emit()

    def _show_if_needed(self) -> None:
        shown = self._wanted and self._session.whole.is_chain
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(self._session.whole.is_chain)  # or the page would jump between tabs
        self.setSizePolicy(policy)
        if self.parent() or not shown:  # without a parent it would open as a window
            self.setVisible(shown)
