"""Adaptive Metropolis-Hastings.

Chains move in the rates themselves, in which the ridges of a growing epidemic are straight, and in the
logs of the parameters that are times or counts.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from modelcore.arrays import Floats, Integers
from modelcore.calibration.convergence import effective_sample_size, r_hat
from modelcore.calibration.objective import deviance, predicted
from modelcore.calibration.problem import Problem
from modelcore.calibration.window import Targets
from modelcore.dynamics.solution import Frame

_CHAINS = 4
_WARM_UP_ROUNDS, _MOST_ROUNDS = 14, 64
_STEPS_FOR_EACH_PARAMETER, _KEPT_EACH_ROUND = 150, 50
_GOOD_R_HAT, _GOOD_SAMPLE = 1.025, 200
_LOGGED = ("tau_beta", "tau_mu", "active0", "sigma", "p", "exposed0")


class _Density(NamedTuple):
    fixed: Floats
    free: Integers
    logged: NDArray[np.bool_]
    lower: Floats
    upper: Floats
    typical: Floats
    dispersions: Floats


@njit(cache=True, nogil=True)
def _log_density(place: Floats, density: _Density, frame: Frame, targets: Targets) -> float:
    """Priors are weak: exponential, with twice the typical value as the mean, or log-normal around
    that value.
    """
    values, total = density.fixed.copy(), 0.0
    for k, slot in enumerate(density.free):
        value = math.exp(place[k]) if density.logged[k] else place[k]
        if not density.lower[k] <= value <= density.upper[k]:
            return -math.inf
        ratio = value / density.typical[k]
        total -= 0.5 * math.log(ratio) ** 2 if density.logged[k] else 0.5 * ratio
        values[slot] = value
    means = predicted(values, frame, targets)
    for j, curve in enumerate(targets.curve):
        total -= 0.5 * deviance(targets.observed[j], means[j]) / density.dispersions[curve]
    return total


@njit(cache=True, nogil=True)
def _walk(
    start: Floats, moves: Floats, hurdles: Floats, density: _Density, frame: Frame, targets: Targets
) -> tuple[Floats, int]:
    here, height, accepted = start, _log_density(start, density, frame, targets), 0
    path = np.empty_like(moves)
    for step, hurdle in enumerate(hurdles):
        there = here + moves[step]
        found = _log_density(there, density, frame, targets)
        if found - height > hurdle:
            here, height, accepted = there, found, accepted + 1
        for k in range(len(here)):
            path[step, k] = here[k]
    return path, accepted


def run_chains(problem: Problem, mode: Floats, rng: np.random.Generator) -> Floats:
    """Points as (chains, draws, parameters). Proposals adapt during the warm-up alone, which is dropped."""
    # Where the exposed spread it too, growth goes by a product of β, p and σ.
    products = [
        name
        for name in problem.names
        if "sigma" in problem.names and name.split("_")[0] in ("beta", "beta0", "beta1")
    ]
    logged, size = np.isin(problem.names, [*_LOGGED, *products]), len(mode)
    density = _Density(
        problem.fixed,
        problem.free,
        logged,
        problem.lower,
        problem.upper,
        problem.typical,
        problem.dispersions,
    )
    places, covariance = _setting_out(problem, problem.inside(mode), logged, rng)
    steps, scale = (
        _STEPS_FOR_EACH_PARAMETER * min(max(size, 14 if products else 3), 30),
        1.5 / math.sqrt(size),
    )
    rounds: list[Floats] = []
    with ThreadPoolExecutor(_CHAINS) as pool:
        for done in range(1, _WARM_UP_ROUNDS + _MOST_ROUNDS + 1):
            # Moves of mixed lengths cross both the wide and the narrow parts of a curved ridge.
            lengths = scale * np.exp(0.5 * rng.standard_normal((_CHAINS, steps, 1)))
            moves = lengths * rng.standard_normal((_CHAINS, steps, size)) @ np.linalg.cholesky(covariance).T
            hurdles = -rng.exponential(size=(_CHAINS, steps))
            walks = list(
                pool.map(
                    lambda *own: _walk(*own, density, problem.frame, problem.targets), places, moves, hurdles
                )
            )
            paths = np.array([path for path, _ in walks])
            places = paths[:, -1].copy()
            rounds.append(paths[:, :: steps // _KEPT_EACH_ROUND].copy())
            if done <= _WARM_UP_ROUNDS:
                scale *= math.exp(3 * (sum(accepted for _, accepted in walks) / hurdles.size - 0.15))
                recent = np.concatenate(rounds[done // 2 :], axis=1).reshape(-1, size)
                covariance = 0.2 * covariance + 0.8 * np.atleast_2d(np.cov(recent.T))
            elif (done - _WARM_UP_ROUNDS) % 4 == 0:
                kept = np.concatenate(rounds[_WARM_UP_ROUNDS:], axis=1)
                if r_hat(kept).max() < _GOOD_R_HAT and effective_sample_size(kept).min() > _GOOD_SAMPLE:
                    break
    chains = np.concatenate(rounds[_WARM_UP_ROUNDS:], axis=1)
    chains[..., logged] = np.exp(chains[..., logged])
    return chains


def _setting_out(
    problem: Problem, mode: Floats, logged: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Places that lie well apart, so that the chains' agreement means something, and a first covariance."""
    widths = np.where(logged, 1.0, np.minimum(problem.typical, problem.upper - problem.lower))
    slopes = problem.jacobian(mode) * np.where(logged, mode, widths)
    covariance = np.linalg.inv(slopes.T @ slopes + 4 * np.eye(len(mode))) * np.outer(widths, widths)
    offsets = 1.5 * rng.standard_normal((_CHAINS, len(mode))) @ np.linalg.cholesky(covariance).T
    points = problem.inside(np.where(logged, mode * np.exp(offsets * logged), mode + offsets))
    return np.where(logged, np.log(points), points), covariance
