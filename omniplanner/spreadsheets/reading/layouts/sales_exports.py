"""The sales exports of tills and web shops. The first layout that fits a file is taken."""

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.product_exports import SQUARE_PLAIN
from omniplanner.spreadsheets.reading.layouts.row_words import CANCELLED
from omniplanner.spreadsheets.reading.synonyms import DATE, QUANTITY, SOLD

_SALES = TableKind.SALES
PERIOD = (
    "Week|Week starting|Week start|Week commencing|Week beginning|Week of|W/C|Week ending|Week end|W/E|"
    "Week number|Week no|ISO week|Year week|Month|Year month|Quarter|Period|Woche|KW|Kalenderwoche|Monat|"
    "Zeitraum|Semaine|Mois|Période|Semana|Mes|Periodo|Settimana|Mese|Maand|年月|月份"
)
DISCOUNT = (
    "Line discount|Discount amount|Discount|Discounts|Rabatt|Rabatte|Remise|"
    "Remises|Réductions|Descuento|Descuentos|Sconto|Korting"
)
_WOO_UNSOLD = (
    f"{CANCELLED}|refunded|failed|draft|checkout-draft|trash|pending|pending payment|wc-cancelled|wc-refunded|"
    "wc-failed|wc-pending|rückerstattet|fehlgeschlagen|remboursée|échouée|"
    "reembolsado|fallido|rimborsato|fallito"
)
_SQUARE_VARIATION = (
    "Price Point Name|Nom du prix|Nom du niveau de prix|Nombre del precio|Nombre de precio|販売価格名"
)
_LOYVERSE_TYPE = "Receipt type|Tipo de recibo|Type de reçu|Belegart|Tipo di ricevuta"
_ODOO_ORDER = (
    "Order Reference|Order Ref|Order Lines/Order Ref|Riferimento ordine|"
    "Auftragsreferenz|Référence de la commande|"
    "Référence commande|Referencia del pedido|Referencia de la orden|Orderreferentie"
)
_ODOO_ITEM = (
    "Order Lines/Product|Order Lines/Product/Display Name|order_line/product_id|Product Variant|"
    "Righe ordine/Prodotto|Auftragspositionen/Produkt|Auftragszeilen/Produkt|Lignes de la commande/Produit|"
    "Líneas del pedido/Producto|Líneas de la orden/Producto|"
    "Orderregels/Product|Product|Prodotto|Produkt|Produit|"
    "Producto"
)
_ODOO_SKU = "Order Lines/Product/Internal Reference|Product/Internal Reference|Internal Reference"
_ODOO_UNITS = (
    "Order Lines/Quantity|order_line/product_uom_qty|Righe ordine/Quantità|Auftragspositionen/Menge|"
    "Auftragszeilen/Menge|Lignes de la commande/Quantité|"
    "Líneas del pedido/Cantidad|Líneas de la orden/Cantidad|"
    "Orderregels/Aantal"
)
_SHOPIFY_UNITS = "Net items sold|Net quantity|Quantity ordered|Ordered item quantity"
_SHOPIFY_TITLE = "Product title|Product title at time of sale"
_SHOPIFY_VARIANT = "Product variant title|Variant title|Product variant title at time of sale"
_SHOPIFY_SKU = "Product variant SKU|Variant SKU|Product variant SKU at time of sale"
_OF_THE_ORDER = ("refund_amount", "order_total", "order_shipping")

