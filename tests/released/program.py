"""A user's program, written against release ec7e042 from its docs alone. It must run on every later one, unedited."""

import json
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr

from vitalaxes import api


def vitalaxes(*arguments):
    command = [sys.executable, "-c", "from vitalaxes.cli import app; app()", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


vitalaxes("init", "sedge.yaml", "--template", "monocarp")
assert "valid" in vitalaxes("check", "sedge.yaml")
config = {"scale": "smoke", "seed": 2, "stan": {"engine": "embedded"}, "counts": {"sampling": {"draws": 50}}}
with open("config.json", "w") as file:  # noqa: PTH123
    json.dump(config, file)
vitalaxes("run", "sedge.yaml", "results/sedge/tables/growth.csv", "--configfile", "config.json", "--cores", "1")

study = pickle.loads(pickle.dumps(api.load_study("sedge.yaml")))
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    fit = api.fit(study, variant="main", **config)
assert [str(warning.message)[:13] for warning in caught if warning.category is RuntimeWarning] == ["NOT CONVERGED"]
assert {"posterior", "sample_stats", "diagnostics", "constant_data"} <= set(fit.children)
tables = api.describe(fit) | api.project(study, fit, analysis="growth", **config)
assert {"parameters", "rates", "axes", "growth"} <= set(tables)
assert list(tables["growth"])[-4:] == ["data", "scale", "fit", "format_version"]
api.plot(study, tables, "rates").savefig("rates.png")

columns = ["log_growth", "lower_95", "upper_95"]
stored = xr.open_datatree("results/sedge/fits/main.nc")
for growth in (tables["growth"], api.project(study, stored, **config)["growth"]):
    np.testing.assert_allclose(growth[columns], pd.read_csv("results/sedge/tables/growth.csv")[columns], rtol=1e-8)

for mistake in (lambda: api.project(study), lambda: api.fit(study, "other"), lambda: api.plot(study, tables, "none")):
    try:
        mistake()
    except api.InputError:
        continue
    raise AssertionError("no InputError")

survival, fecundity = np.array([[0, 0], [0.5, 0.5]]), np.array([[0, 1.0], [0, 0]])
assert np.isclose(api.life_history(survival, fecundity, start=None).loc["net_reproductive_rate", "value"], 1)
assert np.allclose(api.reduce_kernel(survival + fecundity, ["all", "all"]), 1)
np.savetxt("a.csv", survival + fecundity, delimiter=",")
found = json.loads(vitalaxes("matrix", "a.csv", "a.csv", "--json", "--years", "50", "--seed", "3"))
assert np.isclose(found["lambda"], 1)
assert {"damping_ratio", "elasticity", "reactivity", "inertia_upper", "log_lambda_s", "log_lambda_s_se"} <= set(found)
