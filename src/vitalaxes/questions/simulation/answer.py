from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.wording import listed, sentence, words


def answer(tables: Tables) -> Findings:
    fits = tables["simulation_fits"]
    drawn = fits.dropna(subset="median")
    if drawn.empty:
        return Findings([f"None of the {len(fits)} fits gave draws."])
    drawn = drawn.assign(square=(drawn["median"] - drawn["truth"]) ** 2)
    errors = 100 * drawn.pivot_table("square", "structure", "years", sort=False) ** 0.5
    covered = drawn["truth"].between(drawn["lower_95"], drawn["upper_95"]).groupby(drawn["structure"]).mean()
    small = [
        {"Year effects": sentence(str(structure))}
        | {f"{years} years": f"{error:.1f}" for years, error in row.sort_index().items()}
        | {"95% intervals that hold the truth": f"{covered[structure]:.0%}"}
        for structure, row in errors.iterrows()
    ]
    ends = (
        f"{errors[years].min():.1f} to {errors[years].max():.1f} points from {years} years of records"
        for years in sorted({errors.columns.min(), errors.columns.max()})
    )
    brief = (
        f"Across the structures of year effects ({', '.join(map(words, errors.index))}), yearly growth is typically "
        f"off by {listed(ends)}."
    )
    failed = f"{(~fits['converged']).sum()} of {len(fits)} fits failed; those that gave draws are included."
    table = SmallTable("Root mean square error of the yearly growth rate, in percentage points", small)
    return Findings([f"{brief} {failed}"], briefs=[Brief("Accuracy", brief)], tables=[table])
