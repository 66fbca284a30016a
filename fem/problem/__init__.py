"""Joule heating on the user's own mesh, with named regions and boundaries."""
