"""What a model's rates imply: reproduction numbers, sensitivity, equilibria and the peak."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
