"""Writes the template, the exported plan and any other table, as xlsx or CSV. Private."""
