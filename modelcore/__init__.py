"""Wabak's science: arrays and frozen dataclasses in and out. No files, network, Prefect or plots."""

from modelcore.errors import InputError
from modelcore.observations import Observations

__all__ = ["InputError", "Observations"]
