"""Case files, tables, and the material and contact libraries."""
