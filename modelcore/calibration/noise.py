"""How noisy each series of counts is, judged by what a fit leaves unexplained."""

import numpy as np

from modelcore.arrays import Floats
from modelcore.calibration.window import Targets
from modelcore.dynamics.solution import CURVES

_MEMORY, _ACTIVE_MEMORY = 7, 21  # reports


def dispersions(targets: Targets, means: Floats) -> Floats:
    """Each curve's variance over its mean, which is 1 for Poisson counts.

    It is also measured on runs of reports, as a model that is too high for a week has made one
    mistake, not seven.
    """
    found = np.ones(len(CURVES))
    for curve in np.unique(targets.curve):
        own = targets.curve == curve
        misses, total = targets.observed[own] - means[own], means[own].clip(0).sum() + 1
        memory = min(_ACTIVE_MEMORY if CURVES[curve] == "active" else _MEMORY, len(misses) // 4 + 1)
        runs = np.convolve(misses, np.ones(memory))
        found[curve] = max(1.0, misses @ misses / total, runs @ runs / memory / total)
    # Active cases carry the noise of all the cases and recoveries of the weeks before, however well they fit.
    found[0] = max(found[0], 2 * _ACTIVE_MEMORY * found[1:].max())
    return found
