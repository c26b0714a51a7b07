"""What leaves the office each morning: purchase orders, the floor's lists and the web shop's stock. Private.

An `OrderDocument` becomes a workbook, CSV or mail (`purchase_order`), or paper (`order_page`). Transfers become
a `pick_list` for each route. Either can become a file for a shop's system (`shop_imports`). `web_shop`
fills in a `shop_export`, in that shop's `stock_layouts` or `price_layouts`.
"""

from omniplanner.spreadsheets.documents.floor_lists import (
    move_list_html,
    move_list_notes,
    waste_list_html,
    write_move_list,
    write_waste_list,
)
from omniplanner.spreadsheets.documents.order_document import OrderDocument, file_names, order_document
from omniplanner.spreadsheets.documents.order_page import purchase_order_html
from omniplanner.spreadsheets.documents.page import Html
from omniplanner.spreadsheets.documents.pick_list import PickList, pick_list_html, pick_lists, write_pick_list
from omniplanner.spreadsheets.documents.purchase_order import write_purchase_order
from omniplanner.spreadsheets.documents.shop_imports import TRANSFER_FORMATS, write_shop_transfer

__all__ = [
    "TRANSFER_FORMATS",
    "Html",
    "OrderDocument",
    "PickList",
    "file_names",
    "move_list_html",
    "move_list_notes",
    "order_document",
    "pick_list_html",
    "pick_lists",
    "purchase_order_html",
    "waste_list_html",
    "write_move_list",
    "write_pick_list",
    "write_purchase_order",
    "write_shop_transfer",
    "write_waste_list",
]
