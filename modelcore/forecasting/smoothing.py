"""Draws whole histories of the drifting fit, each day's value informed by the days after it too."""

import numpy as np

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import BETA, DELTA, GAMMA, MU, RATE_COUNT, STATE_SIZE, E, I, R, S
from modelcore.dynamics.tracking import track
from modelcore.forecasting.count_filter import GROWTH, LAG, LEVEL
from modelcore.forecasting.drifting import LOG_R_LIMIT, DriftingFit
from modelcore.forecasting.noise_grid import mirrored_normals, pick, square_roots


def draw_histories(fit: DriftingFit, rng: np.random.Generator, count: int) -> Floats:
    """The hidden values as (draws, days, hidden), sampled backwards through the filters' passes."""
    used, filters = np.unique(pick(fit.weights, count), return_inverse=True)
    means, covariances = fit.states[used], fit.covariances[used]
    carried = fit.jacobians[used, 1:] @ covariances[:, :-1]
    gains = np.linalg.solve(fit.predicted_covariances[used, 1:], carried).swapaxes(-1, -2)
    roots = square_roots(np.concatenate([covariances[:, :-1] - gains @ carried, covariances[:, -1:]], axis=1))
    luck = mirrored_normals(rng, count, means.shape[1])[..., None]
    histories = means[filters] + (roots[filters] @ luck)[..., 0]
    predicted = fit.predicted[used]
    for day in range(means.shape[1] - 2, -1, -1):
        surprise = histories[:, day + 1] - predicted[filters, day + 1]
        histories[:, day] += np.einsum("dij,dj->di", gains[filters, day], surprise)
    return histories


def reproduction_numbers(fit: DriftingFit, histories: Floats) -> Floats:
    """The effective R, as (draws, days)."""
    return np.exp((histories[..., GROWTH] * fit.disease.generation_days).clip(-LOG_R_LIMIT, LOG_R_LIMIT))


def as_epidemics(
    fit: DriftingFit, histories: Floats, fatality: Floats, population: float, susceptible: Floats
) -> tuple[Floats, Floats]:
    """The states of each history, and the rates under which the SEIRD follows it."""
    disease, (draws, days, _) = fit.disease, histories.shape
    exposed = np.minimum(np.exp(histories[..., LEVEL]) / disease.sigma, population / 10)
    initial = np.zeros((draws, STATE_SIZE))
    initial[:, E], initial[:, I] = (
        exposed[:, 0],
        np.minimum(np.exp(histories[:, 0, LAG]), population / 10),
    )
    rates = np.zeros((draws, days, RATE_COUNT))
    rates[..., MU] = disease.removal * fatality[:, None]
    rates[..., GAMMA], rates[..., DELTA] = disease.removal - rates[..., MU], disease.waning
    # The fit's own S levels off as cases mount up. So I and E are tracked at a steady S, then set against it.
    endless = 1e15
    initial[:, S] = endless
    states = track(initial, rates, exposed, E, disease.sigma, disease.p, endless)
    ill = states[..., E] + states[..., I]
    states[..., S] = np.minimum(susceptible * population, (population - ill).clip(1e-9))
    states[..., R] = (population - states[..., S] - ill).clip(0)
    rates[:, -1, BETA] = reproduction_numbers(fit, histories)[:, -1] / disease.contagious_days
    rates[..., BETA] /= susceptible
    return states, rates
