"""CDF-t downscaling (Michelangeli et al. 2009), with the wet-day threshold of Lavaysse et al. (2012)."""

import numpy as np

from vitalaxes.aliases import Floats


def _cdf(sample: Floats, x: Floats) -> Floats:
    values, counts = np.unique(sample, return_counts=True)
    return np.interp(x, values, (np.cumsum(counts) - counts / 2) / len(sample))


def _map(source: Floats, target: Floats, x: Floats) -> Floats:
    """Quantile mapping. Beyond the range of the source, the correction at its end goes on."""
    inside = np.clip(x, source.min(), source.max())
    return np.quantile(target, _cdf(source, inside), method="hazen") + x - inside


def cdf_transform(observed: Floats, modelled: Floats, future: Floats) -> Floats:
    """Local values for `future`, whose distribution is F_observed(F_modelled^-1(F_future(x)))."""
    # On the observed mean, the ranges overlap, as the composition needs.
    shift = observed.mean() - modelled.mean()
    modelled, future = modelled + shift, future + shift
    return _map(modelled, future, np.quantile(observed, _cdf(future, future), method="hazen"))


def downscale(observed: Floats, modelled: Floats, future: Floats, *, rain: bool = False) -> Floats:
    """For rain, the model's days are dry up to the threshold that gives it the observed share of dry days."""
    if not rain:
        return cdf_transform(observed, modelled, future)
    threshold = np.quantile(modelled, np.mean(observed == 0)) if (observed == 0).any() else 0.0
    wet, result = future > threshold, np.zeros(len(future))
    if wet.any() and (modelled > threshold).any():
        amounts = observed[observed > 0], modelled[modelled > threshold], future[wet]
        result[wet] = np.exp(cdf_transform(*map(np.log, amounts)))  # logs keep the amounts positive
    return result


def ks_distance(one: Floats, other: Floats) -> float:
    """The Kolmogorov-Smirnov score: the largest gap between two distribution functions."""
    points = np.concatenate([one, other])
    first, second = (np.searchsorted(np.sort(sample), points, side="right") / len(sample) for sample in (one, other))
    return float(np.abs(first - second).max())