SALES_EXPORTS = (
    Layout(
        "Shopify sales report",
        _SALES,
        "Shopify",
        marks=(f"{_SHOPIFY_TITLE}|{_SHOPIFY_SKU}", _SHOPIFY_UNITS),
        unless="Arrives|ETA|Expected|Due date|Delivery date|Supplier|On hand",
        columns={
            "date": f"Day|Date|Hour|{PERIOD}",
            "sku": _SHOPIFY_SKU,
            "name": _SHOPIFY_TITLE,
            "option1": _SHOPIFY_VARIANT,
            "units": _SHOPIFY_UNITS,
            "reversed": "Reversed quantity|Quantity returned|Returned quantity|Returned item quantity",
            "channel": "Sales channel|api_client_title",
            "site": "POS location name",
            "unit_price": "Product variant price",
            "amount": "Gross sales",
            "full_price": "Product variant compare at price",
            "line_discount": "Discounts",
        },
        no_option="Default Title",
        till="Point of Sale|pos",
        site_is_till=True,
        totals=True,
        local_times=True,
        decimal=".",
    ),
    Layout(
        "Squarespace orders",
        _SALES,
        "Squarespace",
        marks=("Order ID", "Lineitem quantity", "Lineitem variant|Private Notes|Channel Type"),
        unless="Name",
        columns={
            "group": "Order ID",
            "date": "Created at|Paid at",
            "sku": "Lineitem sku",
            "name": "Lineitem name",
            "option1": "Lineitem variant",
            "units": "Lineitem quantity",
            "unit_price": "Lineitem price",
            "refund_amount": "Amount Refunded",
            "order_total": "Total",
            "order_shipping": "Shipping",
            "channel": "Channel Type",
            "cancelled": "Cancelled at",
            "status": "Financial Status",
        },
        inherited=("date", "channel", "cancelled", "status", *_OF_THE_ORDER),
        leave_out=(RowFilter("cancelled", ANYTHING, "cancelled"),),
        till="pos|Point of Sale",
        online=True,
        local_times=True,
    ),
    Layout(
        "Wix orders",
        _SALES,
        "Wix",
        marks=("Order number", "Date created", "Item", "Qty"),
        columns={
            "group": "Order number",
            "date": "Date created",
            "name": "Item",
            "option1": "Variant",
            "units": "Qty",
            "returned": "Quantity refunded",
            "unit_price": "Price",
            "status": "Payment status",
            "second_status": "Fulfillment status",
        },
        inherited=("date", "status", "second_status"),
        labelled_options=True,
        till="pos|Point of Sale|Wix POS",
        online=True,
    ),
    Layout(
        "Clover line items",
        _SALES,
        "Clover",
        marks=("Line Item Date", "Item Name"),
        columns={
            "date": "Line Item Date",
            "sku": "Item SKU",
            "code": "Item Product Code",
            "name": "Item Name",
            "units": "Per Unit Quantity|Quantity|Qty",
            "amount": "Item Revenue",
            "refunded": "Refunded",
            "void": "Exchanged",
            "status": "Order Payment State",
            "ignored": "Item ID",
        },
        spare_sku="code",
        row_per_unit=True,
        decimal=".",
    ),
    Layout(
        "Shopify orders",
        _SALES,
        "Shopify",
        marks=("Lineitem quantity",),
        columns={
            "group": "Name",
            "date": "Created at|Paid at",
            "sku": "Lineitem sku",
            "name": "Lineitem name",
            "units": "Lineitem quantity",
            "unit_price": "Lineitem price",
            "full_price": "Lineitem compare at price",
            "line_discount": "Lineitem discount",
            "refund_amount": "Refunded Amount",
            "order_total": "Total",
            "order_shipping": "Shipping",
            "channel": "Source",
            "site": "Location",
            "cancelled": "Cancelled at",
            "status": "Financial Status",
        },
        inherited=("date", "channel", "site", "cancelled", "status", *_OF_THE_ORDER),
        leave_out=(
            RowFilter("cancelled", ANYTHING, "cancelled"),
            RowFilter("status", "refunded|voided|expired", "refunded or never paid"),
        ),
        till="pos|Point of Sale|quick_sale",
        site_is_till=True,
        local_times=True,
        online=True,
    ),
    Layout(
        "Loyverse receipts",
        _SALES,
        "Loyverse",
        marks=(_LOYVERSE_TYPE, QUANTITY),
        columns={
            "sku": "SKU|REF",
            "option1": "Variant|Variante",
            "type": _LOYVERSE_TYPE,
            "amount": "Gross sales|Ventas brutas",
            "line_discount": DISCOUNT,
            "site": "Store|Tienda|Magasin|Loja|Negozio",
            "status": "Status|Estado|Statut|Stato",
        },
        leave_out=(RowFilter("status", CANCELLED, "cancelled"),),
        decimal=".",
    ),
    Layout(
        "Square item sales",
        _SALES,
        "Square",
        marks=(
            f"{_SQUARE_VARIATION}|Itemization Type|Modifiers Applied|Event Type",
            "Item|Article|Artículo|商品",
        ),
        columns={
            "name": "Item|Article|Artículo|商品",
            "option1": _SQUARE_VARIATION,
            "units": "Qty|Qté|Cant.|Cantidad|数量",
            "amount": "Gross Sales|Ventes brutes|Ventas brutas",
            "line_discount": DISCOUNT,
            "channel": "Channel|Canal|チャネル",
            "site": "Location|Point de vente|Emplacement|Ubicación|Punto de venta|Sucursal|店舗",
        },
        no_option=SQUARE_PLAIN,
        till="Point of Sale|Square Point of Sale",
        decimal=".",
    ),
    Layout(
        "Lightspeed sales",
        _SALES,
        "Lightspeed",
        marks=("Line Type", "Receipt Number|Details|Register"),
        columns={
            "group": "Receipt Number|Invoice Number",
            "name": "Details",
            "type": "Line Type",
            "channel": "Register",
            "site": "Outlet|Location",
            "amount": "Total (Tax inclusive)|Total|Subtotal",
            "line_discount": "Discount",
            "status": "Status",
        },
        inherited=("date", "channel", "site", "status"),
        leave_out=(
            RowFilter("type", "Sale|Payment"),
            RowFilter("status", f"{CANCELLED}|saved|parked|quote", "voided or parked"),
            RowFilter("sku", "vend-discount|vend-internal-gift-card", "not goods"),
        ),
        decimal=".",
    ),
    Layout(
        "WooCommerce orders",
        _SALES,
        "WooCommerce",
        marks=("Quantity (- Refund)|Email (Billing)|First Name (Billing)", "Order Date|Order Number"),
        unless="Arrives|Supplier|Vendor|Due date|ETA|Delivery date",
        columns={
            "group": "Order Number|Order ID",
            "sku": "SKU",
            "name": "Item Name|Product Name|Name",
            "units": "Quantity (- Refund)|Quantity",
            "unit_price": "Item Cost|Item Price",
            "status": "Order Status",
            "ignored": "Item no",
        },
        inherited=("date", "status"),
        leave_out=(RowFilter("status", _WOO_UNSOLD, "cancelled, refunded or never paid"),),
        online=True,
    ),
    Layout(
        "WooCommerce orders report",
        _SALES,
        "WooCommerce",
        marks=("Order no", "Product(s)", "Items sold"),
        columns={"items": "Product(s)", "status": "Status", "items_sold": "Items sold"},
        leave_out=(RowFilter("status", _WOO_UNSOLD, "cancelled, refunded or never paid"),),
        online=True,
    ),
    Layout(
        "Odoo order lines",
        _SALES,
        "Odoo",
        marks=(f"{_ODOO_ORDER}|{_ODOO_UNITS}", f"{_ODOO_ITEM}|{_ODOO_SKU}|Order Lines/Product/Name"),
        unless="SKU|Vendor|Supplier|Expected Arrival|Arrives|ETA|Due|Fornitore|Lieferant|Fournisseur|Proveedor",
        columns={
            "group": _ODOO_ORDER,
            "date": "Order Date|date_order|Order Lines/Order Ref/Date|Data ordine|Auftragsdatum|"
            f"Date de la commande|Fecha de pedido|Fecha de la orden|Orderdatum|{DATE}|Creation Date|Created on",
            "item": _ODOO_ITEM,
            "sku": _ODOO_SKU,
            "name": "Order Lines/Product/Name|Product/Name",
            "units": f"{_ODOO_UNITS}|Qty Ordered|Product Quantity|{QUANTITY}",
            "channel": "Sales Team|Team di vendita|Verkaufsteam|Équipe commerciale|Equipo de ventas",
            "status": "Status|Order Status|state|Stato|Statut|Estado",
            "site": "Point of Sale|Point de vente|Punto de venta|Punto vendita|Kassensystem|Warehouse",
            "unit_price": "Order Lines/Unit Price|Unit Price",
            "line_discount": "Order Lines/Discount|Discount|Disc",
            "ignored": "Description",
        },
        inherited=("date", "channel", "site", "status"),
        leave_out=(
            RowFilter(
                "status",
                f"{CANCELLED}|Quotation|Quotation Sent|draft|sent|Preventivo|Angebot|Devis|Presupuesto|Offerte",
                "cancelled or only quoted",
            ),
            RowFilter("status", "New|Neu|Nouveau|Nuevo|Nuovo|Nieuw", "not paid yet"),
        ),
        decimal=".",
    ),
    Layout(
        "Sales by channel",
        _SALES,
        marks=(DATE, "Store|Store units|Store sales", "Online|Online units|Online sales"),
        unless=f"{SOLD}|{QUANTITY}",
        columns={
            "store_units": "Store|Store units|Store sales",
            "online_units": "Online|Online units|Online sales",
        },
    ),
)
