"""The errors that end in the exact option to add."""

import shlex
from collections.abc import Sequence

from modelcore.errors import InputError


class NoCountsError(InputError):
    """A sheet or file is no table of counts. Among several, it is passed over."""


def option(flag: str, value: str) -> str:
    return f"--{flag}={shlex.quote(value)}" if value.startswith("-") else f"--{flag} {shlex.quote(value)}"


def ask(problem: str, candidates: Sequence[tuple[str, str]]) -> InputError:
    """`candidates` pairs each option with what it would mean."""
    listed = "".join(f"\n  {meaning}:\n    {flags}" for flags, meaning in candidates)
    return InputError(f"{problem} Add {'one of these options' if len(candidates) > 1 else 'this'}:{listed}")
