"""What leaves the office each morning: purchase orders, the floor's lists and the web shop's stock. Private.

An `OrderDocument` becomes a workbook, CSV or mail (`purchase_order`), or paper (`order_page`). Transfers become
a `pick_list` for each route. Either can become a file for a shop's system (`shop_imports`). `web_shop`
fills in a `shop_export`, in that shop's `stock_layouts` or `price_layouts`.
"""
