"""How results show themselves: as text, in a notebook, on axes and in pandas. Knows no physics."""
