import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, Measured


def strategy_rows(tables: Tables, name: str, quantity: str) -> pd.DataFrame:
    table = tables["invasion"]
    return table[(table["name"] == name) & (table["quantity"] == quantity)]


def measured_strategy(row: pd.Series, note: str) -> Measured:
    note = f"Search: {row['status']}. {note}"
    return Measured.of(row, "value", note) if row["share_found"] else Measured(np.nan, note=note)


def findings(tables: Tables) -> Findings:
    posterior = strategy_rows(tables, "posterior", "threshold_size").set_index("quality.mean")
    assumed = strategy_rows(tables, "assumptions", "threshold_size")
    claims, spans = {}, []
    for name, quality in (("average", 0), ("good", 2)):
        rows = assumed[assumed["quality.mean"] == quality]
        centre, low, high = rows.loc[rows["scaled"].isna(), "value"].iloc[0], rows["value"].min(), rows["value"].max()
        spans.append(f"{centre:.2f} ({low:.2f} to {high:.2f}) at mean quality {quality}")
        note = (
            f"The printed and assumed values themselves give {centre:.2f}, and {low:.2f} to {high:.2f} "
            "as each assumption is halved or doubled"
        )
        claims[f"carduus.threshold_size_{name}"] = measured_strategy(posterior.loc[quality], note)

    def change(name: str, by: str, quantity: str) -> str:
        rows = strategy_rows(tables, name, quantity).query("seed_mortality == 0.2").sort_values(by)["value"]
        return f"from {rows.iloc[0]:.2f} to {rows.iloc[-1]:.2f}"

    by_rate = strategy_rows(tables, "split", "threshold_size").fillna({"only": "all"})
    split = by_rate.pivot(index="quality.mean", columns="only", values="value")
    rise = split.loc[2] - split.loc[0]
    alone = ", ".join(f"{rate.replace('_', ' ')} {value:+.2f}" for rate, value in rise.drop("all").items())
    answers = [
        f"As {label} (seed mortality 0.2), the stable threshold for flowering (log area) goes "
        f"{change(name, by, 'threshold_size')}, and germination {change(name, by, 'germination')}."
        for label, name, by in (
            ("mean quality rises from -2 to 2", "mean_quality", "quality.mean"),
            ("the SD of quality rises from 0.5 to 2", "variability", "quality.sd"),
        )
    ]
    answers += [
        f"From mean quality 0 to 2 the threshold size changes by {rise['all']:+.2f}. Each rate alone gives: {alone}.",
        f"With the printed and assumed values in place of the fit, the threshold size is {' and '.join(spans)}; "
        "the ranges are from halving and doubling each assumed value.",
    ]
    return Findings(answers, claims, briefs=[Brief("Evolution", answers[0])])
