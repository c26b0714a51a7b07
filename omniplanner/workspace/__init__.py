"""What is kept between days: the store file, refreshing, orders and edits. Private API.

Only `storage` and `exports` touch the disk. The rest are pure functions from one `Store` to the next:
`refreshing`, `orders`, `deliveries`, `edits` and `web_shop`.
"""
