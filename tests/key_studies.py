"""A small study of each kind, on simulated records, and another value for every key of the study file.

The studies share their names, so that one table of values serves them all.
"""

import numpy as np
import pandas as pd
import yaml
from scipy.special import expit

YEARS = range(2000, 2010)


def write_records(folder):
    rng = np.random.default_rng(1)
    months = pd.MultiIndex.from_product([range(1999, 2031), range(1, 13)], names=["year", "month"]).to_frame()
    weather = months.assign(temp=rng.normal(15, 2, len(months)).round(1), rain=rng.gamma(9, 9, len(months)).round())
    weather.to_csv(folder / "weather.csv", index=False)
    summers = weather.query("6 <= month <= 8").groupby(weather["year"])["temp"].mean()
    (summers + 1).rename("summer").to_csv(folder / "future.csv")

    rows, plants = [], [(tag, tag % 4, rng.normal(2, 0.5)) for tag in range(60)]
    for year in YEARS:
        rows += [
            (year, tag, f"p{plot}", ["open", "shade"][plot % 2], np.exp(size).round(1)) for tag, plot, size in plants
        ]
        good = rng.normal()
        plants = [
            (tag, plot, rng.normal(0.7 + 0.7 * size + 0.05 * good, 0.3))
            for tag, plot, size in plants
            if rng.random() < expit(-0.5 + 0.7 * size + 0.4 * good)
        ]
        plants += [(100 * year + new, new % 4, rng.normal(1.2, 0.3)) for new in range(rng.poisson(18))]
    plants = pd.DataFrame(rows, columns=["year", "tag", "plot", "habitat", "height"])
    plants.assign(flowers=rng.poisson(plants["height"] / 4), rain=rng.gamma(9, 9, 3000)[plants["year"]]).to_csv(
        folder / "plants.csv", index=False
    )

    number = rng.integers(60, 140, len(YEARS))
    counts = pd.DataFrame({"year": YEARS, "plant": number, "crowding": number / 100, "time": range(len(YEARS))})
    counts["survived"], counts["bred"] = (rng.binomial(number, expit(mean - number / 100)) for mean in (1.8, 1.0))
    counts.assign(
        count=number, mothers=40, young=rng.poisson(110, len(YEARS)), rain=rng.normal(size=len(YEARS))
    ).to_csv(folder / "counts.csv", index=False)
    histories = []
    for first in rng.integers(len(YEARS) - 1, size=300):
        alive = np.cumprod(rng.random(len(YEARS) - first - 1) < 0.55)
        seen = [0] * first + [1] + list(alive * (rng.random(len(alive)) < 0.7))
        histories.append({"age": rng.integers(2), **{f"y{year}": own for year, own in zip(YEARS, seen, strict=True)}})
    pd.DataFrame(histories).to_csv(folder / "marked.csv", index=False)


def _read(text):
    return yaml.safe_load(text)


CENSUS = _read("""
data:
  tables:
    plants: {file: plants.csv, layout: yearly, id: tag, absent: dead, columns: {size: log(height)}}
    weather: {file: weather.csv}
    future: {file: future.csv}
windows: {summer: {table: weather, value: temp, first: 6, length: 3}}
rates:
  survival: {family: bernoulli, response: survived, terms: [size]}
  growth: {family: gaussian, response: next_size, terms: [size]}
  seeds: {family: poisson, response: flowers, terms: [size]}
  recruit_size: {family: gaussian, response: next_size, where: recruit == 1, year_effect: false}
life_cycle:
  states: {plant: continuous}
  constants: {share: 0.13}
  transitions:
    - {from: plant, to: plant, rate: survival, size: growth}
    - {from: plant, to: plant, rate: seeds * share, size: recruit_size, offspring: true}
""")
RISK = {"start": "last_census", "threshold": 50, "years": 6}
GIVEN = _read("""
rates:
  survival: {family: bernoulli, terms: [size]}
  growth: {family: gaussian, terms: [size]}
  seeds: {family: poisson, terms: [size]}
  recruit_size: {family: gaussian}
year_effects: {axes: {quality: {rates: [survival]}}}
given: {survival.intercept: -0.5, survival.size: 0.7, survival.loading.quality: 0.5, growth.intercept: 0.7,
  growth.size: 0.7, growth.sd: 0.3, seeds.intercept: -1.4, seeds.size: 1, seeds.year_sd: 0.3,
  recruit_size.intercept: 1.2, recruit_size.sd: 0.3}
""") | {"life_cycle": CENSUS["life_cycle"] | {"mesh": {"limits": [0, 4]}, "start": {"plant": 70}}}

