"""The wire, the strip and their contact, built from the conduction core."""
