"""A study's model as equations, in its own names. They are plain text, so that they can be pasted anywhere."""

import re
from collections.abc import Iterator
from itertools import count

from vitalaxes.spec.integrated import Integrated
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, TRANSLATED_FAMILIES, Rate
from vitalaxes.wording import formula, listed, words

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
SYMBOLS = {
    "b[₀-₉]": "each b is a coefficient of its own equation",
    r"f\(": "f is a penalised cubic spline",
    r"D\(": "D is the chosen form of density",
    r"u\(": "u is a normal random effect",
    r"v\(": "v is a normal yearly departure of a slope",
    r"e\(": "e is a normal year effect",
    r"d\(": "d is drift",
    r"crowding\(": "crowding is the log of the parents' usual output against its mean in the same plots",
    r"crop\(": "crop is the log of the year's output against the usual",
}
DISTRIBUTIONS = {
    "bernoulli": "Bernoulli(m)",
    "binomial": "Binomial({trials}, m)",
    "poisson": "Poisson({exposure}m)",
    "poisson_lognormal": "Poisson(m exp(s z)), z ~ Normal(0, 1)",
    "negative_binomial": "NegativeBinomial(mean m, dispersion k)",
    "gaussian": "Normal(m, s)",
    "student_t": "StudentT(centre m, scale s, degrees of freedom k)",
    "johnson_su": "JohnsonSU(mean m, SD s, skew, tails)",
    "lognormal": "LogNormal(log m, s)",
    "gamma": "Gamma(mean m, SD s m)",
}


class _Coefficients:
    """Numbered within one equation; or their values, where the study gives them."""

    def __init__(self, study: Study) -> None:
        self.given, self.numbers = study.given, count()

    def times(self, parameter: str, term: str = "") -> str:
        value = (
            f"{self.given[parameter]:g}" if parameter in self.given else f"b{next(self.numbers)}".translate(SUBSCRIPTS)
        )
        return f"{value} · {term}" if term else value


def _sum(parts: list[str]) -> str:
    return " + ".join(parts).replace("+ - ", "- ").replace("+ -", "- ")


def _term(text: str) -> str:
    return f"({formula(text)})" if any(sign in text for sign in "+-<>=") else formula(text)


def _line(prefix: str, names: list[str], texts: list[str], b: _Coefficients) -> list[str]:
    terms = ["", *map(_term, texts)]
    return [b.times(f"{prefix}.{name}", term) for name, term in zip(names, terms, strict=True)]


def _varying(study: Study, key: str, rate: Rate, b: _Coefficients) -> Iterator[str]:
    yield from (f"f({words(name)})" for name in rate.smooth)
    if rate.weather_choices:
        yield f"f(the best of {', '.join(map(words, rate.weather_choices))}, if any)"
    yield from (f"u({words(text).replace(':', ', ')})" for text in rate.random)
    yield from (f"v(t) · centred {words(term)}" for term in rate.pivots)
    for axis in (axis for owner, axis in study.loadings if owner == key):
        felt = f"{words(axis)}(t)"
        if key in study.axes[axis].thresholds:
            felt = f"max({felt} - {b.times(f'{key}.threshold.{axis}')}, 0)"
        yield b.times(f"{key}.loading.{axis}", felt)
    if study.method != "stan" and rate.response:
        sited = study.data is not None and study.data.tables[rate.table_among(study.data.tables)].site
        yield from ["u(site)"] * bool(sited)
        if rate.yearly_curves:
            yield "any yearly departure f(size, t)"
        elif rate.year_effect:
            yield "e(site, t)" if sited else "e(t)"
    elif key in study.with_residual:
        yield "e(t)"
    elif f"{key}.year_sd" in study.given:
        yield f"e(t), with e(t) ~ Normal(0, {study.given[f'{key}.year_sd']:g})"


