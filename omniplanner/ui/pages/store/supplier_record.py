"""The Suppliers tab's columns on what each supplier really did, and its offer to adopt a lead time."""

from collections.abc import Mapping

from omniplanner.domain.problems import counted
from omniplanner.domain.schedule import count_of
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets.banner import Banner
from omniplanner.ui.widgets.grid import DASH, Cell, GridColumn
from omniplanner.workspace.supplier_record import ENOUGH_DELIVERIES, Record, adopt

_TAKES_HELP = "The Lead time that fits its latest deliveries best, given its Delivery days and closures."
_COMES_HELP = "How much of a line of its latest finished orders came, on average."


class SupplierRecords(Banner):
    """The banner is about the selected supplier if it has an offer, or else about the first that has."""

    def __init__(self, session: Session) -> None:
        super().__init__("note", {"Use it as the lead time": self._adopt})
        self._session = session
        self._records: Mapping[str, Record] = {}
        self._offered: Record | None = None
        self.columns = [
            GridColumn("takes", "Really takes", self._days, self._takes, 110, True, _TAKES_HELP, False),
            GridColumn("comes", "Comes", self._share, self._comes, 66, True, _COMES_HELP, False),
        ]

    def present(self, records: Mapping[str, Record], current: str | None) -> None:
        self._records = records
        offers = {name: each for name, each in records.items() if each.is_offered}
        self._offered = record = offers.get(current or "") or next(iter(offers.values()), None)
        self.say(
            f"Over its last {counted(len(record.days), 'delivery', 'deliveries')}, {record.supplier} usually "
            f"took {_words(record.lead_time)}. The plan counts on {_words(record.planned)}."
            if record
            else ""
        )

    def _adopt(self) -> None:
        if record := self._offered:
            session = self._session
            session.change(adopt(session.store, record), "change to Lead time")
            products, days = counted(len(record.skus), "product"), _words(record.lead_time)
            session.tell(f"Lead time is now {days} for {products} of {record.supplier}.", Tone.DONE)

    def _days(self, name: str) -> int | None:
        record = self._records.get(name)
        return count_of(record.lead_time) if record and record.lead_time is not None else None

    def _share(self, name: str) -> float | None:
        return self._records[name].share if name in self._records else None

    def _takes(self, name: str) -> Cell:
        record = self._records.get(name)
        if not (record and record.days):
            return DASH
        enough = len(record.days) >= ENOUGH_DELIVERIES
        tips = (
            f"Calendar days from order to delivery, the latest last: {', '.join(map(str, record.days))}.",
            f"Of its products with a Lead time of {_words(record.planned)}.",
            "" if enough else "Too few deliveries to go by.",
        )
        colour = "warning" if record.is_offered else "text" if enough else "muted"
        return Cell(_words(record.lead_time), colour, bold=record.is_offered, tips=tips)

    def _comes(self, name: str) -> Cell:
        if (share := self._share(name)) is None:
            return DASH
        shares = self._records[name].shares
        whole = sum(each == 1 for each in shares)
        tip = f"{whole:,} of {counted(len(shares), 'line')} came whole."
        return Cell(f"{share if whole == len(shares) else min(share, 0.99):.0%}", tips=(tip,))


def _words(lead_time: int | str | None) -> str:
    return lead_time if isinstance(lead_time, str) else counted(lead_time or 0, "day")
