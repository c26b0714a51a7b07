"""From typed tables to a store's products, sales, orders, events and settings."""
