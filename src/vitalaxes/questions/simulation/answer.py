from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings


def answer(tables: Tables) -> Findings:
    fits = tables["simulation_fits"]
    parts = []
    for structure, rows in fits.dropna(subset="median").groupby("structure", sort=False):
        errors = ((rows["median"] - rows["truth"]) ** 2).groupby(rows["years"]).mean() ** 0.5
        covered = rows["truth"].between(rows["lower_95"], rows["upper_95"]).mean()
        by_length = ", ".join(f"{error:.3f} with {years} years" for years, error in errors.items())
        parts.append(f"{structure.capitalize()}: RMSE {by_length}; {covered:.0%} of 95% intervals hold the truth.")
    failed = f"{(~fits['converged']).sum()} of {len(fits)} fits failed; those that gave draws are included."
    return Findings([f"Accuracy of the growth rate, by structure of year effects. {' '.join(parts)} {failed}"])
