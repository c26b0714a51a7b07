"""How often a shop without a sales export is asked about deliveries, and how often it is misled unasked.

    python -m benchmarks.delivery_questions [shops]

The shop is the tests' simulated one, with 150 products from three suppliers, and orders what the heuristic
says. One delivery in five is a day late, and one line in twenty is left out and comes two days later. The till
books a delivery as a whole, one in four a day late. The manager receives half of the deliveries in the window,
and answers truthfully. The baseline judges each product by its own figure alone.
"""

import sys
from collections import Counter
from unittest.mock import patch

from omniplanner.workspace.whole_deliveries import DeliveryVotes
from tests.workspace.simulated_mornings import mornings

DAYS = 28


def shops(count):
    return sum((mornings(DAYS, seed) for seed in range(101, 101 + count)), Counter())


def main(count=10):
    with patch.object(DeliveryVotes, "verdict", lambda *_: None):
        alone = shops(count)
    together = shops(count)
    print("| A morning | Products asked about | Received ones among them | Answers | Misread unasked |")
    print("|---|--:|--:|--:|--:|")
    rows = ("Each product alone", alone, "products"), ("By delivery", together, "deliveries")
    for title, tally, answers in rows:
        figures = (tally[key] / (DAYS * count) for key in ("products", "received", answers, "misread"))
        print(f"| {title} |", " | ".join(f"{each:.2f}" for each in figures), "|")
    print(f"\nOf {together['lines'] / (DAYS * count):.0f} lines delivered a day.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
