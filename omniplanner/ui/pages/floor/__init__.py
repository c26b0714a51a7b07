"""The Floor page: what to move between shelf and backroom, and what the web shop may sell."""
