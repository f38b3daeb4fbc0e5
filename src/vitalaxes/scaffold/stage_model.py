"""A model of stages, from the moves that the records show.

An individual's next stage is multinomial. That is exactly a chain of yes-or-no events: does it advance; if so, by two
or more; and if not, does it fall back. Each event is a rate, with an effect of stage, and loads on the shared axis.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from keyword import iskeyword
from typing import Any

import numpy as np

from vitalaxes.aliases import Mask
from vitalaxes.errors import InputError
from vitalaxes.records.fitted.information import FEWEST_YEARS
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading.guesses import Mapping
from vitalaxes.spec.expression import parse
from vitalaxes.spec.factors import indicator

FEWEST_EVENTS = 15  # of each outcome, for a rate to vary between years
FEWEST_ROWS = 10
BREEDING = "flower|adult|repro|matur|breed|fertile|large"
TAKEN = r"(survival|advance|regress|enter|fecundity|establishment|size|quality|stage)(_\d+)?"


def _state_name(word: str) -> str:
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", word)).strip("_")
    return name if name.isidentifier() and not iskeyword(name) and not re.fullmatch(TAKEN, name) else f"in_{name}"


@dataclass
class StageModel:
    lives: Records
    column: str
    levels: dict[str, str]  # each state, and its word in the file
    outcomes: dict[str, str] = field(default_factory=dict)
    rates: dict[str, dict[str, Any]] = field(default_factory=dict)
    transitions: list[dict[str, Any]] = field(default_factory=list)
    constants: dict[str, object] = field(default_factory=dict)
    summed: str | None = None  # what each year's recruits are set against

    def _rows(self, condition: str) -> Mask:
        return np.nan_to_num(self.lives.compute(parse(condition), condition)) != 0

    def _add_rate(self, key: str, family: str, response: str, stages: list[int], among: str, **more: Any) -> None:
        """With an effect of each of these stages, which are given by position."""
        names = [indicator(self.column, state) for position, state in enumerate(self.levels, 1) if position in stages]
        everyone = len(stages) in (0, len(self.levels))
        where = " and ".join(filter(None, ["" if everyone else f"size in {stages}", among]))
        keys = {"terms": [self.column] if stages and everyone else names[1:], "where": where}
        self.rates[key] = {"family": family, "response": response} | {k: v for k, v in keys.items() if v} | more

    def _event(self, key: str, outcome: str, among: str) -> dict[int, str]:
        """For each stage, its chance: the rate, or "0" or "1" where the records never show the other outcome."""
        rows, happened, now = self._rows(among), self._rows(outcome), self.lives.numbers("size")
        seen = {stage: set(happened[rows & (now == stage)].tolist()) for stage in range(1, len(self.levels) + 1)}
        if stages := [stage for stage, outcomes in seen.items() if len(outcomes) == 2]:
            used = rows & np.isin(now, stages)
            years = len(np.unique(self.lives.numbers(self.lives.year_column)[used]))
            steady = min(happened[used].sum(), (~happened[used]).sum()) < FEWEST_EVENTS or years < FEWEST_YEARS
            self.outcomes[f"did_{key}"] = outcome
            self._add_rate(key, "bernoulli", f"did_{key}", stages, among, **({"year_effect": False} if steady else {}))
        return {stage: key if stage in stages else str(int(True in outcomes)) for stage, outcomes in seen.items()}

    def _add_transition(self, source: int, target: int, factors: list[str], **more: Any) -> None:
        states = list(self.levels)
        if not {"0", "(1 - 1)"} & set(factors):
            rate = " * ".join(factor for factor in factors if factor not in ("1", "(1 - 0)"))
            self.transitions.append({"from": states[source - 1], "to": states[target - 1], "rate": rate, **more})

    def add_moves(self) -> None:
        count = len(self.levels)
        self._add_rate("survival", "bernoulli", "survived", list(range(1, count + 1)), "")
        up, down = [], []
        for far in range(1, count):
            ending, by = f"_{far}" * (far > 1), f" + {far - 1}" * (far > 1)
            up.append(
                self._event(
                    f"advance{ending}", f"next_size > size{by}", f"next_size >= size{by}" if by else "next_size > 0"
                )
            )
            down.append(self._event(f"regress{ending}", f"next_size{by} < size", f"next_size{by} <= size"))
        for source in range(1, count + 1):
            for target in range(1, count + 1):
                chain, far = up if target > source else down, abs(target - source)
                factors = ["survival", *[f"(1 - {up[0][source]})"] * (target <= source)]
                factors += [event[source] for event in chain[:far]] + [
                    f"(1 - {event[source]})" for event in chain[far : far + 1]
                ]
                self._add_transition(source, target, factors)

    def _entries(self) -> dict[int, list[str]]:
        """For each stage that recruits enter, the factors of its share."""
        entered = self.lives.numbers("next_size")[self.lives.numbers("recruit") == 1]
        stages, shares = np.unique(entered[~np.isnan(entered)]).astype(int).tolist() or [1], {}
        past: list[str] = []
        for stage, following in zip(stages, [*stages[1:], None], strict=True):
            shares[stage] = [*past, *[f"(1 - enter_{following})"] * bool(following)]
            if following:
                self.outcomes[f"did_enter_{following}"] = f"next_size >= {following}"
                among = f"recruit == 1 and next_size >= {stage}"
                self._add_rate(
                    f"enter_{following}", "bernoulli", f"did_enter_{following}", [], among, year_effect=False
                )
                past.append(f"enter_{following}")
        return shares

    def add_births(self, mapping: Mapping) -> None:
        now, counted = self.lives.numbers("size"), str(mapping.offspring.value) if mapping.offspring else None
        if counted:
            parents = np.unique(now[(self.lives.numbers(counted) > 0) & ~np.isnan(now)]).astype(int).tolist()
            self._add_rate("fecundity", "poisson", counted, parents, "")
        else:
            named = [position for position, word in enumerate(self.levels.values(), 1) if re.search(BREEDING, word)]
            parents = [
                position
                for position in named
                if not re.match("non|pre|im|sub", list(self.levels.values())[position - 1])
            ]
            parents = parents or [len(self.levels)]
            words = ", ".join(list(self.levels.values())[position - 1] for position in parents)
            mapping.questions.append(
                f"Taken as the parents of all recruits: {words}. If others breed, edit 'parents' and the transitions."
            )
            self.outcomes["parents"] = f"size in {parents}"
        if (self.lives.numbers("recruit") == 1).any():
            self.summed = counted or "parents"
            self.rates["establishment"] = {
                "family": "poisson",
                "response": "recruit",
                "trials": self.summed,
                "table": "cohorts",
                "follows": "fecundity" if counted else "parents",
            }
        else:
            each = f"one of {counted}" if counted else "parent"
            self.constants["establishment"] = (
                f"TODO: no recruit is recorded; give the number at the next census for each {each}"
            )
        for target, share in self._entries().items():
            for source in parents:
                self._add_transition(
                    source, target, [*["fecundity"] * bool(counted), "establishment", *share], offspring=True
                )


def stage_model(mapping: Mapping, lives: Records) -> StageModel:
    ((column, words),) = mapping.known("stages").items()
    model = StageModel(lives, column, {_state_name(word): word for word in words})
    for position, word in enumerate(words, 1):
        if (other := model.levels[_state_name(word)]) != word:
            raise InputError(
                f"{lives.source}: the stages '{word}' and '{other}' are too alike; spell them the same, or apart"
            )
        if (rows := int(np.sum(lives.numbers("size") == position))) < FEWEST_ROWS:
            mapping.questions.append(
                f"Only {rows} rows have the stage '{word}'. If it is a slip, or a fate, mend the file."
            )
    model.add_moves()
    model.add_births(mapping)
    return model
