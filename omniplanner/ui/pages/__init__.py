"""One package for each page of the window. A page is handed the session, and never knows the shell.

The names of pages and tabs are here, so that the shell can use them without loading a page.
"""

from enum import StrEnum


class Page(StrEnum):
    """The pages in the order of the rail, with their titles."""

    PLAN = "Plan"
    ORDERS = "Orders"
    FLOOR = "Floor"
    STORE = "Store"
    TRACK_RECORD = "Track record"


class OrdersTab(StrEnum):
    TO_ORDER = "To order"
    TRANSFERS = "Transfers"
    DELIVERIES = "Deliveries"
    PLACED = "Placed orders"
    CALENDAR = "Buying calendar"


class FloorTab(StrEnum):
    MOVES = "Moves"
    WASTE = "Throw away and mark down"
    DATES = "Dates"


class StoreTab(StrEnum):
    SUPPLIERS = "Suppliers"
    SITES = "Sites"
    SETTINGS = "Settings"
    EVENTS = "Events"
    OPEN_ORDERS = "Open orders"
    PRODUCTS = "Products"
