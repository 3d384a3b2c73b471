"""Random streams keyed by name, so that no result depends on the order of the work."""

import hashlib

import numpy as np


def random_stream(seed: int, *names: object) -> np.random.Generator:
    """The generator for one purpose, such as `random_stream(seed, "forecast", region)`."""
    digest = hashlib.sha256("\0".join(map(str, (seed, *names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:16], "big"))
