"""The methods of one run, written for a paper."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import SmallTable
from vitalaxes.report import equations
from vitalaxes.report.references import cited_in
from vitalaxes.spec.integrated import Forms
from vitalaxes.spec.study import Study
from vitalaxes.units import size_units
from vitalaxes.wording import ESTIMATES, capital, counted, listed, parameter_words, words

STRUCTURES = {
    "factor": "Their year effects share {axes} (Hindle et al. 2018), and each has a normal residual e(t).",
    "axes": "Their year effects come from {axes} (Hindle et al. 2019).",
    "unstructured": "Their year effects e(t) are multivariate normal, with a full covariance matrix.",
    "independent": "Their year effects e(t) are normal and independent.",
}
LIBRARIES = {"snakemake": "Snakemake", "numpy": "NumPy", "scipy": "SciPy", "numba": "Numba"}


def _main(table: pd.DataFrame) -> pd.DataFrame:
    return table.query("variant == 'main'")


def _convergence(fit: pd.Series) -> str:
    text = (
        f"The largest R-hat was {fit['rhat']:.3f}, the smallest effective sample size "
        f"{min(fit['ess_bulk'], fit['ess_tail']):,.0f}, and there were "
        f"{counted(fit['divergences'], 'divergent transition')}."
    )
    return text + " THE FIT DID NOT CONVERGE." * bool(pd.notna(fit["problems"]))


def _sample_sizes(tables: Tables) -> dict[str, int]:
    rows = _main(tables["rows"])
    return rows.query("outcome == 'fitted'").set_index("rate")["rows"].to_dict()


def _fitting(study: Study, tables: Tables) -> Iterator[str]:
    fit = _main(tables["diagnostics"]).iloc[0]
    sizes = listed(f"{words(rate)} (n = {rows:,})" for rate, rows in _sample_sizes(tables).items())
    yield (
        f"We fitted {sizes}, where n counts rows, to records from {counted(fit['years'], 'year')}, "
        f"{fit['first_year']} to {fit['last_year']}."
    )
    if study.method != "stan":
        cited = " (Wood 2011)" * (study.method == "reml")
        yield (
            f"Each rate was fitted alone by {study.method.upper()}{cited}, with no priors. Parameter draws are "
            "from the "
            "normal approximation about the estimates."
        )
        yield "THE FIT DID NOT CONVERGE." * bool(pd.notna(fit["problems"]))
        return
    yield "The rates were fitted jointly in Stan (Carpenter et al. 2017)."
    effects = study.year_effects
    if not study.varying:
        yield "None varies between years."
    else:
        axes = f"the latent {'axis' if len(study.axes) == 1 else 'axes'} {listed(map(words, study.axes))}"
        yield STRUCTURES[effects.structure].format(axes=axes)
    yield from (
        f"The residuals of {words(a)} and {words(b)} are correlated." for a, b in effects.correlated if study.axes
    )
    yield from (f"The noise of {words(a)} and {words(b)} is correlated." for a, b in study.axis_pairs)
    yield from (f"The noise of {words(axis)} is autocorrelated, to a fitted degree." for axis in study.autocorrelated)
    if study.drifts:
        yield "The average year may drift, with half the prior on no drift, and projections start from its last value."
        yield "Numbers to come allow for further drift either way."
    if study.recruitment:
        yield (
            f"How closely {words(study.recruitment)} follows the parents was estimated. In projections, recruits "
            "for each parent rise no further below the least crowding on record, nor far past those of the best "
            "year. The plots are taken to be full at 2 to 100 times the most crowding on record."
        )
    if anchors := listed(words(axis.anchor) for axis in study.axes.values() if axis.anchor):
        yield f"The sign of an axis is fixed by a positive effect on its anchor ({anchors})."
    total = _main(tables["priors"])["parameter"].str.endswith(".total_year_sd").any()
    exponential = "; that on a rate's total SD between years is exponential (Simpson et al. 2017)" * bool(total)
    yield f"The priors are listed below{exponential}."
    if study.pairs or study.axis_pairs:
        yield f"Correlations have an LKJ({effects.correlation_shape:g}) prior."
    yield f"We kept {fit['draws_a_chain']:,.0f} draws from each of {fit['chains']:.0f} chains. {_convergence(fit)}"


def _integrated(study: Study, tables: Tables) -> Iterator[str]:
    assert study.integrated is not None
    years = tables["yearly_numbers"]["year"]
    sizes = "; ".join(f"{row.records}: {row.number:,}" for row in tables["integrated_records"].itertuples())
    yield (
        f"We fitted an integrated population model (Gamelon et al. 2017) in Stan (Carpenter et al. 2017) to counts, "
        f"marked animals and nests from {years.min()} to {years.max()} ({sizes}). It has "
        f"breeding females in {counted(study.integrated.ages, 'age group')}. Resightings "
        "follow a Cormack-Jolly-Seber model, and each number is lognormal, with the mean and variance of its "
        "binomial and "
        "Poisson events. Priors are normal on the link scale, with SD 1.5 for levels and slopes and 1.7 for recapture, "
        "and half-normal for the SDs of years, with SD 0.75 for shared effects and 0.5 for a rate's own."
    )
    yield _convergence(tables["integrated_diagnostics"].iloc[0])
    if "density_forms" in tables:
        chosen = tables["density_forms"].query("chosen")
        forms = listed(f"{words(row.form)} for {row.part}" for row in chosen.itertuples())
        how = (
            "chosen by AICc on the yearly rates" if study.integrated.forms == Forms() else "set, or else chosen by AICc"
        )
        yield (
            f"The forms of density and {words(chosen['climate'].iloc[0])} ({forms}; equations 1 to 6 of that "
            "paper) were "
            f"{how}, and then fitted within the model for the forecast."
        )
        yield _convergence(tables["joint_diagnostics"].iloc[0])
    yield "The trend is the slope of log N on year, in each draw. Forecasts follow whole individuals."


def _assumed(study: Study) -> Iterator[str]:
    """What the projections add to the equations."""
    for key, axis in study.axes.items():
        if "autocorrelation" in axis.assumed:
            yield f"Projections give the noise of {words(key)} an autocorrelation of {axis.autocorrelation:g}."
        if axis.trend:
            yield f"Risks and actions add a trend of {axis.trend:+g} a year to {words(key)}."
    for key, catastrophe in study.projection.catastrophes.items():
        changes = (own.model_dump(exclude_defaults=True).items() for own in catastrophe.change)
        how = "; ".join(", ".join(words(f"{part} {value}") for part, value in change) for change in changes)
        yield f"Projections add a catastrophe, {words(key)}, with a yearly chance of {catastrophe.chance:g} ({how})."
    for key, value in study.given.items():
        if key.startswith("correlation.") or (key.endswith(".year_sd") and key.count(".") > 1):
            yield f"The {parameter_words(key)} is {value:g}."


def _projection(study: Study, tables: Tables, counts: dict[str, Any]) -> Iterator[str]:
    cycle = study.life_cycle
    assert cycle is not None
    if given := listed(words(key) for key in study.rates if key not in study.fitted):
        yield f"The values for {given} were given, and taken as exact."
    if not cycle.continuous:
        yield "The rates make up a matrix population model (Caswell 2001)."
    else:
        yield "The rates make up an integral projection model (Easterling et al. 2000), from size x to size y."
        if (units := size_units(study)).scale != "linear":
            scale = {"log": "natural log", "log10": "log to base 10", "sqrt": "square root"}[units.scale]
            yield f"Size is the {scale} of {units.label[:1].lower()}{units.label[1:]}."
        points = sorted({int(table["points"].iloc[0]) for key, table in tables.items() if key.endswith("_mesh")})
        if points:
            fix = "with" if cycle.mesh.correct_eviction else "without"
            span = " to ".join(map(str, dict.fromkeys([points[0], points[-1]])))
            yield f"It was integrated by the midpoint rule on {span} points, {fix} a correction for eviction."
        if cycle.mesh.holds_rates and study.fitted:
            yield (
                f"Beyond the {'stated' if cycle.mesh.held else 'observed'} sizes, each rate keeps its value at "
                "their edge."
            )
    if cycle.age:
        span = (
            f"from {cycle.age.youngest} to "
            f"{cycle.age.oldest}{' and over' if cycle.age.oldest_survive else ', the last'}"
        )
        yield f"Individuals in {listed(map(words, cycle.age_classes))} are divided by {words(cycle.age.name)}, {span}."
    yield from _assumed(study)
    if study.feels_density:
        yield "Numbers to come follow their own density. Growth, and all that rests on it, is at the present density."
    if study.fitted and study.analyses.asked:
        years = (
            "resampled from those fitted" if study.projection.selection == "kernel" else "drawn from the fitted model"
        )
        kinds = {"growth": "projection", "intervals": "projection", "viability": "viability", "actions": "actions"}
        draws = listed(f"{counts[kind]['draws']:,} for {key}" for key, kind in kinds.items() if key in tables)
        further = ", unless a further case says otherwise" * any(len(spec.cases) > 1 for spec in study.analyses.asked)
        draws = f" ({draws})" if draws and study.projection.estimate == "posterior" else ""
        yield f"Projections used {ESTIMATES[study.projection.estimate]}{draws}, with years {years}{further}."


def _software(run: dict[str, Any]) -> str:
    versions, config = run["versions"], run["config"]
    parts = [f"Python {run['python']}", *(f"{name} {versions[key]}" for key, name in LIBRARIES.items())]
    engine = f", and the Stan engine {run['stan_engine']}" if run["stan_engine"] else ""
    return (
        f"The analysis used vitalaxes {versions['vitalaxes']} ({', '.join(parts)}){engine}, with seed {config['seed']} "
        f"at the {config['scale']} scale."
    )


def _priors(tables: Tables) -> SmallTable:
    rows = [
        {"Parameter": capital(parameter_words(row.parameter)), "Prior": row.prior}
        for row in _main(tables["priors"]).itertuples()
    ]
    return SmallTable("Priors, on the link scale. A normal has its mean and SD, and on an SD it is cut at zero", rows)


def methods(study: Study, tables: Tables, of_questions: Sequence[str], run: dict[str, Any]) -> dict[str, Any]:
    fitted = "diagnostics" in tables and len(_main(tables["diagnostics"])) > 0
    lines = [equations.of_rate(study, key) for key in study.rates] + [
        equations.of_axis(study, key) for key in study.axes
    ]
    model = [*_fitting(study, tables)] if fitted else []
    if study.integrated:
        model, lines = [*_integrated(study, tables)], equations.of_integrated(study.integrated)
    if study.life_cycle:
        model, lines = (
            [*model, *_projection(study, tables, run["config"]["counts"])],
            [*lines, *equations.of_life_cycle(study)],
        )
    source = "The records are SIMULATED." * (run["data"] != "field" and bool(study.data))
    paragraph = " ".join(filter(None, [source, *model, *of_questions, _software(run)]))
    key = equations.key_to(lines)
    priors = _priors(tables) if fitted and "priors" in tables else None
    return {"paragraph": paragraph, "equations": lines, "key": key, "priors": priors, "references": cited_in(paragraph)}
