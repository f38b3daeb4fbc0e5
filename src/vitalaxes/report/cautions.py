"""What a reader should know about the census, the mesh, the searches and the checks of fit."""

from vitalaxes.aliases import Tables
from vitalaxes.figures.style import words
from vitalaxes.verdicts import ALARM, raised

UNUSUAL = 0.005


def alarms(tables: Tables) -> list[str]:
    return [ALARM + check.message for check in raised(tables["trust"], "alarm")] if "trust" in tables else []


def cautions(tables: Tables) -> list[str]:
    lines = [check.message for check in raised(tables["trust"], "caution")] if "trust" in tables else []
    for key, table in tables.items():
        if not key.endswith("_mesh"):
            continue
        mesh = f"The mesh of '{key.removesuffix('_mesh')}'"
        if not table["meets_tolerance"].all():
            lines.append(f"{mesh} leaves an error of {table['error'].max():.1g} in log growth.")
        if (evicted := (table["share_lost"] + table["share_invented"]).max()) > 0.01:
            remedy = "corrected" if table["correct_eviction"].all() else "NOT corrected"
            lines.append(f"{mesh} loses or invents {evicted:.1%} of individuals a year ({remedy}).")
    if "invasion" in tables:
        searches = tables["invasion"][tables["invasion"]["quantity"] == tables["invasion"]["quantity"].iloc[0]]
        if on_boundary := searches["status"].str.contains("boundary").sum():
            lines.append(
                f"In {on_boundary} of {len(searches)} scenarios a stable strategy lies on a bound of its range."
            )
        for name, rows in searches[searches["share_found"] < 1].groupby("name"):
            lines.append(f"Some searches of '{name}' found no stable strategy: {' / '.join(rows['status'].unique())}.")
    if "predictive_checks" in tables:
        checks = tables["predictive_checks"]
        odd = checks[~checks["share_above"].between(UNUSUAL, 1 - UNUSUAL)]
        for (rate, check), rows in odd.groupby(["rate", "check"], sort=False):
            if check in ("year", "size"):
                levels = ", ".join(f"{level:.4g}" if check == "year" else f"{level:.2g}" for level in rows["level"])
                lines.append(f"Mean {words(rate)} lies outside 99% of simulations from the fit at {check} {levels}.")
            else:
                row = rows.iloc[0]
                lines.append(
                    f"The {check} of {words(rate)} is {row['observed']:.3g}; simulations from the fit give "
                    f"{row['lower_95']:.3g} to {row['upper_95']:.3g}."
                )
    return lines
