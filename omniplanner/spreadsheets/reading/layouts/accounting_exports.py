"""The items and sales that accounting programs export."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.product_exports import INACTIVE
from omniplanner.spreadsheets.reading.synonyms import SERVICE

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
