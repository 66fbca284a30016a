"""The one table reader: CSV, text and workbooks, as people and loggers save them."""

from fem.io.tables.profile import Profile, read_profile
from fem.io.tables.table import Table, read_table

__all__ = ["Profile", "Table", "read_profile", "read_table"]
