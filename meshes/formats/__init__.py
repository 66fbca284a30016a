"""Mesh files, read and written with their named groups."""
