"""Where a store's sales come from. Only a refresh reads these, to keep each till's history apart."""

from dataclasses import dataclass

from omniplanner.domain.sales import Sales


@dataclass(frozen=True, eq=False)
class SalesTable:
    """The sales in one table of a file, before they are added to those of the other tables."""

    file: str
    sales: Sales
    shop: str = ""  # the shop system and location that exported it, where the layout tells


@dataclass(frozen=True)
class SalesSource:
    """A till or a web shop, whose exports follow one another."""

    files: tuple[str, ...] = ()  # the names of its latest exports
    shop: str = ""  # as in `SalesTable`
    digests: tuple[int, ...] = ()  # of its tables in the last reading, so that each is merged only once
