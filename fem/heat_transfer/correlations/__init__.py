"""Convection and radiation: Nusselt formulas, the properties of air, and exposed surfaces."""
