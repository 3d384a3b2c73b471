"""What follows from a fitted state if transmission is held, or changed as stated."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
