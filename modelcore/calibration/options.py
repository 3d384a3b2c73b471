"""How a model is fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, get_args

from modelcore.errors import InputError

Method = Literal["least-squares", "levenberg-marquardt", "nelder-mead", "slsqp", "pattern-search"]
Loss = Literal["squares", "counts"]
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    first_day: date | None = None  # by default, the first with a case
    last_day: date | None = None
    method: Method = "least-squares"
    loss: Loss = "squares"
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    previous: Mapping[str, float] = field(default_factory=dict)  # an earlier fit's values, as one more start
    seed: int = 0

    def __post_init__(self) -> None:
        for value, choices in ((self.method, METHODS), (self.loss, get_args(Loss))):
            if value not in choices:
                raise InputError(f'"{value}" is no choice here. The choices are: {", ".join(choices)}.')
        for name, (lowest, highest) in self.bounds.items():
            if not lowest < highest:
                raise InputError(
                    f"The lower bound of {name}, {lowest:g}, must be below the upper, {highest:g}."
                )
