"""The places in which a shop keeps its stock, where a list has a column for them, or one for each."""

import re
from collections.abc import Callable, Sequence

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.layouts.totals import is_period
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, STOCK, is_known

SHELF = (
    "Shelf|Shelves|Front shelf|Store floor|Shop shelf|Ladenlokal|Sala de ventas|On shelf|Shop floor|"
    "Sales floor|Floor|Front|Front of house|Display|Showroom|Shop|Store|"
    "In store|Regal|Laden|Verkaufsraum|Rayon|Magasin|Boutique|Tienda|Estante|Negozio|Scaffale|Winkel|Schap|Loja"
)
BACKROOM = (
    "Backroom|Back|Back store|Back stock|Back of house|Stockroom|Storeroom|Storage|Stock|Warehouse|Cellar|"
    "Basement|Overstock|Fridge|Freezer|Cold room|Lager|Keller|Réserve|Entrepôt|Almacén|Trastienda|Bodega|"
    "Magazzino|Magazijn|Estoque|Depósito"
)
NOT_FOR_SALE = (
    "Damaged|Damaged goods|Defective|Defect|Faulty|Broken|Quarantine|Quarantined|Blocked|Scrap|Scrapped|"
    "Expired|Waste|Write-off|Written off|Lost|Hold|On hold|Held|Recalled|Recall|Rejected|Unsellable|Unsaleable|"
    "Non-sellable|Not sellable|Not for sale|Do not sell|Unfulfillable|Unavailable|Restricted|Spoiled|"
    "Quality inspection|Inspection|QC|Return to vendor|Sperrlager|Sperrbestand|Gesperrt|Ausschuss|Defekt|"
    "Beschädigt|Abgelaufen|Quarantäne|Rebut|Bloqué|Défectueux|Endommagé|Abîmé|Périmé|Quarantaine|Dañado|"
    "Defectuoso|Bloqueado|Caducado|Vencido|Retenido|Cuarentena|Bloccato|Difettoso|Danneggiato|Scaduto|"
    "Quarantena|Geblokkeerd|Beschadigd|Verlopen|Danificado|Avariado|Uszkodzony|Zablokowany|Skadad|Spärrad|"
    "Hasarlı|Брак|不良品|不良|次品|불량"
)
FOR_SALE = (
    "Sellable|Saleable|Salable|For sale|Available|OK|Good|New|Active|Released|Approved|Passed|Unrestricted|"
    "In stock|Low stock|Low|Out of stock|Free|Frei|Freigegeben|Verkaufsfähig|Verfügbar|Vendable|Disponible|"
    "Libéré|Vendible|Liberado|Disponibile|Vendibile|Verkoopbaar|Beschikbaar|良品"
)
IN_TRANSIT = "In transit|Transit|Goods in transit|Inbound|Incoming|Unterwegs|En transit|En tránsito"
_COUNT_WORDS = re.compile(r"(?i)\b(?:stock|qty|quantity|units|count|on hand|bestand|menge|in|on)\b|bestand$")
_STOCK_WORD = (
    r"(?:(?:qty|quantity|stock|units) on hand|on hand|in stock|stock|inventory|qty|quantity|soh|lagerbestand|"
    r"bestand|existencias|giacenza|voorraad|estoque)"
)
_SITE_STOCK = re.compile(
    rf"(?i){_STOCK_WORD}(?: (?:at|in))?[\s:@/(\[–-]+([^\W\d].*?)[)\]]?|([^\W\d].*?)[\s:/(–-]+{_STOCK_WORD}\)?"
)
# Beside a word for stock, these make another figure of the same place.
_NO_SITE = (
    "min|minimum|max|maximum|safety|opening|closing|initial|final|start|end|beginning|ending|value|valuation|"
    "cost|price|total|sum|all|sold|sales|order|ordered|reorder|target|ideal|par|level|alert|low|days|weeks|"
    "cover|turn|turns|turnover|old|previous|last|current|actual|counted|count|system|expected|physical|book|"
    "reserved|committed|allocated|available|free|received|incoming|transit|returned|out|per|pack|case|cases|"
    "box|boxes|carton|units|pcs|kg|code|number|id|date|average|avg|buffer|small|medium|large|xxl|xxs|"
    "adjustment|adjusted|difference|variance|change|required|needed|before|after|today|yesterday|year|month|"
    "week|wert|soll|ist|alt|neu|gesamt|mini|maxi|minimo|maximo|massimo|inicial|valeur|valor|securite|seguridad"
)


