"""The products, stock and sales that marketplaces and Magento 2 (Adobe Commerce) export."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.row_words import CANCELLED

_PRODUCTS, _SALES = TableKind.PRODUCTS, TableKind.SALES
_EBAY_TITLE = "Item title|Intitulé de l'objet|Angebotstitel|Artikelbezeichnung"

MARKETPLACE_EXPORTS = (
    Layout(
        "Etsy order items",
        _SALES,
        "Etsy",
        marks=("Sale Date", "Item Name", "Listing ID|Listings Type|Ship Name"),
        columns={
            "option1": "Variations",
            "unit_price": "Price",
            "channel": "Order Type",
            "status": "Status",
        },
        labelled_options=True,
        till="in person",
        online=True,
        decimal=".",
        date_order="mdy",
    ),
    Layout(
        "Amazon orders",
        _SALES,
        "Amazon",
        marks=("amazon-order-id|order-item-id", "purchase-date"),
        columns={
            "date": "purchase-date",
            "units": "quantity|quantity-purchased|quantity-shipped",
            "amount": "item-price",
            "line_discount": "item-promotion-discount",
            "status": "order-status",
            "second_status": "item-status",
            "sent_by": "fulfillment-channel",
        },
        leave_out=(RowFilter("status", CANCELLED, "cancelled"),),
        online=True,
        decimal=".",
    ),
    Layout(
        "eBay orders",
        _SALES,
        "eBay",
        marks=("Sales record number|Numéro de vente|Verkaufsprotokollnummer|Buyer username", _EBAY_TITLE),
        columns={
            "group": "Order number|Sales record number|Numéro de commande|Bestellnummer",
            "date": "Sale date|Date de vente|Verkauft am",
            "sku": "Custom label|Custom label (SKU)|Libellé personnalisé|Bestandseinheit",
            "name": _EBAY_TITLE,
            "unit_price": "Sold for|Sale price|Vendu pour|Verkauft für",
            "ignored": "Item number|Artikelnummer",
        },
        inherited=("date",),
        footer=True,
        online=True,
    ),
    Layout(
        "Etsy listings",
        _PRODUCTS,
        "Etsy",
        marks=("TITLE", "CURRENCY_CODE", "IMAGE1|MATERIALS|VARIATION 1 TYPE"),
        columns={"name": "TITLE", "on_hand": "QUANTITY"},
        decimal=".",
    ),
)

MAGENTO_EXPORTS = (
    Layout(
        "Magento products",
        TableKind.PRODUCTS,
        "Magento",
        marks=("sku", "attribute_set_code|store_view_code", "product_type"),
        columns={
            "type": "product_type",
            "view": "store_view_code",
            "status": "product_online",
            "category": "categories",
            "on_hand": "qty",
            "tracked": "manage_stock",
            "tracked_as_usual": "use_config_manage_stock",
            # A shop-wide setting may overrule allow_backorders, and the dates follow the exporter's locale.
            "ignored": "description|allow_backorders|created_at",
        },
        leave_out=(
            RowFilter("view", ANYTHING, "translations for a store view"),
            RowFilter("type", "configurable|grouped", "parents of other products"),
            RowFilter("type", "bundle", "bundles"),
            RowFilter("type", "virtual|downloadable|giftcard", "not goods"),
            RowFilter("status", "2|0", "disabled"),
        ),
        untracked=RowFilter("tracked", "0", unless="tracked_as_usual"),
        decimal=".",
    ),
    Layout(
        "Magento stock sources",
        TableKind.PRODUCTS,
        "Magento",
        marks=("source_code", "sku", "quantity"),
        columns={"site": "source_code", "on_hand": "quantity", "ignored": "status"},
        stock_only=True,
        decimal=".",
    ),
    Layout(
        "Magento ordered products",
        TableKind.SALES,
        "Magento",
        marks=("Interval", "Product|SKU", "Ordered Quantity"),
        columns={"date": "Interval", "units": "Ordered Quantity"},
        grouped_by="date",
        inherited=("date",),
        online=True,
        totals=True,
    ),
)
