"""SIMULATED censuses of plants with no size, whose model can be written by hand."""

import numpy as np
import pandas as pd
import yaml
from scipy.special import expit

from vitalaxes import api
from vitalaxes.spec.base import merged

STUDY = yaml.safe_load("""
format_version: 1
name: s
data:
  tables:
    plants: {file: plants.csv, layout: yearly, id: [plot, tag], absent: dead}
    cohorts: {from: plants, where: next_census == 1, sum_by_year: [recruit, flowers]}
rates:
  survival: {family: bernoulli, response: survived}
  fecundity: {family: poisson, response: flowers}
  establishment: {family: poisson, response: recruit, trials: flowers, table: cohorts, follows: fecundity}
year_effects: {drift: true}
life_cycle:
  states: {plant: discrete}
  transitions:
    - {from: plant, to: plant, rate: survival}
    - {from: plant, to: plant, rate: fecundity * establishment, offspring: true}
analyses:
  growth: {}
  viability: {start: last_census, threshold: 20, years: 50, chance_fates: true}
  hindcast: {}
""")


def plants(recruits, *, first=200, years=13, survival=lambda _: 1.0, masting=0.1, seed=1):
    """`recruits` gives their mean from the number of plants; `survival` its log odds from the step."""
    rng, tags, used, rows = np.random.default_rng(seed), np.arange(first), first, []
    for step in range(years):
        flowers = rng.poisson(3 * np.exp(rng.normal(0, masting)), len(tags))
        rows.append(
            pd.DataFrame(
                {"year": 2000 + step, "plot": [f"p{tag % 4}" for tag in tags], "tag": tags, "flowers": flowers}
            )
        )
        born = rng.poisson(recruits(len(tags)) * np.exp(rng.normal(0, 0.1)))
        alive = rng.random(len(tags)) < expit(survival(step) + rng.normal(0, 0.1))
        tags, used = np.append(tags[alive], used + np.arange(born)), used + born
    return pd.concat(rows, ignore_index=True)


def study_of(records, folder, *changes):
    folder.mkdir(exist_ok=True)
    records.to_csv(folder / "plants.csv", index=False)
    content = STUDY
    for change in changes:
        content = merged(content, change)
    (folder / "s.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return api.load_study(folder / "s.yaml")