def is_place(name: str) -> bool:
    return fold(name) in words(f"{SHELF}|{BACKROOM}")


def is_shelf(name: str) -> bool:
    return fold(name) in words(SHELF)


def is_unsold(name: str) -> bool:
    """Such as `Damaged`, `CUSTOMER_DAMAGED` or `Quarantine - AB`, but not `Not damaged`."""
    said = [fold(word) for word in re.split(r"[\W_]+", name[:60]) if word]
    if fold(name) in words(NOT_FOR_SALE):
        return True
    denied = not {"not", "no", "non", "nicht", "passed", "ok", "released"}.isdisjoint(said)
    return not denied and len(said) <= 3 and not set(said).isdisjoint(set(words(NOT_FOR_SALE)) - {"lost"})


def place_in(header: str) -> str:
    """`Backroom` for `Backroom qty`, and nothing for a header that names no place."""
    return next(filter(is_place, (header, _COUNT_WORDS.sub("", header.replace("_", " ")))), "")


def _site_in(header: str) -> str:
    """`Mall` for `Stock Mall`, `Mall qty` or `On hand (Mall)`."""
    found = _SITE_STOCK.fullmatch(header.replace("_", " "))
    name = (found[1] or found[2]).strip() if found else ""
    said = set(map(fold, re.split(r"\W+", name)))
    is_other = len(fold(name)) < 3 or is_unsold(name) or not said.isdisjoint(words(_NO_SITE))
    return "" if is_other or is_period(name) or (is_known(name) and not is_place(name)) else name


def _claim_site_columns(made: Match, seen: Callable[[int], set[str]]) -> bool:
    """Whether the list has a column of stock for each of several sites. A plain On hand is then their total."""
    free = made.used - {made.columns.get("on_hand")}
    named = {
        name: index
        for index, text in enumerate(made.headers.texts)
        if index not in free
        and (name := _site_in(text))
        and all(take_apart(each) for each in seen(index) - {"-"})
    }
    if len(named) < 2 or all(map(is_place, named)) or made.has("site"):
        return False
    if (total := made.columns.pop("on_hand", None)) is not None and total not in named.values():
        made.ignored.add(total)
    made.located["on_hand"] = named
    return True


def claim_places(made: Match, rows: Sequence[Row]) -> None:
    """`rows` are the first ones below the header."""
    if made.layout.kind is not TableKind.PRODUCTS or made.layout.shop or "on_hand" in made.chosen:
        return

    def seen(index: int) -> set[str]:
        return {clean(row[index]) for row in rows if index < len(row)} - {""}

    def names_places(index: int) -> bool:
        return len(names := seen(index)) > 1 and all(map(is_place, names))

    if _claim_site_columns(made, seen):
        return
    columns, texts = made.columns, made.headers.texts
    for role in ("site", "on_hand"):  # a Store that is Shelf or Cellar, and a Lager that is no figure
        if role in columns and not made.has("place") and names_places(columns[role]):
            columns["place"] = columns.pop(role)
            made.claim("on_hand", f"{STOCK}|{QUANTITY}")
    if made.has("on_hand", "available"):
        unread = (at for at in range(len(texts)) if at not in made.used and not made.has("place", "location"))
        if (index := next(filter(names_places, unread), None)) is not None:
            columns["place"] = index
        return
    if made.headers.has("Order"):  # a plan's own Shelf and Backroom are no count
        return
    roles = {index: role for role, index in columns.items()}
    counts = [
        index
        for index, text in enumerate(texts)
        if place_in(text)
        and roles.get(index, "place") in {"site", "place", "on_shelf"} - made.chosen
        and all(map(take_apart, seen(index)))
    ]
    counts.sort(key=lambda index: is_shelf(place_in(texts[index])))
    if [is_shelf(place_in(texts[index])) for index in counts] == [False, True]:
        made.columns = {role: at for role, at in columns.items() if at not in counts}
        made.columns |= {"on_hand": counts[0], "added_on_hand": counts[1], "on_shelf": counts[1]}
