"""R-hat and effective sample sizes (Vehtari et al. 2021), for many quantities at once.

ArviZ takes them one at a time, which costs a third as much as a quick fit. Tests hold these to its values.
"""

import numpy as np
from scipy import fft
from scipy.special import ndtri

from vitalaxes.aliases import Floats

VALUES_AT_ONCE = 100_000
TAILS = (0.05, 0.95)


def mixing(draws: Floats) -> dict[str, Floats]:
    """From (quantity, chain, draw). A quantity with an undefined draw has no measures, and a constant has no R-hat."""
    half, size = draws.shape[2] // 2, max(1, VALUES_AT_ONCE // draws[0].size)
    count = 2 * half * draws.shape[1]
    scores = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))  # of whole and half ranks
    measures = np.empty((3, len(draws)))
    with np.errstate(all="ignore"):
        for first in range(0, len(draws), size):
            whole = draws[first : first + size]
            split = np.concatenate([whole[:, :, :half], whole[:, :, -half:]], axis=1)
            normal = _by_rank(split, scores)
            folded = _by_rank(np.abs(split - np.median(split, axis=(1, 2), keepdims=True)), scores)
            tails = [_ess(1.0 * (split <= edge)) for edge in np.quantile(whole, TAILS, axis=(1, 2), keepdims=True)]
            measures[:, first : first + size] = np.fmax(_rhat(normal), _rhat(folded)), _ess(normal), np.minimum(*tails)
    measures[:, np.isnan(draws).any(axis=(1, 2))] = np.nan
    return dict(zip(("rhat", "ess_bulk", "ess_tail"), measures, strict=True))


def _by_rank(draws: Floats, scores: Floats) -> Floats:
    """Each draw's normal score among those of its quantity. Ties share their mean rank."""
    pooled = draws.reshape(len(draws), -1)
    normal = np.empty(pooled.shape)
    for own, values, order in zip(normal, pooled, np.argsort(pooled, axis=1), strict=True):
        ordered = values[order]
        edges = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1], True])
        own[order] = np.repeat(scores[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return normal.reshape(draws.shape)


def _rhat(draws: Floats) -> Floats:
    within, between = draws.var(axis=2, ddof=1).mean(axis=1), draws.mean(axis=2).var(axis=1, ddof=1)
    return np.sqrt(between / within + 1 - 1 / draws.shape[2])


def _ess(draws: Floats) -> Floats:
    """Autocorrelations are summed in pairs, while those stay positive, and made to fall (Geyer 1992)."""
    length, means = draws.shape[2], draws.mean(axis=2, keepdims=True)
    padded, total = fft.next_fast_len(2 * length, real=True), draws[0].size
    spectrum = fft.rfft(draws - means, padded)
    covariance = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1), padded)[:, :length] / length
    variance = covariance[:, :1]
    correlation = 1 - (variance * length / (length - 1) - covariance) / (variance + means.var(axis=1, ddof=1))
    correlation[:, 0] = 1
    pairs = correlation[:, : 2 * max((length - 1) // 2, 1)].reshape(len(draws), -1, 2).sum(axis=2)
    used = np.logical_and.accumulate(pairs[:, :-1] > 0, axis=1)
    each, end = np.arange(len(draws)), used.sum(axis=1)
    beyond = np.where(pairs[each, end] >= 0, correlation[each, 2 * end], np.maximum(correlation[each, 2 * end], 0))
    time = 2 * np.sum(np.minimum.accumulate(pairs[:, :-1], axis=1), axis=1, where=used) - 1 + beyond
    return np.where(np.ptp(draws, axis=(1, 2)) == 0, total, total / np.maximum(time, 1 / np.log10(total)))
