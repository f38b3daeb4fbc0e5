"""Morlet wavelet power of a yearly series (Torrence and Compo 1998)."""

import numpy as np
import pandas as pd
from scipy import fft

from vitalaxes.aliases import Floats, Integers

FREQUENCY = 6.0
PERIOD_PER_SCALE = 4 * np.pi / (FREQUENCY + np.sqrt(2 + FREQUENCY**2))
LOESS_SPAN = 0.75
NOISE_SERIES = 1000


def periods_up_to(longest: float) -> Floats:
    return 2 * 2 ** np.arange(0, np.log2(longest / 2) + 1e-9, 1 / 12)


def standardised(series: Floats) -> Floats:
    return (series - series.mean(axis=-1, keepdims=True)) / series.std(axis=-1, keepdims=True)


def loess_smoother(length: int) -> Floats:
    """The matrix that gives a local quadratic trend with tricube weights (Cleveland 1979)."""
    rows = []
    for year in range(length):
        distance = np.arange(length) - year
        reach = np.sort(np.abs(distance))[max(int(LOESS_SPAN * length), 4) - 1]
        root = np.clip(1 - np.abs(distance / reach) ** 3, 0, None) ** 1.5
        rows.append(np.linalg.pinv(np.vander(distance, 3) * root[:, None])[-1] * root)
    return np.array(rows)


def power(series: Floats, period: float) -> Floats:
    """Along the last axis. Divided by the scale, so that equal amplitudes have equal power (Liu et al. 2007)."""
    years = series.shape[-1]
    padded = fft.next_fast_len(years + int(8 * period))
    angular = 2 * np.pi * np.arange(padded) / padded
    wavelet = np.pi**-0.25 * np.exp(-0.5 * (period / PERIOD_PER_SCALE * angular - FREQUENCY) ** 2) * (angular <= np.pi)
    return 2 * np.pi * np.abs(fft.ifft(fft.fft(series, padded) * wavelet)[..., :years]) ** 2


def wavelet_table(years: Integers, counts: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Power of the detrended, standardised counts by year and period, and its mean over the years.

    The p-values are against white noise that has been through the same steps.
    """
    series = np.vstack([counts, rng.standard_normal((NOISE_SERIES, len(counts)))])
    series = standardised(series - series @ loess_smoother(len(counts)).T)
    edge, tables = np.minimum(years - years[0], years[-1] - years), []
    for period in periods_up_to(len(counts) / 3):
        powers = power(series, period)
        means = powers.mean(axis=1)
        columns = {"power": powers[0], "p_value": (powers >= powers[0]).mean(axis=0), "mean_power": means[0]}
        columns |= {"mean_p_value": (means >= means[0]).mean(), "mean_noise_95": np.quantile(means, 0.95)}
        in_cone = edge < np.sqrt(2) * period / PERIOD_PER_SCALE
        tables.append(pd.DataFrame({"year": years, "period": period, **columns, "near_edge": in_cone}))
    return pd.concat(tables, ignore_index=True)


def mean_spectrum(series: Floats, longest: float = 32) -> pd.DataFrame:
    """For a long, stationary series. The Monte Carlo error is from ten blocks of years."""
    series, rows = standardised(series), []
    for period in periods_up_to(longest):
        blocks = np.array([block.mean() for block in np.array_split(power(series, period), 10)])
        rows.append({"period": period, "power": blocks.mean(), "mc_error": blocks.std(ddof=1) / np.sqrt(10)})
    return pd.DataFrame(rows)
