from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.base import Name
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study

MOST_CLASSES, USUAL_POINTS = 2500, 50
MOST_CATASTROPHES = 6  # every set of them is projected


class LifeHistory(Analysis):
    """Life-history metrics, transient indices and lifespans, from the mean kernel of independent years."""

    key = "life_history"

    breeding: list[Name] = []
    """The probabilities that stand for breeding. By default breeding is having offspring, whose number is Poisson."""
    start: dict[Name, float] = {}
    """Numbers in each state, for transients from a given start. Within a state, sizes are the stable ones."""

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if cycle.disturbance or not any(step.offspring for step in cycle.transitions):
            raise ValueError("analyses.life_history: needs transitions marked offspring, and no disturbance")
        if cycle.age and len(cycle.by_age().continuous) * (cycle.mesh.points or USUAL_POINTS) > MOST_CLASSES:
            advice = "lower life_cycle.age.oldest, or set fewer life_cycle.mesh.points"
            raise ValueError(f"analyses.life_history: takes at most {MOST_CLASSES} classes of age by size; {advice}")
        if len(study.projection.catastrophes) > MOST_CATASTROPHES:
            raise ValueError(f"analyses.life_history: takes at most {MOST_CATASTROPHES} catastrophes")
        chances = [key for key, rate in study.rates.items() if rate.family in ("bernoulli", "binomial")]
        self.require(".breeding", "probability", self.breeding, chances)
        cycle.check_start(self.start, "analyses.life_history.start")
