"""How a kind of file is described. A listing such as `SKU|Item code` names alternatives, best first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from omniplanner.domain.sources import TableKind
from omniplanner.spreadsheets.reading.formats.grid import Row

ANYTHING = "*"  # in a rule: any cell that is not blank
BLANK = ""


class Shape(Enum):
    """How a table of sales is laid out."""

    ROWS = auto()  # each with its product and its date or period
    COLUMN_PER_PERIOD = auto()
    COLUMN_PER_PRODUCT = auto()
    ONE_TOTAL = auto()  # for each product, and no date


class RowFilter(NamedTuple):
    """Picks the rows whose `role` cell is one of `words`, or is a list separated by commas that holds one."""

    role: str
    words: str
    reason: str = ""  # what these rows are, for the note that says they were left out
    whole_group: bool = False  # one such row takes the rest of its group along
    unless: str = ""  # the role of a flag that exempts a row


class Positions(NamedTuple):
    """Columns that were found by where they stand."""

    columns: Mapping[str, int]
    located: Mapping[str, Mapping[str, int]] = {}


Finder: TypeAlias = Callable[[Sequence[str], Sequence[Row]], Positions | None]


@dataclass(frozen=True, eq=False)
class Layout:
    """A role is a column key, or a name that this layout's rules use. These roles have a meaning of their own:

    `group`: rows with the same value, and rows without one that follow them, belong together.
    `option1` to `option6`: what a variant adds to the name.
    `site`: the location that the row is about.
    `local_price`: wins over `price` where it is filled in.
    `sale_price`, `sale_starts`, `sale_ends`: where a price file puts a markdown, and its dates.
    `item`: SKU and name in one, as `[SKU] Name`.
    `items`: an order's lines in one, as `2× Name, 1× Name`.
    `store_units`, `online_units`: instead of `units` and `channel`.
    `variant`: filled in for a variant that follows its parent.
    `created`: when the product was entered, which stands for its launch.
    `type`, `status`, `void`, `refunded`, `refund`: what a row of sales is. See `row_kinds`.
    `void_remark`: filled in for a voided row, such as with the reason.
    `came_in`: in a ledger, the column beside the `units` that went out.
    `sent_by`: whether a marketplace or the shop sent the order.
    `id`, `parent`: where a variant names its parent by SKU or as `id:N`, instead of sharing its `group`.
    `surcharge`: what a variant adds to its parent's price.
    `returned`: the part of `units` that was refunded or cancelled.
    `reversed`: units that came back on the row's date, whenever they were sold.
    `section`: the column in which a report names a product once, above its rows.
    `unit_price`, `amount`: what one unit and the whole row sold for. `paid` is a unit price too.
    `line_discount`: what came off a row of sales, as an amount or a rate.
    `refund_amount`: money paid back on the row, or on its `group`, with `order_total` and `order_shipping`.
    `spare_barcode`: the barcode beside a SKU in the sales. It is loaded only if it is needed.
    `factor`, `pack`: how many of the product's own unit make the row's unit, or its case.
    `weight`: what a row's units weighed. `discount`: what a supplier takes off its price.
    `until`: the last day of a total that starts on `date`.
    `ignored`: headers that must not be taken for another column.
    """

    name: str
    kind: TableKind
    shop: str = ""  # empty for the manager's own sheet
    marks: tuple[str, ...] = ()  # it is recognised by one header from each listing
    unless: str = ""  # and none from this one
    columns: Mapping[str, str] = field(default_factory=dict)  # role → headers; `Price *` is one per location
    finder: Finder | None = None  # recognises it in a language that has no headers here
    rest_are_locations: bool = False  # every other column is a location's stock
    grouped_by: str = ""  # the role that serves as `group` too
    inherited: tuple[str, ...] = ()  # roles that only a group's first row fills in
    leave_out: tuple[RowFilter, ...] = ()
    untracked: RowFilter | None = None  # rows whose stock figure means nothing
    refunds: RowFilter | None = None  # rows whose units subtract, whatever their sign
    blanks: str = ""  # words that stand for no number
    no_option: str = ""  # what a product without variants has as its option
    till: str | None = None  # the channels that are the store's, where every other one is known to be online
    online: bool = False  # sales that name no channel are online
    site_is_till: bool = False  # sales that name no channel are the store's if they name a site, else online
    stock_only: bool = False  # it completes the shop's products file, and is more exact about stock
    row_per_lot: bool = False  # a product may have many rows, in locations such as WH/Stock/Shelf 1
    decimal: str | None = None  # its decimal mark, where the numbers don't show it
    date_order: str | None = None  # likewise
    parents: RowFilter | None = None  # rows that only describe the variants of their group, if it has any
    labelled_options: bool = False  # an option is written with its label, as in `Size:S`
    row_per_unit: bool = False  # a row of sales without units is one unit
    spare_sku: str = ""  # the role whose code stands for a blank SKU
    sold_out: str = ""  # words that stand for a stock of 0
    sections: bool = False  # a report with headings and subtotals between its rows
    footer: bool = False  # it ends with some short lines that are no rows
    totals: bool = False  # its rows may be for weeks or months, or have no date at all
    local_times: bool = False  # its times are the store's own, also where their offset is 0
    name_has_path: bool = False  # a name follows its categories, as in `Pantry:Jams:Plum jam`
