import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from modelcore import InputError
from modelcore.dynamics import Model, simulate
from tests.support.outbreaks import START, on_day

VALUES = {
    "beta0": 0.2,
    "beta1": 0.004,
    "beta2": 0.1,
    "tau_beta": 12,
    "r": 0.4,
    "sigma": 0.3,
    "p": 1.2,
    "delta": 0.01,
}
VALUES |= {"gamma0": 0.05, "gamma1": 0.06, "gamma2": 0.001, "gamma3": 0.03, "tau_gamma": 8}
VALUES |= {"mu0": 0.004, "mu1": 0.001, "mu2": 0.0001, "mu3": 0.002, "tau_mu": 15}


def test_lockdown_seird_follows_solve_ivp_through_both_jumps():
    def slopes(t, y, phase):
        s, e, i, r, _ = y
        beta, gamma, mu = 0.004 * t + 0.1, 0.001 * t + 0.03, 0.0001 * t + 0.002
        if phase:
            beta, mu = 0.2 * math.exp(-(t - 30) / 12), 0.004 * math.exp(-(t - 30) / 15) + 0.001
            gamma = 0.05 + 0.06 / (1 + math.exp(-t + 30 + 8))
        if phase == 2:
            beta, mu = 0.6 * (0.004 * (t - 60) + 0.1), 0.0001 * (t - 60) + 0.002
        new = beta * s * (i + 1.2 * e) / 1e5
        return 0.01 * r - new, new - 0.3 * e, 0.3 * e - (gamma + mu) * i, gamma * i - 0.01 * r, mu * i

    model = Model("seird", "lockdown", lockdown=on_day(30), lift=on_day(60), waning=True)
    states = simulate(model, VALUES, start=START, days=120, population=1e5, active=20).states
    expected = [1e5 - 20, 0, 20, 0, 0]
    for phase, span in enumerate([(0, 30), (30, 60), (60, 120)]):
        expected = solve_ivp(slopes, span, expected, args=(phase,), rtol=1e-10, atol=1e-10).y[:, -1]
        assert states[span[1], :5] == pytest.approx(expected, rel=1e-4)


@given(st.floats(0, 3), st.floats(0, 2), st.floats(0, 0.5), st.floats(0, 0.2), st.floats(0.05, 2))
def test_nobody_is_lost_or_made(beta, gamma, mu, delta, sigma):
    values = {"beta": beta, "gamma": gamma, "mu": mu, "delta": delta, "sigma": sigma, "p": 1}
    states = simulate(
        Model("seird", waning=True), values, start=START, days=200, population=5000, active=9
    ).states
    assert states[:, :5].sum(axis=1) == pytest.approx(5000)
    assert states.min() > -1e-6


def test_mass_action_is_beta_over_the_population():
    counts = {"start": START, "days": 50, "population": 1e6, "active": 10}
    plain = simulate(Model("sir"), {"beta": 0.4, "gamma": 0.1}, **counts)
    by_person = simulate(Model("sir", mass_action=True), {"beta": 4e-7, "gamma": 0.1}, **counts)
    assert by_person.states == pytest.approx(plain.states)
    assert by_person.parameters["beta"] == pytest.approx(4e-7)


def test_recoveries_stay_counted_when_immunity_is_lost():
    values = {"beta": 0, "gamma": 0.2, "mu": 0, "delta": 0.1}
    course = simulate(Model(waning=True), values, start=START, days=100, population=1000, active=100)
    assert course.curves["recovered"] == pytest.approx(100 * (1 - np.exp(-0.2 * np.arange(101))), abs=1e-3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"beta": 0.2}, "needs a value for: gamma, mu"),
        ({"betta": 0.2}, 'mean "beta"'),
        ({"beta": -1}, "between 0"),
    ],
)
def test_bad_parameters_are_named(values, message):
    with pytest.raises(InputError, match=message):
        simulate(Model(), values, start=START, days=5, population=100, active=1)
