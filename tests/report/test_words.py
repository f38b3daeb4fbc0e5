"""Sentences that would mislead if they left a condition out."""

import re

from examples import ANNUAL, study

from vitalaxes import api
from vitalaxes.planning.catalogue import QUESTIONS
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.questions.viability.answer import answer as viability
from vitalaxes.report.methods import methods
from vitalaxes.report.references import REFERENCES, cited_in

COUNTS = {"projection": {"point_trajectories": 8}, "actions": {"point_trajectories": 8}}
STEADY = {"given": {"offspring.year_sd": 0}}
RUN = {
    "data": "simulated",
    "python": "3",
    "stan_engine": None,
    "config": {"seed": 1, "scale": "standard", "counts": {}},
}
RUN["versions"] = dict.fromkeys(["vitalaxes", "snakemake", "numpy", "scipy", "numba"], "1")


def brief(question, keys, *layers):
    spec = study(ANNUAL, STEADY, *layers, {"analyses": {question: keys}})
    tables = {key: as_if_read(own) for key, own in api.project(spec, analysis=question, counts=COUNTS).items()}
    return next(own for own in QUESTIONS if own.name == question).answer(tables, spec).briefs[0].text


def routes(*rates, **keys):
    return {"life_cycle": {"transitions": [{"from": "adult", "to": "adult", "rate": rate} for rate in rates], **keys}}


def test_what_matters_most_says_when_a_constant_may_matter_more():
    assert brief("sensitivity", {}) == "Offspring: if it rises by 1% in every year, the numbers gain 1.00% a year."
    assert brief("sensitivity", {}, routes("0.9", "0.1 * offspring")).endswith("not ranked, and may matter more.")


def test_a_best_interval_at_the_end_of_those_tried_is_not_called_the_best():
    burned = routes("offspring * (1 - 0.5 * fire)", disturbance={"name": "fire", "since": "since"})
    text = brief("intervals", {"span": [2, 6]}, burned)
    assert text.startswith("Of the intervals tried, 2 to 6 years, the longest gives the most growth, -6.3% a year")
    assert text.endswith("at none of them. A longer one may be better.")


def test_the_gain_of_a_passing_action_is_not_given_as_a_lasting_one():
    change = {"change": {"rate": "offspring", "times": 2}}
    lasting, passing = (
        brief("actions", {"numbers": [100], "years": 10, "options": {"feed": change | keys}})
        for keys in ({}, {"years": 1})
    )
    assert "about 105.1 points a year." in lasting
    assert "about 7.5 points a year, averaged over the next 10 years." in passing


def test_a_risk_says_what_it_leaves_out():
    spec = study(ANNUAL, {"analyses": {"viability": {"numbers": [100], "threshold": 20}}})
    tables = {key: as_if_read(own) for key, own in api.project(spec, analysis="viability", scale="smoke").items()}
    assert (
        viability(tables)
        .briefs[0]
        .text.endswith("leaves out uncertainty about the rates and the chance fates of individuals.")
    )


def test_the_methods_state_what_the_projections_add():
    flood = {"projection": {"catastrophes": {"flood": {"chance": 0.1, "change": {"remove_share": 0.5}}}}}
    assert (
        "flood, with a yearly chance of 0.1 (remove share 0.5)"
        in methods(study(ANNUAL, flood), {}, [], RUN)["paragraph"]
    )


def test_every_work_that_a_question_cites_has_its_reference():
    for question in QUESTIONS:
        citations = re.findall(r"\(([^()]* \d{4})\)", question.method)
        assert cited_in(question.method) == [REFERENCES[citation] for citation in citations]
