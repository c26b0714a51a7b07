"""The link that opens the manager's mail program with an order addressed (RFC 6068)."""

import re
from urllib.parse import quote

from omniplanner.spreadsheets.documents.order_document import OrderDocument
from omniplanner.spreadsheets.writing.text import fit_cell

_ADDRESS = re.compile(r"[^\s<>(),;:\"@?&=%]+@[^\s<>(),;:\"@?&=%/]+")
_LONGEST_TEXT = 120  # characters of any one value: Windows cuts a link at about 2,000


def addresses(document: OrderDocument) -> list[str]:
    """Those in the supplier's Email, which may also hold names and remarks."""
    return list(dict.fromkeys(_ADDRESS.findall(fit_cell(document.seller.email))))[:10]


def mail_link(document: OrderDocument) -> str:
    """Such a link cannot attach a file, so the manager does that."""
    buyer, order = _one_line(document.buyer.name), document.order
    subject = f"{document.title} from {buyer}" if buyer else document.title
    body = ["Hello,", "", f"Please find our order attached, for delivery on {order.deliveries[0]}."]
    if len(order.deliveries) > 1:
        body[-1] = f"Please find our order attached, for delivery from {order.deliveries[0]}."
    if document.account_number:
        body.append(f"Our account number is {_one_line(document.account_number)}.")
    body += ["Please confirm that you have received it.", "", "Kind regards,", buyer]
    to = ",".join(quote(address, safe="@") for address in addresses(document))
    text = "\r\n".join(body)
    return f"mailto:{to}?subject={quote(subject, safe='')}&body={quote(text, safe='')}"


def _one_line(text: str) -> str:
    return " ".join(fit_cell(text).split())[:_LONGEST_TEXT]
