"""The sampler's metric, from draws and their gradients.

For a normal posterior, the covariance of the gradients is the inverse of that of the draws. The geometric mean of the
two estimates is exact after a few draws, where the draws alone need thousands. It is too narrow along a bent or
long-tailed direction, which then mixes slowly. So once there are draws enough, they alone give the variances.
"""

from collections.abc import Callable

import numpy as np

from vitalaxes.aliases import Floats

MOST_DENSE = 200  # dimensions; beyond them a dense metric costs more than it saves
SHRINKAGE, SMALLEST_EIGENVALUE = 0.5, 1e-8


def _spectral(matrix: Floats, function: Callable[[Floats], Floats]) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(values)) @ vectors.T


def estimate_metric(draws: Floats, gradients: Floats, *, settled: bool) -> Floats | None:
    """From (chain, draw, dimension): variances, or a covariance matrix. None if they tell nothing."""
    # Chains may differ in signs that mean nothing, so each is taken about its own mean.
    with np.errstate(all="ignore"):
        moves, slopes = (np.concatenate(own - own.mean(axis=1, keepdims=True)) for own in (draws, gradients))
        variances = moves.std(axis=0) / slopes.std(axis=0)
    if not (np.isfinite(variances) & (variances > 0)).all():
        return None
    count, size = moves.shape
    if not settled:
        return variances
    if size > MOST_DENSE:
        return moves.var(axis=0)
    sds, ridge = np.sqrt(variances), SHRINKAGE * size / count * np.eye(size)
    spread, steepness = (own.T @ own / count + ridge for own in (moves / sds, slopes * sds))
    try:
        with np.errstate(all="raise", under="ignore"):
            root, inverse_root = _spectral(steepness, np.sqrt), _spectral(steepness, lambda values: values**-0.5)
            mean = inverse_root @ _spectral(root @ spread @ root, np.sqrt) @ inverse_root
            correlations = (mean + mean.T) / 2 / np.sqrt(np.outer(np.diag(mean), np.diag(mean)))
            np.linalg.cholesky(correlations - SMALLEST_EIGENVALUE * np.eye(size))
    except (FloatingPointError, np.linalg.LinAlgError):  # as when a chain is still far out, where gradients are huge
        return variances
    return correlations * np.outer(moves.std(axis=0), moves.std(axis=0))
