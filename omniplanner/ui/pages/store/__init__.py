"""The Store page: suppliers, settings, events, open orders and the list of products."""
