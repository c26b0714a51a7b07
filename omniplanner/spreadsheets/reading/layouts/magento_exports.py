"""The products, stock and sales that Magento 2 (Adobe Commerce) exports."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter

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
