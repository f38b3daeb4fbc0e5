"""The demographic half of a study: states, and the transitions between them."""

from graphlib import CycleError, TopologicalSorter
from typing import Literal, Self

from pydantic import Field, model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import DEEPEST, MOST_PARTS, Expr, literal, name, parse
from vitalaxes.spec.vital_rate import SIZE, Rate

MOST_PRODUCTS = 1000  # sums within a product double them


class Transition(Strict):
    """One way for individuals of a state to give rise to individuals at the next census."""

    source: Name = Field(alias="from")
    """The state at this census."""
    target: Name = Field(alias="to")
    """The state at the next."""
    rate: Expression
    """Expected number per individual: a product of rates and constants, in the order of events."""
    size: Name | None = None
    """The rate that gives the next size, where the target is continuous."""
    offspring: bool = False
    """These are new individuals, not survivors."""


class Disturbance(Strict):
    """An event, such as fire, whose timing is set by each analysis."""

    name: Name
    """A variable that is 1 in the year of the event and 0 otherwise."""
    since: Name
    """The yearly covariate that counts years since the event, from 0."""


class Age(Strict):
    """Age classes. Survivors move up one a census, and all other arrivals enter the youngest."""

    oldest: int = Field(ge=1, le=120)
    """The last class."""
    youngest: int = Field(0, ge=0)
    """Age at the first census."""
    oldest_survive: bool = True
    """The last class keeps its survivors. Otherwise they die."""
    name: Name = "age"
    """The covariate that rates and transitions know it by."""
    states: list[Name] | None = None
    """The states that have an age. By default all."""


