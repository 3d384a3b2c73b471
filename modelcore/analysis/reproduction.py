"""Reproduction numbers, what they are most sensitive to, and the growth index."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import BETA, GAMMA, MU, S
from modelcore.dynamics.epidemic import Epidemic
from modelcore.dynamics.parameters import family
from modelcore.dynamics.solution import SIGMA, P

_INDEX_DAYS = 14
_NUDGE = 1e-6


def _basic(epidemic: Epidemic) -> Floats:
    rates, sigma, p = epidemic.rates, epidemic.values[SIGMA], epidemic.values[P]
    with np.errstate(divide="ignore", invalid="ignore"):
        return rates[:, BETA] * (1 / (rates[:, GAMMA] + rates[:, MU]) + p / sigma)


def reproduction_numbers(epidemic: Epidemic) -> tuple[Floats, Floats]:
    """R0 and the effective number, day by day. They are infinite where nobody recovers or dies."""
    basic = _basic(epidemic)
    return basic, basic * epidemic.states[:, S] / epidemic.frame.population


def elasticities(epidemic: Epidemic, on: date | None = None) -> dict[str, float]:
    """The percentage by which R0 on one day changes for 1% more of each parameter, the largest
    effect first.
    """
    day, layout, found = epidemic.day_of(on), epidemic.layout, {}
    phase = f"_{epidemic.frame.phase_of_day[day] + 1}"
    if not 0 < (base := _basic(epidemic)[day]) < np.inf:
        return {}
    slots = layout.slots
    for name in layout.names:
        of_another_phase = name[-1].isdigit() and "_" in name and not name.endswith(phase)
        if of_another_phase or family(name) in ("active", "exposed", "delta"):
            continue
        ends = []
        for factor in (1 - _NUDGE, 1 + _NUDGE):
            values = epidemic.values.copy()
            values[slots.index(name)] *= factor
            ends.append(_basic(replace(epidemic, values=values))[day])
        label = name.removesuffix(phase) if layout.model.rates == "drifting" else name
        found[label] = round(float((ends[1] - ends[0]) / (2 * _NUDGE * base)), 8) + 0.0
    return dict(sorted(found.items(), key=lambda item: -abs(item[1])))


def growth_index(active: ArrayLike) -> Floats:
    """One plus the daily growth of active cases over 14 days. It is above 1 when R is, but it is not R."""
    counts = np.asarray(active, dtype=float)
    logs, index = np.log(np.where(counts > 0, counts, np.nan)), np.full(len(counts), np.nan)
    index[_INDEX_DAYS:] = 1 + (logs[_INDEX_DAYS:] - logs[:-_INDEX_DAYS]) / _INDEX_DAYS
    return index
