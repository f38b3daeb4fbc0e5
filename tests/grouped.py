"""SIMULATED records with places, treatments and shapes of size, written without the library."""

import numpy as np
import pandas as pd
from examples import PERENNIAL
from plain_densities import size_law
from scipy.special import expit

FACTORS = {"factors": {"habitat": ["forest", "edge"]}}
DATA = {"data": PERENNIAL["data"]}
GROUPED = {"terms": ["size", "habitat", "size * habitat", "light"], "random": ["site", "site:plot", "site:year"]}
GROUPED |= {"year_slopes": ["size"]}
GROUPED_TRUTH = {"intercept": 0.3, "size": 0.7, "habitat_edge": -0.5, "size_habitat_edge": 0.2, "light": 0.3}
GROUPED_TRUTH |= {"site_sd": 0.4, "site_plot_sd": 0.3, "site_year_sd": 0.35, "size.year_sd": 0.25, "year_sd": 0.4}
SHAPES = {
    "gaussian": {"log_sd.intercept": -0.6, "log_sd.size": -0.3},
    "student_t": {"log_sd.intercept": -0.8, "log_sd.size": 0.2, "log_df.intercept": 1.4},
    "johnson_su": {"log_sd.intercept": -0.6, "log_sd.size": 0.2, "skew.intercept": -0.5, "skew.size": 0.3}
    | {"log_tau.intercept": 0.4},
    "lognormal": {"log_sd.intercept": -1.0, "log_sd.size": 0.2},
    "gamma": {"log_sd.intercept": -0.8, "log_sd.size": -0.2},
}


def shaped_rate(family, **keys):
    return {
        "family": family,
        "terms": ["size"],
        "log_sd": ["size"],
        **({"skew": ["size"]} if family == "johnson_su" else {}),
        **keys,
    }


def law_of(family, predictor, size, values):
    """`values` has the shape's parameters, by the ends of their names."""
    log_sd, skew, log_df, log_tau = (
        values.get(f"{part}.intercept", 0) + values.get(f"{part}.size", 0) * size
        for part in ("log_sd", "skew", "log_df", "log_tau")
    )
    rest = {"student_t": [np.exp(log_df)], "johnson_su": [skew, np.exp(log_tau)]}.get(family, [])
    return size_law(family, predictor, values.get("sd", np.exp(log_sd)), *rest)


def shaped_records(family, years=8, plants=300, seed=1):
    rng = np.random.default_rng(seed)
    year, size = np.repeat(np.arange(years), plants), rng.normal(0, 1, years * plants)
    predictor = 0.3 + 0.7 * size + rng.normal(0, 0.15, years)[year]
    return pd.DataFrame(
        {"year": year, "size": size, "y": law_of(family, predictor, size, SHAPES[family]).rvs(random_state=rng)}
    )


def grouped_records(sites=8, plots=3, years=8, plants=20, seed=1):
    """Plots are numbered anew at each site, light differs by site and year, and every second plot is an edge."""
    rng, truth = np.random.default_rng(seed), GROUPED_TRUTH
    site, plot, year = (own.ravel().repeat(plants) for own in np.indices((sites, plots, years)))
    size, edge, light = rng.normal(0, 1, len(site)), (site + plot) % 2, rng.normal(0, 1, (sites, years))[site, year]

    def predictor():
        fixed = truth["intercept"] + truth["habitat_edge"] * edge + truth["light"] * light
        slope = truth["size"] + truth["size_habitat_edge"] * edge + rng.normal(0, truth["size.year_sd"], years)[year]
        places = (
            rng.normal(0, truth["site_sd"], sites)[site]
            + rng.normal(0, truth["site_plot_sd"], (sites, plots))[site, plot]
        )
        yearly = (
            rng.normal(0, truth["year_sd"], years)[year]
            + rng.normal(0, truth["site_year_sd"], (sites, years))[site, year]
        )
        return fixed + slope * size + places + yearly

    labels = {"site": [f"S{own}" for own in site], "plot": plot + 1, "habitat": np.where(edge, "Edge", "forest")}
    responses = {"bernoulli": rng.binomial(1, expit(predictor())), "gaussian": rng.normal(predictor(), 0.5)}
    responses["poisson"] = rng.poisson(np.exp(predictor()))
    return pd.DataFrame({"year": 2000 + year, **labels, "size": size, "light": light, **responses})
