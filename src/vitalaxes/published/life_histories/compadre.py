"""The COMPADRE Plant Matrix Database: its matrices as tables, their metrics, and the subset of Rolph (2021)."""

import gc
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from vitalaxes.aliases import Tables
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.matrices.life_history import CHAPTER_2, METRICS, LifeHistory
from vitalaxes.matrices.spectrum import measure
from vitalaxes.matrices.transients import INDICES, Transients
from vitalaxes.progress import track

KEPT = ["SpeciesAuthor", "SpeciesAccepted", "OrganismType", "StudyDuration", "ProjectionInterval", "MatrixComposite"]
KEPT += ["MatrixTreatment", "MatrixSplit", "MatrixFec"]
KEPT += ["MatrixCriteriaSize", "MatrixCriteriaOntogeny", "MatrixCriteriaAge"]
PARTS = "AUFC"  # the whole, survival, sexual and clonal reproduction
FILTERS = {
    "classified by size": "MatrixCriteriaSize == 'Yes'",
    "not woody": "OrganismType not in ['Tree', 'Shrub', 'Palm', 'Liana']",
    "no second state variable": "MatrixCriteriaOntogeny == 'No' and MatrixCriteriaAge == 'No'",
    "a step of one year": "yearly",
    "no clonal reproduction": "not clonal",
    "no treatment": "MatrixTreatment == 'Unmanipulated'",
    "survival and fecundity given apart and in full": "MatrixSplit == 'Divided' and MatrixFec == 'Yes' and complete",
}


def _slots(node: Any) -> dict[str, Any]:
    slots, link = {}, node.attributes
    while link is not None and link.tag is not None:
        slots[(link.tag.referenced_object or link.tag).value.value.decode()] = link.value[0]
        link = link.value[1]
    return slots


def from_field(files: dict[str, Path]) -> Tables:
    """The matrices are taken as bare numbers. Converting each with its labels takes twice as long."""
    (path,) = files.values()
    gc.disable()  # the parser makes millions of objects and frees none, so collecting would double its time
    try:
        table = _slots(rdata.parser.parse_file(path).object.value[0])["data"]
    finally:
        gc.enable()
    columns = dict(zip((name.value.decode() for name in _slots(table)["names"].value), table.value, strict=True))
    converter = rdata.conversion.SimpleConverter(default_encoding="utf-8")
    about = pd.DataFrame({name: converter.convert(columns[name]) for name in KEPT})
    entries, stages = [], []
    for number, record in enumerate(columns["mat"].value):
        slots = _slots(record)
        values = np.array([np.ma.filled(slots[f"mat{part}"].value.astype(float), np.nan) for part in PARTS])
        stages.append(round(values.shape[1] ** 0.5))
        part, place = np.nonzero(values)
        source, target = np.divmod(place, stages[-1])
        entries.append(np.column_stack([np.full(len(part), number), part, target, source, values[part, place]]))
    long = pd.DataFrame(np.concatenate(entries), columns=["matrix", "part", "to", "from", "value"])
    return {"matrices": about.assign(stages=stages), "entries": long}


def _arrays(dataset: Tables) -> list[np.ndarray]:
    arrays = [np.zeros((len(PARTS), stages, stages)) for stages in dataset["matrices"]["stages"]]
    for number, part, to, source, value in dataset["entries"].to_numpy():
        arrays[int(number)][int(part), int(to), int(source)] = value
    return arrays


def _species_means(subset: pd.DataFrame, arrays: list[np.ndarray]) -> dict[str, np.ndarray]:
    """From the study with the most matrices, and from its single years where it gives them."""
    means = {}
    for species, rows in subset.groupby("SpeciesAccepted"):
        study = max((own for _, own in rows.groupby(["SpeciesAuthor", "stages"])), key=len)
        single = study[study["MatrixComposite"] == "Individual"]
        means[str(species)] = np.mean([arrays[number] for number in (single if len(single) else study).index], axis=0)
    return means


def tables(inputs: Inputs) -> Results:
    about, arrays, rows = inputs.dataset["matrices"], _arrays(inputs.dataset), []
    for number, (whole, survival, sexual, clonal) in enumerate(track(arrays, "COMPADRE")):
        history = LifeHistory(survival, sexual + clonal)
        if about["MatrixSplit"][number] != "Divided":
            history = LifeHistory(survival * np.nan, sexual)
        spectrum = LifeHistory(whole, 0 * whole).spectrum
        values = measure(history, METRICS) | measure(spectrum, ["growth"]) | measure(Transients(spectrum), INDICES)
        rows += [(number + 1, key, *value) for key, value in values.items()]
    metrics = pd.DataFrame(rows, columns=["matrix", "quantity", "value", "reason"])
    about = about.assign(
        yearly=pd.to_numeric(about["ProjectionInterval"], errors="coerce") == 1,
        clonal=[bool((parts[3] > 0).any()) for parts in arrays],
        complete=[bool(np.isfinite(parts[1:3]).all() and (parts[1:3] >= 0).all()) for parts in arrays],
        growth=metrics.query("quantity == 'growth'")["value"].to_numpy(),
    )
    subset, counts = about, []
    for label, condition in {"all": "stages > 0", **FILTERS}.items():
        subset = subset.query(condition)
        counts.append({"filter": label, "matrices": len(subset), "species": subset["SpeciesAccepted"].nunique()})
    species, structures = [], []
    for name, (_, survival, sexual, _) in _species_means(subset, arrays).items():
        history = LifeHistory(survival, sexual)
        values = measure(history, ["growth", *CHAPTER_2])
        species.append({"species": name} | {key: value for key, (value, _) in values.items()})
        if history.growth:
            structures += [{"species": name, "share": share} for share in history.spectrum.stable]
    means = about.query("MatrixComposite == 'Mean' and MatrixTreatment == 'Unmanipulated' and yearly and growth > 0")
    undefined = metrics.query("reason != ''").replace({"reason": r" in stage \d+"}, " in a stage", regex=True)
    by_reason = undefined.groupby("reason", as_index=False)
    return {
        "compadre_metrics": metrics,
        "compadre_undefined": by_reason.agg(values=("matrix", "size"), matrices=("matrix", "nunique")),
        "compadre_filters": pd.DataFrame(counts),
        "compadre_subset": pd.DataFrame(species),
        "compadre_structures": pd.DataFrame(structures),
        "compadre_durations": means[["StudyDuration", "growth"]].dropna().set_axis(["years", "growth"], axis=1),
    }
