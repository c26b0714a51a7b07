"""The items and sales that accounting programs and card readers export: Zoho, QuickBooks, Zettle and SumUp."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.product_exports import INACTIVE, options
from omniplanner.spreadsheets.reading.parsing.values import NO
from omniplanner.spreadsheets.reading.synonyms import DATE, QUANTITY, SERVICE

_PRODUCTS, _SALES = TableKind.PRODUCTS, TableKind.SALES
_QUICKBOOKS_ITEM = "Product/Service|Product/Service full name|Product/Service name"

ACCOUNTING_EXPORTS = (
    Layout(
        "Zoho invoices",
        _SALES,
        "Zoho",
        marks=("Invoice Date|SalesOrder Number", "Invoice ID|Invoice Status|SalesOrder ID", "Item Name"),
        columns={
            "date": "Invoice Date|Order Date",
            "sku": "SKU",
            "name": "Item Name",
            "units": "Quantity|QuantityOrdered",
            "returned": "QuantityCancelled",
            "unit_price": "Item Price",
            "status": "Invoice Status|Status",
            "site": "Warehouse Name|Location Name",
            "ignored": "Product ID|Item ID",
        },
        decimal=".",
    ),
    Layout(
        "Zoho credit notes",
        _SALES,
        "Zoho",
        marks=("Credit Note Date", "Item Name"),
        columns={
            "date": "Credit Note Date",
            "sku": "SKU",
            "name": "Item Name",
            "status": "Credit Note Status",
            "site": "Warehouse Name|Location Name",
            "ignored": "Product ID|Item ID",
        },
        refunds=RowFilter("name", ANYTHING),
        decimal=".",
    ),
    Layout(
        "QuickBooks sales",
        _SALES,
        "QuickBooks",
        marks=("Transaction Type", "Num|No.", f"{_QUICKBOOKS_ITEM}|Memo/Description", "Qty|Quantity"),
        columns={
            "name": _QUICKBOOKS_ITEM,
            "type": "Transaction Type",
            "unit_price": "Sales Price|Rate",
            "ignored": "Description|Name",
        },
        sections=True,
        name_has_path=True,
        decimal=".",
    ),
    Layout(
        "Zoho items",
        _PRODUCTS,
        "Zoho",
        marks=("Item ID", "Item Name", "Item Type|Purchase Rate|Opening Stock Value|Inventory Account"),
        unless="Date|Invoice Date|Order Date|Quantity",
        columns={
            "sku": "SKU",
            "name": "Item Name",
            "style": "Product Name|Group Name",
            "category": "Category Name|Category",
            "supplier": "Preferred Vendor|Vendor",
            "price": "Selling Price|Rate",
            "cost": "Purchase Price|Purchase Rate",
            "on_hand": "Stock On Hand",
            "type": "Product Type",
            "tracked": "Item Type",
            "status": "Status",
            "created": "Created Time",
            "ignored": "Item ID",
        },
        leave_out=(*INACTIVE, RowFilter("type", f"{SERVICE}|digital service", "services")),
        untracked=RowFilter("tracked", "Sales|Purchases|Sales and Purchases"),
        decimal=".",
    ),
    Layout(
        "QuickBooks products",
        _PRODUCTS,
        "QuickBooks",
        marks=(
            _QUICKBOOKS_ITEM,
            "Sales Price / Rate|Purchase Cost|Income Account|Quantity On Hand|Qty On Hand",
        ),
        unless="Date|Transaction date",
        columns={
            "name": _QUICKBOOKS_ITEM,
            "price": "Sales Price / Rate|Sales Price|Price",
            "supplier": "Preferred Vendor|Preferred Supplier",
            "type": "Type|Item type",
            "status": "Status",
            "active": "Active",
        },
        leave_out=(*INACTIVE, RowFilter("type", f"{SERVICE}|Bundle|Group|Category", "not goods")),
        untracked=RowFilter("type", "Non-inventory"),
        name_has_path=True,
        decimal=".",
    ),
)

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
