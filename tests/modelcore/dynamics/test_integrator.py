import numpy as np
import pytest
from scipy.integrate import solve_ivp

from modelcore.dynamics.compartments import NO_LATENCY
from modelcore.dynamics.integrator import integrate

N = 1e6


@pytest.mark.parametrize(
    ("sigma", "mu", "delta"),
    [(NO_LATENCY, 0.0, 0.0), (NO_LATENCY, 0.01, 0.0), (0.25, 0.01, 0.0), (0.25, 0.01, 0.02)],
    ids=["sir", "sird", "seird", "seird losing immunity"],
)
def test_agrees_with_solve_ivp_and_conserves_the_population(sigma, mu, delta):
    def textbook(t, y):
        s, e, i, r, _ = y
        new = (0.3 - 0.001 * t) * s * (i + 1.5 * e) / N
        onsets = new if sigma == NO_LATENCY else sigma * e
        return [delta * r - new, new - onsets, onsets - (0.1 + mu) * i, 0.1 * i - delta * r, mu * i]

    start = [N - 10, 0, 10, 0, 0]
    expected = solve_ivp(textbook, (0, 150), start, t_eval=np.arange(151), rtol=1e-10, atol=1e-8).y.T
    times = np.arange(150)[:, None] + np.linspace(0, 1, 5)
    rates = np.stack(np.broadcast_arrays(0.3 - 0.001 * times, 0.1, mu, delta), axis=-1)

    states = integrate(np.array([*start, 0.0]), rates, sigma, 1.5, N)[:, :5]

    np.testing.assert_allclose(states, expected, rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(states.sum(axis=1), N, rtol=1e-12)
