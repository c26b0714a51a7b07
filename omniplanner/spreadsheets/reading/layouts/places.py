"""The places in which a shop keeps its stock, where a list has a column for them, or one for each."""

import re
from collections.abc import Sequence

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row
from omniplanner.spreadsheets.reading.layouts.headers import Match
from omniplanner.spreadsheets.reading.parsing.numbers import take_apart
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, words
from omniplanner.spreadsheets.reading.synonyms import QUANTITY, STOCK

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


def claim_places(made: Match, rows: Sequence[Row]) -> None:
    """`rows` are the first ones below the header."""
    if made.layout.kind is not TableKind.PRODUCTS or made.layout.shop or "on_hand" in made.chosen:
        return

    def seen(index: int) -> set[str]:
        return {clean(row[index]) for row in rows if index < len(row)} - {""}

    def names_places(index: int) -> bool:
        return len(names := seen(index)) > 1 and all(map(is_place, names))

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
