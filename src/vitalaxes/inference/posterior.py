"""A finished fit: its file, and the parameters that a projection takes from it."""

import io
import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.inference.stan.diagnostics import Verdict, judge
from vitalaxes.rates.parameters import FittedYears, Parameters, drift_name
from vitalaxes.rates.places import Places
from vitalaxes.rates.predictors import driven_means
from vitalaxes.results import Stamp, check_format, writing
from vitalaxes.spec.rates import RateModel

PACKED = {"zlib": True, "complevel": 1, "shuffle": True}
# Six digits; and nearly four of rates' year effects, which are most numerous. A yearly curve's coefficients need more.
BITS_KEPT, BITS_OF_YEAR_EFFECTS = 20, 12


def rounded(posterior: xr.Dataset) -> xr.Dataset:
    """Draws by year or level are most of a fit, and their last digits cannot be compressed.

    Parameters stay whole: they may nearly cancel, lie near a bound, or make up a correlation matrix.
    """

    def short(draws: xr.DataArray) -> xr.DataArray:
        fraction, exponent = np.frexp(draws.to_numpy())
        bits = BITS_OF_YEAR_EFFECTS if draws.name == "year_effect" and "rate" in draws.dims else BITS_KEPT
        return draws.copy(data=np.ldexp(np.rint(np.ldexp(fraction, bits)), exponent - bits))

    many = {key: own for key, own in posterior.items() if own.ndim > 2 and "parameter" not in own.dims}
    return posterior.assign({key: short(own) for key, own in many.items() if own.dtype == float})


def scalar_draws(posterior: xr.Dataset) -> dict[str, Floats]:
    """Each variable that is one number a draw, with the chains one after another."""
    return {str(key): draws.to_numpy().ravel() for key, draws in posterior.data_vars.items() if draws.ndim == 2}


def pooled_parameters(posterior: xr.Dataset) -> Parameters:
    """The scalars and the batches of random effects, with the chains one after another."""
    batches = {str(key): draws.to_numpy() for key, draws in posterior.items() if f"{key}.of" in draws.dims}
    return Parameters(scalar_draws(posterior), effects={key: np.concatenate(own) for key, own in batches.items()})


