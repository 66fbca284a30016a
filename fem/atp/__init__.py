"""ATP tests: from a body's dimensions and a station's log to K, its class and its uncertainty.

`load_test` and `assess` do what `railtherm atp` does. The other names are formulas, with no file.
"""

import lazy_loader

# The public names are listed in __init__.pyi, and each is imported when first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
