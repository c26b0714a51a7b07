"""A chain's tables: each site's rows under a Site column, and the transfers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from omniplanner.domain.layers import Layers
from omniplanner.domain.store import Store
from omniplanner.domain.transfers import Transfer
from omniplanner.domain.units import symbol_of
from omniplanner.spreadsheets.writing.table import Cell, Field, OutputTable, Row, Style

SITE = Field("Site")


def by_site(tables: Mapping[str, OutputTable]) -> OutputTable:
    """The sites' tables as one, with every column that any has. Their totals are added up."""
    first, fields = next(iter(tables.values())), _united([each.fields for each in tables.values()])

    def widened(rows: Iterable[Row], table: OutputTable) -> Iterator[list[Cell]]:
        places = [table.fields.index(each) if each in table.fields else -1 for each in fields]
        return ([row[at] if 0 <= at < len(row) else None for at in places] for row in rows)

    totals = [row for each in tables.values() if each.total for row in widened([each.total], each)]
    return replace(
        first,
        fields=[SITE, *fields],
        rows=((name, *row) for name, table in tables.items() for row in widened(table.rows, table)),
        total=("Total", None, *map(_sum, list(zip(*totals, strict=True))[1:])) if totals else (),
        notes=list(dict.fromkeys(note for each in tables.values() for note in each.notes)),
        size=sum(each.size for each in tables.values()),
        printed_columns=first.printed_columns and first.printed_columns + 1,
    )


def _united(lists: Sequence[Sequence[Field]]) -> list[Field]:
    titled = {field.title: field for each in sorted(lists, key=len, reverse=True) for field in each}
    return list(titled.values())


def _sum(cells: Sequence[Cell]) -> Cell:
    """Blank where one is in words, as mixed units are."""
    numbers = [each for each in cells if isinstance(each, int | float)]
    return sum(numbers) if numbers and not any(isinstance(each, str) for each in cells) else None


def to_send_table(store: Store, transfers: Sequence[Transfer]) -> OutputTable:
    """Today's transfers, by route."""
    layers, place = Layers(store), store.site_names.index
    rows = []
    for each in sorted(transfers, key=lambda each: (place(each.source), place(each.destination))):
        values = layers.given(each.sku)[0]
        route = each.source, each.destination, each.sku, values.get("name")
        rows.append((*route, each.quantity, each.arrives, symbol_of(values.get("unit"))))
    fields = [Field("From"), Field("To"), Field("SKU", Style.CODE), Field("Name"), Field("Send", Style.COUNT)]
    fields += [Field("Arrives", Style.DATE), Field("Unit")]
    notes = [] if rows else ["There is nothing to send today."]
    return OutputTable("To send", fields, rows, notes=notes).without_blank("Unit")
