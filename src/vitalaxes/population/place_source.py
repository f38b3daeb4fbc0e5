"""Where each trajectory lives, and the random effects and covariates that it meets there."""

from collections.abc import Mapping, Sequence

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import noise_name
from vitalaxes.seeds import generator


class PlaceSource:
    """For one draw. A trajectory stays in its place."""

    def __init__(
        self, parameters: Parameters, at: Mapping[str, str], seed: int, draw: int, together: Sequence[int] = ()
    ) -> None:
        """The places `together` each have a block of trajectories, and are parts of one population."""
        assert parameters.places is not None
        self.together = list(together)
        self.parameters, self.places, self.at, self.draw = parameters, parameters.places, at, draw
        self.rng = generator(seed, "places", draw)
        # One each, so that an effect's years do not depend on how they are cut into chunks.
        self.streams = {effect: generator(seed, "places", draw, effect) for effect in self.places.levels}
        new = {
            column for column, level in at.items() if column in self.places.labels and self.places.is_new(column, level)
        }
        self.unvisited = {effect for effect, columns in self.places.columns.items() if new & set(columns)}

    def spread(self, trajectories: int) -> Integers:
        """Systematic sampling, so that a few trajectories stand for all places with little noise."""
        if self.together:
            return np.repeat(self.together, trajectories)
        positions = (np.arange(trajectories) + self.rng.random()) / trajectories
        shares = np.cumsum(self.places.shares(self.at))
        return np.searchsorted(shares / shares[-1], positions, side="right")

    def _drawn(self, effect: str, shape: tuple[int, ...]) -> Floats:
        drawn = self.parameters[f"{effect}_sd"][self.draw] * self.streams[effect].standard_normal(shape)
        if not self.together or shape == (1,):
            return drawn
        # The plots of one site share its year.
        levels = [[self.places.labels[key][place] for key in self.places.columns[effect]] for place in self.together]
        return drawn.reshape(*shape[:-1], len(levels), -1)[..., list(map(levels.index, levels)), :].reshape(shape)

    def lasting(self, place: Integers) -> dict[str, Floats]:
        """A new place is one for each posterior draw, so that the interval covers the variation between places."""
        new_places = (1,) if self.parameters.draws > 1 else place.shape
        return {
            noise_name(effect): self._drawn(effect, new_places)
            if effect in self.unvisited
            else self.parameters.effects[effect][self.draw][levels[place]]
            for effect, levels in self.places.levels.items()
            if levels.ndim == 1
        }

    def yearly(self, place: Integers, year: Integers, *, as_fitted: bool) -> dict[str, Floats]:
        """`year` is a position among the fitted years. It gives the covariates, and the effects if `as_fitted`."""
        values = {key: table[place, year] for key, table in self.places.covariates.items()}
        for effect, levels in self.places.levels.items():
            if levels.ndim == 2:
                level = levels[place, year]
                known = (level >= 0) & as_fitted & (effect not in self.unvisited)
                fitted = self.parameters.effects[effect][self.draw][level]
                values[noise_name(effect)] = np.where(known, fitted, self._drawn(effect, level.shape))
        return values
