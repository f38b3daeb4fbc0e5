from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.questions.vital_rates.misfits import misfits
from vitalaxes.spec.study import Study
from vitalaxes.wording import listed, sentence, with_interval, words


def answer(tables: Tables, study: Study) -> Findings:
    findings = Findings(cautions=list(misfits(tables, study)) if "predictive_checks" in tables else [])
    axes = listed(map(words, study.axes))
    if "variance_shares" in tables:
        rows = tables["variance_shares"].query("variant == 'main' and explained_by == 'axes'")
        least, most = (rows.loc[end] for end in (rows["median"].idxmin(), rows["median"].idxmax()))
        text = (
            f"The rates share good and bad years through {axes}, which the model infers from the rates "
            "themselves. That "
            f"explains {most['median']:.0%} of the swings in {words(most['rate'])}"
        )
        findings.answers = [
            text + (f", and {least['median']:.0%} of those in {words(least['rate'])}." if len(rows) > 1 else ".")
        ]
        small = [{"Rate": sentence(row["rate"]), "Share": with_interval(row, ".0%")} for _, row in rows.iterrows()]
        findings.tables = [SmallTable(f"Share of each rate's variance between years that is due to {axes}", small)]
    elif "explained" in tables:
        rows = tables["explained"].query("variant == 'main'")
        findings.answers = [f"The rates share good and bad years through {axes}."]
        small = [{"Axis": sentence(row["axis"]), "Share": with_interval(row, "z.0%")} for _, row in rows.iterrows()]
        findings.tables = [SmallTable("Share of each axis's variance that its drivers explain", small)]
    return findings
