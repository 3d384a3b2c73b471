import math

import numpy as np
import pytest

from modelcore.analysis import elasticities, equilibria, growth_index, peak, reproduction_numbers
from modelcore.dynamics import Model, simulate
from tests.support.outbreaks import START, on_day


def course(model, days=300, **values):
    return simulate(model, values, start=START, days=days, population=1e6, active=100)


def test_seird_counts_the_exposed_in_r0():
    epidemic = course(Model("seird"), beta=0.2, gamma=0.09, mu=0.01, sigma=0.25, p=1.5)
    basic, effective = reproduction_numbers(epidemic)
    assert basic == pytest.approx(2 + 1.2)
    assert effective[-1] == pytest.approx(3.2 * epidemic.states[-1, 0] / 1e6)
    expected = {"beta": 1, "gamma": -1.8 / 3.2, "p": 1.2 / 3.2, "sigma": -1.2 / 3.2, "mu": -0.2 / 3.2}
    assert elasticities(epidemic) == pytest.approx(expected)
    assert list(elasticities(epidemic))[:2] == ["beta", "gamma"]


def test_elasticities_are_those_of_the_days_own_phase():
    epidemic = course(Model("sir", "phases", phases=(on_day(10),)), beta_1=0.3, beta_2=0.1, gamma=0.1)
    assert elasticities(epidemic, on_day(9)) == pytest.approx({"beta_1": 1, "gamma_1": -1})


def test_the_peak_is_that_of_the_closed_form():
    found, threshold = peak(course(Model("sir"), beta=0.3, gamma=0.1)), 1e6 / 3
    assert found.active == pytest.approx(1e6 - threshold * (1 + math.log((1e6 - 100) / threshold)), rel=1e-5)
    assert not found.still_rising
    assert peak(course(Model("sir"), days=10, beta=0.3, gamma=0.1)).still_rising


def test_the_endemic_state_is_where_a_long_run_settles():
    epidemic = course(
        Model("seird", waning=True), days=4000, beta=0.2, gamma=0.1, mu=0, delta=0.02, sigma=0.3, p=1
    )
    free, endemic = equilibria(epidemic)
    assert (free.stable, endemic.stable) == (False, True)
    assert list(endemic.state.values()) == pytest.approx(epidemic.states[-1, :5], rel=1e-6)


def test_no_infection_is_stable_below_the_threshold():
    found = equilibria(course(Model(), days=0, beta=0.05, gamma=0.08, mu=0.02))[0]
    assert found.stable
    assert found.eigenvalues == pytest.approx((0, -0.05))


def test_the_growth_index_is_one_plus_the_daily_growth():
    index = growth_index(np.r_[0, np.exp(0.05 * np.arange(20))])
    assert np.isnan(index[:15]).all()
    assert index[15:] == pytest.approx(1.05)
