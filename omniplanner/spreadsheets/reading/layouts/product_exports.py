"""The product and inventory exports of tills and web shops. The first layout that fits a file is taken.

Those whose headings are translated are told by where their columns stand.
"""

import re
from collections.abc import Sequence

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.layouts.layout import ANYTHING, BLANK, Layout, Positions, RowFilter
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.synonyms import SERVICE, is_known

_PRODUCTS = TableKind.PRODUCTS
INACTIVE = (
    RowFilter("status", row_words.INACTIVE, "inactive"),
    RowFilter("active", NO, "inactive"),
    RowFilter("archived", YES, "inactive"),
)

_WOO_TYPES = {"simple", "variable", "variation", "grouped", "external"}


def options(headers: str, count: int = 3) -> dict[str, str]:
    return {f"option{number}": headers.replace("#", str(number)) for number in range(1, count + 1)}


_SHOPIFY = {
    "group": "Handle|URL handle",
    "name": "Title",
    "sku": "Variant SKU|SKU",
    **options("Option# Value"),
}
_SHOPIFY_AVAILABLE = "Available (not editable)|Available|On hand (current)|On hand"
_SQUARE_NAME = "Item Name|Nom de l'article|Nombre del artículo|商品名"
_SQUARE_VARIATION = (
    "Variation Name|Nom de la variante|Nom de la variation|Nombre de la variante|Nombre de la variación|"
    "Nombre de variante|バリエーション名"
)
_SQUARE_STOCK = (
    "Current Quantity *|Quantité actuelle *|Stock actuel *|Cantidad actual *|現在の数量 *|現在の在庫数 *"
)
SQUARE_PLAIN = "Regular|Normal|Standard|Article de base|Régulier|Habitual|定価|通常"
FULL_PRICE = (
    "Full price|Compare at price|Compare-at price|Regular price|Original price|Normal price|Was price|"
    "List price|Price before discount|Normalpreis|Regulärer Preis|Originalpreis|Streichpreis|"
    "Prix d'origine|Prix barré|Precio original|Precio normal|Prezzo pieno|Prezzo di listino|Normale prijs"
)
_WOO_PRICE = (
    "Regular price|Normal fiyat|Regulärer Preis|Normaler Preis|Tarif régulier|Prix régulier|Precio normal|"
    "Precio regular|Prezzo di listino|Reguliere prijs|Normale prijs|Preço normal|Cena regularna|Ordinarie pris|"
    "Базовая цена|標準価格"
)
_LOYVERSE_TRACKED = (
    "Track stock|Seguir el Inventario|Suivre le stock|Suivi de stock|Bestand verfolgen|Controlar estoque|"
    "Rastrear estoque"
)
_LOYVERSE_STOCK = "In stock *|En inventario *|En stock *|Em estoque *|Auf Lager *|In magazzino *"
_ODOO_SKU = (
    "Internal Reference|default_code|Riferimento interno|Interne Referenz|Référence interne|Referencia interna|"
    "Interne referentie|İç Referans|Odnośnik wewnętrzny|Intern referens|Внутренний артикул|内部参考|内部参照"
)
_ODOO_STOCK = (
    "Free To Use Quantity|free_qty|Quantity On Hand|qty_available|Quantità in possesso|Quantità a disposizione|"
    "Quantità disponibile|Bestandsmenge|Vorrätige Menge|Menge vorrätig|Quantité en stock|Quantité disponible|"
    "Cantidad a mano|Cantidad a la mano|Cantidad real|Cantidad disponible|"
    "Aantal op voorraad|Beschikbare voorraad|"
    "Quantidade em mãos|Quantidade em stock|Eldeki Miktar|Stok Miktarı|On Hand"
)
_ODOO_TYPE = (
    "Product Type|detailed_type|Tipo Prodotto|Tipologia prodotto|Produktart|Produkttyp|Type de produit|"
    "Type d'article|Tipo de producto|Productsoort|Producttype|Tipo de produto|Ürün Türü|Typ produktu|type"
)
_ODOO_SIGNS = (
    "External ID|Forecasted Quantity|virtual_available|Activities|Favorite|Activity Exception Decoration|"
    "Responsible|Unit of Measure|Unità di misura|Maßeinheit|Unité de mesure|Unidad de medida|Maateenheid"
)


