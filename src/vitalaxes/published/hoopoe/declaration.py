from vitalaxes.jobs.question import deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.integrated.declaration import FORECAST, OUTLOOK, YEARLY_NUMBERS, YEARLY_RATES

with deferred():
    from vitalaxes.published.hoopoe import findings, records

RECORDS = Dataset(
    "hoopoe",
    ["counts", "histories", "nests"],
    "Field records of the Swiss Ornithological Institute and the University of Bern, as published with Schaub and "
    "Kery (2022).",
    files=["ipmbook-birds/hoopoe.rda"],
    tidy=records.from_field,
    standin=records.standin,
)
FIGURES = [OUTLOOK, YEARLY_NUMBERS, YEARLY_RATES, FORECAST]
STUDY = Published("hoopoe", figures=FIGURES, answer=findings.findings, dataset=RECORDS)
