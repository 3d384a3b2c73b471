"""Finds the days on which the rates changed. Within a phase, the log of new cases is a straight line."""

from datetime import date, timedelta

import numpy as np

from modelcore.arrays import Floats
from modelcore.calibration.window import Window

MOST_PHASES = 15
_SHORTEST = 10  # days
_PENALTY = 6.0  # for each phase, times log(days); twice BIC's, since the days' errors are not independent


def detect_phases(window: Window) -> tuple[date, ...]:
    cases = window.daily["cases"][1:].clip(0)
    days, logs = len(cases), np.log(cases + 1)
    costs = _line_costs(logs)
    # best[end] is the least cost of the days before `end`, in as many phases as there have been rounds.
    best, splits, totals = costs[0], [], [costs[0, days]]
    for _ in range(min(MOST_PHASES, days // _SHORTEST) - 1):
        joined = best[:, None] + costs
        splits.append(joined.argmin(axis=0))
        best = joined.min(axis=0)
        totals.append(best[days])
    # Counts are at least as noisy as Poisson ones, however smooth a weekly report makes them look.
    floor = np.sum(0.5 / (cases + 2)) + 1e-4 * days
    criterion = days * np.log(np.maximum(totals, floor)) + _PENALTY * np.log(days) * np.arange(len(totals))
    changes, end = [], days
    for split in splits[: criterion.argmin()][::-1]:
        end = int(split[end])
        changes.append(window.start + timedelta(end))
    return tuple(changes[::-1])


def _line_costs(values: Floats) -> Floats:
    """The squared error of the best line through values[begin:end], as (begin, end)."""
    t = np.arange(len(values), dtype=float)

    def sums(terms: Floats) -> Floats:
        running = np.r_[0, np.cumsum(terms)]
        return running - running[:, None]

    count, total = sums(np.ones_like(t)), sums(values)
    n = count.clip(2)
    slope = (sums(t * values) - sums(t) * total / n) ** 2 / (n * (n**2 - 1) / 12)
    return np.where(count >= min(_SHORTEST, len(values)), sums(values**2) - total**2 / n - slope, np.inf)
