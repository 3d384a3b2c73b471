"""Drifting rates for any of the models: those under which it follows the smoothed counts, day by day."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import gaussian_filter1d

from modelcore.arrays import Floats
from modelcore.calibration.problem import Problem
from modelcore.dynamics.compartments import BETA, CASES, DELTA, GAMMA, MU, RATE_COUNT, E
from modelcore.dynamics.solution import ACTIVE0, EXPOSED0, FIRST_RATE, SIGMA, P, solve
from modelcore.dynamics.tracking import track
from modelcore.errors import InputError

_SMOOTHING_DAYS = 3.0
_LAST_WEEK = slice(-8, -1)
_FLOWS = ("cases", "recovered", "deaths")
# Rates that drift can follow any counts, whatever these are.
ASSUMED = {"sigma": 1 / 3, "p": 1.0, "delta": 1 / 180}


def drifting_point(problem: Problem, flows: Mapping[str, Floats] | None = None) -> Floats:
    window, days = problem.window, problem.window.days
    rate_slots = FIRST_RATE + RATE_COUNT * np.arange(days)
    if not np.isin(rate_slots + BETA, problem.free).all():
        raise InputError("With drifting rates, beta follows the data, so it cannot be fixed.")
    cases, recovered, deaths = (_smoothed((flows or window.daily)[name][1:]) for name in _FLOWS)
    first = max(window.daily["active"][0], 0.5)
    ill = _smoothed((window.daily["active"][1:] + window.daily["active"][:-1]) / 2).clip(0.5)
    values, daily = np.zeros_like(problem.fixed), np.zeros((days, RATE_COUNT))
    daily[:-1, GAMMA], daily[:-1, MU], daily[:, DELTA] = recovered / ill, deaths / ill, ASSUMED["delta"]
    daily[-1] = daily[_LAST_WEEK].mean(axis=0)
    values[FIRST_RATE:], values[[SIGMA, P, ACTIVE0]] = daily.ravel(), (ASSUMED["sigma"], ASSUMED["p"], first)
    values = problem.vector(values[problem.free].clip(problem.lower, problem.upper))
    if problem.layout.model.compartments == "seird":
        column, targets = E, np.r_[cases[0], (cases[1:] + cases[:-1]) / 2, cases[-1]] / values[SIGMA]
        values[EXPOSED0] = targets[0] if EXPOSED0 in problem.free else values[EXPOSED0]
    initial = solve(values, problem.frame, 1)[0]
    if problem.layout.model.compartments != "seird":
        column, targets = CASES, initial[CASES] + np.r_[0, np.cumsum(cases)]
    rates = values[FIRST_RATE:].reshape(1, days, RATE_COUNT)
    track(initial[None], rates, targets[None], column, values[SIGMA], values[P], window.population)
    rates[0, -1, BETA] = rates[0, _LAST_WEEK, BETA].mean()
    return values[problem.free].clip(problem.lower, problem.upper)


def resampled_points(problem: Problem, rng: np.random.Generator, count: int) -> Floats:
    """The same fit to counts that are drawn afresh, each as noisy as its own series."""
    means, sizes = {}, {}
    for name in _FLOWS:
        counts = problem.window.daily[name][1:]
        means[name] = mean = _smoothed(counts)
        excess = np.sum(((counts - mean) ** 2 - mean) / (mean + 1)) / np.sum(mean**2 / (mean + 1) + 1e-9)
        sizes[name] = 1 / max(excess, 1e-3)

    def drawn(name: str) -> Floats:
        return np.r_[0.0, rng.poisson(rng.gamma(sizes[name], means[name] / sizes[name]))]

    return np.array([drifting_point(problem, {name: drawn(name) for name in _FLOWS}) for _ in range(count)])


def _smoothed(counts: Floats) -> Floats:
    """Mirrored at the ends, which keeps the total."""
    return gaussian_filter1d(counts.astype(float), _SMOOTHING_DAYS, mode="reflect").clip(0)
