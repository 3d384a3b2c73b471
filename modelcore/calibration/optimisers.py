"""The optimisers that the studies used, behind one signature.

Each is limited by steps, never by the clock.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import optimize

from modelcore.arrays import Floats
from modelcore.calibration.bounded_squares import Optimum, descend
from modelcore.calibration.options import Method
from modelcore.calibration.problem import Problem

_HEAT_STEPS, _FINAL_STEPS = 8, 300
_TOLERANCE = 1e-5


def minimise(problem: Problem, method: Method, starts: list[Floats]) -> Optimum:
    """The default method races all the starts. The studies' methods, which are slow, take the first."""
    if not len(problem.free):
        return Optimum(starts[0], problem.cost(starts[0]), 1, True)
    if method != "least-squares":
        return _OTHERS[method](problem, starts[0])
    heats = [descend(problem, start, _HEAT_STEPS) for start in starts]
    final = descend(problem, min(heats, key=lambda run: run.cost).point, _FINAL_STEPS)
    return replace(final, evaluations=sum(run.evaluations for run in (*heats, final)))


def _levenberg_marquardt(problem: Problem, start: Floats) -> Optimum:
    """The method knows no bounds, so it works on angles whose sines span them."""
    half = (problem.upper - problem.lower) / 2

    def point(angles: Floats) -> Floats:
        return problem.lower + half * (1 + np.sin(angles))

    run = optimize.least_squares(
        lambda angles: problem.residuals(point(angles)),
        np.arcsin((start - problem.lower) / half - 1),
        lambda angles: problem.jacobian(point(angles)) * half * np.cos(angles),
        method="lm",
        ftol=_TOLERANCE / 10,
        max_nfev=2000,
    )
    return Optimum(point(run.x), 2 * run.cost, run.nfev + run.njev * (len(start) + 1), run.status > 0)


def _on_log_cost(problem: Problem, start: Floats, method: str, **options: float) -> Optimum:
    scale = np.maximum(start, 0.1 * problem.typical)
    run = optimize.minimize(
        lambda units: np.log(problem.cost(units * scale) + 1e-9),
        start / scale,
        method=method,
        bounds=optimize.Bounds(problem.lower / scale, problem.upper / scale),
        options=options,
    )
    point = (run.x * scale).clip(problem.lower, problem.upper)
    return Optimum(point, problem.cost(point), run.nfev, bool(run.success))


def _nelder_mead(problem: Problem, start: Floats) -> Optimum:
    return _on_log_cost(
        problem, start, "Nelder-Mead", adaptive=True, maxfev=20_000, xatol=1e-2, fatol=_TOLERANCE
    )


def _slsqp(problem: Problem, start: Floats) -> Optimum:
    return _on_log_cost(problem, start, "SLSQP", maxiter=1000, ftol=1e-8)


def _pattern_search(problem: Problem, start: Floats) -> Optimum:
    """Nelder-Mead, and then a poll along each axis on a mesh that halves when no move helps."""
    simplex = _nelder_mead(problem, start)
    point, cost, mesh, polls = simplex.point, simplex.cost, 0.1, 0
    axes = np.diag(np.maximum(point, 0.1 * problem.typical))
    while mesh > _TOLERANCE and polls < 20_000:
        before = cost
        for move in (*axes, *-axes):
            trial = (point + mesh * move).clip(problem.lower, problem.upper)
            if (found := problem.cost(trial)) < cost:
                point, cost = trial, found
        polls += 2 * len(axes)
        if cost > before * (1 - _TOLERANCE / 10):
            mesh /= 2
    return Optimum(point, cost, simplex.evaluations + polls, mesh <= _TOLERANCE)


_OTHERS: dict[Method, Callable[[Problem, Floats], Optimum]] = {
    "levenberg-marquardt": _levenberg_marquardt,
    "nelder-mead": _nelder_mead,
    "slsqp": _slsqp,
    "pattern-search": _pattern_search,
}
