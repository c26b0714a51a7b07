"""Offers a store that was saved for one location to add the others that its files have."""

from functools import partial

from omniplanner.ui.files.open_store import Opener
from omniplanner.ui.state import preferences
from omniplanner.ui.state.session import Session
from omniplanner.ui.widgets.banner import Banner

_DECLINED = "single_site_stores"  # the preference: their titles


class OtherLocations(Banner):
    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__("note", {"Add them as sites": self._add, "Do not ask again": self._decline})
        self._session, self._refresher = session, opener.refresher
        session.opened.connect(self._look)
        session.site_changed.connect(self._look)

    def _look(self) -> None:
        session, store = self._session, self._session.whole
        session.jobs.cancel(self)
        self.say("")
        if store.is_chain or not (store.memory.sources and store.memory.sources.location):
            return
        if session.title not in preferences.recall(_DECLINED, dict[str, str]()):
            from omniplanner.workspace.importing.locations import other_locations

            session.jobs.start("", partial(other_locations, store), self._offer, lane=self)

    def _offer(self, names: list[str]) -> None:
        listed = ", ".join(names[:4]) + (" and others" if names[4:] else "")
        text = f"Your files also have stock at {listed}. Planned together, it is moved before more is bought."
        self.say(text if names else "")

    def _add(self) -> None:
        from omniplanner.workspace.importing.locations import with_every_location

        self._refresher.refresh(with_every_location(self._session.whole))

    def _decline(self) -> None:
        declined = preferences.recall(_DECLINED, dict[str, str]())
        preferences.remember(_DECLINED, {**declined, self._session.title: "yes"})
        self.say("")
