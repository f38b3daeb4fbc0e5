"""How far the printed risk is from the true one, on SIMULATED censuses that go through `init` unedited.

    python benchmarks/risk_calibration.py FOLDER              # about 40 CPU minutes; what FOLDER holds is used again
    python benchmarks/risk_calibration.py FOLDER --as other   # with another version of vitalaxes on PYTHONPATH

Several copies may run at once on one folder. The table sets every version in the folder side by side.
"""

import argparse
import json
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import common  # noqa: F401
import futures
import pandas as pd

from vitalaxes import api
from vitalaxes.scaffold.init import write_study

# Fewer draws than a user's run has. They leave a Monte Carlo error of about 0.02 in each risk.
COUNTS = {
    "sampling": {"chains": 2, "draws": 400, "attempts": 1},
    "viability": {"draws": 200, "trajectories": 8, "point_trajectories": 8},
    "projection": {"draws": 100, "trajectories": 8},
}


def answer(sheet: pd.DataFrame, *, checked: bool) -> dict[str, object]:
    with TemporaryDirectory() as name, warnings.catch_warnings(action="ignore"):
        records, file = Path(name, "census.csv"), Path(name, "s.yaml")
        sheet.to_csv(records, index=False)
        write_study(file, data=records)
        study = api.load_study(file)
        fit = api.fit(study, counts=COUNTS)
        found = {"risk": api.project(study, fit, analysis="viability", counts=COUNTS)["viability"]["risk"].iloc[0]}
        if checked:
            checks = api.trust(study, fit, counts=COUNTS)["trust"]
            found["alarms"] = ", ".join(checks.query("verdict == 'alarm'")["check"])
        return found


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(error=(rows["risk"] - rows["true_risk"]).abs())
    rows = rows.assign(falsely_safe=(rows["risk"] < 0.05) & (rows["true_risk"] > 0.5))
    rows = rows.assign(alarm=rows.reindex(columns=["alarms"])["alarms"].map(bool, na_action="ignore").astype(float))
    means = {key: (key, "mean") for key in ("true_risk", "risk", "error")}
    counts = {"censuses": ("risk", "size"), "falsely_safe": ("falsely_safe", "sum"), "alarms": ("alarm", "sum")}
    return pd.concat([rows, rows.assign(kind="all")]).groupby(["kind", "version"]).agg(**means, **counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--as", dest="version", default="this")
    parser.add_argument("--censuses", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="from 1000 on are those on which choices were tried")
    parser.add_argument("--unchecked", action="store_true", help="leave out the checks, and so the alarms")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for index in range(options.first, options.first + options.censuses):
        with suppress(FileExistsError), (options.folder / f"{options.version}_{index}.json").open("x") as file:
            sheet, truth = futures.census(index)
            json.dump({"version": options.version} | truth | answer(sheet, checked=not options.unchecked), file)
    done = [json.loads(text) for file in options.folder.glob("*.json") if (text := file.read_text())]
    print(summary(pd.DataFrame(done)).round(3).to_string())


if __name__ == "__main__":
    main()