class MeshSettings(Strict):
    """How continuous size is cut into classes for the midpoint rule."""

    limits: tuple[float, float] | None = None
    """Smallest and largest size. By default the observed range, widened until growth stops changing."""
    points: int | None = Field(None, ge=2, le=2000)
    """Number of points. By default the fewest that meet the tolerance."""
    beyond: Literal["hold", "bound", "extrapolate"] | None = None
    """Past the smallest and largest observed size: keep each rate at its value there; allow no such size; or follow
    the fitted curves. By default `hold`, and `extrapolate` where `limits` are given."""
    held: tuple[float, float] | None = None
    """Sizes beyond which each rate keeps its value, in place of the smallest and largest observed."""
    tolerance: float | None = Field(None, gt=0)
    """Error allowed in log growth. By default a twentieth of its posterior SD; at least 1e-5, or 1e-4 with `hold`."""
    correct_eviction: bool | Literal["ends"] = True
    """Rescale each size distribution to sum to 1 on the mesh. `ends` puts what is missing in the nearer end class."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(ends and ends[0] >= ends[1] for ends in (self.limits, self.held)):
            raise ValueError("the lower limit must be below the upper")
        if self.held and self.beyond not in (None, "hold"):
            raise ValueError(f"give either 'held' or 'beyond: {self.beyond}'")
        if self.limits and self.beyond == "bound":
            raise ValueError("give either 'limits' or 'beyond: bound'")
        return self

    @property
    def holds_rates(self) -> bool:
        return self.beyond == "hold" or self.held is not None or (self.beyond is None and self.limits is None)

    @property
    def bounded(self) -> bool:
        """Whether the range of sizes is settled, and not to be widened."""
        return self.limits is not None or self.beyond == "bound"


def _written_out(text: str, definitions: dict[str, str]) -> Expr:
    return parse(text).substitute(
        lambda key: _written_out(definitions[key], definitions) if key in definitions else name(key)
    )


def _products(tree: Expr) -> list[list[Expr]]:
    """The factors of each term, once sums are multiplied out. Divisors, exponents and conditions are left out."""
    if tree.op in ("add", "min"):
        return [factors for term in tree.args for factors in _products(term)]
    if tree.op == "multiply":
        left, right = map(_products, tree.args)
        return [first + second for first in left for second in right][:MOST_PRODUCTS]
    if tree.op == "when":
        return _products(tree.args[1])
    rises_with_base = tree.op == "power" and tree.args[1].op == "literal" and tree.args[1].value > 0
    if tree.op in ("divide", "sqrt") or (rises_with_base and tree.args[0].op == "name"):
        return _products(tree.args[0])
    return [[tree]]


def _may_pass_one(factor: Expr, shares: set[str]) -> bool:
    if factor.op == "literal":
        return factor.value > 1
    return factor.op not in ("logistic", "normal_cdf", "less", "at_most", "equal") and not (
        factor.names() <= shares or (factor.op == "subtract" and factor.args[0] is literal(1))
    )


def _check_expansion(order: list[str], definitions: dict[str, Expr], rates: list[Expr]) -> None:
    """Definitions that each use the last one twice double at every step."""
    sizes: dict[str, tuple[int, int]] = {}
    named = [(key, definitions[key]) for key in order if key in definitions]
    for key, tree in [*named, *((f"transitions.{index}.rate", rate) for index, rate in enumerate(rates))]:
        used = [sizes[node.value] for node in tree.walk() if node.op == "name" and node.value in sizes]
        sizes[key] = (
            tree.parts + sum(parts for parts, _ in used),
            tree.depth + max((depth for _, depth in used), default=0),
        )
        if sizes[key][0] > MOST_PARTS or sizes[key][1] > DEEPEST:
            limit = f"{MOST_PARTS:,} parts, or {DEEPEST} operations deep"
            raise ValueError(f"life_cycle: with its definitions written out, '{key}' is over the limit of {limit}")


class LifeCycle(Strict):
    """The population model."""

    states: dict[Name, Literal["continuous", "discrete"]] = Field(min_length=1)
    """Continuous states are structured by size; discrete ones are a single number."""
    transitions: list[Transition] = Field(min_length=1)
    """Every route from one census to the next."""
    age: Age | None = None
    """Divide states by age too."""
    stages: Name | None = None
    """A factor whose levels are states. In each of them, the rates take their values at that level."""
    constants: dict[Name, float] = {}
    """Named numbers, which an analysis can vary."""
    ratios: list[Name] = []
    """Constants from 0 to 1 that are not shares, so that an action can take them above 1."""
    derived: dict[Name, Expression] = {}
    """Named expressions."""
    density: dict[Name, Expression] = {}
    """Yearly numbers that depend on abundance. Only these name states; `total(...)` sums over size."""
    immigration: dict[Name, Expression] = {}
    """Arrivals into discrete states. They come after the transitions, so a state's name means next year's residents."""
    disturbance: Disturbance | None = None
    """A recurring event."""
    start: dict[Name, float] = {}
    """Numbers at the first census. By default 1 in each state. Sizes start evenly spread."""
    mesh: MeshSettings = MeshSettings()
    """How continuous size is cut into classes."""

    @property
    def continuous(self) -> list[str]:
        return [state for state, kind in self.states.items() if kind == "continuous"]

    @property
    def size_rates(self) -> list[str]:
        return list(dict.fromkeys(step.size for step in self.transitions if step.size))

    def factors(self, step: Transition) -> list[Expr]:
        """From left to right, with definitions written out and rates still named."""
        return _written_out(step.rate, self.derived).operands("multiply")

    def routes_of(self, rate: str) -> list[int]:
        """The positions of the transitions that have this rate as a factor."""
        return [index for index, step in enumerate(self.transitions) if name(rate) in self.factors(step)]

    def _terms(self, text: str) -> list[list[Expr]]:
        """The factors of each term of an expression, with all definitions written out."""
        return _products(_written_out(text, self.derived | self.density))

    @property
    def named(self) -> set[str]:
        """All that its expressions use."""
        texts = [step.rate for step in self.transitions]
        texts += [text for part in (self.derived, self.density, self.immigration) for text in part.values()]
        return {*self.size_rates, *(key for text in texts for key in parse(text).names())}

    def chances(self, rates: dict[str, Rate]) -> set[str]:
        """What cannot pass 1: probabilities, and the constants from 0 to 1 that act as shares.

        A constant is a share if it is taken from 1, or multiplies survivors, or multiplies offspring whose number
        another factor gives. In `survival * fecundity * 0.5`, nothing else can give that number, so fecundity does.
        """
        probabilities = {key for key, rate in rates.items() if rate.family in ("bernoulli", "binomial")}
        small = {key for key, value in self.constants.items() if 0 <= value <= 1} - set(self.ratios)
        products = [(step, own) for step in self.transitions for own in self._terms(step.rate)]
        chances = probabilities | {key for key in small for _, own in products if 1.0 - name(key) in own}
        chances |= {key for key in small for step, own in products if name(key) in own and not step.offspring}
        for _, factors in products:
            unsettled = [key for factor in factors for key in small - chances if factor is name(key)]
            numbered = any(_may_pass_one(factor, chances | small) for factor in factors)
            chances |= set(unsettled if numbered else unsettled[1:])
        return chances

    @property
    def amounts(self) -> set[str]:
        """The names that multiply a number of individuals, and so cannot be negative."""
        texts = [*(step.rate for step in self.transitions), *self.immigration.values()]
        factors = {own.value for text in texts for term in self._terms(text) for own in term if own.op == "name"}
        return factors - {key for key, value in self.constants.items() if value < 0}  # such as a slope

    @property
    def regulated(self) -> bool:
        """Whether growth depends on numbers."""
        return bool(self.density or self.immigration)

    @property
    def age_classes(self) -> dict[str, dict[int, str]]:
        """For each state that has an age, the name of each of its classes."""
        if self.age is None:
            return {}
        ages = range(self.age.youngest, self.age.oldest + 1)
        return {state: {age: f"{state}_{age}" for age in ages} for state in self.age.states or self.states}

    def by_age(self) -> "LifeCycle":
        """The same life cycle, with a state for each age class."""
        if (age := self.age) is None:
            return self
        classes = {state: self.age_classes.get(state, {-1: state}) for state in self.states}
        transitions = []
        for step in self.transitions:
            targets = classes[step.target]
            for years, source in classes[step.source].items():
                grows_older = years >= 0 and not step.offspring
                if grows_older and years == age.oldest and not age.oldest_survive:
                    continue
                target = targets.get(min(years + 1, age.oldest) if grows_older else age.youngest, step.target)
                transitions.append(step.model_copy(update={"source": source, "target": target}))
        states = {own: kind for state, kind in self.states.items() for own in classes[state].values()}
        start = {own: n / len(classes[key]) for key, n in self.start.items() for own in classes[key].values()}
        return self.model_copy(update={"states": states, "transitions": transitions, "start": start, "age": None})

    def _check_ages(self, rates: dict[str, Rate], taken: list[str]) -> None:
        if (age := self.age) is None:
            return
        if unknown := [state for state in age.states or [] if state not in self.states]:
            raise ValueError(f"life_cycle.age: unknown state '{unknown[0]}'; {suggest(unknown[0], self.states)}")
        if age.youngest >= age.oldest or self.immigration or self.stages:
            raise ValueError("life_cycle.age: needs 'youngest' below 'oldest', and no immigration or stages")
        if twice := [own for classes in self.age_classes.values() for own in classes.values() if own in taken]:
            raise ValueError(f"life_cycle.age: '{twice[0]}' names an age class, and something else")
        if age.name in (*self.constants, *self.derived, *self.density, *rates):
            raise ValueError(f"life_cycle: the name '{age.name}' stands for two things")

    def check_start(self, start: dict[str, float], place: str) -> None:
        for state, number in start.items():
            if state not in self.states:
                raise ValueError(f"{place}: unknown state '{state}'; {suggest(state, self.states)}")
            if number < 0 or not any(start.values()):
                raise ValueError(f"{place}: numbers cannot be negative, or all zero")

    def check_against(self, rates: dict[str, Rate], covariates: list[str]) -> None:
        """Refuse unknown or clashing names, circular definitions, and size where there is none."""
        events = [self.disturbance.name] if self.disturbance else []
        names = [SIZE, *rates, *self.states, *self.constants, *self.derived, *self.density, *events]
        yearly = {*covariates, *([self.disturbance.since] if self.disturbance else [])}
        yearly |= {self.age.name} if self.age else set()
        # A covariate may be computed, or held at a constant.
        names += yearly - {*self.density, *self.derived, *self.constants}
        self._check_ages(rates, names)
        if twice := sorted({key for key in names if names.count(key) > 1}):
            raise ValueError(f"life_cycle: the name '{twice[0]}' stands for two things")
        self.check_start(self.start, "life_cycle.start")
        if unknown := sorted(set(self.ratios) - set(self.constants)):
            raise ValueError(f"life_cycle.ratios: no constant '{unknown[0]}'; {suggest(unknown[0], self.constants)}")

        expressions = {f"derived.{key}": text for key, text in self.derived.items()}
        expressions |= {f"density.{key}": text for key, text in self.density.items()}
        expressions |= {f"transitions.{i}.rate": t.rate for i, t in enumerate(self.transitions)}
        expressions |= {f"immigration.{key}": text for key, text in self.immigration.items()}
        for state, text in self.immigration.items():
            if self.states.get(state) != "discrete" or parse(text).names() & set(self.continuous):
                raise ValueError(f"life_cycle.immigration.{state}: only discrete states can gain or govern immigrants")
        for place, text in expressions.items():
            tree = parse(text)
            if unknown := sorted(tree.names() - set(names)):
                raise ValueError(f"life_cycle.{place}: unknown name '{unknown[0]}'; {suggest(unknown[0], names)}")
            if any(isinstance(node.value, str) and node.op == "literal" for node in tree.walk()):
                raise ValueError(f"life_cycle.{place}: quoted text has no meaning here")
            counts = tree.names() & set(self.states) or any(node.op == "total" for node in tree.walk())
            if counts and not place.startswith(("density", "immigration")):
                raise ValueError(f"life_cycle.{place}: states and total() can be used only under 'density'")
        self._check_sizes(rates)

    def _check_sizes(self, rates: dict[str, Rate]) -> None:
        definitions = {key: parse(text) for key, text in (self.derived | self.density).items()}
        needs = {key: tree.names() for key, tree in definitions.items()}
        needs |= {key: rate.variables for key, rate in rates.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            raise ValueError(f"life_cycle: circular definition: {' -> '.join(error.args[1])}") from None
        _check_expansion(order, definitions, [parse(step.rate) for step in self.transitions])
        sized = {SIZE, *self.continuous, *(key for key, rate in rates.items() if rate.uses_size)}

        def by_size(tree: Expr, place: str) -> bool:
            inner = [by_size(argument, place) for argument in tree.args]
            if tree.op == "total" and not inner[0]:
                raise ValueError(f"life_cycle.{place}: total() sums over size, but its argument has none")
            return tree.op != "total" and (any(inner) or (tree.op == "name" and tree.value in sized))

        for key in order:
            if key in rates and needs[key] & sized:
                sized.add(key)
            if key in definitions and by_size(definitions[key], key):
                if key in self.density:
                    raise ValueError(f"life_cycle.density.{key}: must be one number; sum over size with total()")
                sized.add(key)
        for state, text in self.immigration.items():
            if by_size(parse(text), f"immigration.{state}"):
                raise ValueError(f"life_cycle.immigration.{state}: cannot depend on size")
        of_sizes = [key for key, rate in rates.items() if rate.is_size]
        for index, transition in enumerate(self.transitions):
            place = f"life_cycle.transitions.{index}"
            for state in (transition.source, transition.target):
                if state not in self.states:
                    raise ValueError(f"{place}: unknown state '{state}'; {suggest(state, self.states)}")
            if (transition.target in self.continuous) != (transition.size is not None):
                raise ValueError(f"{place}: give 'size' when, and only when, the target is continuous")
            if transition.size and transition.size not in of_sizes:
                advice = suggest(transition.size, of_sizes)
                raise ValueError(f"{place}: '{transition.size}' is not a gaussian rate, or another size; {advice}")
            needs_size = by_size(parse(transition.rate), place) or transition.size in sized
            if needs_size and transition.source not in self.continuous:
                raise ValueError(f"{place}: depends on size, but '{transition.source}' is discrete")
