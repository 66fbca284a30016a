"""The one table reader: CSV, text and workbooks, as people and loggers save them."""

from fem.inputs.tables.profile import read_profile
from fem.inputs.tables.table import Table, read_table

__all__ = ["Table", "read_profile", "read_table"]
