"""What the contents of a manager's own list of products show."""

from omniplanner.spreadsheets.reading.contents import stock_figures, stock_identity, stock_totals, stock_values
from omniplanner.spreadsheets.reading.contents.arithmetic import sampled_cells
from omniplanner.spreadsheets.reading.contents.roles import product_labels
from omniplanner.spreadsheets.reading.contents.stock_figures import settle_order_cost
from omniplanner.spreadsheets.reading.table.typed_table import Table


def judge_columns(table: Table) -> None:
    if not len(table):
        return
    sample = sampled_cells(table)
    stock_values.find_sku(table, sample)
    stock_values.drop_counted_quantity(table, sample)
    settle_order_cost(table)
    stock_figures.find_closing_stock(table)
    stock_figures.add_other_places(table)
    stock_figures.find_totals_of_money(table)
    stock_values.find_unit(table, sample)
    stock_values.find_expiry(table, sample)


def judge_rows(table: Table) -> None:
    if not len(table):
        return
    stock_totals.drop_subtotals(table)
    products = product_labels(table)
    stock_totals.drop_parents(table, products)
    if len(products.codes) != len(table):
        products = product_labels(table)
    stock_totals.discount_totals_of_parts(table, products)
    stock_identity.tell_rows_apart(table, products)
