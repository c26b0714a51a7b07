"""What tills and accounts write in a column such as Type or Status. Case, accents and spacing don't matter."""

import re
from enum import StrEnum
from functools import cache

from omniplanner.spreadsheets.reading.layouts import row_words
from omniplanner.spreadsheets.reading.parsing.text import fold, words

# Found within the folded name of a channel or a place.
ONLINE = re.compile(
    "online|web|internet|ecom|eshop|enligne|enlinea|amazon|ebay|etsy|shopify$|woocommerce|marketplace|^app$"
)
TENDERS = (
    "cash|card|debit|debit card|credit card|visa|mastercard|paypal|cheque|check|bar|Karte|espèces|efectivo"
)
SUPPLIER = "supplier|vendor|manufacturer|Lieferant|fournisseur|proveedor|fornitore|leverancier|fornecedor"
# The type of a product whose variant has a row of its own.
PARENT = (
    "configurable|configurable product|variable|variable product|parent|master|konfigurierbar|configurabile|"
    "configurável|configureerbaar|padre|Hauptartikel|Vaterartikel"
)
CHILD = (
    "simple|simple product|child|variation|variant|virtual|einfach|semplice|simples|hijo|Variante|Kindartikel"
)
# The names of rows that are money, and no goods.
CHARGES = (
    "tip|tips|gratuity|Trinkgeld|pourboire|propina|propinas|mancia|fooi|gorjeta|dricks|drikkepenge|napiwek|"
    "bahşiş|чаевые|チップ|小费|custom amount|custom item|custom sale|manual transaction|open amount|"
    "individueller Betrag|benutzerdefinierter Betrag|eigener Betrag|freier Betrag|montant personnalisé|"
    "montant libre|importe personalizado|monto personalizado|importo personalizzato|aangepast bedrag|"
    "valor personalizado|montante personalizado|eget belopp|anpassat belopp|valfritt belopp|"
    "kwota niestandardowa|任意の金額|shipping|"
    "shipping fee|postage|delivery fee|delivery charge|service charge|service fee|surcharge|"
    "Versand|Versandkosten|frais de port|frais de livraison|gastos de envío|spese di spedizione|verzendkosten|"
    "discount|Rabatt|remise|descuento|sconto|korting|desconto|rounding|Rundung|arrondi|redondeo|donation"
)

# The kind of a row of sales.
SALE = (
    "sale|sales|sold|sell|sale line|regular|normal|standard|item|product|goods|line item|order|receipt|payment|"
    "invoice|tax invoice|sales invoice|customer invoice|sales receipt|sales order|cash sale|credit sale|"
    "retail sale|POS sale|out|stock out|issue|shipment|dispatch|Verkauf|Rechnung|Barverkauf|Abgang|Ausgang|"
    "vente|facture|ticket|sortie|venta|factura|salida|vendita|fattura|scontrino|scarico|verkoop|factuur|venda|"
    "inv|delivery note|Lieferschein|Bon|Kassenbon|albarán|paragon|faktura|"
    "fatura|saída|satış|sprzedaż|försäljning|продажа|销售|売上|販売"
)
REFUND = (
    "refund|refunds|return|returns|credit|credit note|credit memo|refund receipt|sales return|sale return|"
    "customer return|sales credit|sales credit note|customer credit note|return in|Retoure|Rückgabe|"
    "Rückerstattung|Gutschrift|Erstattung|retour|retour client|avoir|remboursement|devolución|reembolso|abono|"
    "nota de crédito|factura rectificativa|reso|rimborso|nota di credito|creditnota|terugbetaling|devolução|"
    "CN|CRN|CM|ret|rtn|"
    "iade|zwrot|retur|возврат|退货|退款|返品|返金"
)
MOVEMENT = (
    "purchase|purchases|purchased|purchase order|purchase invoice|purchase receipt|purchase return|PO|bill|"
    "expense|buy|bought|receive|received|receiving|item receipt|goods receipt|goods received|goods in|GRN|in|"
    "stock in|restock|vendor credit|supplier credit|supplier return|return to supplier|return to vendor|"
    "debit note|transfer|transfer in|transfer out|stock transfer|adjustment|adjust|stock adjustment|"
    "inventory adjustment|inventory qty adjust|inventory starting value|correction|count|recount|stock count|"
    "stocktake|inventory count|opening|opening stock|opening balance|initial stock|waste|wastage|write-off|"
    "written off|damage|damaged|loss|lost|theft|shrink|shrinkage|scrap|spoilage|breakage|Einkauf|Wareneingang|"
    "Zugang|Eingang|Umlagerung|Inventur|Korrektur|Schwund|Bruch|achat|réception|entrée|transfert|ajustement|"
    "inventaire|casse|perte|compra|entrada|traspaso|transferencia|ajuste|merma|acquisto|carico|trasferimento|"
    "receive items|inventory recount|stock entry|stock reconciliation|adj|pur|xfer|PZ|przyjęcie|"
    "payout|fee|other fee|shipping label|Auszahlung|"
    "rettifica|inkoop|ontvangst|correctie|derving|alış|zakup|inköp|закупка|采购|入库|仕入|入荷"
)

