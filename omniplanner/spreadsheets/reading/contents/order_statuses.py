"""Which rows of a list of orders are on their way, by their status."""

import re
from collections.abc import Callable
from enum import StrEnum
from functools import cache

import numpy as np

from omniplanner.domain.problems import ProblemKind
from omniplanner.domain.units import quantity_words
from omniplanner.spreadsheets.reading.cells import Mask, letter
from omniplanner.spreadsheets.reading.layouts.row_words import CANCELLED
from omniplanner.spreadsheets.reading.parsing.numbers import number_of
from omniplanner.spreadsheets.reading.parsing.text import clean, fold, listed, quoted, words
from omniplanner.spreadsheets.reading.parsing.values import NO, YES
from omniplanner.spreadsheets.reading.table.typed_table import Table


class OrderStatus(StrEnum):
    """The layout of open orders leaves rows out by these values."""

    OPEN = "open"
    PARTLY = "partial"
    UNSENT = "draft"
    CANCELLED = "cancelled"
    RECEIVED = "received"
    UNKNOWN = "unknown"


# Parts of a folded status. The first listing that fits decides, so `Not received` comes before `Received`.
_PARTS = (
    (
        OrderStatus.PARTLY,
        "partial|partly|part received|part delivered|teilweise|teilgeliefert|Teillieferung|partiel|parcial|"
        "parzial|gedeeltelijk|deels|delvis|dellever|częściow|kısmi|частичн|部分|一部",
    ),
    (
        OrderStatus.CANCELLED,
        "cancel|reject|declined|refus|denied|withdrawn|storn|abgelehnt|abgebrochen|rejet|annul|anul|rechaz|"
        "rifiut|respint|afgewezen|geweigerd|afgekeurd|rejeit|recusad|avvis|afvis|makuler|odrzuc|reddedil|iptal|"
        "hylätty|peruttu|zamítnut|отклон|отмен|拒绝|拒絕|驳回|却下|取消|キャンセル|거절|반려|취소",
    ),
    (
        OrderStatus.UNSENT,
        "draft|RFQ|quote|quotation|not sent|unsent|not ordered|not placed|not submitted|unsubmitted|"
        "not approved|unapproved|to approve|to be approved|approval|propos|suggested|requisition|Entwurf|"
        "Anfrage|Angebot|Vorschlag|nicht bestellt|nicht gesendet|brouillon|devis|demande de prix|à approuver|"
        "borrador|presupuesto|cotización|bozza|preventivo|concept|offerte|rascunho|orçamento|cotação|utkast|"
        "udkast|kladd|luonnos|szkic|robocz|koncept|návrh|piszkozat|ciornă|taslak|черновик|чернетка|πρόχειρο|"
        "草稿|下書き|ドラフト|초안|임시저장",
    ),
    (
        OrderStatus.OPEN,
        "open|ordered|on order|placed|sent|submitted|issued|approved|authori|accepted|confirm|acknowledged|"
        "released|pending|process|progress|production|ship|dispatch|despatch|transit|way|expected|await|waiting|"
        "outstanding|back order|late|delay|due|active|paid|billed|invoiced|purchase|not received|unreceived|"
        "not yet|not delivered|undelivered|to receive|to be|incoming|inbound|scheduled|booked|customs|ready|"
        "on time|on track|for delivery|offen|bestel|bestätigt|unterwegs|versandt|versendet|gesendet|"
        "Bearbeitung|freigegeben|nicht geliefert|ouvert|command|en cours|attente|envoyé|expédié|validé|abiert|"
        "pendiente|enviad|camino|aprobad|apert|ordinat|inviat|spedit|attesa|conferm|in corso|bevestigd|"
        "verzonden|abert|pendente|encomendad|beställ|bestilt|bekräftad|skickad|öppen|zamówion|wysłan|otwart|"
        "pedido|onderweg|sipariş|заказан|в пути|подтвержд|已下单|在途|已发货|発注済",
    ),
)
_RECEIVED = (
    "received|fully received|received in full|all received|delivered|fully delivered|arrived|closed|complete|"
    "completed|done|finished|geliefert|erhalten|eingegangen|erledigt|abgeschlossen|reçu|reçue|livré|livrée|"
    "réceptionné|terminé|clôturé|recibido|recibida|entregado|cerrado|completado|ricevuto|consegnato|chiuso|"
    "evaso|ontvangen|geleverd|afgerond|recebido|entregue|mottagen|levererad|modtaget|mottatt|dostarczone|"
    "получен|已收货|入荷済"
)
_PLACED = "Approved|Is approved|Sent|Is sent|Placed|Submitted|Freigegeben|Genehmigt|Approuvé|Aprobado|Approvato"
# Found within a folded header: columns that say nothing of the goods.
_OTHER_STATUS = re.compile("pay|paid|bill|invoic|zahl|rechnung|factur|supplier|vendor|brand|name|terms|categ")
_MOST_STATUSES = 8

_UNSENT_ORDERS = ProblemKind(
    "unsent_orders_left_out",
    "Draft orders",
    "Orders with a status such as {status} were not placed, so their {units} do not count as on their way. "
    "If you have placed them, change their status, enter them under Open orders, or give "
    "--answer drafts=count.",
)
_STATUS_UNCLEAR = ProblemKind(
    "order_status_unclear",
    "Orders whose status is not known",
    "Are the orders with the status {status} on their way?",
)
_PARTLY_RECEIVED = ProblemKind(
    "order_partly_received",
    "Partly received orders",
    "Orders with a status such as {status} have partly come, and no column says how much. A column Received "
    "would. Is their quantity what is still to come?",
)


