"""Warns when Undo takes back an order, which the supplier may have by now."""

from PySide6.QtCore import QObject

from omniplanner.ui.state.session import Session, Tone


class UndoneOrders(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._orders = self._numbers()
        self._gone: list[str] = []
        session.opened.connect(self._start)
        session.edited.connect(self._compare)

    def _numbers(self) -> dict[str, None]:
        return dict.fromkeys(number for site in self._session.whole.sites for number in site.purchase_orders)

    def _start(self) -> None:
        self._orders, self._gone = self._numbers(), []

    def _compare(self) -> None:
        before, self._orders = self._orders, self._numbers()
        if gone := [number for number in before if number not in self._orders]:
            self._gone = gone
            text = (
                f"{gone[0]} is no longer marked as ordered. If you have sent it, redo, or it is ordered again."
                if len(gone) == 1
                else f"{gone[0]} to {gone[-1]} are no longer marked as ordered. "
                "If you have sent them, redo, or they are ordered again."
            )
            self._session.tell(text, Tone.WARNING, ("Redo", self._redo))

    def _redo(self) -> None:
        """Up to that order, also past steps that were undone after it."""
        undo, number = self._session.undo, self._gone[0]
        while undo.canRedo() and number not in self._orders:
            undo.redo()
        if number not in self._orders:
            self._session.complain(
                f"{number} cannot be redone after other changes. Add it under Orders > Deliveries."
            )
