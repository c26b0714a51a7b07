"""Which of a sales table's channels are online."""

from omniplanner.domain.problems import ProblemKind, Severity
from omniplanner.domain.sources import EVERY_CHANNEL, NO_CHANNEL
from omniplanner.spreadsheets.reading.cells import Mask
from omniplanner.spreadsheets.reading.diagnostics import Topic
from omniplanner.spreadsheets.reading.layouts.row_words import ONLINE
from omniplanner.spreadsheets.reading.parsing.text import fold, listed, words
from omniplanner.spreadsheets.reading.table.typed_table import Table

_STORE = (
    "store|in store|shop|in shop|retail|offline|pos|point of sale|till|"
    "register|counter|walk-in|in person|physical|"
    "Laden|Filiale|Kasse|magasin|boutique|tienda|negozio|winkel|loja|mağaza|店舗"
)
_OPTION = "--online-channel NAME"

_CHANNEL_GUESSED = ProblemKind(
    "channel_guessed", "Sales whose channel was guessed", "Sales through {channels} count as {side}."
)


def online_rows(table: Table) -> Mask:
    channels = table.text("channel").map(lambda name: name or NO_CHANNEL)
    names = list(dict.fromkeys(channels.values))
    chosen = table.choices.online_channels
    if chosen is not None:
        wanted = set(map(fold, chosen))
        table.channels = {name: EVERY_CHANNEL in chosen or fold(name) in wanted for name in names}
    else:
        guesses = {name: _guess(table, name) for name in names}
        # A till's registers are the store's, while in any other file all that is not the till is online.
        usual = table.layout.till is not None or not table.layout.shop
        table.channels = {name: usual if online is None else online for name, online in guesses.items()}
        if unsure := [name for name, online in guesses.items() if online is None]:
            message = _CHANNEL_GUESSED(channels=listed(unsure), side="online" if usual else "sold in the store")
            table.doubt(
                Topic.CHANNELS, Severity.NOTE if table.layout.shop else Severity.WARNING, message, _OPTION
            )
    return channels.where(table.channels.__getitem__)


def _guess(table: Table, name: str) -> bool | None:
    layout, word = table.layout, fold(name)
    if name == NO_CHANNEL:
        return layout.online or (layout.site_is_till and "site" in table.fields)
    if word in words(_STORE if layout.till is None else layout.till) or word in map(fold, table.locations):
        return False
    if ONLINE.search(word) or layout.online:
        return True
    return False if layout.till is None and "register" in word else None