# Its status.
CANCELLED = (
    "cancelled|canceled|cancel|void|voided|cancelado|cancelada|anulado|annulé|annulée|annullato|storniert|"
    "abgebrochen|geannuleerd|iptal edildi|anulowane|anulada|annullata|Storno|cancellation|deleted|reversed|"
    "取消|已取消|キャンセル"
)
REFUNDED = (
    "refunded|fully refunded|returned|erstattet|rückerstattet|remboursé|remboursée|reembolsado|devuelto|"
    "rimborsato|terugbetaald"
)
NOT_YET_SOLD = (
    "draft|quote|quotation|estimate|pro forma|proforma invoice|parked|saved|abandoned|failed|declined|rejected|"
    "expired|test|training|Entwurf|Angebot|fehlgeschlagen|brouillon|devis|borrador|presupuesto|bozza|"
    "preventivo|offerte|checkout draft|auto draft|trash|cart|abandoned cart|abandoned checkout|wc-pending|"
    "rascunho|concept|utkast|szkic|taslak|черновик|下書き|草稿"
)
SOLD_STATUS = (
    "complete|completed|closed|done|finished|ok|success|successful|valid|active|paid|fully paid|partially paid|"
    "unpaid|not paid|overdue|due|open|sent|viewed|approved|authorized|authorised|captured|settled|confirmed|"
    "accepted|posted|invoiced|partially invoiced|locked|pending|processing|processed|in progress|on hold|"
    "fulfilled|unfulfilled|partially fulfilled|shipped|shipping|unshipped|partially shipped|dispatched|"
    "delivered|collected|picked up|ready for pickup|awaiting shipment|awaiting dispatch|awaiting pickup|"
    "partial|handed over|"
    "partially refunded|layby|layby closed|layaway|on account|on account closed|dispatched closed|"
    "picked up closed|bezahlt|abgeschlossen|versendet|offen|in Bearbeitung|gebucht|Verkaufsauftrag|payé|payée|"
    "terminé|terminée|livré|livrée|en cours|fermé|bon de commande|pagado|pagada|completado|cerrado|entregado|"
    "enviado|procesando|pedido de venta|pagato|completato|chiuso|spedito|ordine di vendita|betaald|afgerond|"
    "voltooid|verkooporder|pago|concluído|fechado|完成|已完成|完了"
)

# The status of a product.
INACTIVE = (
    "inactive|not active|archived|deleted|disabled|deactivated|inaktiv|archiviert|inactif|archivé|inactivo|"
    "archivado|0|no|false|inattivo|archiviato|inactief|gearchiveerd|inativo"
)
ENDED = "discontinued|end of line|EOL|delisted|obsolete|do not reorder|Auslauf|arrêté|descatalogado"
ACTIVE = (
    f"{ENDED}|1|yes|true|active|"
    "enabled|live|published|unpublished|draft|hidden|current|new|ok|good|available|for sale|"
    "in stock|out of stock|sold out|low|low stock|reorder|order|ordered|on order|backorder|overstock|seasonal|"
    "aktiv|actif|activo|attivo|actief|ativo"
)

_REMARK = re.compile(r" - |[(:]| (?:by|von|vom|durch|par|por) ")
_UNSOLD = "draft|abandoned|quote|quotation|Entwurf|brouillon|borrador|bozza"  # as any word of a status


class Meaning(StrEnum):
    SALE = "sale"
    OUTFLOW = "outflow"  # a sale in a list of stock movements, where its units are negative
    REFUND = "refund"  # its units subtract, whatever their sign
    UNDONE = "undone"  # voided or refunded. With negative units, it is the row that undoes the sale
    NO_SALE = "no sale"
    BLANK = "blank"
    UNKNOWN = "unknown"


def of_type(text: str) -> Meaning:
    """Also with a remark, as in `Return - damaged` or `Sale (POS)`."""
    return _look_up(_vocabulary(True), text)


def of_status(text: str) -> Meaning:
    """Also `wc-completed`, `Cancelled by customer`, and Amazon's `Shipped - Delivered to Buyer`."""
    known = _vocabulary(False)
    meaning = known.get(fold(text) or text) or _look_up(known, text.removeprefix("wc-"))
    if meaning is Meaning.UNKNOWN and not set(map(fold, re.split(r"[\W_]+", text))).isdisjoint(words(_UNSOLD)):
        return Meaning.NO_SALE
    return meaning


def _look_up(known: dict[str, Meaning], text: str) -> Meaning:
    return known.get(fold(text)) or known.get(fold(_REMARK.split(text)[0]) or text, Meaning.UNKNOWN)


@cache
def _vocabulary(of_types: bool) -> dict[str, Meaning]:
    listings = {
        Meaning.SALE: row_words.SALE if of_types else f"{row_words.SALE}|{row_words.SOLD_STATUS}",
        Meaning.NO_SALE: f"{row_words.MOVEMENT}|{row_words.NOT_YET_SOLD}"
        if of_types
        else row_words.NOT_YET_SOLD,
        Meaning.UNDONE: f"{row_words.CANCELLED}|{row_words.REFUNDED}",
        Meaning.REFUND: row_words.REFUND,
    }
    return {"": Meaning.BLANK} | {word: meaning for meaning, each in listings.items() for word in words(each)}
