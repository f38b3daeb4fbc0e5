from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.wording import sentence, words


def answer(tables: Tables) -> Findings:
    best = tables["model_comparison"].sort_values("deviance").iloc[0]
    others = tables["model_comparison"].query("variant != 'main'")
    if best["variant"] == "main":
        text = "No variant predicts a year that it has not seen better than the main model does."
    else:
        text = (
            f"The variant that best predicts a year that it has not seen is {words(best['variant'])}: its deviance is "
            f"{-best['deviance']:.1f} below the main model's, with a standard error of {best['deviance_se']:.1f}."
        )
    names, margin = others["variant"].map(words), 2 * others["deviance_se"]
    if close := ", ".join(names[others["deviance"].abs() < margin]):
        text += f" Within two standard errors of the main model, and so not told apart: {close}."
    if worse := ", ".join(names[others["deviance"] >= margin]):
        text += f" Worse by more than two: {worse}."
    small = [
        {"Model": sentence(row.variant), "Deviance less the main model's": f"{row.deviance:+z.1f}"}
        | {"Standard error": f"{row.deviance_se:.1f}" * (row.variant != "main")}
        for row in tables["model_comparison"].sort_values("deviance").itertuples()
    ]
    return Findings([text], tables=[SmallTable("How well each model predicts a year left out. Lower is better", small)])
