"""Averaged strain energy density, K_t and NSIFs of notched specimens.

The names in ``femnotch`` and ``femnotch.assess`` are public; every other module is private.
Units are any consistent set, and angles are in degrees.
"""

import lazy_loader

# The names are listed in __init__.pyi and load on first use, which keeps start-up short.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