# Each is a list of layers, to be merged.
KINDS = {
    "joint": [
        CENSUS,
        _read("""
        factors: {habitat: [open, shade]}
        rates: {survival: {terms: [size, habitat]}}
        year_effects: {axes: {quality: {drivers: [summer]}}}
        """),
        {"analyses": {"growth": {}, "viability": RISK}},
    ],
    "reml": [
        CENSUS,
        {"method": "reml", "rates": {"survival": {"terms": ["summer"], "smooth": {"size": 4}}}},
        {"analyses": {"growth": {}, "viability": RISK}},
    ],
    "class counts": [
        _read("""
        data:
          tables: {plants: {file: counts.csv}, weather: {file: weather.csv}, future: {file: future.csv}}
        windows: {summer: {table: weather, value: temp, first: 6, length: 3}}
        rates:
          survival: {family: binomial, response: survived, trials: plant}
          seeds: {family: binomial, response: bred, trials: plant}
        year_effects: {structure: axes, axes: {quality: {offset: crowding, drivers: [summer, time]}}}
        life_cycle:
          states: {plant: discrete}
          constants: {share: 0.65, time: 5}
          density: {crowding: plant / 100}
          start: {plant: 70}
          transitions:
            - {from: plant, to: plant, rate: survival}
            - {from: plant, to: plant, rate: seeds * share, offspring: true}
        """),
        {"analyses": {"growth": {}, "viability": RISK}},
    ],
    "given": [GIVEN, {"analyses": {"growth": {}, "viability": RISK | {"start": None}}}],
    "disturbed": [
        GIVEN,
        _read("""
        rates: {survival: {terms: [size, since]}}
        given: {survival.since: -0.1}
        life_cycle: {disturbance: {name: fire, since: since}}
        analyses: {growth: {interval: [2, 4]}, viability: {threshold: 50, years: 6, intervals: [3]}}
        """),
    ],
    "integrated": [
        _read("""
        data:
          tables: {plants: {file: counts.csv}, marked: {file: marked.csv, undated: true}, weather: {file: weather.csv}}
        integrated:
          {counts: {table: plants}, histories: {table: marked}, productivity: {table: plants}, forecast_years: 3}
        """)
    ],
}

# The entry of a mapping that the walk goes into. It goes into the first entry of a list.
ENTRIES = {
    "tables": "plants",
    "rates": "survival",
    "windows": "summer",
    "axes": "quality",
    "catastrophes": "flood",
    "climates": "warm",
    "options": "fence",
    "traits": "share",
}

