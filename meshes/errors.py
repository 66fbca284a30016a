"""The error for dimensions or files that give no valid mesh. It loads without numpy."""


class MeshError(ValueError):
    """No valid mesh can be made from this input. The message names the cause."""
