"""The headers that mean each column, best first. Case, accents, spacing and punctuation don't matter.

A column's own title always comes first and is not repeated here. A word that could mean two things, such as
`Order`, `Shelf`, `Minimum` or `Weekly sales`, has no place here: a wrong match is worse than none.
"""

from collections.abc import Mapping
from functools import cache

from omniplanner.domain.columns import DEFAULT_COLUMNS, PRODUCT_COLUMNS, Column, Kind
from omniplanner.domain.offers import FROM_QUANTITY
from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.cells import Cell
from omniplanner.spreadsheets.reading.parsing.text import fold, words

_BY_THE_CASE = {
    "case_cost": Column("case_cost", "Case cost", Kind.MONEY, "What you pay for one whole Case pack."),
    "purchase_unit": Column(
        "purchase_unit", "Purchase unit", Kind.TEXT, "What Cost is for, such as Case of 12."
    ),
}
# What a list of products may give beside their own columns. Reading turns these into Cost, On hand and
# Expiries.
STOCK_LIST_COLUMNS = _BY_THE_CASE | {
    "available": Column("available", "Free stock", Kind.NUMBER, "On hand less what is committed.", lowest=-1e9),
    "committed": Column("committed", "Committed", Kind.NUMBER, "The part of On hand that is sold or reserved."),
    "expires": TableKind.EXPIRIES.columns["expires"],
}
_NAMING = {key: PRODUCT_COLUMNS[key] for key in ("name", "barcode")}
_UNIT = {"unit": Column("unit", "Unit", Kind.TEXT, "What the quantity counts, such as Case of 12, dozen or g.")}
_DISCOUNT = {"discount": Column("discount", "Discount rate", Kind.RATE, "What comes off the price.", highest=1)}
_SUPPLIED = ("sku", "name", "barcode", "supplier_sku", "cost", "case_pack", "minimum_order")
_OFFERED = (*_SUPPLIED, "supplier", "lead_time", "landed_cost")

COLUMNS: dict[TableKind, Mapping[str, Column]] = {
    TableKind.PRODUCTS: PRODUCT_COLUMNS | STOCK_LIST_COLUMNS,
    TableKind.SUPPLIERS: DEFAULT_COLUMNS,
    TableKind.SETTINGS: {key: Column(key, key.capitalize(), Kind.TEXT, "") for key in ("setting", "value")},
    TableKind.ORDERS: TableKind.ORDERS.columns | _NAMING | _UNIT,
    TableKind.EVENTS: TableKind.EVENTS.columns,
    TableKind.EXPIRIES: TableKind.EXPIRIES.columns | _NAMING,
    TableKind.KITS: {**TableKind.KITS.columns, "name": PRODUCT_COLUMNS["name"], **_UNIT},
    TableKind.SUPPLIER_LIST: {key: PRODUCT_COLUMNS[key] for key in _OFFERED}
    | _BY_THE_CASE
    | _DISCOUNT
    | {FROM_QUANTITY.key: FROM_QUANTITY},
    TableKind.SALES: TableKind.SALES.columns | _NAMING | _UNIT,
    TableKind.SITES: DEFAULT_COLUMNS | TableKind.SITES.columns,
    TableKind.TRANSFERS: TableKind.TRANSFERS.columns | _NAMING,
}

