"""Where each compartment and each rate sits in an array."""

import math

# CASES is no compartment: it is the running total of people who have entered I.
S, E, I, R, D, CASES = range(6)  # noqa: E741
STATE_SIZE = 6

BETA, GAMMA, MU, DELTA = range(4)
RATE_COUNT = 4

# The value of σ that switches E off, which turns SEIRD into SIRD.
NO_LATENCY = math.inf
