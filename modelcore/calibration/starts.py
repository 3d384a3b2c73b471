"""Starting points for an optimiser, read off the counts so that the user need guess nothing."""

from collections.abc import Mapping

import numpy as np

from modelcore.arrays import Floats
from modelcore.calibration.problem import Problem
from modelcore.calibration.window import Window
from modelcore.errors import InputError

_SIGMA, _P = 0.5, 1.1


def first_guess(problem: Problem, stated: Mapping[str, float]) -> Floats:
    guess = _from_counts(problem)
    for name, value in problem.layout.given(stated).items():
        guess[name] = value
        if name in problem.names:
            lowest, highest = (bound[problem.names.index(name)] for bound in (problem.lower, problem.upper))
            if value and not lowest <= value <= highest:
                unit = problem.layout.unit(name)
                raise InputError(
                    f"The start of {name} is outside its bounds, {lowest / unit:g} to {highest / unit:g}. "
                    "Change the start, or the bounds."
                )
    return problem.inside(np.array([guess[name] for name in problem.names]))


def from_previous(problem: Problem, guess: Floats, previous: Mapping[str, float]) -> Floats:
    """An earlier fit may be of another model, so whatever does not apply is passed over."""
    pairs = zip(problem.names, guess, strict=True)
    return problem.inside(
        np.array([previous[n] * problem.layout.unit(n) if n in previous else x for n, x in pairs])
    )


def scattered(problem: Problem, guess: Floats, rng: np.random.Generator, count: int) -> list[Floats]:
    """Rates stay near the guess, since growth compounds. Times of change roam widely."""
    spread = np.array([0.8 if name.startswith(("tau", "mu", "sigma")) else 0.2 for name in problem.names])
    return [problem.inside(guess * np.exp(spread * rng.standard_normal(len(guess)))) for _ in range(count)]


def _rates(window: Window, begin: float, end: float) -> tuple[float, float, float]:
    """β, γ and μ from day `begin` to day `end`, as flows over the days that people spent ill."""
    days = slice(max(int(begin), 0) + 1, max(int(min(end, window.days - 1)), int(begin) + 1) + 1)
    daily = window.daily
    ill = (np.r_[0, daily["active"][:-1]] + daily["active"]) / 2
    susceptible = 1 - (ill + daily["total recovered"] + daily["total deaths"]) / window.population
    exposure, days_ill = (ill * susceptible.clip(0.01))[days].sum() + 1, ill[days].sum() + 1
    cases, recovered, deaths = (
        max(daily[name][days].sum(), 0.1) for name in ("cases", "recovered", "deaths")
    )
    return cases / exposure, recovered / days_ill, deaths / days_ill


def _from_counts(problem: Problem) -> dict[str, float]:
    window, model = problem.window, problem.layout.model
    active = max(window.daily["active"][0], 0.5)
    exposed = max(window.daily["cases"][1:8].mean(), 0.1) / _SIGMA
    guess = {"sigma": _SIGMA, "p": _P, "active0": active, "exposed0": min(exposed, active), "delta": 0.001}

    def rates(begin: float, end: float) -> tuple[float, float, float]:
        beta, gamma, mu = _rates(window, begin, end)
        if model.compartments == "seird":
            # The exposed spread it too, so a smaller β gives the same growth.
            beta *= max(_SIGMA + beta - gamma - mu, 0.05) / (_SIGMA + _P * beta)
        return beta, gamma, mu

    if model.rates != "lockdown":
        edges = [0, *((day - window.start).days for day in model.phases), window.days]
        for phase in range(len(edges) - 1):
            suffix = f"_{phase + 1}" if model.rates == "phases" else ""
            values = (*rates(edges[phase], edges[phase + 1]), guess["delta"])
            guess |= {
                f"{name}{suffix}": value
                for name, value in zip(("beta", "gamma", "mu", "delta"), values, strict=True)
            }
        return guess
    lockdown, lift = problem.frame.timing.lockdown, min(problem.frame.timing.lift, window.days)
    third = (lift - lockdown) / 3
    before, early, late = (
        rates(0, lockdown),
        rates(lockdown, lockdown + min(third, 10)),
        rates(lift - third, lift),
    )
    # Rates that are pooled over days of growth favour the last days, so the overall growth sets β.
    growth = np.log(max(window.daily["active"][int(lockdown)], 0.5) / active) / lockdown
    beta = max(growth + before[1] + before[2], 0.01)
    if model.compartments == "seird":
        beta *= (_SIGMA + growth) / (_SIGMA + _P * beta)
    after = rates(lift, window.days)[0] if model.lift else beta
    return guess | {
        "beta0": early[0] * 1.2,
        "beta1": beta / lockdown,
        "beta2": beta / 2,
        "tau_beta": 2.5 * third / max(np.log(1.2 * early[0] / late[0]), 0.1),
        "gamma0": early[1],
        "gamma1": max(late[1] - early[1], 0.005),
        "gamma2": 0.2 * before[1] / lockdown,
        "gamma3": 0.9 * before[1],
        "tau_gamma": min(third, 15),
        "mu0": max(early[2] - late[2], 0.1 * early[2]),
        "mu1": late[2],
        "mu2": 0.1 * before[2] / lockdown,
        "mu3": before[2] / 2,
        "tau_mu": third,
        "r": 1 - after / (beta / 2 + beta / lockdown * (window.days - lift) / 2),
    }
