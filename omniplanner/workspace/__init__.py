"""What is kept between days: the store file, refreshing, orders and edits. Private API.

`storage`, `importing`, `source_files` and `refreshing.from_files` touch the disk. The rest are
pure functions from one `Store` to the next.
"""
