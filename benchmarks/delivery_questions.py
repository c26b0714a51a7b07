"""How often a shop without a sales export is asked about deliveries, and how often it is misled unasked.

    python -m benchmarks.delivery_questions [mornings] [seed]

The shop is the tests' simulated one, with 150 products from three suppliers, and orders what the heuristic
says. One delivery in five is a day late, and one line in twenty is left out and comes two days later. The till
books a delivery as a whole, one in four a day late. The manager receives half of the deliveries in the window,
and answers truthfully. The baseline judges each product by its own figure alone.
"""

import sys
from unittest.mock import patch

from omniplanner.workspace.whole_deliveries import Witnesses
from tests.workspace.simulated_mornings import mornings


def main(days=28, seed=1):
    print("| A morning | Products asked about | Received ones among them | Answers | Misread unasked |")
    print("|---|--:|--:|--:|--:|")
    with patch.object(Witnesses, "verdict", lambda *_: None):
        alone = mornings(days, seed)
    together = mornings(days, seed)
    for title, tally, answers in (("Each product alone", alone, "products"), ("By delivery", together, "deliveries")):
        figures = (tally[key] / days for key in ("products", "received", answers, "misread"))
        print(f"| {title} |", " | ".join(f"{each:.1f}" for each in figures), "|")
    print(f"\nOf {together['lines'] / days:.0f} lines delivered a day.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
