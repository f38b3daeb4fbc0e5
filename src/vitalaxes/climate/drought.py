"""The drought index of Keetch and Byram (1968), with the constant as corrected by Alexander (1990)."""

import numpy as np

from vitalaxes.aliases import Floats

MILLIMETRES_PER_INCH = 25.4
DRIEST = 800.0  # hundredths of an inch of water missing from the soil
INTERCEPTED = 20.0  # of each spell of rain, in the same unit


def keetch_byram(temperature: Floats, rain: Floats, annual_rain: float, start: float = 0.0) -> Floats:
    """The index at the end of each of a run of days, from maximum temperature (C) and rain (mm)."""
    drying = np.maximum(0.968 * np.exp(0.0486 * (temperature * 1.8 + 32)) - 8.30, 0) / 1000
    drying /= 1 + 10.88 * np.exp(-0.0441 * annual_rain / MILLIMETRES_PER_INCH)
    index, spell, series = start, 0.0, []
    for share, fall in zip(drying, rain / MILLIMETRES_PER_INCH * 100, strict=True):
        before, spell = spell, spell + fall if fall > 0 else 0.0
        index = max(index - max(spell - max(before, INTERCEPTED), 0), 0)
        index += (DRIEST - index) * share
        series.append(index)
    return np.array(series)