QUANTITY = (
    "Quantity|Qty|Count|Menge|Anzahl|Stückzahl|Quantité|Qté|Cantidad|Quantità|Aantal|Quantidade|Miktar|Adet|"
    "Ilość|Antal|Количество|数量"
)
DATE = "Date|Day|Datum|Fecha|Data|Tarih|Dato|Дата|日付|日期"
PLACED_ON = (
    "Order date|Purchase order date|PO date|Date ordered|Ordered on|Placed on|Date placed|Issue date|"
    "Bestelldatum|Date de commande|Fecha de pedido|Fecha del pedido|Data ordine|Besteldatum|Orderdatum"
)
CREATED = "Created|Created at|Created on|Created date|Date created|Creation date|Date added|Added on"
SOLD = (
    "Units|Units sold|Quantity sold|Qty sold|Sold|Sold quantity|Items sold|Net quantity|Net items sold|"
    "Sales quantity|Sales qty|Sales units|Unit sales|Verkaufte Menge|Quantité vendue|Cantidad vendida|Unidades"
)
ARRIVES = (
    "Arrives|Arrival|Arrival date|Arriving|ETA|Expected|Expected date|Expected arrival|Expected delivery|"
    "Expected delivery date|Delivery date|Delivery|Due|Due date|Lieferdatum|Liefertermin|Date de livraison|"
    "Fecha de entrega|Data di consegna|Leverdatum|Promised date|Date promised|Promise date|Promised|"
    "Expected receipt date|Expected on|Due on|Estimated arrival|Estimated delivery"
)
ORDERED = (
    "Order quantity|Order qty|Quantity ordered|Qty ordered|Ordered quantity|Ordered qty|Units ordered|"
    "Bestellmenge|Bestellte Menge|Quantité commandée|Qté commandée|Cantidad pedida|Quantità ordinata|"
    "Besteld aantal|Aantal besteld|Quantidade pedida"
)
OUTSTANDING = "Open quantity|Outstanding|Qty to receive|Quantity to receive|On order|Incoming"
PURCHASE_ORDER = "PO|PO no|PO number|Purchase order|Purchase order number"
BUYER = (
    "Customer|Customer name|Customer email|Customer ID|Client|Client name|Buyer name|Ordered by|Ordered for|"
    "Reserved for|Sold to|Sales order|Sales order number|SO number|Kunde|Kundenname|Kundin|Nom du client|"
    "Cliente|Nombre del cliente|Klant|Klantnaam|Kund|Klient|Asiakas|Zákazník|Müşteri|Клиент|Покупатель|顧客|"
    "顧客名|客户|客戶|고객"
)
STOCK = (
    "On hand|Quantity on hand|Qty on hand|On hand quantity|On hand qty|Units on hand|Stock on hand|QOH|SOH|"
    "Stock|Current stock|Stock level|Stock quantity|Stock qty|Stock count|Quantity in stock|Qty in stock|"
    "Units in stock|Inventory|Inventory quantity|Inventory qty|Inventory level|Current inventory|"
    "Current quantity|Available quantity|Quantity available|Qty available|Bestand|Lagerbestand|"
    "Quantité en stock|Existencias|Inventario|Giacenza|Magazzino|Scorte|Voorraad|Estoque|Stok|Stok miktarı|"
    "Stan magazynowy|Lager|Lagersaldo|Остаток|Запасы|在庫|在庫数|库存|庫存|재고|재고수량|"
    "库存数量|庫存數量|在庫数量|Total stock|Stock total|Physical stock|Actual quantity on hand|"
    "Stock actual|Stock actuel|Estoque atual|Aktueller Bestand|"
    "Closing stock|Closing quantity|Closing balance quantity"
)
AVAILABLE = (
    "Available|Available (not editable)|Available quantity|Quantity available|Qty available|Available qty|"
    "Available stock|"
    "Stock available|Available for sale|Available to sell|Free stock|Free to use|Free To Use Quantity|free_qty|"
    "Verfügbar|Verfügbarer Bestand|Disponible|Stock disponible|Disponibile|Beschikbaar|Disponível"
)
SERVICE = "Service|Servizio|Servicio|Serviço|Dienstleistung|Dienst|Hizmet|Usługa|Tjänst|Услуга|服务|サービス"
SYNONYMS = {
    "sku": "SKU no|SKU code|SKU number|SKU ID|Product SKU|Item SKU|Variant SKU|"
    "Product variant SKU|Custom SKU|Stock code|"
    "Item code|Product code|Article number|Article no|Article code|Art no|Item number|Item no|Product number|"
    "Product no|Part number|Part no|Internal reference|Artikelnummer|Artikelnr|Art.-Nr.|Artikelcode|UGS|"
    "Code article|Référence|Referencia|Código|Codice|Codice articolo|COD|Stok kodu|Stok kodu (SKU)|Ürün kodu|"
    "Kod|Varenummer|Артикул|商品コード|货号|貨號|상품코드|"
    "商品编码|商品编号|品番|Inventory item code|"
    "Item ID|Product ID|Code|Ref|Reference|PLU",
    "name": "Product name|Item name|Article name|Product title|Product|Item|Article|Title|Artikelname|"
    "Produktname|Bezeichnung|Artikelbezeichnung|Artikel|Produkt|Nom|Nom du produit|Désignation|Libellé|Produit|"
    "Nombre|Producto|Artículo|Nome|Prodotto|Articolo|Produto|Naam|Productnaam|Omschrijving|İsim|Ürün adı|Nazwa|"
    "Namn|Navn|Название|Наименование|Имя|商品名|名前|名称|Product description|Item description|Description|"
    "Descripción|Descrizione|Descrição|Beschreibung|Particulars|Stock item|Row Labels|Zeilenbeschriftungen|"
    "Étiquettes de lignes|Etiquetas de fila|Etichette di riga|Rijlabels|Menu item|"
    "Nombre del producto|Nome do produto|Nome prodotto|"
    "商品名称|品名|名稱|商品名稱|상품명|품명",
    "supplier": "Supplier name|Vendor|Vendor name|Default vendor|Preferred vendor|"
    "Default supplier|Preferred supplier|Main supplier|Primary supplier|"
    "Wholesaler|Distributor|Lieferant|Fournisseur|"
    "Proveedor|Fornitore|Fornecedor|Leverancier|Tedarikçi|Dostawca|Leverantör|Поставщик|仕入先|供应商",
    "category": "Product category|Categories|Product group|Product type|Group|Department|Kategorie|Kategorien|"
    "Warengruppe|Catégorie|Catégories|Categoría|Categorías|Categorie|Categorieën|Kategori|Kategoriler|"
    "Kategoria|Категория|カテゴリ",
    "barcode": "Bar code|Barcodes|Variant barcode|Variant barcodes|Product barcode|Item barcode|EAN|EAN13|"
    "EAN code|"
    "UPC|UPC code|UPC/EAN|EAN/UPC|GTIN|GTIN, UPC, EAN, or ISBN|ISBN|JAN code|Strichcode|Code-barres|"
    "Código de barras|Codice a barre|Streepjescode|Barkod|Kod kreskowy|Штрихкод|JANコード|条码|条形码",
    "supplier_sku": "Supplier code|Supplier item code|Supplier product code|Supplier part number|"
    "Supplier item no|"
    "Supplier ref|Supplier reference|Vendor SKU|Vendor code|Default vendor code|Vendor item number|"
    "Vendor part number|Vendor product code|Vendors/Vendor Product Code|Lieferantenartikelnummer|"
    "Référence fournisseur|Referencia proveedor|Codice articolo fornitore",
    "unit": "UoM|U/M|Unit of measure|Unit of measurement|Unit name|Measure|Stock unit|Stock UoM|"
    "Base unit|"
    "Sales unit|Selling unit|Usage unit|Order Lines/Unit of Measure|Order Lines/Unit|Product UoM|uom_id|"
    "Einheit|"
    "Maßeinheit|Mengeneinheit|ME|Unité|Unité de mesure|Unidad|Unidad de medida|Unità|Unità di misura|UM|"
    "Eenheid|Maateenheid|Unidade|Birim|Jednostka|Enhet|Ед. изм.|単位|单位",
    "case_cost": "Case price|Cost per case|Price per case|Pack cost|Cost per pack|Carton cost|Carton price|"
    "Cost per carton|Box cost|Cost per box|Outer cost|Outer price|Kartonpreis|Gebindepreis|VPE-Preis|"
    "Prix du colis|Prix colis|Precio por caja|Coste por caja|Prezzo cartone|Doosprijs",
    "purchase_unit": "Purchase UoM|Purchase unit of measure|Buying unit|Order unit|Cost unit|Cost UoM|"
    "Einkaufseinheit|Unité d'achat|Unidad de compra",
    "available": AVAILABLE,
    "committed": "Committed stock|Committed quantity|Quantity committed|Qty committed|Reserved|Reserved stock|"
    "Reserved quantity|Reserved qty|Qty reserved|Allocated|Allocated stock|Qty allocated|On sales order|"
    "Qty on SO|Quantity on sales order|On SO|Quantity reserved|Quantity allocated|Allocated qty|"
    "Allocated quantity|"
    "Reserviert|Réservé|Quantité réservée|Reservado|Comprometido|Impegnato|Riservato|Gereserveerd",
    "owed": "Backordered|Backorders|Backorder|Units owed|Qty owed|Backordered quantity|Backorder quantity|"
    "Backorder qty|Qty backordered|On backorder|"
    "Customer backorders|Owed to customers|Pre-ordered|Pre-orders|Rückstand|Reliquat",
    "backorders_allowed": "Allow backorders|Allow backorder|Backorder allowed|Variant Inventory Policy|"
    "Inventory policy|"
    "Continue selling when out of stock|Lieferrückstände erlaubt|"
    "Autoriser les commandes en réapprovisionnement|"
    "Permitir reservas de productos agotados",
    "kit": "Kit SKU|Kit code|Bundle|Bundle SKU|Multipack|Multipack SKU|Set|Set SKU|Pack SKU|Parent SKU|"
    "Assembly|"
    "Parent|Composite|Recipe|Stückliste|Lot|Paquete",
    "location": "Location name|Aisle|Bin|Bin name|Bin location|Shelf location|Lagerort|"
    "Lagerplatz|Emplacement|Ubicación|Locatie",
    "price": "Regular price|Selling price|Sell price|Sales price|Retail price|Unit price|Price per unit|Retail|"
    "Price incl. VAT|Verkaufspreis|VK|VK-Preis|Preis|Prix de vente|Prix|Precio de venta|PVP|Precio|"
    "Prezzo di vendita|Prezzo|Verkoopprijs|Prijs|Preço de venda|Preço|Satış fiyatı|Fiyat|Cena|Pris|Цена|価格|"
    "販売価格|売価|零售价|销售价|零售價|价格|售价|價格|售價|가격|판매가|Sale price|List price|P. venta|"
    "Precio unitario|Prix unitaire|Prezzo unitario",
    "cost": "Unit cost|Cost price|Cost per unit|Cost per item|Item cost|Purchase price|Purchase cost|Buy price|"
    "Buying price|Supply price|Default cost|Cost of goods|Einkaufspreis|EK|EK-Preis|Kosten|Prix d'achat|Coût|"
    "Coste|Costo|Precio de compra|Precio de coste|Prezzo di acquisto|Inkoopprijs|Kostprijs|Custo|Maliyet|"
    "Alış fiyatı|Koszt|Cena zakupu|Inköpspris|Себестоимость|原価|成本|进价|원가|"
    "仕入価格|仕入単価|进货价|成本价|進價|매입가|Average cost|Avg cost|Precio de costo|Preço de custo|"
    "Average unit cost|Avg unit cost|"
    "Preço de compra|Prezzo di costo|P. compra",
    "tax_in_price": "Tax included in price|VAT in price",
    "on_hand": f"{STOCK}|In stock|Available|{QUANTITY}|Actual qty",
    "on_order": "Incoming|Quantity on order|Qty on order|Units on order|"
    "Qty on PO|Quantity on purchase order|On PO|On purchase order|In transit|Inbound|Bestellt|In bestelling",
    "on_shelf": "On the shelf|Shelf stock|Shelf quantity|Units on shelf",
    "store_demand": "In-store demand|Shop demand|Offline demand|Walk-in demand|Store daily demand|"
    "Daily store demand|Store sales per day|Daily demand|Demand|Daily sales|Average daily sales|Sales per day",
    "online_demand": "Web demand|Webshop demand|E-commerce demand|Online daily demand|Daily online demand|"
    "Online sales per day",
    "lead_time": "Lead days|Supplier lead time|Delivery time|Delivery days|Days to deliver|Lieferzeit|Délai|"
    "Délai de livraison|Plazo de entrega|Tempo di consegna|Levertijd|Prazo de entrega",
    "order_days": "Order day|Ordering days|Order weekdays|Bestelltage|Bestelltag|Besteldagen|Jours de commande",
    "order_every": "Review period|Order interval|Order cycle|Order frequency",
    "next_order": "Next order date",
    "case_pack": "Pack size|Case size|Pack|Case quantity|Case qty|Pack quantity|Pack qty|Units per case|"
    "Units per pack|Order multiple|VPE|Verpackungseinheit|Colisage",
    "minimum_order": "Minimum order quantity|Minimum order qty|Min order|Min order qty|Min order quantity|MOQ|"
    "Mindestbestellmenge",
    "maximum_cover": "Max cover|Maximum days of cover|Max days of cover",
    "order_cost": "Ordering cost|Fixed order cost|Cost per order",
    "shipping_cost": "Shipping|Fulfilment cost|Fulfillment cost|Versandkosten|Verzendkosten",
    "shelf_life": "Days of shelf life|Haltbarkeit|Houdbaarheid|Vida útil|Durée de conservation",
    "shelf_capacity": "Shelf space|Shelf max|Shelf maximum|Max on shelf",
    "shelf_minimum": "Shelf min|Min on shelf|Display minimum|Minimum display",
    "launched": "Launch date|Release date|First available",
    "time_zone": "Zeitzone|Fuseau horaire|Zona horaria",
    "discontinued": "End of line|Delisted|Auslaufartikel",
    "assumed_margin": "Margin|Gross margin",
    "minimum_order_value": "Min order value|Minimum order amount|Minimum spend|MOV|Mindestbestellwert",
    "delivery_fee": "Delivery charge|Delivery cost|Carriage|Freight|Freight charge|Lieferkosten|Frais de port",
    "free_delivery_from": "Free delivery over|Free delivery above|Free shipping from|Free shipping over|"
    "Free freight over|Carriage paid|Frei Haus ab|Franco de port",
    "store_name": "Shop name|Business name",
    "address": "Store address|Shop address|Supplier address|Postal address|Adresse|Anschrift|Dirección|Adres",
    "email": "Email address|Order email|Supplier email|Store email",
    "account_number": "Account|Account no|Customer number|Customer no|Kundennummer",
    "terms": "Payment terms|Zahlungsbedingungen",
    "order_note": "Purchase order note|PO note",
    "currency": "Currency code|Währung|Devise|Moneda|Valuta",
    "exchange_rate": "FX rate|Wechselkurs|Taux de change",
    "setting": "Settings|Name|Parameter|Key|Option",
    "value": "Values",
    "quantity": f"{OUTSTANDING}|{ORDERED}|Ordered|{QUANTITY}|Units|Bestellt|Commandé|Ordinato|Besteld",
    "arrives": f"{ARRIVES}|{DATE}",
    "start": "Start|Starts|Starting|Start date|From date|Date from|Valid from|Begin|Begins|Beginn|First day|"
    f"Von|Du|Desde|Dal|Van|{DATE}",
    "end": "End|Ends|Ending|End date|To date|Date to|Valid to|Valid until|Until|Through|Thru|Finish|Last day|"
    "Ende|Bis|Au|Hasta|Al|Tot",
    "expires": "Expiry|Expiry date|Exp date|Expiration|Expiration date|Expires on|Use by|Use by date|"
    "Best before|"
    "Best before date|Sell by|Sell by date|Last day of sale|MHD|Mindesthaltbarkeitsdatum|Ablaufdatum|DLC|"
    "Date de péremption|Caducidad|Fecha de caducidad|Scadenza|THT",
    "store_factor": "Store multiplier|In-store factor|Shop factor",
    "online_factor": "Online multiplier|Web factor",
    "date": f"Sale date|Sales date|Order date|Invoice date|Transaction date|Receipt date|Posting date|"
    "Document date|"
    f"Rechnungsdatum|Belegdatum|Buchungsdatum|{DATE}|Date time|"
    "Date ordered|Ordered on|Ordered at|"
    "Timestamp|Sold at|Created at|Verkaufsdatum|Bestelldatum|Date de commande|Fecha del pedido",
    "units": f"{SOLD}|{QUANTITY}|Sales|Actual qty|Quantity change|Qty change|Stock change|Adjustment|{ORDERED}",
    "channel": "Sales channel|Kanal|Canal|Canale|Kanaal",
    "in_stock": "Available|Was in stock",
}
SITE = "Site|Branch|Outlet|Store|Store name|Shop|Filiale|Magasin|Tienda|Sucursal|Negozio|Vestiging"
SITE += "|Site name|Branch name|Outlet name|Shop name|Succursale|Niederlassung|Filiaal|Filial|Loja|Şube|店舗"
VAGUE_SITE = "Deliver to|Ship to|Destination|Location|Warehouse"  # these may as well head aisles or addresses
ORDER_NUMBER = (
    "Invoice no|Invoice|Invoice number|Order number|Order no|Order ID|Order|Receipt number|Receipt|Receipt no|"
    "Transaction ID|Transaction|Bestellnummer|Rechnungsnummer"
)
SHEET_NAMES = {
    TableKind.PRODUCTS: "Product|Items|Stock|Inventory|Catalogue|Catalog|Artikel|Produkte|Produits|Productos",
    TableKind.SUPPLIERS: "Supplier|Vendors|Lieferanten|Fournisseurs|Proveedores|Fornitori|Leveranciers",
    TableKind.SETTINGS: "Defaults|Einstellungen|Paramètres|Ajustes",
    TableKind.ORDERS: "Open order|Purchase orders|On order|Incoming|Deliveries|Offene Bestellungen",
    TableKind.EXPIRIES: "Expiry dates|Best before|Use by",
    TableKind.KITS: "Bundles|Multipacks|Sets|Recipes|Bill of materials|BOM",
    TableKind.SITES: "Branches|Outlets|Filialen|Standorte|Sucursales",
    TableKind.TRANSFERS: "Stock transfers|Umlagerungen|Transferts|Traspasos",
    TableKind.EVENTS: "Promotions|Aktionen",
    TableKind.SALES: "Sales history|Verkäufe|Ventes|Ventas|Vendite",
}


