"""Writes the template, the exported plan and any other table, as xlsx or CSV. Private."""

from omniplanner.spreadsheets.writing.export import write_plan
from omniplanner.spreadsheets.writing.files import atomic_write, write_table
from omniplanner.spreadsheets.writing.table import Field, OutputTable, Style, Styled
from omniplanner.spreadsheets.writing.template import write_template

__all__ = [
    "Field",
    "OutputTable",
    "Style",
    "Styled",
    "atomic_write",
    "write_plan",
    "write_table",
    "write_template",
]
