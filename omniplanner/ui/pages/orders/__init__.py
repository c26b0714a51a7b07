"""The Orders page: what to order, what is on its way, and what was ordered."""
