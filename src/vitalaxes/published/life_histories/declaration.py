from functools import partial

from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import Dataset, Published

with deferred():
    from vitalaxes.published.life_histories import compadre, figures, findings, sampler, trait_axes, transients

RECORDS = Dataset(
    "compadre",
    ["matrices", "entries"],
    "Published matrices from the COMPADRE Plant Matrix Database 5.0.1 (Salguero-Gomez et al. 2015). All other life "
    "histories are simulated.",
    files=["compadre/COMPADRE_v.5.0.1.RData"],
    tidy=compadre.from_field,
)
AXES = Plot(
    "axes",
    figures.transient_axes,
    ["transient_scores", "transient_loadings"],
    "Principal components of the six transient indices.",
)
SKILL = Plot(
    "skill",
    figures.skill,
    ["latent_skill"],
    "How well the continuous models' transients are predicted, from those models and from their matrices.",
)
FIGURES = [
    Plot(
        "rolph_fig_2_1",
        figures.durations,
        ["compadre_durations"],
        "Growth of each untreated, yearly mean matrix in COMPADRE, against the length of its study.",
    ),
    Plot(
        "rolph_fig_2_3",
        figures.pairs,
        ["simulated_metrics"],
        "The nine metrics. T is generation time, H the entropy of survivorship, La age at maturity, Phi mean "
        "reproduction, S iteroparity, R0 the net reproductive rate, and Lw mature life expectancy.",
        also=["compadre_subset"],
    ),
    Plot(
        "rolph_fig_2_4",
        figures.trait_axes,
        ["simulated_scores", "simulated_loadings"],
        "Principal components of the nine metrics. The simulated log growth has mean 0 and SD 0.2.",
        also=["compadre_scores", "compadre_loadings"],
    ),
    Plot(
        "rolph_fig_2_5",
        figures.sweeps,
        ["simulated_loadings"],
        "How the axes change with the SD and the mean of log growth. COMPADRE's intervals are from a bootstrap.",
        also=["compadre_loadings"],
    ),
    AXES.shown_as("rolph_fig_3_3", which="Transients"),
    AXES.shown_as("rolph_fig_3_4", "Principal components of the six life-history metrics.", which="Life history"),
    Plot(
        "rolph_fig_3_5",
        figures.latent_variables,
        ["latent_correlations"],
        "The latent variables (LV) of a partial least squares regression of transients on life history.",
    ),
    SKILL.shown_as("rolph_fig_3_6"),
    Plot(
        "rolph_fig_S3_1",
        figures.transient_pairs,
        ["transient_metrics", "transient_scores"],
        "The six life-history metrics against each other, and against the two axes of the transient indices.",
    ),
    SKILL.shown_as(
        "rolph_fig_S3_2",
        "The error of those predictions. Indices of amplification are on a log10 scale.",
        measure="rmsep",
    ),
    Plot(
        "rolph_fig_S3_3",
        figures.discretisation,
        ["discretisation_errors"],
        "What cutting a continuous model into a matrix does to each metric. Bars hold 50% and 95% of life histories.",
    ),
    Plot(
        "rolph_fig_S3_4",
        figures.predictions,
        ["latent_predictions"],
        "Cross-validated predictions from two latent variables, with their least-squares line. The dotted line is "
        "a perfect prediction.",
    ),
]


def jobs(plan: StudyPlan) -> Jobs:
    def tables(prefix: str, *parts: str) -> list[str]:
        return plan.tables(*(f"{prefix}_{part}" for part in parts))

    counts, strategies, structures = plan.counts.replicates, plan.tables("strategies"), []
    if plan.has_records:
        made = tables("compadre", "metrics", "undefined", "filters", "subset", "structures", "durations")
        yield plan.job("compadre", call(compadre.tables), made, records=True)
        axes = call(trait_axes.compadre_axes, counts=counts)
        yield plan.job("compadre_axes", axes, tables("compadre", "scores", "loadings"), tables("compadre", "subset"))
        structures = tables("compadre", "structures")
    simulation = partial(plan.job, study=plan.excerpt(), simulated=True)
    yield simulation("sample", call(sampler.sample, counts=counts), strategies + tables("sampler", "diagnostics"))
    made = tables("simulated", "metrics", "scores", "loadings")
    yield simulation("trait_axes", call(trait_axes.trait_axes), made, strategies + structures)
    made = tables("transient", "metrics", "scores", "loadings", "shares") + tables("discretisation", "errors")
    made += tables("latent", "skill", "predictions", "correlations") + tables("table_3", "1", "2")
    yield simulation("transients", call(transients.transients), made, strategies)


STUDY = Published(
    "life_histories",
    jobs,
    FIGURES,
    findings.findings,
    shown=[
        "compadre_filters",
        "compadre_undefined",
        "sampler_diagnostics",
        "transient_shares",
        "table_3_1",
        "table_3_2",
    ],
    dataset=RECORDS,
    method=(
        "Those values only start a sampler, which draws the life histories; the manual's page on the study has "
        "its steps."
    ),
    key_figure="rolph_fig_2_4",
)
