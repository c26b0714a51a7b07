"""Files to and from the domain: spreadsheets, shop exports and the exported plan. Private."""
