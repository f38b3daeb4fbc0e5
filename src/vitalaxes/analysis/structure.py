"""A study's structure as a table, for diagrams."""

import pandas as pd

from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.study import Study


def structure_table(study: Study) -> pd.DataFrame:
    """For each variant, the rates that vary between years, and the transitions."""
    rows: list[dict[str, object]] = []
    for key in (MAIN, *study.variants):
        variant = study.variant(key)
        varying = [rate for rate in variant.rates if rate in variant.varying or f"{rate}.year_sd" in variant.given]
        rows += [{"variant": key, "part": "rate", "name": rate} for rate in varying]
        rows += [
            {"variant": key, "part": "transition", "name": transition.rate}
            | transition.model_dump(by_alias=False, exclude={"rate"})
            for transition in (variant.life_cycle.transitions if variant.life_cycle else [])
        ]
    return pd.DataFrame(rows)
