"""Closed forms: no meshes, no files."""
