"""The layouts of a list of sales that no known shop wrote: by day, or with a row for each longer period."""

from dataclasses import replace

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.layouts.layout import Layout, RowFilter
from omniplanner.spreadsheets.reading.layouts.product_exports import FULL_PRICE
from omniplanner.spreadsheets.reading.layouts.row_words import CANCELLED
from omniplanner.spreadsheets.reading.layouts.sales_exports import DISCOUNT, PERIOD
from omniplanner.spreadsheets.reading.synonyms import (
    ARRIVES,
    DATE,
    ORDER_NUMBER,
    QUANTITY,
    SITE,
    SOLD,
    STOCK,
    SYNONYMS,
)

FACTOR = "Conversion factor|UoM conversion factor|UoM factor|Units per UoM|Umrechnungsfaktor"
AMOUNT = "Gross sales|Line total|Net sales|Amount|Revenue|Sales amount|Total|Umsatz|Betrag|Montant|Importe"
GROSS = "Gross sales|Ventes brutes|Ventas brutas|item-price"  # amounts before any discount
_FROM = "From|Start date|Period start|Date from|From date|Von"
_UNTIL = "Until|End date|Period end|Date to|To date"
_NOT_SALES = f"{ARRIVES}|Store factor|Online factor|Lead time"

OWN_SALES = Layout(
    "Sales",
    TableKind.SALES,
    columns={
        "order": ORDER_NUMBER,
        "status": "Status|Order status|Invoice status|Sale status|Statut|Estado|Stato",
        "second_status": "Payment status|Financial status|Line status|Item status|Transaction status|State|"
        "Zahlungsstatus",
        "paid": "Price paid|Unit price|Price",
        "unit_price": "Sales price|Sale price|Unit amount|Selling price|"
        "Item price|Price each|Retail|Rate|Einzelpreis|Preis|"
        "Prix unitaire|Prix|Precio unitario|Precio|Prezzo|Prijs",
        "amount": AMOUNT,
        "takings": "Takings",
        "full_price": FULL_PRICE,
        "line_discount": DISCOUNT,
        "refund_amount": "Refunded amount|Refund amount|Amount refunded|Erstattungsbetrag|Montant remboursé|"
        "Importe reembolsado|Importo rimborsato",
        "type": "Transaction type|Document type|Doc type|Movement type|Entry type|Voucher type|Vch type|"
        "Line type|Record type|Receipt type|Sale type|Txn type|Trans type|Movement|Belegart|Buchungsart|"
        "Bewegungsart|Vorgang|Type de mouvement|Type de document|Mouvement|Tipo de movimiento|"
        "Tipo de documento|Movimiento|Tipo documento|Causale|Type|Typ|Art|Tipo|Soort|Kind|"
        "Action|Activity|Reason",
        "void": "Void|Voided|Is void|Is voided|Cancelled|Canceled|Is cancelled|Is canceled|Deleted|Storno|"
        "Storniert|Annulé|Anulado|Annullato|Geannuleerd|Cancelled at|Canceled at|Voided at",
        "second_type": "Order type|Type|Typ|Tipo",
        "refunded": "Refunded|Is refunded|Returned",
        "refund": "Is refund|Refund|Return|Is return|Retoure",
        "returned": "Quantity refunded|Refunded quantity|Qty refunded|Refunded qty|Quantity returned|"
        "Returned quantity|Qty returned|Returned qty|Units returned|Items refunded",
        "factor": FACTOR,
        "site": f"{SITE}|Location|Standort|Winkel",
    },
    leave_out=(
        RowFilter("status", CANCELLED, "cancelled"),
        RowFilter("status", "failed|declined", "never paid"),
    ),
)
PERIOD_LAYOUTS = (
    replace(
        OWN_SALES,
        marks=(f"{_FROM}|{DATE}", f"{_UNTIL}|To|Bis", SOLD),
        unless=_NOT_SALES,
        columns={**OWN_SALES.columns, "date": f"{_FROM}|{DATE}", "until": f"{_UNTIL}|To|Bis"},
    ),
    replace(
        OWN_SALES,
        marks=(PERIOD, f"{SOLD}|{QUANTITY}|Sales"),
        unless=f"{SYNONYMS['date']}|{_NOT_SALES}",
        columns={**OWN_SALES.columns, "date": PERIOD, "year": "Year|Jahr|Année|Año|Anno|Jaar|Ano|年"},
    ),
)

_IN = (
    "In|Qty in|Quantity in|In qty|In quantity|Stock in|Units in|Inward|Inwards|Inward qty|Received|Receipts|"
    "Qty received|Zugang|Eingang|Entrée|Entrées|Entrada|Entradas|Carico|Giriş|Przychód|Приход|入库|入庫"
)
_OUT = (
    "Out|Qty out|Quantity out|Out qty|Out quantity|Stock out|Units out|Outward|Outwards|Outward qty|Issued|"
    "Issues|Qty issued|Abgang|Ausgang|Sortie|Sorties|Salida|Salidas|Saída|Saídas|Scarico|Çıkış|Rozchód|Расход|"
    "出库|出庫"
)
# A stock card: what came in, what went out, and perhaps the balance.
LEDGER = replace(
    OWN_SALES,
    name="Stock ledger",
    marks=(SYNONYMS["date"], _IN, _OUT),
    unless=f"{SOLD}|Sales|{_NOT_SALES}|Store demand|Online demand",
    columns={**OWN_SALES.columns, "units": _OUT, "came_in": _IN, "ignored": f"Balance|Saldo|Solde|{STOCK}"},
)
