"""The four Eryngium climate models by REML, beside R's mgcv. Needs the field data in VITALAXES_DATA."""

from common import best_times, run_r  # isort: skip

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.inference.smooths.selection import choose
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import load_study
from vitalaxes.published.eryngium_climate.records import from_field
from vitalaxes.records.loading import prepare
from vitalaxes.records.table import Records
from vitalaxes.spec.weather import lag_names

if not (mirror := os.environ.get("VITALAXES_DATA")):
    print("The smooths benchmark is skipped: set VITALAXES_DATA.")
    sys.exit()

study = load_study(STUDIES / "eryngium_climate.yaml").variant("thesis")
raw = from_field(
    {path.name: path for name in ("hindle-eryngium", "hindle-soay") for path in Path(mirror, name).iterdir()}
)
census = gather_with_weather(
    study, {key: prepare(Records(key, raw[key]), table) for key, table in study.data.tables.items()}
)
print(
    "| Rate | Rows | Ours, s | Peer | Its BLAS | Peer, s | Ratio | Largest gap in the predictor |\n" + "|---" * 8 + "|"
)
for key, rate in study.fitted.items():
    rows = census.rates[key]
    ours = best_times({key: lambda key=key: choose(study, key, census)}, rounds=3)[key]
    lags = {lag: census.covariates[lag][rows.year] for lag in lag_names(list(rate.smooth)[-1], 26)}
    with tempfile.TemporaryDirectory() as folder:
        columns = {"response": rows.response, "size": rows.size, "site": rows.site, "year": rows.year}
        pd.DataFrame(columns | rows.covariates | lags).to_csv(file := Path(folder, "rows.csv"), index=False)
        printed = {peer: run_r("mgcv.R", file, rate.family, rate.uses_size, peer) for peer in ("bam", "gam")}
    for peer, text in printed.items():
        compared = "absent | | |"
        if text:
            blas, *numbers = text.split()
            seconds, *predictor = map(float, numbers)
            gap = np.abs(choose(study, key, census).solution.predictor - predictor).max()
            compared = f"{blas} | {seconds:.2f} | {seconds / ours:.1f}x | {gap:.4f}"
        print(f"| {key} | {len(rows.year)} | {ours:.2f} | {peer} | {compared} |", flush=True)
