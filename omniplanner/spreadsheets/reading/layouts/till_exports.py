"""The items and sales that Zettle and SumUp export."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.product_exports import options
from omniplanner.spreadsheets.reading.parsing.values import NO
from omniplanner.spreadsheets.reading.synonyms import DATE, QUANTITY

_PRODUCTS, _SALES = TableKind.PRODUCTS, TableKind.SALES
_ZETTLE_TOTAL = "|".join(
    f"{header} ({currency})"
    for header in (
        "Final price",
        "Slutpris",
        "Sluttpris",
        "Endpreis",
        "Prix final",
        "Precio final",
        "Eindprijs",
    )
    for currency in ("GBP", "EUR", "SEK", "NOK", "DKK", "USD", "MXN", "BRL")
)
_ZETTLE_NAME = "Name|Namn|Navn|Nom|Nombre|Naam|Product|Produkt"
_SUMUP_TOTAL = "Price (Gross)|Preis (brutto)|Prix (TTC)|Precio (bruto)|Prezzo (lordo)|Prijs (bruto)"
_SUMUP_NAME = "Description|Beschreibung|Descripción|Descrizione|Beschrijving|Omschrijving"

TILL_EXPORTS = (
    Layout(
        "Zettle sales",
        _SALES,
        "Zettle",
        marks=(_ZETTLE_TOTAL, _ZETTLE_NAME, f"{QUANTITY}|Antall", "Variant|Variante"),
        columns={
            "date": f"{DATE}|Time|Tid",
            "name": _ZETTLE_NAME,
            "option1": "Variant|Variante",
            "units": f"{QUANTITY}|Antall",
            "amount": _ZETTLE_TOTAL,
            "line_discount": "Discount (GBP)|Discount (EUR)|Discount (USD)|Rabatt (SEK)|Rabatt (EUR)",
            "barcode": "Barcode|Streckkod|Strekkode|Stregkode",
        },
        local_times=True,
    ),
    Layout(
        "SumUp sales",
        _SALES,
        "SumUp",
        marks=(_SUMUP_TOTAL, _SUMUP_NAME, QUANTITY, DATE, "Type|Typ|Tipo"),
        columns={
            "name": _SUMUP_NAME,
            "type": "Type|Typ|Tipo",
            "amount": _SUMUP_TOTAL,
            "line_discount": "Discount|Rabatt|Remise|Descuento|Sconto|Korting",
        },
        local_times=True,
    ),
    Layout(
        "SumUp items",
        _PRODUCTS,
        "SumUp",
        marks=("Item name", "Variations", "Track inventory? (Yes/No)|Item id (Do not change)"),
        columns={
            "name": "Item name",
            "variant": "Variations",
            **options("Option #", 4),
            "price": "Price",
            "cost": "Cost price",
            "on_hand": "Quantity",
            "tracked": "Track inventory? (Yes/No)",
            "ignored": "Item id (Do not change)|Variant id (Do not change)",
        },
        grouped_by="name",
        parents=RowFilter("name", ANYTHING),
        inherited=("name", "category", "unit", "tracked"),
        untracked=RowFilter("tracked", NO),
    ),
    Layout(
        "Zettle products",
        _PRODUCTS,
        "Zettle",
        marks=("Name", "Custom unit", "Option1 Value|Variant id"),
        columns={
            "name": "Name",
            **options("Option# Value"),
            "unit": "Custom unit",
            "on_hand": "In stock",
            "ignored": "ID|Product id|Variant id",
        },
        grouped_by="name",
        parents=RowFilter("name", ANYTHING),
        inherited=("name", "category", "unit"),
    ),
)