def of_rate(study: Study, key: str) -> str:
    rate, b = study.rates[key], _Coefficients(study)
    if rate.family == "observed":
        return f"{words(key)} ~ the {'recorded' if rate.response else 'given'} sizes themselves"
    trials = "usual " * bool(rate.follows and study.crop_rate) + words(rate.trials or "trials")
    family = DISTRIBUTIONS[rate.family].format(trials=trials, exposure=f"{trials} · " * bool(rate.trials))
    logged = rate.family in COUNT_FAMILIES or (rate.is_size and rate.family not in TRANSLATED_FAMILIES)
    linked = "log m" if logged else "m" if rate.is_size else "logit m"
    own = [term for term in rate.design if term not in rate.recruitment_terms]
    parts = _line(key, own, rate.terms, b)
    parts += [f"- {b.times(key, 'crowding(t)')}"] if rate.follows else []
    parts += [b.times(key, "crop(t)")] if rate.follows and study.crop_rate else []
    parts += [*_varying(study, key, rate, b), *["d(t)"] * (study.drifts and key in study.varying)]
    texts = [f"{words(key)} ~ {family}{', without zeros' * rate.zero_truncated}", f"{linked} = {_sum(parts)}"]
    for part, name, terms in (("log_sd", "log s", rate.log_sd), ("skew", "skew", rate.skew)):
        if part in rate.shape:
            texts.append(f"{name} = {_sum(_line(f'{key}.{part}', list(rate.shape[part]), terms, b))}")
    if (spread := study.given.get(f"{key}.{rate.spread}")) is not None:
        texts.append(f"{'k' if rate.spread == 'dispersion' else 's'} = {spread:g}")
    return ";  ".join(texts)


def of_axis(study: Study, key: str) -> str:
    axis, b = study.axes[key], _Coefficients(study)
    names = [driver for owner, driver in study.drivers if owner == key]
    parts = [formula(axis.offset)] if axis.offset else []
    parts += [b.times(f"{key}.{name}", _term(text)) for name, text in zip(names, axis.drivers, strict=True)]
    parts += [f"Σ f(lag) · {words(window)}(t, lag)" for window in axis.lagged]
    return f"{words(key)}(t) ~ Normal({_sum(parts) or 0}, {'s' if axis.offset else 1})"


def of_life_cycle(study: Study) -> Iterator[str]:
    cycle = study.life_cycle
    assert cycle is not None
    for target in cycle.states:
        parts = []
        for step in (step for step in cycle.transitions if step.target == target):
            sized = step.source in cycle.continuous
            factors = [_term(step.rate) if "*" not in step.rate else f"[{formula(step.rate)}]"]
            factors += [f"{words(step.size)}(y{' | x' * sized})"] if step.size else []
            there = f"{words(step.source)}({'x, ' * sized}t)"
            parts.append(f"∫ {' · '.join(factors)} · {there} dx" if sized else f"{' · '.join(factors)} · {there}")
        parts += [formula(cycle.immigration[target])] if target in cycle.immigration else []
        yield f"{words(target)}({'y, ' * (target in cycle.continuous)}t + {study.step}) = {' + '.join(parts) or 0}"
    yield from (f"{words(key)} = {formula(text)}" for key, text in (cycle.derived | cycle.density).items())
    if cycle.constants:
        yield ";  ".join(f"{words(key)} = {value:g}" for key, value in cycle.constants.items())


def of_integrated(spec: Integrated) -> list[str]:
    share = f"{spec.productivity.female_share:g} · juvenile survival(t) · " * (spec.productivity.stage == "fledglings")
    count = f"LogNormal(log N(t), {spec.counts.error:g})" if spec.counts.error else "Poisson(N(t))"
    driven = " + b₁ · climate(t) + b₂ · D(N(t), climate(t))" * bool(spec.climate)
    return [
        f"count(t) ~ {count}",
        "young(t) ~ Poisson(mothers(t) · productivity(t))",
        f"logit survival(t), log productivity(t) = b₀{driven} + e(kind of rate, t) + e(rate, t)",
        f"mean of N(t + 1) = Σ over ages of [survival(t) + {share}productivity(t)] · N(age, t)"
        + " + immigrants(t + 1)" * spec.immigration,
    ]


def key_to(lines: list[str]) -> str:
    used = [meaning for symbol, meaning in SYMBOLS.items() if re.search(rf"\b{symbol}", " ".join(lines))]
    return f"Here {listed(['t is the year', *used])}."
