"""Life-history metrics of survival U and fecundity F (Rolph 2021, chapters 2 and 3; Caswell 2001, chapter 5).

They follow a cohort, by default the newborns of the stable population. Life spans count the censuses at which an
individual is alive. Sums over age run until the cohort is gone, so they depend on no cut-off.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from vitalaxes.aliases import Floats
from vitalaxes.matrices.spectrum import Spectrum, Undefined, components, orbit, reachable

CHAPTER_2: tuple[str, ...] = ("generation_time", "survivorship_entropy", "age_at_maturity", "progression")
CHAPTER_2 += ("retrogression", "mean_reproduction", "iteroparity", "net_reproductive_rate", "mature_life_expectancy")
CHAPTER_3: tuple[str, ...] = ("generation_time", "age_at_maturity", "mean_reproduction", "life_after_maturity")
CHAPTER_3 += ("reproduction_gini", "mortality_sd")
METRICS = tuple(dict.fromkeys(["growth", "life_expectancy", "chance_of_maturing", *CHAPTER_2, *CHAPTER_3]))
GONE = 1e-11
LAST_SURVIVORS = 0.01  # where the curves behind the Gini index and the SD of mortality end
LARGEST_SURVIVAL = 1.01  # published matrices are rounded


def gini(values: Floats) -> float:
    """The Gini index: 0 if the values are equal, and near 1 if one of them holds the whole sum."""
    count = len(values)
    return float((2 * np.arange(count) - count + 1) @ np.sort(values) / (count * values.sum()))


class LifeHistory:
    def __init__(
        self,
        survival: Floats,
        fecundity: Floats,
        start: Floats | None = None,
        mature: NDArray[np.bool_] | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        """Stages are in order of development. By default a stage is mature if it has any offspring."""
        self.survival, self.fecundity, self.start = survival, fecundity, start
        self.spectrum, self.offspring = Spectrum(survival + fecundity), fecundity.sum(axis=0)
        self.mature = self.offspring > 0 if mature is None else mature
        self.names = names or [str(stage + 1) for stage in range(len(survival))]

    @property
    def growth(self) -> float:
        return self.spectrum.growth

    @cached_property
    def cohort(self) -> Floats:
        if (
            not np.isfinite(self.growth)
            or not (cohort := self.fecundity @ self.spectrum.stable if self.start is None else self.start).any()
        ):
            raise Undefined("the stable population has no offspring")
        return cohort / cohort.sum()

    def _refuse_surplus(self, met: NDArray[np.bool_]) -> None:
        if (sums := self.survival.sum(axis=0) * met).max() > LARGEST_SURVIVAL:
            raise Undefined(f"survival is above 1 in stage {self.names[sums.argmax()]}")

    def visits(self, start: Floats) -> Floats:
        """Expected censuses in each stage, (I - U)^-1 start, on the stages that can be reached."""
        met = reachable(self.survival, np.abs(start).reshape(len(start), -1).sum(axis=1) > 0)
        self._refuse_surplus(met)
        within = self.survival[np.ix_(met, met)]
        if within.sum(axis=0).max(initial=0) >= 1 - 1e-12:
            for stages, moduli in components(within):
                if moduli.max() >= 1 - 1e-12:
                    raise Undefined(f"no one dies in stage {self.names[np.flatnonzero(met)[stages[-1]]]}", np.inf)
        visits = np.zeros(start.shape)
        visits[met] = np.linalg.solve(np.eye(len(within)) - within, start[met])
        return visits

    @cached_property
    def life_expectancy(self) -> float:
        return float(self.visits(self.cohort).sum())

    def _by_age(self, discount: float) -> Floats:
        self._refuse_surplus(met := reachable(self.survival, self.cohort > 0))
        with np.errstate(over="ignore", invalid="ignore"):
            discounted = self.survival * np.outer(met, met) / discount
            states = orbit(discounted, self.cohort, lambda so_far: so_far[:, -1].sum() < GONE)
        if not states[:, -1].sum() < GONE:
            raise Undefined("the cohort lasts, for its growth rate, beyond 30,000 years")
        return states

    @cached_property
    def _states(self) -> Floats:
        self.visits(self.cohort)  # names any stage that makes a life endless
        return self._by_age(1.0)

    @cached_property
    def survivorship(self) -> Floats:
        return self._states.sum(axis=0)

    @cached_property
    def _parents_ages(self) -> Floats:
        """The terms of the Euler-Lotka equation, scaled to sum to 1."""
        if self.growth == 0 or not (births := self.offspring @ self._by_age(self.growth)).any():
            raise Undefined("the cohort has no offspring")
        return births / births.sum()

    @cached_property
    def net_reproductive_rate(self) -> float:
        """The dominant eigenvalue of F (I - U)^-1. It is on the same side of 1 as growth, wherever offspring start."""
        if not np.isfinite(self.growth) or not (born := self.fecundity.sum(axis=1) > 0).any():
            return 0.0
        next_generation = self.fecundity[born] @ self.visits(np.eye(len(born))[:, born])
        return float(np.abs(np.linalg.eigvals(next_generation)).max())

    @property
    def generation_time(self) -> float:
        """log R0 / log growth. Where growth is 1, its limit: the mean age of parents."""
        if self.net_reproductive_rate == 0:
            raise Undefined("no offspring ever reproduce")
        if abs(self.growth - 1) < 1e-7:
            return self.mean_age_of_parents
        return float(np.log(self.net_reproductive_rate) / np.log(self.growth))

    @property
    def mean_age_of_parents(self) -> float:
        """With offspring weighted by their reproductive value (Bienvenu and Legendre 2015)."""
        self._refuse_surplus(self.spectrum.stable > 0)
        if not (births := self.spectrum.reproductive_value @ self.fecundity @ self.spectrum.stable) > 1e-12:
            raise Undefined("offspring add nothing to the stable population")
        return float(self.growth / births)

    @property
    def survivorship_entropy(self) -> float:
        """Keyfitz's: -sum(l log l) / sum(l). It rises from type I to type III survivorship."""
        try:
            return float(entr(self.survivorship).sum() / self.survivorship.sum())
        except Undefined as why:
            raise Undefined(str(why)) from None

    @property
    def iteroparity(self) -> float:
        """Demetrius's entropy of the ages of parents: 0 if all breed at one age."""
        return float(entr(self._parents_ages).sum())

    def _moving(self, side: Floats) -> float:
        self._refuse_surplus(self.spectrum.stable > 0)
        return float(side.sum(axis=0) / np.maximum(self.survival.sum(axis=0), 1e-300) @ self.spectrum.stable)

    @property
    def progression(self) -> float:
        """The chance that a survivor moves to a later stage, over the stable structure."""
        return self._moving(np.tril(self.survival, -1))

    @property
    def retrogression(self) -> float:
        return self._moving(np.triu(self.survival, 1))

    @property
    def mean_reproduction(self) -> float:
        return float(self.offspring @ self.spectrum.stable)

    @cached_property
    def _maturing(self) -> tuple[Floats, float]:
        """The stages in which the cohort first matures, and the steps that it takes, summed over those that do."""
        waiting = reachable(self.survival.T, self.mature) & ~self.mature & reachable(self.survival, self.cohort > 0)
        self._refuse_surplus(waiting)
        stay, leave = self.survival[np.ix_(waiting, waiting)], (self.survival * self.mature[:, None])[:, waiting]
        if waiting.any() and np.abs(np.linalg.eigvals(stay)).max() >= 1 - 1e-12:
            raise Undefined("survival before maturity is above 1")
        visits = np.linalg.solve(np.eye(len(stay)) - stay, self.cohort[waiting])
        steps = leave.sum(axis=0) @ np.linalg.solve(np.eye(len(stay)) - stay, visits)
        return self.cohort * self.mature + leave @ visits, float(steps)

    @property
    def chance_of_maturing(self) -> float:
        return float(self._maturing[0].sum())

    @property
    def age_at_maturity(self) -> float:
        """Among those that mature, counting the first census as 1."""
        if self.chance_of_maturing == 0:
            raise Undefined("no mature stage can be reached")
        return 1 + self._maturing[1] / self.chance_of_maturing

    @property
    def mature_life_expectancy(self) -> float:
        """log life expectancy - log age at maturity (Salguero-Gomez et al. 2016)."""
        return float(-np.log(self.age_at_maturity) + np.log(self.life_expectancy))

    @property
    def life_after_maturity(self) -> float:
        """Life expectancy on maturing."""
        if self.chance_of_maturing == 0:
            raise Undefined("no mature stage can be reached")
        return float(self.visits(self._maturing[0]).sum() / self.chance_of_maturing)

    @cached_property
    def _standard_curves(self) -> tuple[Floats, Floats]:
        """Survivorship and fecundity at 101 ages, from birth until 1% are left."""
        try:
            alive = self.survivorship
        except Undefined as why:
            raise Undefined(str(why)) from None
        last = int(np.argmax(alive < LAST_SURVIVORS))
        end = last - (LAST_SURVIVORS - alive[last]) / (alive[last - 1] - alive[last])
        ages, known = np.linspace(0, end, 101), np.flatnonzero(alive > 0)
        fecundity = self.offspring @ self._states[:, known] / alive[known]
        return np.interp(ages, np.arange(len(alive)), alive), np.interp(ages, known, fecundity)

    @property
    def reproduction_gini(self) -> float:
        """Of fecundity over age: 0 if it is even, and near 1 if it falls at one age."""
        if not (fecundity := self._standard_curves[1]).any():
            raise Undefined("there are no offspring before 99% have died")
        return gini(fecundity)

    @property
    def mortality_sd(self) -> float:
        alive = self._standard_curves[0]
        return float(np.std(1 - alive[1:] / alive[:-1], ddof=1))
