"""Fit a study's vital rates by the kind of fit that its model asks for."""

from vitalaxes.inference.class_counts.fit import ClassCountFitter
from vitalaxes.inference.fitter import RateFitter
from vitalaxes.inference.joint.fit import JointFitter
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.smooths.fit import SmoothFitter
from vitalaxes.inference.stan.convergence import Focus
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel

FITTERS: dict[str, type[RateFitter]] = {"joint": JointFitter, "class_counts": ClassCountFitter, "smooths": SmoothFitter}


def fitter_for(model: RateModel, census: Census) -> RateFitter:
    return FITTERS[model.kind](model, census)


def fit_rates(model: RateModel, census: Census, settings: FitSettings, focus: Focus | None = None) -> Fit:
    return fitter_for(model, census).fit(settings, focus)
