"""Verdicts on the predicted survivors, recruits, totals and sizes, and on the long-run growth beside the counts'."""

from collections.abc import Iterator

import numpy as np

from vitalaxes.population.counts import Counted
from vitalaxes.questions.trust.long_run import LARGEST_ALARM, SMALLEST_ALARM, LongRun
from vitalaxes.questions.trust.one_step import OneStep
from vitalaxes.summaries import robust_sd
from vitalaxes.verdicts import Check, Level
from vitalaxes.wording import change, words

WIDEST_EXCUSE = 2 * LARGEST_ALARM  # the most that the interval of growth can reach from its median, in log growth
NOT_COUNTED = Check(
    "total",
    "caution",
    np.nan,
    "The records do not count the whole population, recruits included, from one year to the next, so the counts "
    "cannot bear the growth rate out.",
    "If they are a census, give the table 'layout: yearly', or 'fate' and 'new'. If not, set the growth rate beside "
    "any other count that you have.",
)
ABOUT_RECRUITS = (
    "Look at each factor of the offspring's transition: a constant may be wrong, a count may be blank where it is 0 "
    "(set 'blanks'), or its curve may miss the largest parents (try 'size^2', or 'family: poisson')."
)
ABOUT_SIZES = (
    "The model's sizes drift from those measured: try the square root of size in place of its log, or 'size^2'."
)


def milder(verdict: Level) -> Level:
    return "caution" if verdict == "alarm" else verdict


def _about_others(gap: float) -> str:
    """What neither survivors nor recruits account for."""
    if gap < 0:
        return (
            f"Each year {-gap:.1%} more enter than the recruits and survivors account for. If those are recruits too, "
            "take out 'new', or any filter on size; if they were overlooked at first, leave out the early years."
        )
    return (
        f"Each year {gap:.1%} of those taken as alive are not measured, and never are again. If they had died, mark "
        "them so, or list their word under 'codes.not_found' and set 'absent: dead'."
    )


