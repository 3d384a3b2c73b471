"""The size and date of the peak of active cases."""

from dataclasses import dataclass
from datetime import date, timedelta

from modelcore.dynamics.compartments import I
from modelcore.dynamics.epidemic import Epidemic
from modelcore.dynamics.integrator import as_rates, as_state, rk4_step
from modelcore.dynamics.solution import SIGMA, P, rate_table

_STEPS = 50  # a day


@dataclass(frozen=True)
class Peak:
    active: float
    day: float  # since the start, to a fraction of a day
    date: date  # the nearest
    still_rising: bool  # the epidemic's last day is its highest, so the true peak is later


def peak(epidemic: Epidemic) -> Peak:
    states, last = epidemic.states, len(epidemic.dates) - 1
    top = int(states[:, I].argmax())
    highest, when = float(states[top, I]), float(top)
    table = rate_table(epidemic.values, epidemic.frame, _STEPS)
    constants = epidemic.values[SIGMA], epidemic.values[P], epidemic.frame.population, 1 / _STEPS
    for day in range(max(top - 1, 0), min(top + 1, last)):
        state = as_state(states[day])
        for step in range(_STEPS):
            state = rk4_step(state, *map(as_rates, table[day, 2 * step : 2 * step + 3]), *constants)
            if state[I] > highest:
                highest, when = state[I], day + (step + 1) / _STEPS
    return Peak(highest, when, epidemic.start + timedelta(round(when)), still_rising=top == last)
