"""What leaves the office each morning: purchase orders, the move list and the web shop's stock. Private."""

from omniplanner.spreadsheets.documents.moves import move_list_html, move_list_notes, write_move_list
from omniplanner.spreadsheets.documents.page import Html
from omniplanner.spreadsheets.documents.purchase_order import (
    purchase_order_html,
    purchase_order_name,
    write_purchase_order,
)
from omniplanner.spreadsheets.documents.web_shop import write_web_shop

__all__ = [
    "Html",
    "move_list_html",
    "move_list_notes",
    "purchase_order_html",
    "purchase_order_name",
    "write_move_list",
    "write_purchase_order",
    "write_web_shop",
]
