"""Figures, pages and spreadsheets. Nothing is computed here."""
