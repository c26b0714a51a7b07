"""What to mark down, how far and when.

`lots` describes the stock that may be left over, `model` values one cut in its price for each of the shop's
`steps` and each starting day, and `choices` adds those up by style. `timing` picks the few that go first
while the response to price is in doubt, and `proposals` makes the list. `trial` values one price that the
manager typed.
"""

from omniplanner.planning.markdowns.proposals import MarkdownList, NewPrice, Proposal, markdown_list

__all__ = ["MarkdownList", "NewPrice", "Proposal", "markdown_list"]
