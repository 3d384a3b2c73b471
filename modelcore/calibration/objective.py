"""How far a model's curves lie from the counts, compiled."""

import math

import numpy as np
from numba import njit

from modelcore.arrays import Floats, Integers
from modelcore.calibration.window import Targets
from modelcore.dynamics.integrator import STEPS_PER_DAY
from modelcore.dynamics.solution import Frame, curve_at, solve

# A day's count that the model does not explain, so that one stray case cannot rule a curve out.
_BACKGROUND = 0.005
_FAR = 1e12


@njit(cache=True, nogil=True)
def predicted(values: Floats, frame: Frame, targets: Targets) -> Floats:
    states, found = solve(values, frame, STEPS_PER_DAY), np.empty(len(targets.end))
    for j in range(len(found)):
        value = curve_at(states, targets.curve[j], targets.end[j])
        if targets.begin[j] >= 0:
            value -= curve_at(states, targets.curve[j], targets.begin[j])
        found[j] = value if abs(value) < _FAR else _FAR
    return found


@njit(cache=True, nogil=True, inline="always")
def deviance(count: float, mean: float) -> float:
    """Twice the log likelihood that a Poisson count loses by having this mean and not its own."""
    mean = max(mean, 0.0) + _BACKGROUND
    own = count * math.log(count / mean) if count > 0 else 0.0
    return max(2 * (own - count + mean), 0.0)


@njit(cache=True, nogil=True)
def residuals(values: Floats, frame: Frame, targets: Targets, dispersions: Floats) -> Floats:
    """Plain differences; or, given each curve's dispersion, signed roots of the quasi-Poisson deviance."""
    found = predicted(values, frame, targets)
    for j, count in enumerate(targets.observed):
        if len(dispersions):
            root = math.sqrt(deviance(count, found[j]) / dispersions[targets.curve[j]])
            found[j] = root if found[j] + _BACKGROUND > count else -root
        else:
            found[j] -= count
    return found


@njit(cache=True, nogil=True)
def jacobian(
    values: Floats, frame: Frame, targets: Targets, dispersions: Floats, free: Integers, scales: Floats
) -> Floats:
    """How the residuals change with each free value."""
    base, slopes = residuals(values, frame, targets, dispersions), np.empty((len(free), len(targets.end)))
    for k, slot in enumerate(free):
        nudged, step = values.copy(), 1e-6 * max(abs(values[slot]), 0.1 * scales[k])
        nudged[slot] += step
        moved = residuals(nudged, frame, targets, dispersions)
        for j in range(len(base)):
            slopes[k, j] = (moved[j] - base[j]) / step
    return slopes.T
