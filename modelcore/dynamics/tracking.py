"""The integrator run backwards: finds the β, day by day, that makes the model follow a given curve."""

import numpy as np
from numba import njit

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import BETA, STATE_SIZE
from modelcore.dynamics.integrator import STEPS_PER_DAY, advance_day, as_rates, as_state

_HIGHEST_BETA = 5.0


@njit(cache=True, nogil=True)
def track(
    initial: Floats, rates: Floats, targets: Floats, column: int, sigma: float, p: float, population: float
) -> Floats:
    """States as (draws, days, compartments) whose `column` follows `targets`, as far as any β can make it.

    `rates` is (draws, days, rates). Its β is overwritten, but for the last day's, which nothing shows.
    """
    draws, days = targets.shape
    states = np.empty((draws, days, STATE_SIZE))
    for draw in range(draws):
        state = as_state(initial[draw])
        for day in range(days):
            for compartment in range(STATE_SIZE):
                states[draw, day, compartment] = state[compartment]
            if day == days - 1:
                break
            _, gamma, mu, delta = as_rates(rates[draw, day])
            idle = advance_day(state, (0.0, gamma, mu, delta), sigma, p, population, 1)[column]
            beta = 0.3
            # A day's infections are nearly in proportion to β, so two corrections are enough.
            for _ in range(2):
                gained = advance_day(state, (beta, gamma, mu, delta), sigma, p, population, 1)[column] - idle
                beta = min(
                    max(beta * (targets[draw, day + 1] - idle) / max(gained, 1e-12), 0.0), _HIGHEST_BETA
                )
            rates[draw, day, BETA] = beta
            state = advance_day(state, (beta, gamma, mu, delta), sigma, p, population, STEPS_PER_DAY)
    return states
