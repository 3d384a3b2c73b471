"""Runs each draw forward under a policy, compiled. templates/explorer-model.js does the same in a browser."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import CASES, NO_LATENCY, D, I
from modelcore.dynamics.integrator import (
    STEPS_PER_DAY,
    Rates,
    State,
    advance_day,
    as_rates,
    as_state,
    rk4_step,
)
from modelcore.dynamics.lockdown import COMPLIANCE, lockdown_rates
from modelcore.dynamics.timing import Timing

HIGHEST_BETA = 5.0  # past this the integrator's steps are too long, and everyone is infected anyway


class Footing(NamedTuple):
    """Where the draws stand on a scenario's first day."""

    first_day: int  # of the fit's days
    states: Floats
    rates: Floats  # (draws, days, rates) from the first day on; the last are held
    sigma: Floats
    p: Floats
    population: float
    cuts: Floats
    compliance_now: float
    # Active cases as the authority counts them, and the share still active a day later. NaN where I
    # is the count.
    active: float
    kept: float
    # For a fit with lockdown rates, its parameters; otherwise no rows.
    curves: Floats
    timing: Timing


class Calendar(NamedTuple):
    """A policy, day by day. NaN is "not set"."""

    locked: NDArray[np.bool_]
    on: float
    off: float
    compliance: Floats
    transmission: Floats
    arrivals: Floats


@njit(cache=True, nogil=True)
def run_policy(footing: Footing, calendar: Calendar) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """Active cases as (draws, days + 1), each draw's cases and deaths, and its days of lockdown."""
    draws, days = len(footing.states), len(calendar.locked)
    actives, cases, deaths = np.empty((draws, days + 1)), np.empty(draws), np.empty(draws)
    lockdowns = np.zeros((draws, days), dtype=np.bool_)
    for draw in range(draws):
        state, timing = as_state(footing.states[draw]), footing.timing
        sigma, p = footing.sigma[draw], footing.p[draw]
        curves = footing.curves[draw].copy() if len(footing.curves) else np.empty(0)
        active = actives[draw, 0] = state[I] if math.isnan(footing.kept) else footing.active
        locked = timing.lockdown < math.inf and timing.lift == math.inf
        for day in range(days):
            was_locked, before = locked, state[CASES]
            if math.isnan(calendar.on):
                locked = calendar.locked[day]
            else:
                locked = active >= (calendar.off if locked else calendar.on)
            state = _with_arrivals(state, calendar.arrivals[day], sigma)
            compliance, factor = calendar.compliance[day], calendar.transmission[day]
            if len(curves):
                today = footing.first_day + day
                if locked != was_locked:
                    since = (float(today), math.inf) if locked else (timing.lockdown, float(today))
                    timing = Timing(since[0], since[1], timing.open_ramp, timing.lifted_ramp)
                if not math.isnan(compliance) and timing.lockdown < math.inf:
                    curves[COMPLIANCE] = compliance
                elif not math.isnan(compliance) and not locked:
                    factor *= (1 - compliance) / (1 - footing.compliance_now)
                state = _day_on_curves(state, curves, today, timing, factor, sigma, p, footing.population)
            else:
                if locked:
                    factor *= 1 - footing.cuts[draw]
                elif not math.isnan(compliance):
                    factor *= (1 - compliance) / (1 - footing.compliance_now)
                rates = _scaled(as_rates(footing.rates[draw, min(day, footing.rates.shape[1] - 1)]), factor)
                state = advance_day(state, rates, sigma, p, footing.population, STEPS_PER_DAY)
            active = state[I] if math.isnan(footing.kept) else active * footing.kept + state[CASES] - before
            actives[draw, day + 1], lockdowns[draw, day] = active, locked
        cases[draw], deaths[draw] = (
            state[CASES] - footing.states[draw, CASES],
            state[D] - footing.states[draw, D],
        )
    return actives, cases, deaths, lockdowns


@njit(cache=True, nogil=True)
def _scaled(rates: Rates, factor: float) -> Rates:
    return min(rates[0] * factor, HIGHEST_BETA), rates[1], rates[2], rates[3]


@njit(cache=True, nogil=True)
def _with_arrivals(state: State, infected: float, sigma: float) -> State:
    """Those who return are part of the population, so they leave S."""
    s, e, i, r, d, cases = state
    infected = min(infected, s)
    if sigma == NO_LATENCY:
        return s - infected, e, i + infected, r, d, cases + infected
    return s - infected, e + infected, i, r, d, cases


@njit(cache=True, nogil=True)
def _day_on_curves(
    state: State,
    curves: Floats,
    day: int,
    timing: Timing,
    factor: float,
    sigma: float,
    p: float,
    population: float,
) -> State:
    h = 1 / STEPS_PER_DAY
    for step in range(STEPS_PER_DAY):
        start = _scaled(lockdown_rates(curves, day, step * h, timing), factor)
        middle = _scaled(lockdown_rates(curves, day, (step + 0.5) * h, timing), factor)
        end = _scaled(lockdown_rates(curves, day, (step + 1) * h, timing), factor)
        state = rk4_step(state, start, middle, end, sigma, p, population, h)
    return state
