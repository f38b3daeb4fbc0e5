from collections.abc import Iterator

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words

UNUSUAL = 0.005
SHAPE_EDITS = {
    "spread": "Terms under 'log_sd', such as size, let it follow size.",
    "skew": "'family: johnson_su' allows skew, and 'skew: [size]' lets it follow size.",
    "tails": "The families student_t and johnson_su have heavier tails.",
}


def _shares(tables: Tables) -> str:
    rows = tables["variance_shares"].query("variant == 'main' and explained_by == 'axes'")
    parts = [f"{words(r.rate)} {r.median:.0%} ({r.lower_95:.0%} to {r.upper_95:.0%})" for r in rows.itertuples()]
    return f"Share of the variance between years that the latent axes explain, with 95% intervals: {', '.join(parts)}."


def _misfits(checks: pd.DataFrame) -> Iterator[str]:
    odd = checks[~checks["share_above"].between(UNUSUAL, 1 - UNUSUAL)]
    for (rate, check), rows in odd.groupby(["rate", "check"], sort=False):
        if check in ("year", "size"):
            levels = ", ".join(f"{level:.4g}" if check == "year" else f"{level:.2g}" for level in rows["level"])
            yield f"Mean {words(rate)} lies outside 99% of simulations from the fit at {check} {levels}."
        elif check in SHAPE_EDITS:
            if len(rows) > 1:  # one of so many classes can be odd by chance
                classes = ((checks["rate"] == rate) & (checks["check"] == check)).sum()
                measure = check.replace("tails", "weight of the tails")
                found = f"In {len(rows)} of {classes} size classes, the {measure} of {words(rate)}"
                yield f"{found} lies outside 99% of simulations from the fit. {SHAPE_EDITS[check]}"
        else:
            row = rows.iloc[0]
            span = f"{row['lower_95']:.3g} to {row['upper_95']:.3g}"
            yield f"The {check} of {words(rate)} is {row['observed']:.3g}; simulations from the fit give {span}."


def answer(tables: Tables) -> Findings:
    misfits = list(_misfits(tables["predictive_checks"])) if "predictive_checks" in tables else []
    if any(text.endswith(tuple(SHAPE_EDITS.values())) for text in misfits) and "trust" in tables:
        misfits += tables["trust"].query("check == 'size_shapes' and verdict == 'ok'")["message"].tolist()
    return Findings([_shares(tables)] if "variance_shares" in tables else [], cautions=misfits)