# By the name of the part and its key. Every value is tried, unless the study has it already.
OTHER_VALUES = _read("""
Study:
  format_version: [2]
  name: [other]
  title: [A title]
  question: [A question]
  size_label: [Log width (mm)]
  size_scale: [sqrt]
  data: [{tables: {plants: {file: counts.csv}}}]
  rates: [{survival: {family: bernoulli}}]
  factors: [{plot: [p0, p1, p2, p3]}]
  local: [[rain]]
  method: [gcv]
  year_effects: []
  windows: [{summer: {table: weather, value: temp, length: 2}}]
  priors: [{survival.intercept: "normal(0, 0.1)"}]
  given: [{survival.intercept: 1}]
  life_cycle: [{states: {plant: discrete}, transitions: [{from: plant, to: plant, rate: 0.5}]}]
  integrated: [{counts: {table: plants}, m_arrays: {0: plants}, productivity: {table: plants}}]
  projection: []
  analyses: []
  accept: [{trend: a reason}]
  cross_validate: [[main]]
  variants: [{other: {priors: {}}}]
Data: {dataset: [carlina], simulated: [true], tables: []}
Table:
  file: [future.csv]
  sheet: [first]
  encoding: [utf-16]
  decimal: [","]
  layout: [wide]
  id: [[habitat]]
  site: [plot]
  plot: [[tag]]
  wide: [{height: "height {year}"}]
  alive: [flowers]
  fate: [flowers]
  codes: []
  flags: []
  clones: [flowers > 3]
  shared_tags: [true]
  uncounted: [{flowers: [2003]}]
  missing: [{nothing: [9]}]
  unused: [[nothing]]
  time_zone: [Europe/Paris]
  dead_are_measured: [true]
  absent: [unknown]
  reused: [after_death]
  new: [flowers]
  follow: [[nothing]]
  blanks: [{nothing: zero}]
  from: [weather]
  sum_by_year: [[year]]
  columns: [{size: height, survived: survived - 1, count: count + 1}]
  stages: [{habitat: [open, shade]}]
  outcomes: [{survived: 0, count: 5}]
  join: [{weather: [year]}]
  where: [year > 2000]
  year: [tag]
  next_year: [year]
  date: [tag]
  every: [2]
  daily: [true]
  weather: [true]
  first_year: [1990]
  undated: [true]
  downscale: [{to: weather, columns: [temp]}]
  drought: [{temperature: temp, rain: rain}]
  optional: [true]
Flags: {alive: [flowers], not_found: [height < 5], dormant: [height < 5], dead: [flowers > 3]}
Codes: {alive: [[a]], dead: [[d]], not_found: [[n]], dormant: [[s]]}
Downscale: {to: [future], columns: [[rain]], rain: [[temp]], date: [day], by_month: [false]}
Drought: {temperature: [rain], rain: [temp], date: [day], annual_rain: [900]}
Rate:
  family: [poisson]
  terms: [[rain]]
  log_sd: [[size]]
  skew: [[size]]
  random: [[plot]]
  year_slopes: [[size]]
  response: [bred]
  trials: [young]
  follows: [parents]
  size: [height]
  table: [weather]
  where: [year > 2000]
  zero_truncated: [true]
  year_effect: [false]
  typical_year_sd: [0.1]
  axis_share: [0.3]
  smooth: [{rain: 3}]
  shrink: [true]
  weather_choices: [{summer: 3}]
  sparse: [true]
  yearly_curves: [[lines]]
YearEffects:
  structure: [unstructured, independent]
  axes: []
  correlated: [[[survival, seeds]]]
  residuals: [[survival]]
  correlated_axes: [[[quality, second]]]
  drift: [true]
  prior: [wide]
  correlation_shape: [4]
Axis:
  rates: [[seeds]]
  anchor: [seeds]
  drivers: [[rain]]
  autocorrelation: [0.6, estimated]
  trend: [-0.2]
  offset: [time]
  thresholds: [[survival]]
  smooth: [{summer: 3}]
  search: [summer]
Window:
  {table: [future], value: [rain], step: [fortnight], by_year: [true], first: [5], length: [4], date: [year], fill: [1],
   centre: [false]}
LifeCycle:
  states: [{plant: discrete, seed: discrete}]
  transitions: []
  age: [{oldest: 2, oldest_survive: false}]
  stages: [habitat]
  constants: [{share: 0.2, time: 5}]
  ratios: [[share]]
  derived: [{share: 0.3}]
  density: [{crowding: 0.5}]
  immigration: [{plant: 5}]
  disturbance: [{name: fire, since: since}]
  start: [{plant: 90}]
  mesh: []
Transition: {from: [seed], to: [seed], rate: [0.9 * survival], size: [recruit_size], offspring: [true]}
Age: {oldest: [3], youngest: [1], oldest_survive: [true], name: [share], states: [[seed]]}
Disturbance: {name: [share], since: [gap]}
MeshSettings:
  {limits: [[0.5, 3]], points: [9], beyond: [bound], held: [[1, 2]], tolerance: [0.01], correct_eviction: [false]}
Integrated:
  ages: [3]
  survival_by_age: [true]
  immigration: [false]
  counts: []
  histories: []
  m_arrays: [{0: marked}]
  without_effort: [[2004]]
  productivity: []
  climate: [{table: plants, columns: [rain]}]
  forms: []
  forecast_years: [5]
Counted: {table: [weather], column: [survived], immigrants: [time], error: [0.1]}
Histories:
  {table: [plants], columns: ["x{year}"], age: [y2000], strings: [age], frequency: [y2003], groups: [{y2003: 1}]}
Productivity:
  {table: [weather], young: [bred], mothers: [survived], age: [time], at_least: [time], stage: [recruits],
   female_share: [0.4]}
Weather: {table: [weather], columns: [[time]], reference: [[2000, 2005]], ensemble: [weather]}
Forms: {survival: [ricker], productivity: [ricker], immigration: [logistic]}
Projection:
  estimate: [mean]
  selection: [kernel]
  year_weights: [equal]
  path: [plain]
  at: [{habitat: shade}]
  covariates: [{table: future}]
  catastrophes: [{flood: {chance: 0.3, change: [{rate: survival, times: 0.5}]}}]
Covariates: {table: [weather], in_order: [true], anomalies: [true]}
Catastrophe: {chance: [0.6], change: []}
Change:
  {rate: [seeds], axis: [quality], times: [0.7], plus: [0.1], to: [0.2], losses_times: [0.5], add: [3], size: [2],
   remove: [3], remove_share: [0.1], states: [[seed]], above: [2], below: [2]}
Analyses:
  growth: [{}]
  viability: [{numbers: [70]}]
  intervals: [{span: [2, 3]}]
  actions:
    - {options: {fence: {change: [{rate: survival, times: 0.9}]}}}
    - {options: {fence: {change: [{rate: survival, times: 0.9}]}}, interval: [2, 4]}
  comparison: [{compare: [{values: {share: 0.2}}]}, {compare: [{values: {share: 0.2}}], interval: [2, 4]}]
  hindcast: [{}]
  good_years: [{}]
  sensitivity: [{}, {interval: [2, 4]}]
  axis_shift: [{}, {interval: [2, 4]}]
  life_history: [{}]
  recovery: [{years: 4, state: plant}]
  perturbation: [{parameter: share, factors: [0.5, 1], regimes: [[2, 3]]}]
  simulation: [{lengths: [4], individuals: [20, 30], structures: [independent]}]
  invasion: [{traits: {share: {bounds: [0.3, 0.9]}}, compare: [{name: other, fitness: profiles}]}]
  dynamics: [{trend: time, span: [0, 2], shown: [1]}]
Analysis: {compare: [[{values: {share: 0.25}}]], for_each: [[habitat]]}
Case:
  {variant: [other], estimate: [median], selection: [kernel], values: [{share: 0.3}], at: [{habitat: open}],
   years: [[2002, 2005]]}
LongRunAnalysis: {interval: [[3, 4]]}
HorizonAnalysis:
  years: [4]
  start: [life_cycle]
  numbers: [[90]]
  threshold: [60]
  counted: [[seed]]
  chance_fates: [true]
  ceiling: [55]
  years_since_disturbance: [2]
  climates: [{warm: {table: weather, years: [2009, 2020]}}]
Climate: {table: [future], years: [[2009, 2030]], in_order: [true]}
Viability: {acceptable_risk: [0.2], intervals: [[2]], shapes: [[2]], by_site: [true]}
Actions: {options: [], goal: [{risk: 0.1}], interval: [[3, 4]]}
Action: {change: [], interval: [never], from_year: [2], years: [2], cost: [3]}
Goal: {growth: [1.1], risk: [0.2]}
Hindcast: {censuses: [2]}
Comparison: {reference: []}
Intervals: {span: [[2, 4]]}
AxisShift: {means: [[0, 2]], sds: [[1, 3]]}
LifeHistory: {breeding: [[survival]], start: [{plant: 5}]}
Recovery: {years: [5], state: [seed], scenarios: [{share: [0.1, 0.2]}]}
Perturbation: {parameter: [seeds.size], factors: [[1, 2]], regimes: [[[3, 4]]]}
Simulation:
  {lengths: [[5]], individuals: [[25, 30]], population: [100], structures: [[unstructured]],
   random_correlations: [true], priors: [{survival.intercept: "normal(0, 0.1)"}]}
Invasion: {traits: [], measures: [{twice: 2 * share}], mean_sizes: [{all: plant}], compare: []}
Trait: {bounds: [[0.4, 0.8]], logit: [true]}
InvasionCase:
  {name: [third], grid: [{time: [1, 2]}], by_rate: [true], scale: [[time]], factors: [[0.9, 1.1]], fitness: [landscape]}
Dynamics: {trend: [share], span: [[0, 3]], shown: [[2]], groups: [{half: plant / 2}], rates: [[survival]]}
""")