def woocommerce(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """WooCommerce translates its headers, but not the words in its cells."""
    kind = _column_of(rows, _WOO_TYPES, range(min(3, len(headers))))
    seen = set() if kind is None else _words_in(rows, kind)
    if kind is None or not seen & {"simple", "variation"}:
        return None
    columns = {"type": kind}
    visibility = _column_of(rows, {"visible", "hidden", "catalog", "search"}, range(len(headers)))
    tax = _column_of(rows, {"taxable", "shipping", "none"}, range(len(headers)))
    measures = [index for index, header in enumerate(headers) if re.search(r"[(（]\w{1,6}[)）]$", header)]
    height = next((each for each in measures if {each - 1, each - 2, each - 3} <= set(measures)), None)
    if visibility in (6, 7) and tax == visibility + 5 and height in (tax + 9, tax + 10) and kind == 1:
        columns |= {"sku": 2, "name": visibility - 3, "ignored": tax + 2, "on_hand": tax + 3}
        columns |= {"price": height + 4, "category": height + 5}
    elif visibility is None and tax is None and "variation" not in seen:
        return None
    return Positions({role: index for role, index in columns.items() if index < len(headers)})


def loyverse(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """Three numbered pairs of options, then the costs, and for each store a run of headers that end in [it]."""
    digits = "".join(next(iter(re.findall(r"\d", header)), " ") for header in headers)
    first = digits.find("112233")
    stores: dict[str, list[int]] = {}
    for index, header in enumerate(headers):
        if store := re.search(r"\[(.+)\]$", header):
            stores.setdefault(store[1], []).append(index)
    if first not in (5, 6) or not stores or min(map(len, stores.values())) < 4:
        return None
    columns = {"group": 0, "sku": 1, "name": 2, "category": 3}
    columns |= {f"option{number}": first + 2 * number - 1 for number in (1, 2, 3)}
    tracked = _column_of(rows, {"y", "n"}, range(first + 10, min(first + 12, len(headers))))
    if tracked is not None:
        columns |= {"tracked": tracked, "component": tracked - 2, "cost": tracked - 4}
    located = {
        role: {store: run[place] for store, run in stores.items()}
        for role, place in (("local_price", 1), ("on_hand", 2))
    }
    return Positions(columns, located)


def odoo(headers: Sequence[str], rows: Sequence[Row]) -> Positions | None:
    """Its columns come in any order, but its External IDs give it away, and its product types their column."""
    first = (clean(row[0]) for row in rows if row)
    if not any(text.startswith(("__export__.product_", "product.product_")) for text in first):
        return None
    services = set(words(SERVICE))
    kinds = (
        column
        for column in range(len(headers))
        if (seen := _words_in(rows, column)) & services and len(seen) <= 4 and not is_known(headers[column])
    )
    kind = next(kinds, None)
    return Positions({} if kind is None else {"type": kind})


def _words_in(rows: Sequence[Row], column: int) -> set[str]:
    return {fold(clean(row[column]).split(",")[0]) for row in rows if column < len(row)} - {""}


def _column_of(rows: Sequence[Row], words: set[str], among: range) -> int | None:
    """The first column in which most of the different words are from `words`."""
    for column in among:
        seen = _words_in(rows, column)
        if seen and len(seen & words) * 2 >= len(seen):
            return column
    return None


PRODUCT_EXPORTS = (
    Layout(
        "Wix products",
        _PRODUCTS,
        "Wix",
        marks=("handleId|handle", "fieldType"),
        columns={
            "group": "handleId|handle",
            "type": "fieldType",
            "category": "collection|primaryCategorySlug|categorySlugs",
            "surcharge": "surcharge",
            "on_hand": "inventory",
            **options("productOptionDescription#|productOptionChoices#", 6),
        },
        parents=RowFilter("type", "Product"),
        inherited=("name", "category", "price", "cost"),
        labelled_options=True,
        blanks="InStock",
        sold_out="OutOfStock",
        decimal=".",
    ),
    Layout(
        "Squarespace products",
        _PRODUCTS,
        "Squarespace",
        marks=("Product ID [Non Editable]|Variant ID [Non Editable]",),
        columns={
            "group": "Product ID [Non Editable]",
            "type": "Product Type [Non Editable]",
            "name": "Title",
            "barcode": "GTIN",
            **options("Option Value #", 6),
        },
        inherited=("name", "category", "type"),
        leave_out=(RowFilter("type", f"{SERVICE}|Digital|Gift card", "not goods"),),
        decimal=".",
    ),
    Layout(
        "Clover items",
        _PRODUCTS,
        "Clover",
        marks=("Clover ID", "Name", "Price|Quantity"),
        columns={
            "sku": "SKU",
            "barcode": "Product Code",
            "on_hand": "Quantity",
            "unit": "Price Unit",
            "attribute": "Variant Attribute",
            "variant": "Variant Option",
            "no_revenue": "Non-revenue item",
        },
        spare_sku="barcode",
        parents=RowFilter("attribute", ANYTHING),
        inherited=("category",),
        leave_out=(RowFilter("no_revenue", YES, "not goods"),),
        decimal=".",
    ),
    Layout(
        "Lightspeed R-Series items",
        _PRODUCTS,
        "Lightspeed R-Series",
        marks=("System ID", "Custom SKU|Manufact. SKU"),
        unless="Date|Sold|Quantity sold|Checked In|Order Qty",
        columns={
            "sku": "Custom SKU",
            "id": "System ID",
            "name": "Item|Description",
            "barcode": "UPC|EAN",
            "supplier_sku": "Vendor ID",
            "on_hand": "Qty.|Remaining",
            "price": "Price|Default Price|Sale Price",
            "cost": "Default Cost|Avg. Unit Cost|Avg. Cost",
            "style": "Matrix Description|Matrix",
            "type": "Item Type",
            "archived": "Archived|Archive",
        },
        spare_sku="id",
        leave_out=(RowFilter("archived", YES, "archived"),),
        untracked=RowFilter("type", "Non-Inventory"),
        decimal=".",
    ),
    Layout(
        "Exported plan",
        _PRODUCTS,
        marks=("Order", "Shelf|Backroom", "Backroom|Method|Order value"),
        columns={
            "ignored": "Order|Arrives|Shelf|Backroom|Order value|Next order day|Method|Weekly profit|Warnings|"
            "Transfer in|Transfer out",
            "site": "Site",
        },
        decimal=".",
    ),
    Layout(
        "Shopify products",
        _PRODUCTS,
        "Shopify",
        marks=("Variant SKU|Variant Price|Variant Inventory Qty|URL handle", "Handle|URL handle|Title"),
        columns={
            **_SHOPIFY,
            "supplier": "Vendor",
            "category": "Type|Product Category",
            "price": "Variant Price|Price",
            "full_price": "Variant Compare At Price|Compare-at price",
            "cost": "Cost per item|Variant Cost",
            "on_hand": "Variant Inventory Qty|Inventory quantity",
            "tracked": "Variant Inventory Tracker|Inventory tracker",
            "status": "Status",
            "gift_card": "Gift Card",
            "barcode": "Variant Barcode",
        },
        inherited=("name", "supplier", "category", "status", "gift_card"),
        leave_out=(RowFilter("status", "archived", "archived"), RowFilter("gift_card", YES, "gift cards")),
        untracked=RowFilter("tracked", BLANK),
        no_option="Default Title",
        decimal=".",
    ),
    Layout(
        "Loyverse items",
        _PRODUCTS,
        "Loyverse",
        marks=(
            "Handle|Sold by weight|Vendido por peso",
            f"{_LOYVERSE_TRACKED}|{_LOYVERSE_STOCK}|Available for sale *|Disponibles para la venta *",
        ),
        finder=loyverse,
        columns={
            "group": "Handle",
            "sku": "SKU|REF|UGS",
            **options("Option # value|Opción # valor|Option # valeur|Opção # valor|Option # Wert"),
            "price": "Default price|Price|Precio por defecto|Precio",
            "local_price": "Price *|Precio *|Prix *|Preço *|Preis *|Prezzo *",
            "cost": "Cost|Coste|Costo|Coût|Custo|Kosten",
            "on_hand": _LOYVERSE_STOCK,
            "tracked": _LOYVERSE_TRACKED,
            "component": "SKU of included item|REF del componente",
            "component_quantity": "Quantity of included item|Cantidad del componente",
            "by_weight": "Sold by weight|Vendido por peso|Vendu au poids|Nach Gewicht verkauft",
            "ignored": "Purchase cost|Costo de compra",
        },
        inherited=("name", "category", "supplier", "tracked"),
        leave_out=(RowFilter("component", ANYTHING, "bundles"),),
        untracked=RowFilter("tracked", NO),
        blanks="variable|variável|variabel|variabile",
        decimal=".",
    ),
    Layout(
        "Shopify inventory",
        _PRODUCTS,
        "Shopify",
        marks=(
            "Handle|Available (not editable)|On hand (current)",
            "Title|SKU",
            "Location",
            _SHOPIFY_AVAILABLE,
        ),
        columns={
            **_SHOPIFY,
            "site": "Location",
            "location": "Bin name",
            "on_hand": _SHOPIFY_AVAILABLE,
            "on_order": "Incoming (not editable)|Incoming",
            "committed": "Committed (not editable)|Committed",
        },
        inherited=("name",),
        blanks="not stocked",
        no_option="Default Title",
        stock_only=True,
    ),
    Layout(
        "Shopify inventory by location",
        _PRODUCTS,
        "Shopify",
        marks=("Handle", "Title", "Option1 Value|HS Code|COO"),
        columns={**_SHOPIFY, "ignored": "Option1 Name|Option2 Name|Option3 Name|HS Code|COO"},
        rest_are_locations=True,
        inherited=("name",),
        blanks="not stocked",
        no_option="Default Title",
        stock_only=True,
    ),
    Layout(
        "Square items",
        _PRODUCTS,
        "Square",
        marks=(_SQUARE_NAME, f"{_SQUARE_VARIATION}|Token|Jeton|トークン|{_SQUARE_STOCK}"),
        columns={
            "name": _SQUARE_NAME,
            "option1": _SQUARE_VARIATION,
            "category": "Reporting Category|Category|Categories",
            "price": "Price|Prix|Precio|価格",
            "local_price": "Price *|Prix *|Precio *|価格 *",
            "cost": "Default Unit Cost|Coût unitaire par défaut|Coste unitario predeterminado|"
            "Costo unitario predeterminado",
            "supplier": "Default Vendor Name|Nom du fournisseur par défaut|Nombre del proveedor predeterminado",
            "on_hand": _SQUARE_STOCK,
            "unit": "Unit and Precision|Unité et précision|Unidad y precisión",
            "archived": "Archived|Archivé|Archivado|アーカイブ済み",
            "type": "Item Type|Type d'article|Tipo de artículo",
        },
        leave_out=(
            RowFilter("archived", f"{YES}|O|S", "archived"),
            RowFilter("type", f"{SERVICE}|Digital|Event|Donation|Membership", "not goods"),
        ),
        blanks="variable|変動",
        no_option=SQUARE_PLAIN,
        decimal=".",
    ),
    Layout(
        "Lightspeed products",
        _PRODUCTS,
        "Lightspeed",
        marks=("supply_price|retail_price", "handle|variant_option_one_value|track_inventory|composite_sku"),
        columns={
            "group": "handle",
            "option1": "variant_option_one_value",
            "option2": "variant_option_two_value",
            "option3": "variant_option_three_value",
            "category": "product_category|type",
            "price": "retail_price",
            "cost": "supply_price",
            "on_hand": "inventory *",
            "tracked": "track_inventory",
            "component": "composite_sku",
            "component_quantity": "composite_quantity",
        },
        inherited=("name",),
        leave_out=(
            RowFilter("component", ANYTHING, "bundles", whole_group=True),
            RowFilter("sku", "vend-discount|vend-internal-gift-card", "not goods"),
        ),
        untracked=RowFilter("tracked", NO),
        decimal=".",
    ),
    Layout(
        "WooCommerce products",
        _PRODUCTS,
        "WooCommerce",
        marks=(_WOO_PRICE, "Published|Visibility in catalog|Parent|Is featured?|Tax status|Ebeveyn"),
        finder=woocommerce,
        columns={
            "type": "Type|Tür|Typ|Tipo|Тип|タイプ",
            "price": _WOO_PRICE,
            "cost": "Cost of goods|Meta: _wc_cog_cost|Meta: _alg_wc_cog_cost",
            "on_hand": "Stock|Stok|Lager|Bestand|Lagerbestand|Inventario|"
            "Magazzino|Voorraad|Estoque|Запасы|在庫",
            "id": "ID|Kimlik",
            "parent": "Parent|Ebeveyn|Übergeordnetes Produkt|Superior|Genitore|Hoofd|Ascendente",
            "sale_price": "Sale price|Angebotspreis|Tarif promo|Precio rebajado|Prezzo in offerta|Actieprijs",
            "sale_starts": "Date sale price starts",
            "sale_ends": "Date sale price ends",
            "ignored": "In stock?",
        },
        parents=RowFilter("type", "variable|variable-subscription"),
        leave_out=(
            RowFilter("type", "variable|grouped|variable-subscription", "parents of other products"),
            RowFilter("type", "bundle|woosb|composite", "bundles"),
            RowFilter("type", "virtual|external", "virtual or external"),
        ),
        blanks="parent",
    ),
    Layout(
        "Odoo inventory",
        _PRODUCTS,
        "Odoo",
        marks=(
            "Product|product_id|Prodotto|Produkt|Produit|Producto",
            "Inventoried Quantity|Counted Quantity|Reserved Quantity|Lot/Serial Number|location_id|"
            "inventory_diff_quantity|inventory_quantity_auto_apply",
        ),
        unless="SKU|Price",
        columns={
            "item": "Product|product_id|Prodotto|Produkt|Produit|Producto",
            "site": "Location|location_id|Ubicazione|Lagerort|Emplacement|Ubicación",
            "on_hand": f"Available Quantity|On Hand Quantity|{_ODOO_STOCK}|Inventoried Quantity|Quantity",
            "committed": "Reserved Quantity|reserved_quantity|Reserved|Quantità riservata|Reservierte Menge|"
            "Quantité réservée|Cantidad reservada",
            "ignored": "inventory_quantity",  # the counted quantity, which is 0 until someone counts
        },
        stock_only=True,
        row_per_lot=True,
        decimal=".",
    ),
    Layout(
        "Odoo products",
        _PRODUCTS,
        "Odoo",
        marks=(f"{_ODOO_SKU}|External ID|Forecasted Quantity", f"{_ODOO_SIGNS}|{_ODOO_TYPE}|{_ODOO_STOCK}"),
        unless="SKU|Order Reference|Order Date|Date",
        finder=odoo,
        columns={
            "sku": _ODOO_SKU,
            "option1": "Variant Values|Attribute Values",
            "category": "Product Category|categ_id|Categoria prodotto|Produktkategorie|Catégorie de produits|"
            "Categoría de producto|Productcategorie",
            "price": "Sales Price|list_price|lst_price|Public Price|Prezzo di vendita",
            "cost": "Cost|standard_price",
            "supplier": "Vendors/Vendor|Vendors|seller_ids/partner_id",
            "on_hand": _ODOO_STOCK,
            "on_order": "Incoming|incoming_qty",
            "type": _ODOO_TYPE,
            "active": "Active|Attivo|Aktiv|Actif|Activo|Actief",
            "tracked": "Track Inventory|is_storable",
        },
        untracked=RowFilter("tracked", f"{NO}|{BLANK}"),
        leave_out=(
            RowFilter("type", f"{SERVICE}|Combo", "services"),
            RowFilter("active", NO, "archived"),
        ),
        decimal=".",
    ),
)
