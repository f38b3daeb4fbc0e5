"""The sampler's metric, from draws and their gradients.

For a normal posterior, the covariance of the gradients is the inverse of that of the draws. The geometric mean of the
two estimates is exact after a few draws, where the draws alone need thousands.
"""

from collections.abc import Callable

import numpy as np

from vitalaxes.aliases import Floats

MOST_DENSE = 250  # dimensions; beyond them a dense metric costs more than it saves
SHRINKAGE = 0.5


def _spectral(matrix: Floats, function: Callable[[Floats], Floats]) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(values)) @ vectors.T


def estimate_metric(draws: Floats, gradients: Floats, *, dense: bool) -> Floats | None:
    """From (chain, draw, dimension): variances, or a covariance matrix. None if the chains have not moved."""
    # Chains may differ in signs that mean nothing, so each is taken about its own mean.
    moves, slopes = (np.concatenate(own - own.mean(axis=1, keepdims=True)) for own in (draws, gradients))
    with np.errstate(all="ignore"):
        variances = moves.std(axis=0) / slopes.std(axis=0)
    if not (np.isfinite(variances) & (variances > 0)).all():
        return None
    count, size = moves.shape
    if not dense or size > MOST_DENSE:
        return variances
    sds, ridge = np.sqrt(variances), SHRINKAGE * size / count * np.eye(size)
    spread, steepness = (own.T @ own / count + ridge for own in (moves / sds, slopes * sds))
    root, inverse_root = _spectral(steepness, np.sqrt), _spectral(steepness, lambda values: values**-0.5)
    mean = inverse_root @ _spectral(root @ spread @ root, np.sqrt) @ inverse_root
    return (mean + mean.T) / 2 * np.outer(sds, sds)
