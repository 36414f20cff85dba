"""Disassembly line balancing on pymoo: `read` an instance, `solve` it, and mix any operators.

`dlb_plugins.toolkit` has more for plugin authors, `dlb_plugins.testing` checks plugins, and
`dlb_plugins.plots` draws.
"""

import lazy_loader

# The names are listed in __init__.pyi, and each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
