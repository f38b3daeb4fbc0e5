from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.spec.analyses import MAIN
from vitalaxes.units import size_units
from vitalaxes.verdicts import TRUST

with deferred():
    from vitalaxes.questions.trust import answer, computation, figures

CENSUS_CHECK = Plot(
    "census_check",
    figures.census_check,
    ["census_check"],
    "What the whole life cycle predicts from each year's individuals and fitted year effects, beside what was counted "
    "a year later in the same plots. The intervals include the chance fates of individuals.",
)


def jobs(plan: StudyPlan) -> Jobs:
    study, main = plan.study, plan.fits(MAIN)
    if study.integrated:
        check = call(computation.check_integrated, accept=study.accept)
        yield plan.job(TRUST, check, plan.tables(TRUST), main, study=plan.excerpt(), records=True)
    elif study.life_cycle and MAIN in plan.fitted and plan.has_records:
        excerpt, stan = plan.excerpt_with_environments(), plan.stan(study.kind)
        check, made = (
            call(
                computation.check_life_cycle, runs=plan.counts.projection, units=size_units(study), accept=study.accept
            ),
            plan.tables(TRUST, "census_check"),
        )
        seed = plan.seed("growth")  # so that it checks the same numbers
        needs = main + plan.tables("hindcast") * any(spec.key == "hindcast" for spec in study.analyses.asked)
        yield plan.job(TRUST, check, made, needs, study=excerpt, records=True, stan=stan, seed=seed)


QUESTION = Question("trust", jobs, [CENSUS_CHECK], answer.answer, title="Do the records bear the model out?")
