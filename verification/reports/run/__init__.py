"""`railtherm run`: `summary` is all that the terminal loads, and `report` gathers the rest."""