@cache
def headers_of(kind: TableKind) -> dict[str, str]:
    """For each of the table's columns, the headers that mean it."""
    headers = {key: f"{each.title}|{SYNONYMS.get(key, each.title)}" for key, each in COLUMNS[kind].items()}
    if kind is TableKind.SUPPLIERS:
        headers["supplier"] += "|Name|Company"
    if kind is TableKind.EXPIRIES:
        headers["quantity"] = f"{QUANTITY}|Units|{STOCK}"
    if kind is TableKind.PRODUCTS:  # in the sales, that is who sold it
        headers["unit"] += "|Sold by"
    if kind is TableKind.KITS:
        headers["sku"] = (
            f"Component SKU|Part SKU|Child SKU|Component|Part|Child|Ingredient|Komponente|{headers['sku']}"
        )
        headers["quantity"] = f"{QUANTITY}|Component quantity|Component qty|Qty per kit|Quantity per kit|Units"
        headers["quantity"] += "|Qty per|Quantity per|Pieces|Pcs|Multiplier|Pack size|Units per pack|Stück"
    if kind is TableKind.SUPPLIER_LIST:  # their price is our cost, and what they advise us to charge is neither
        headers["cost"] += (
            "|Your price|Net price|Trade price|Wholesale price|Wholesale|Unit price|Price per unit|Price each|"
            "Price|Rate|Nettopreis|Einzelpreis|Preis|Prix unitaire|Prix HT|Prix|Precio unitario|Precio|"
            "Prezzo unitario|Prezzo|Prijs|Preço|Preis netto|Price ex VAT|Prix net|Prix unitaire HT|PU HT|"
            "Precio neto|Prezzo netto|Dealer price|Net|List price"
        )
        headers["purchase_unit"] += f"|Unit|Per|{SYNONYMS['unit']}"
        headers["case_cost"] += "|Pack price|Box price"
        headers["minimum_order"] += "|Min qty|Min quantity|Minimum qty|Minimum quantity|Mindestmenge"
        headers["from_quantity"] += (
            "|From qty|Qty from|Quantity from|From units|Break|Break qty|Break quantity|Qty break|"
            "Quantity break|"
            "Price break|Tier quantity|Tier qty|Qty range|Quantity range|Ab Menge|Menge ab|Ab Stück|Staffel|"
            "Staffelmenge|À partir de|Quantité minimum|Qté min|Palier|Cantidad mínima|Cantidad desde|"
            "Quantità minima|Vanaf aantal|Staffelaantal"
        )
        # A maker's name in a supplier's list is not another supplier.
        headers["supplier"] = "Supplier|Supplier name|Vendor|Vendor name|Lieferant|Fournisseur|Proveedor|"
        headers["supplier"] += "Fornitore|Leverancier|Fornecedor"
    if kind is TableKind.ORDERS:
        headers["unit"] = f"Unit|UoM|Purchase unit|{SYNONYMS['purchase_unit']}|{headers['unit']}|Packaging"
        headers["unit"] += "|Pack type|Gebinde"
    if kind is TableKind.EVENTS:
        headers["sku"] += "|Product|Item|Product name|Item name|Article|Barcode|EAN|UPC|GTIN"
        headers["discount"] += (
            "|Discount %|Discount rate|Discount percent|Discount percentage|% off|Percent off|Markdown|Rabatt|"
            "Nachlass|Remise|Réduction|Descuento|Sconto|Korting|Desconto"
        )
        headers["kind"] += (
            "|Event type|Event kind|Promotion type|Promo type|Type of promotion|Mechanic|Aktionsart|"
            "Type de promotion|Tipo de promoción|Tipo di promozione|Actiesoort"
        )
    return headers


def is_known(header: Cell) -> bool:
    return isinstance(header, str) and len(header) < 80 and fold(header) in _known()


@cache
def _known() -> frozenset[str]:
    return frozenset(word for kind in TableKind for each in headers_of(kind).values() for word in words(each))