@dataclass(frozen=True)
class Fit:
    """A tree that ArviZ opens, with the groups posterior, sample_stats, diagnostics and constant_data."""

    tree: xr.DataTree

    @classmethod
    def open(cls, path: Path | str) -> "Fit":
        try:
            with xr.open_datatree(path, engine="h5netcdf") as tree:
                tree.load()
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be read as a fit ({error}); delete it and run again") from None
        check_format(path, tree.attrs.get("format_version"))
        return cls.of(tree)

    @staticmethod
    def of(tree: xr.DataTree) -> "Fit":
        return KINDS[tree.attrs.get("method", "stan")](tree)

    def save(self, path: Path | str) -> None:
        self.tree.attrs.update(self.stamp.fields())
        checked = {
            node.path: {key: {"fletcher32": True} | PACKED for key, part in node.data_vars.items() if part.size}
            for node in self.tree.subtree
        }
        # By way of memory, because HDF5 can crash when the disk fills under it.
        self.tree.to_netcdf(content := io.BytesIO(), engine="h5netcdf", encoding=checked)
        with writing(path) as scratch:
            scratch.write_bytes(content.getbuffer())

    @property
    def name(self) -> str:
        return self.tree.attrs["name"]

    @cached_property
    def model(self) -> RateModel:
        return RateModel.model_validate_json(self.tree.attrs["model"])

    @property
    def verdict(self) -> Verdict:
        return judge(self.tree["diagnostics"].to_dataset())

    @property
    def problems(self) -> list[str]:
        return self.verdict.problems

    @property
    def stamp(self) -> Stamp:
        failed = (f"{self.name} ({', '.join(self.problems)})",) if self.problems else ()
        return Stamp(self.tree.attrs["data"], self.tree.attrs["scale"], failed)

    @property
    def years(self) -> Integers:
        return self.tree["constant_data"]["year"].to_numpy()

    @property
    def covariates(self) -> dict[str, Floats]:
        return {key: self.tree["constant_data"][key].to_numpy() for key in self.model.covariates(self.model.fitted)}

    def pooled(self, variable: str) -> Floats:
        """The draws of all chains, one after another."""
        draws = self.tree["posterior"][variable].to_numpy()
        return draws.reshape(draws.shape[0] * draws.shape[1], *draws.shape[2:])

    @property
    def scalars(self) -> dict[str, Floats]:
        return scalar_draws(self.tree["posterior"].to_dataset())

    def overview(self) -> dict[str, Any]:
        """One row that says how the fit went."""
        attempts = json.loads(self.tree.attrs["attempts"])
        how = {"attempts": len(attempts), "engine": self.tree.attrs["engine"], "problems": ", ".join(self.problems)}
        return {"variant": self.name, **asdict(self.verdict), **how}

    def row_counts(self) -> pd.DataFrame:
        return pd.DataFrame(json.loads(self.tree.attrs["row_counts"]))

    @cached_property
    def parameters(self) -> Parameters:
        """Every posterior draw."""
        model, attributes = self.model, self.tree.attrs
        sizes = json.loads(attributes["size_range"])
        places = Places.from_json(json.loads(attributes["places"])) if "places" in attributes else None
        bare = pooled_parameters(self.tree["posterior"].to_dataset())
        bare = replace(bare, size_range=(sizes[0], sizes[1]) if sizes else None, places=places)
        if not model.varying:
            return bare
        residuals, noise = self.pooled("year_effect"), {}
        if model.axes:
            axes = self.pooled("axis_value")
            residuals = residuals - bare.axis_effects(model.varying, list(model.axes), axes)
            undriven = axes - driven_means(model, self.covariates, bare, len(self.years))
            scores = undriven / bare.axis_sds(list(model.axes))[:, :, None]
            noise = dict(zip(model.axes, scores.swapaxes(0, 1), strict=True))
        noise |= dict(zip(model.varying, residuals.swapaxes(0, 1), strict=True))
        noise |= {key.removesuffix(".by_year"): own for key, own in bare.effects.items() if key.endswith(".by_year")}
        seen = self.tree["constant_data"]["has_year_effect"].to_numpy().astype(bool)
        covariates = {key: yearly[seen] for key, yearly in self.covariates.items()}
        drift = {
            rate: bare.effects[drift_name(rate)][:, seen] for rate in model.varying if drift_name(rate) in bare.effects
        }
        noise = {key: yearly[:, seen] for key, yearly in noise.items()}
        years = FittedYears(self.years[seen], covariates, noise, drift=drift)
        return replace(bare, fitted_years=years)

    def estimate(self, kind: str, draws: int) -> Parameters:
        """The parameters that `projection.estimate` names, as they stand at the end of the study."""
        if kind == "posterior":
            return self.parameters.thinned(draws).as_of_now()
        point = self.parameters.as_of_now().summarised(np.median if kind == "median" else np.mean)
        if kind != "rescaled_mean" or not self.model.axes:
            return point
        # Hindle (2017, appendix A2): the SD is that of the yearly estimates, with their drivers' part.
        sds = dict(zip(self.model.axes, self.pooled("axis_value").mean(axis=0).std(axis=1, ddof=1), strict=True))
        loadings = {f"{rate}.loading.{axis}": sds[axis] for rate, axis in self.model.loadings}
        return point.updated({key: point[key] * sd for key, sd in loadings.items()})


class SmoothFit(Fit):
    """Rates fitted by REML or GCV. Its draws are independent, from the normal approximation to the posterior."""

    @property
    def problems(self) -> list[str]:
        return json.loads(self.tree.attrs["problems"])

    def overview(self) -> dict[str, Any]:
        return {"variant": self.name, "engine": self.tree.attrs["method"], "problems": ", ".join(self.problems)}

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that were made while fitting."""
        return pd.DataFrame(json.loads(self.tree.attrs["tables"])[name])

    @cached_property
    def parameters(self) -> Parameters:
        posterior = self.tree["posterior"]

        def by_name(variable: str, names: str) -> dict[str, Floats]:
            return dict(zip(map(str, posterior[names].to_numpy()), self.pooled(variable).swapaxes(0, 1), strict=True))

        pool = np.searchsorted(self.years, posterior["site_year"])
        covariates = {key: yearly[pool] for key, yearly in self.covariates.items()}
        sites, by_site = tuple(map(str, posterior["site"].to_numpy())), by_name("site_effect", "effect_of_site")
        years = FittedYears(self.years[pool], covariates, by_name("year_effect", "effect"), sites, by_site)
        sizes = json.loads(self.tree.attrs["size_range"])
        return Parameters(by_name("value", "parameter"), years, (sizes[0], sizes[1]) if sizes else None)


class UnmadeFit(Fit):
    """Stands for a variant whose records could not be fitted, so that the rest of the study can go on."""

    @classmethod
    def because(cls, name: str, cause: str, stamp: Stamp) -> "UnmadeFit":
        attributes = {"method": "none", "name": name, "cause": cause, "data": stamp.data, "scale": stamp.scale}
        return cls(xr.DataTree(xr.Dataset(attrs=attributes)))

    @property
    def problems(self) -> list[str]:
        return [f"left out, since it could not be fitted: {self.tree.attrs['cause']}"]


KINDS = {"none": UnmadeFit, "stan": Fit, "reml": SmoothFit, "gcv": SmoothFit}
