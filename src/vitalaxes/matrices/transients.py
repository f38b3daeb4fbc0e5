"""The six indices of Stott et al. (2011): numbers relative to a population that starts in the stable structure."""

from functools import cached_property

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.matrices.spectrum import Spectrum, Undefined, orbit

AMPLIFICATION = ("reactivity", "maximum_amplification", "inertia_upper")
ATTENUATION = ("first_step_attenuation", "maximum_attenuation", "inertia_lower")
INDICES = (*AMPLIFICATION, *ATTENUATION)


class Transients:
    """The bounds over all starts; or from the given starts, (stage, start), of which the most extreme counts."""

    def __init__(self, spectrum: Spectrum, starts: Floats | None = None) -> None:
        self.spectrum = spectrum
        self.starts = np.eye(len(spectrum.matrix)) if starts is None else starts / starts.sum(axis=0)

    @cached_property
    def _standardised(self) -> Floats:
        if self.spectrum.growth == 0:
            raise Undefined("the growth rate is 0")
        return self.spectrum.matrix / self.spectrum.growth

    @cached_property
    def _first(self) -> Floats:
        return self._standardised.sum(axis=0) @ self.starts

    @cached_property
    def _inertia(self) -> Floats:
        return self.spectrum.reproductive_value @ self.starts

    @cached_property
    def _all_steps(self) -> Floats:
        limit = self.spectrum.reproductive_value

        def settled(totals: Floats) -> bool:
            return bool((np.abs(totals[:, -1] - limit) <= 1e-12 + 1e-8 * np.abs(limit)).all())

        totals = orbit(self._standardised.T, np.ones(len(limit)), settled, most=4096)
        return np.append(totals[:, 1:].T @ self.starts, self._inertia)

    reactivity = property(lambda self: self._first.max())
    first_step_attenuation = property(lambda self: self._first.min())
    maximum_amplification = property(lambda self: self._all_steps.max())
    maximum_attenuation = property(lambda self: self._all_steps.min())
    inertia_upper = property(lambda self: self._inertia.max())
    inertia_lower = property(lambda self: self._inertia.min())
