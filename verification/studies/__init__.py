"""Studies that say how far a number can be trusted."""