class CensusChecks:
    def __init__(self, long_run: LongRun, counted: Counted, step: OneStep) -> None:
        self.long_run, self.counted, self.step = long_run, counted, step
        self.cycle = long_run.population.cycle
        self.period = "a year" if step.step == 1 else f"in {step.step} years"
        self.lost = float(step.per_individual(step.counted["lost"].to_numpy()))

    def all(self, beyond: Level) -> Iterator[Check]:
        yield self._survivors()
        if self.counted.kind == "sample":
            yield NOT_COUNTED
            return
        yield self._recruits()
        yield self._total()
        if self.step.counted["mean_size"].notna().any():
            yield self._sizes()
        yield self._trend(beyond)

    def _compare(self, quantity: str) -> tuple[float, float, Level]:
        """Predicted and counted, for each individual a year before. The total is in logs, as growth is, so that years
        in which more or fewer were found cancel out."""
        step = self.step
        average = step.trend if quantity == "total" else step.per_individual
        yearly = step.counted[quantity].to_numpy()
        predicted, counted = float(np.median(average(step.predicted[quantity]))), float(average(yearly))
        # A fault can widen the posterior too, so its spread counts only as far as chance fates would give one.
        replicated = average(step.replicated[quantity])
        by_chance = robust_sd(replicated - average(step.predicted[quantity]))
        noise = min(robust_sd(replicated), 2 * by_chance)
        # Among bare transitions, a plot that begins or ends looks like a year of recruits or deaths; and a rate with
        # no year effect misses good and bad years alike. Then only a steady gap counts.
        rates = self.long_run.population.study.fitted.values()
        constant = any(not rate.year_effect and rate.family != "gaussian" for rate in rates)
        if constant or (self.counted.kind == "followed" and quantity != "survivors"):
            gaps = (np.median(step.predicted[quantity], axis=0) - yearly) / step.counted["there"]
            noise = max(noise, 2 * np.nan_to_num(gaps.sem()))
        return predicted, counted, self.long_run.judge(predicted - counted, noise)

    def _unseen(self) -> str | None:
        """What the counts cannot show, and so may explain a gap."""
        if self.counted.hidden:
            state = self.counted.hidden[0]
            return (
                f"Nobody counts the state '{state}', which is set at its long-run share; that can explain a gap. "
                "Check the constants that lead into and out of it, and try other values under 'compare'."
            )
        return None

    def _survivors(self) -> Check:
        predicted, counted, verdict = self._compare("survivors")
        text = f"Of 100 individuals, the model has {100 * predicted:.1f} survive {self.period.removeprefix('in ')}"
        text += f", and {100 * counted:.1f} were known to."
        # Where there is a total, it decides, so that one cause raises one alarm.
        verdict = verdict if self.counted.kind == "sample" else milder(verdict)
        gap = predicted - counted
        return Check("survivors", verdict, gap, text, self._about_survival(gap), gap / self.step.step)

    def _about_survival(self, gap: float) -> str:
        if 0 < gap < 2 * self.lost:
            lost = f"Each year {self.lost:.1%} are never found again, and are left out of the fit."
            return f"{lost} If they died, set 'absent: dead'."
        factors = "the factors of the transitions that are not offspring"
        return f"Look at the 'where' of each rate of survival, and at {factors}."

    def _recruits(self) -> Check:
        predicted, counted, verdict = self._compare("recruits")
        text = f"For 100 individuals, the model gives {100 * predicted:.1f} recruits {self.period}"
        text += f", and {100 * counted:.1f} were counted."
        gap = predicted - counted
        return Check("recruits", milder(verdict), gap, text, self._unseen() or ABOUT_RECRUITS, gap / self.step.step)

    def _total(self) -> Check:
        predicted, counted, verdict = self._compare("total")
        gap = predicted - counted
        text = (
            f"From each year's individuals, the model has numbers change by {change(predicted)} a year, and the "
            f"counts changed by {change(counted)}."
        )
        if verdict == "ok":
            return Check("total", verdict, gap, text, effect=gap)
        survivors, recruits = (float(np.subtract(*self._compare(key)[:2])) for key in ("survivors", "recruits"))
        excess = np.median(self.step.predicted["total"], axis=0) - self.step.counted["total"].to_numpy()
        others = float(self.step.per_individual(excess)) - survivors - recruits
        shares = {"survivors": survivors, "recruits": recruits, "others": others}
        cause = max(shares, key=lambda key: shares[key] * np.sign(gap))
        if cause == "recruits" and (unseen := self._unseen()):
            return Check("total", "caution", gap, text, unseen, gap)
        advice = {"survivors": self._about_survival(survivors), "recruits": ABOUT_RECRUITS}
        advice["others"] = _about_others(shares["others"])
        return Check("total", verdict, gap, text, advice[cause], gap)

    @property
    def _drift(self) -> float:
        """What the model's own sizes, in place of the measured ones, add to log growth over the years of the census."""
        step = self.step
        return float(np.median(step.trend(step.predicted["unaided"]) - step.trend(step.predicted["total"])))

    def _sizes(self) -> Check:
        step, drift = self.step, self._drift
        gaps = (np.median(step.predicted["mean_size"], axis=0) - step.counted["mean_size"]).mean()
        spread = float(np.median(step.predicted["size_sd"]))
        verdict = milder(self.long_run.judge(drift))
        text = (
            f"Next year's mean size is predicted to within {abs(gaps) / spread:.2f} SD on average. Left to its own "
            f"sizes from the first census on, the model's growth changes by {change(drift)} a year."
        )
        cause = ABOUT_SIZES if self._compare("recruits")[2] == "ok" else "Mend the gap in recruits first."
        return Check("sizes", verdict, drift, text, self._unseen() or cause, drift)

    def _trend(self, beyond: Level) -> Check:
        step, long_run = self.step, self.long_run
        counted = float(step.trend(step.counted["total"].to_numpy()))
        text = f"In the plots visited in both years, the counts changed by {change(counted)} a year"
        if self.cycle.regulated:
            why = "Density sets the model's numbers, so it has no long-run growth rate."
            return Check("trend", "ok", np.nan, f"{text}. {why}")
        study, growth = long_run.population.study, float(np.median(long_run.as_counted))
        gap, moves = growth - counted, study.drifts or study.recruitment
        subject = "under the study's average conditions the model's growth" if moves else "the long-run growth rate"
        text += f"; {subject} is {change(growth)}"
        if self.cycle.disturbance and (span := long_run.population.study.disturbance_span):
            text += f", with {self.cycle.disturbance.name} every {span[0]} to {span[1]} years"
        text += "."
        lower, upper = np.quantile(long_run.as_counted, [0.025, 0.975])
        # However wide the posterior is, it excuses only so much.
        outside = max(lower - counted, counted - upper, abs(gap) - WIDEST_EXCUSE)
        if abs(gap) <= SMALLEST_ALARM or (outside < 0 and abs(gap) <= long_run.limit):
            return Check("trend", "ok", gap, text, effect=gap)
        verdict, advice = self._about_trend(gap, outside, beyond)
        return Check("trend", verdict, gap, text, advice, gap)

    def _about_trend(self, gap: float, outside: float, beyond: Level) -> tuple[Level, str]:
        """`outside` is how far the counts lie beyond the interval of growth."""
        if disturbance := self.cycle.disturbance:
            why = f"The long run is over whole cycles of {words(disturbance.name)}, and the census is not"
            return "caution", f"{why}; that can explain the gap. Go by the counts for the years that they cover."
        beyond_excuse = abs(gap) > WIDEST_EXCUSE + LARGEST_ALARM
        if unseen := self._unseen():
            return "alarm" if beyond_excuse else "caution", unseen
        total = self._compare("total")
        if total[2] != "ok" and (total[0] - total[1]) / gap > 0.5:
            advice = "The gap is that of the yearly totals: mend those first."
            return "alarm" if beyond_excuse and total[2] != "alarm" else "caution", advice
        verdict: Level = "alarm" if outside > 0 else "caution"
        if beyond != "ok":
            return verdict, "Sizes beyond those observed are the likely cause: try 'life_cycle.mesh: {beyond: bound}'."
        if self._drift / gap > 0.5:
            return verdict, ABOUT_SIZES
        why = (
            "The model follows the counts from year to year, so an unsettled size structure can explain the gap: it "
            f"has the population come to hold {'more' if gap > 0 else 'fewer'} of the sizes that add most to growth."
        )
        if outside > LARGEST_ALARM:
            edit = "check the rates at the largest sizes, and try 'size^2' in them"
            return "alarm", f"{why} That is a long way from the counts: {edit}."
        return "caution", f"{why} For the next years, go by a risk with 'start: last_census'."