@cache
def _patterns() -> list[tuple[OrderStatus, re.Pattern[str]]]:
    return [(status, re.compile("|".join(words(parts)))) for status, parts in _PARTS]


def status_of(text: str) -> OrderStatus:
    word = fold(text[:80])
    if not word or word in ("new", "neu", "ok"):
        return OrderStatus.OPEN
    if word in words(CANCELLED):
        return OrderStatus.CANCELLED
    if word in words(_RECEIVED):
        return OrderStatus.RECEIVED
    if word.startswith(("inactive", "unconfirmed", "notconfirmed")):
        return OrderStatus.UNKNOWN
    return next((status for status, pattern in _patterns() if pattern.search(word)), OrderStatus.UNKNOWN)


def settle_statuses(table: Table, is_net: bool) -> None:
    """Rewrites the status column in `OrderStatus` values. `is_net` if what has come is off the quantities."""
    _add_other_columns(table)
    if "status" not in table.fields:
        return
    texts = table.text("status")
    meant = {text: status_of(text) for text in texts.values}
    is_region = fold(table.header("status")) == "state" and set(meant.values()) == {OrderStatus.UNKNOWN}

    def first_cell(rows: Mask) -> str:
        return table.cell(int(rows.argmax()), "status")

    def answers(rows: Mask, yes: str, no: str) -> dict[str, str]:
        units = total_as_written(table, rows)
        return {"count": f"{yes}: {units} are on their way", "skip": f"{no}: leave them out"}

    unknown = [text for text, status in meant.items() if status is OrderStatus.UNKNOWN and not is_region]
    # So many different ones are remarks, and one question stands for them all.
    for group in [unknown] if len(unknown) > _MOST_STATUSES else [[text] for text in unknown]:
        rows = texts.where(set(group).__contains__)
        name = f"status-{fold(group[0])}" if len(group) == 1 else "other-statuses"
        finding = _STATUS_UNCLEAR(status=listed(group))
        answer = table.ask(name, finding, answers(rows, "Yes", "No"), first_cell(rows))
        meant |= dict.fromkeys(group, OrderStatus.OPEN if answer == "count" else OrderStatus.CANCELLED)
    rows = texts.where(lambda text: meant[text] is OrderStatus.PARTLY)
    if rows.any() and not is_net:
        finding = _PARTLY_RECEIVED(status=quoted(texts[int(rows.argmax())]))
        choice = answers(rows, "Yes", "No, most of it has come")
        if table.ask("partly-received", finding, choice, first_cell(rows)) == "skip":
            meant |= {text: OrderStatus.RECEIVED for text in meant if meant[text] is OrderStatus.PARTLY}
    rows = texts.where(lambda text: meant[text] is OrderStatus.UNSENT)
    if rows.any():
        if table.choices.answers.get("drafts") == "count":
            meant |= {text: OrderStatus.OPEN for text in meant if meant[text] is OrderStatus.UNSENT}
        else:
            finding = _UNSENT_ORDERS(
                status=quoted(texts[int(rows.argmax())]), units=total_as_written(table, rows)
            )
            table.warn(finding, first_cell(rows))
    kept = {OrderStatus.PARTLY: OrderStatus.OPEN, OrderStatus.UNKNOWN: OrderStatus.OPEN}
    table.fields["status"] = texts.map(lambda text: kept.get(meant[text], meant[text]).value)


def total_as_written(table: Table, rows: Mask) -> str:
    """The quantities of these rows as they are written, added up for a question."""
    return quantity_words(float(np.nansum(table.fields["quantity"].array(number_of, np.float64)[rows])), "")


def _add_other_columns(table: Table) -> None:
    """An unread column may keep an order from counting: a second status, or a flag such as Approved."""
    for index, cells in list(table.unread.items()):
        header = table.header(index)
        if index in table.match.used or not (read := _reader_of(header, set(map(clean, cells)) - {""})):
            continue
        said = table.load_unread([index])[index].map(clean).map(read)
        either = table.text("status").combine(said, lambda first, second: second if _stops(second) else first)
        table.fields["status"] = either.map(lambda text: text)
        table.letters.setdefault("status", letter(index))
        table.match.columns.setdefault("status", index)
        table.match.ignored.add(index)


def _reader_of(header: str, texts: set[str]) -> Callable[[str], str] | None:
    """What turns a column's cells into statuses, if its first ones show it to be of use."""
    if texts and set(map(fold, texts)) <= set(words(f"{YES}|{NO}")):
        if fold(header) in words(_PLACED):
            return lambda text: "Not placed" if fold(text) in words(NO) else ""
        is_flag = status_of(header) in (OrderStatus.UNSENT, OrderStatus.CANCELLED) and len(header.split()) == 1
        if is_flag and not re.search("able|approval", fold(header)):
            return lambda text: header if fold(text) in words(YES) else ""
        return None
    if len(texts) > _MOST_STATUSES or any(len(text.split()) > 3 for text in texts):
        return None
    if _OTHER_STATUS.search(fold(header)):
        return None
    unknown = sum(status_of(text) is OrderStatus.UNKNOWN for text in texts)
    return str if any(map(_stops, texts)) and 2 * unknown <= len(texts) else None


def _stops(text: str) -> bool:
    """Whether a status may keep units from counting. A code such as `RFQ-12` is no status."""
    return status_of(text) not in (OrderStatus.OPEN, OrderStatus.UNKNOWN) and not any(map(str.isdigit, text))
