"""Five actions and a goal on the perennial template, whose records are simulated, beside its fit and its growth."""

from common import best_times  # isort: skip

import tempfile
from pathlib import Path

import yaml

from vitalaxes import api
from vitalaxes.scaffold.init import write_study

FURTHER = {
    "water": {"change": {"rate": "growth", "plus": [0.02, 0.1], "below": "log(10)"}, "from_year": 3, "years": 20},
    "harvest": {"change": {"remove": 5, "above": "log(15)"}},
}

with tempfile.TemporaryDirectory() as folder:
    write_study(path := Path(folder) / "perennial.yaml")
    content = yaml.safe_load(path.read_text())
    content["analyses"]["actions"]["options"] |= FURTHER
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    study = api.load_study(path)
    fit = api.fit(study)
    tasks = {"fit": lambda: api.fit(study)}
    for key in ("growth", "viability", "actions"):
        tasks[key] = lambda key=key: api.project(study, fit, analysis=key)
    times = best_times(tasks, rounds=3)

print("| Job | CPU seconds | Against the fit |\n|---|---|---|")
for key, seconds in times.items():
    print(f"| {key} | {seconds:.1f} | {seconds / times['fit']:.2f} |")
