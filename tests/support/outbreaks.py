"""Simulated outbreaks, made without any of Wabak's own code."""

from datetime import date, timedelta

import numpy as np

from modelcore import Observations

START = date(2021, 3, 1)  # a Monday


def on_day(number):
    return START + timedelta(int(number))


def steady_growth(level=200, growth=0.0, days=84, seed=0):
    return (
        np.random.default_rng(seed)
        .poisson(level * np.exp(growth * (np.arange(days) - days + 1)))
        .astype(float)
    )


def observed(cases, **others):
    return Observations.daily(START, cases, **{"population": 1e8, **others})


def chance_sird(rates, days, seed, population=100_000, active=50):
    """Every infection, recovery and death is a draw. `rates(t)` gives β, γ and μ."""
    rng, susceptible, rows = np.random.default_rng(seed), population - active, [(active, 0, 0, active)]
    for day in range(days):
        today = np.zeros(3)
        for step in range(20):
            beta, gamma, mu = rates(day + (step + 0.5) / 20)
            drawn = rng.poisson(np.array([beta * susceptible / population, gamma, mu]) * active / 20)
            susceptible, active, today = (
                susceptible - drawn[0],
                max(active + drawn[0] - drawn[1:].sum(), 0),
                today + drawn,
            )
        rows.append((*today, active))
    cases, recovered, deaths, ill = np.transpose(rows)
    return Observations.daily(
        START, cases, new_recovered=recovered, new_deaths=deaths, active=ill, population=population
    )


def counts_csv(growths, days=42, level=60):
    """A tidy table with one region for each name in `growths`. More days add rows and change none."""
    lines = ["region,date,new_cases,population"]
    for name, growth in growths.items():
        rng, cell = np.random.default_rng(sum(name.encode())), '"' + name.replace('"', '""') + '"'
        lines += [
            f"{cell},{on_day(day)},{rng.poisson(level * np.exp(growth * (day - 21)))},200000"
            for day in range(days)
        ]
    return "\n".join(lines) + "\n"
