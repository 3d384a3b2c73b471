"""Wabak's science: arrays and frozen dataclasses in and out. No files, network, Prefect or plots."""

import lazy_loader

# Each package's public names are listed in its __init__.pyi, and load when first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
