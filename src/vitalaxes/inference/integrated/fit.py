"""Fit stan/integrated.stan, and name its draws in the units of the records."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.linalg import block_diag
from scipy.special import expit

from vitalaxes.aliases import Floats
from vitalaxes.inference.fitter import Fitter
from vitalaxes.inference.integrated.structure import KINDS, Structure, class_rates, rate_names
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.posterior import Fit, rounded
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.convergence import sample_until_converged
from vitalaxes.inference.stan.engines import Samples
from vitalaxes.inference.stan.programs import PROGRAM_OF
from vitalaxes.records.marked.surveys import TALLIES, Surveys
from vitalaxes.spec.integrated import Integrated

IMMIGRATION_CODES = {"none": 1, "additive": 2, "logistic": 3}
ARRIVAL_UNIT = 0.2  # of the mean count, as in the Stan program


def _effects(spec: Integrated, structure: Structure, climate: Floats) -> dict[str, Any]:
    sizes = {kind: len(names) for kind, names in rate_names(spec).items()}
    none = {kind: dict.fromkeys(["climate", "density", "k"], np.zeros((count, 0))) for kind, count in sizes.items()}
    maps = none | {kind: form.maps(sizes[kind]) for kind, form in structure.forms.items()}
    climates, densities = (block_diag(*(maps[kind][part] for kind in KINDS)) for part in ("climate", "density"))
    # A spare column of zeros keeps every array from being empty.
    spare, kinds = np.zeros((len(climates), 1)), block_diag(*(np.ones((count, 1)) for count in sizes.values()))
    effects = {"climate_map": np.hstack([climates, 0 * densities, spare])}
    effects["density_map"] = np.hstack([0 * climates, densities, spare])
    for name in ("ricker", "holt"):
        forms = {kind: form for kind, form in structure.forms.items() if form.constant == name}
        blocks = [maps[kind]["k"] * (forms[kind].largest_constant(climate) if kind in forms else 0) for kind in KINDS]
        effects[f"{name}_map"] = np.hstack([block_diag(*blocks), spare])
    effects |= {"kind_map": kinds, "shared_map": kinds * (kinds.sum(axis=0) > 1)}
    return effects | {"n_slopes": effects["climate_map"].shape[1], "n_constants": effects["ricker_map"].shape[1]}


def lay_out(spec: Integrated, surveys: Surveys, structure: Structure, climate: Floats) -> dict[str, Any]:
    names, of_class, ages = rate_names(spec), class_rates(spec), spec.ages
    counted, fledglings = np.flatnonzero(np.isfinite(surveys.counts)), spec.productivity.stage == "fledglings"
    advance = np.eye(ages, k=-1)
    advance[-1, -1] = 1
    shares = 0.5 ** np.minimum(np.arange(1, ages + 1), ages - 1)
    bounded = surveys.bounded[surveys.bounded[:, 1] < len(surveys.years) - 1]
    return _effects(spec, structure, climate) | {
        "n_years": len(surveys.years),
        "n_ages": ages,
        "n_survivals": len(names["survival"]),
        "n_rates": sum(map(len, names.values())),
        **{f"{kind}_of": [names[kind].index(rate) + 1 for rate in of_class[kind]] for kind in KINDS},
        "older": np.minimum(np.arange(2, ages + 3), ages + 1),
        "recapture_of": [1] + [2] * ages,
        "advance": advance,
        "first_age": np.eye(ages)[0],
        "fledglings": float(fledglings),
        "female_share": spec.productivity.female_share if fledglings else 1.0,
        "n_counts": len(counted),
        "counted_year": counted + 1,
        "counted": surveys.counts[counted],
        "count_error": spec.counts.error or 0.0,
        "newcomers": np.nan_to_num(surveys.immigrants[1:]),
        "newcomers_known": np.isfinite(surveys.immigrants[1:]).astype(float),
        "n_efforts": len(groups := surveys.by_effort),
        **{key: np.array([getattr(group, key) for group in groups]) for key in TALLIES},
        # The young of the last year recruit beyond the records.
        **{key: getattr(surveys, key)[:, :-1] for key in ("mothers", "young")},
        "effort": np.array([group.watched for group in groups], dtype=float),
        "n_bounded": len(bounded),
        "bounded_rate": bounded[:, 0].astype(int) + 1,
        "bounded_step": bounded[:, 1].astype(int) + 1,
        **dict(zip(("bounded_mothers", "bounded_young", "bounded_broods"), bounded[:, 2:].T, strict=True)),
        "climate": climate,
        "immigration_form": IMMIGRATION_CODES[structure.immigration] if spec.immigration else 0,
        "typical": float(np.nanmean(surveys.counts)),
        "centre": [0.0] * len(names["survival"])
        + [np.log((surveys.young.sum() + 0.5) / surveys.mothers.sum())] * len(names["productivity"]),
        "start": surveys.counts[0] * shares,
    }


def _values(
    spec: Integrated, structure: Structure, data: dict[str, Any], draws: dict[str, Floats]
) -> dict[str, Floats]:
    names, values, typical = rate_names(spec), {}, data["typical"]
    rates = [(kind, rate) for kind in KINDS for rate in names[kind]]
    for row, (kind, rate) in enumerate(rates):
        density = draws["slope"] @ data["density_map"][row]
        level = data["centre"][row] + draws["level"][..., row]
        values[rate] = expit(level) if kind == "survival" else np.exp(level)
        values[f"{rate}.intercept"] = level - density
        effects = {"climate": ("climate", "slope", 1), "density": ("density", "slope", typical)}
        effects |= {name: (name, "constant", 1) for name in ("ricker", "holt")}
        for part, (key, source, unit) in effects.items():
            if (weights := data[f"{key}_map"][row]).any():
                values[f"{rate}.{part}"] = draws[source] @ weights / unit
    for index, kind in enumerate(KINDS):
        values[f"{kind}.own_sd"] = draws["own_sd"][..., index]
        if len(names[kind]) > 1:
            values[f"{kind}.shared_sd"] = draws["shared_sd"][..., index]
    recaptures = {"first_year_recapture": 0} if data["fledglings"] else {}
    values |= {key: expit(draws["recapture_level"][..., i]) for key, i in (recaptures | {"adult_recapture": 1}).items()}
    values["recapture.year_sd"] = draws["recapture_sd"]
    if not spec.immigration:
        return values
    size, by_climate, by_residents, level = np.moveaxis(draws["arrival"], -1, 0)
    mean, form = ARRIVAL_UNIT * typical * np.exp(size), structure.immigration
    values["arrivals.year_sd"] = ARRIVAL_UNIT * typical * draws["arrival_sd"]
    if form == "none":
        return values | {"immigrants_a_year": mean}
    multiple, intercept = (2, level) if form == "logistic" else (1, 0)
    values |= {"immigration.scale": mean * multiple, "immigration.climate": by_climate}
    values["immigration.residents"] = by_residents / typical
    return values | {"immigration.intercept": intercept - 0.5 * by_residents}


@dataclass(frozen=True)
class IntegratedFitter(Fitter):
    spec: Integrated
    surveys: Surveys
    structure: Structure
    climate: Floats  # standardised, with a value for each step

    def fit(self, settings: FitSettings) -> Fit:
        """A rate's bare name is its value at the mean count."""
        spec, surveys, structure, climate = self.spec, self.surveys, self.structure, self.climate
        data = lay_out(spec, surveys, structure, climate)
        names = rate_names(spec)
        survivals, times = len(names["survival"]), {"step": surveys.years[:-1], "year": surveys.years}

        def label(samples: Samples) -> xr.Dataset:
            draws = samples.variables
            predictor, residents, immigrants = draws["predictor"], draws["residents"], draws["immigrants"]
            rates = np.concatenate([expit(predictor[:, :, :survivals]), np.exp(predictor[:, :, survivals:])], axis=2)
            numbers = np.concatenate([residents, immigrants[:, :, None]], axis=2)
            values = _values(spec, structure, data, draws)
            variables: dict[str, Any] = {key: (DRAWS, own) for key, own in values.items()}
            variables["yearly_rate"] = ((*DRAWS, "rate", "step"), rates)
            variables["total"] = ((*DRAWS, "year"), numbers.sum(axis=2))
            # The first year has no immigrants, and a constant has no R-hat. The total and the rates stand for the rest.
            variables["number"] = ((*DRAWS, "state", "year"), numbers, {"derived": 1})
            states = [*(f"age_{age + 1}" for age in range(spec.ages)), "immigrant"]
            labels = {"rate": [*names["survival"], *names["productivity"]], **times, "state": states}
            labels |= {key: np.arange(size) for key, size in zip(DRAWS, rates.shape, strict=False)}
            return xr.Dataset(variables, labels)

        groups, attributes = sample_until_converged(PROGRAM_OF["integrated"], data, label, settings, 0.9)
        groups["constant_data"] = xr.Dataset({"count": ("year", surveys.counts), "climate": ("step", climate)}, times)
        attributes |= {"integrated": spec.model_dump_json(), "structure": json.dumps(asdict(structure))}
        groups["posterior"] = rounded(groups["posterior"])
        return Fit(xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups}))
