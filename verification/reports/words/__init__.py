"""Findings in words, the same on the terminal and in a report. They load no plotting library."""
