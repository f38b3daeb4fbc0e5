from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.jobs.replicates import seeds_by_job
from vitalaxes.questions.simulation.keys import Simulation

with deferred():
    from vitalaxes.questions.simulation import answer, computation, figures

REPLICATES_A_JOB = 2  # of nine fits each
GROWTH_RATIOS = Plot(
    "growth_ratios",
    figures.growth_ratios,
    ["simulation_fits"],
    "Estimated over true stochastic growth, for each structure of year effects, in up to 25 replicates.",
)
GROWTH_ACCURACY = Plot(
    "growth_accuracy",
    figures.growth_accuracy,
    ["simulation_accuracy"],
    "Accuracy of the posterior median of growth, and width and coverage of its intervals, with one Monte Carlo error. "
    "Dotted lines are the ideal.",
)
PARAMETER_ACCURACY = Plot(
    "parameter_accuracy",
    figures.parameter_accuracy,
    ["simulation_parameters"],
    "Estimated against true parameters, on the link scale. Each point is one parameter in one replicate.",
)


def jobs(plan: StudyPlan) -> Jobs:
    if not (spec := plan.study.asks(Simulation)):
        return
    counts, made = plan.counts.simulation, []
    stan = plan.stan("joint", sampling=counts.sampling)
    # A job's result must not depend on how many replicates there are in all.
    each = counts.model_copy(update={"replicates": REPLICATES_A_JOB, "calibration_replicates": 2})
    for variant in dict.fromkeys(case.variant for case in spec.cases):
        by_job = seeds_by_job(counts.replicates, REPLICATES_A_JOB, plan.config.seed, plan.study.name, variant)
        for index, seeds in enumerate(by_job):
            files = [plan.file(f"replicates/{variant}-{index}-{table}.csv") for table in ("fits", "parameters")]
            run = call(computation.run_replicates, variant=variant, seeds=seeds, counts=each)
            study = plan.excerpt(Simulation, of=variant)
            name = f"replicates_{variant}_{index}"
            yield plan.job(name, run, files, study=study, stan=stan, simulated=True)
            made += files
    tables = [f"simulation_{part}" for part in ("fits", "parameters", "accuracy", "parameter_accuracy")]
    combine = call(computation.combine, replicates=counts.replicates)
    study = plan.excerpt(Simulation, variants=[case.variant for case in spec.cases])
    yield plan.job("simulation", combine, plan.tables(*tables, "structure"), made, study=study, local=True)


QUESTION = Question(
    "simulation",
    jobs,
    [GROWTH_RATIOS, GROWTH_ACCURACY, PARAMETER_ACCURACY],
    answer.answer,
    Simulation,
    title="How accurate are the estimates?",
)
