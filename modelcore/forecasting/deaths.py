"""Deaths follow cases after a delay, at a ratio that drifts."""

import math
from dataclasses import dataclass

import numpy as np

from modelcore.arrays import Floats
from modelcore.forecasting import tuning
from modelcore.forecasting.count_filter import LEVEL
from modelcore.forecasting.damped_trend import TrendFit, fit_trend
from modelcore.forecasting.noise_grid import UNREST, Luck, Starts, pick
from modelcore.forecasting.reporting_layer import Reports

_DELAY_FACTORS = np.array([0.65, 1.0, 1.5])
_DELAY_SHAPE = 4.0
_FIRST_RATIO = 0.01
_CASE_FLOOR = 0.05  # a day; deaths can follow cases that were never counted


@dataclass(frozen=True, eq=False)
class DeathFit:
    delays: Floats  # (guesses, lags): the share of deaths reported so many days after their case
    cases: Floats  # the fitted daily level over the window
    ratio: TrendFit

    def paths(self, luck: Luck, case_paths: Floats, case_day: int, first_day: int) -> tuple[Floats, Starts]:
        """Expected deaths from `first_day` on, given paths of expected cases that begin on `case_day`."""
        end = case_day + case_paths.shape[1]
        log_ratio, starts = self.ratio.paths(luck, tuning.FATALITY_SPREAD, end - first_day)
        due = np.empty_like(log_ratio)
        for guess, delay in enumerate(self.delays):
            chosen = starts.filters // len(UNREST) == guess
            weights = _delay_matrix(delay, end)[:, first_day:]
            due[chosen] = self.cases[:case_day] @ weights[:case_day] + case_paths[chosen] @ weights[case_day:]
        return np.exp(log_ratio) * _tempered(due, self.cases), starts

    def fatality(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws of today's deaths for each case."""
        due = np.array([self.cases @ _delay_matrix(delay, len(self.cases))[:, -1] for delay in self.delays])
        scale = np.repeat(_tempered(due, self.cases) / (due + _CASE_FLOOR), len(UNREST))
        filters = rng.permutation(pick(self.ratio.weights, count))
        spread = np.sqrt(self.ratio.covariances[filters, LEVEL, LEVEL])
        return np.minimum(np.exp(rng.normal(self.ratio.states[filters, LEVEL], spread)) * scale[filters], 0.9)


def fit_deaths(reports: Reports, cases: Floats, delay_days: float) -> DeathFit:
    lags = np.arange(int(5 * delay_days)) + 0.5
    delays = lags ** (_DELAY_SHAPE - 1) * np.exp(
        -lags * _DELAY_SHAPE / (delay_days * _DELAY_FACTORS[:, None])
    )
    delays /= delays.sum(axis=1, keepdims=True)
    due = [_tempered(cases @ _delay_matrix(delay, len(cases)), cases) for delay in delays]
    exposures = np.array([reports.exposure(daily) for daily in due])
    log_prior = np.repeat(-4 * np.log(_DELAY_FACTORS) ** 2, len(UNREST))
    return DeathFit(
        delays, cases, fit_trend(reports, exposures, math.log(_FIRST_RATIO), tuning.FATALITY, log_prior)
    )


def _delay_matrix(delay: Floats, days: int) -> Floats:
    """(case day, death day). The first day stands in for all those before the window."""
    lag = np.arange(days) - np.arange(days)[:, None]
    padded = np.r_[delay, np.zeros(days)]
    matrix = np.where(lag >= 0, padded[lag], 0.0)
    matrix[0] = np.cumsum(padded[::-1])[::-1][:days]
    return matrix


def _tempered(due: Floats, cases: Floats) -> Floats:
    usual = cases.mean() + _CASE_FLOOR
    return usual * ((due + _CASE_FLOOR) / usual) ** tuning.DEATH_ELASTICITY
