"""Whether Markov chains agree, and how many independent draws they are worth (Vehtari and others, 2021)."""

import numpy as np
from scipy.special import ndtri

from modelcore.arrays import Floats


def _split_and_ranked(chains: Floats) -> Floats:
    """Halved, so that a drift shows, and turned to normal scores, so that heavy tails do not hide one."""
    half = chains.shape[1] // 2
    halves = np.concatenate([chains[:, :half], chains[:, -half:]])
    flat = halves.reshape(-1, halves.shape[2])
    ranks = np.transpose([np.searchsorted(np.sort(column), column) for column in flat.T])
    return ndtri((ranks + 0.625) / (len(flat) + 0.25)).reshape(halves.shape)


def _variances(chains: Floats) -> tuple[Floats, Floats]:
    length, within = chains.shape[1], chains.var(axis=1, ddof=1).mean(axis=0) + 1e-12
    return within, within * (length - 1) / length + chains.mean(axis=1).var(axis=0, ddof=1)


def r_hat(chains: Floats) -> Floats:
    """For each parameter of (chains, draws, parameters).

    Near 1 where the chains agree in centre and spread.
    """
    folded = np.abs(chains - np.median(chains, axis=(0, 1)))
    pairs = (_variances(_split_and_ranked(values)) for values in (chains, folded))
    return np.max([np.sqrt(pooled / within) for within, pooled in pairs], axis=0)


def effective_sample_size(chains: Floats) -> Floats:
    scores = _split_and_ranked(chains)
    count, length, _ = scores.shape
    within, pooled = _variances(scores)
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, : length // 2 * 2].mean(axis=0) / length
    correlations = 1 - (within - covariances) / pooled
    # Geyer's rule: sums of neighbouring lags count for as long as they stay positive and falling.
    pairs = np.minimum.accumulate(correlations[0::2] + correlations[1::2]).clip(0)
    return count * length / np.maximum(2 * pairs.sum(axis=0) - 1, 1)
