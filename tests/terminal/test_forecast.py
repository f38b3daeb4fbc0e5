import pytest

from vitalaxes.planning.plan import Plan
from vitalaxes.terminal.durations import exactly, roughly
from vitalaxes.terminal.events import Task
from vitalaxes.terminal.forecast import Forecast
from vitalaxes.terminal.tasks import work_of


def task(number, seconds, needs=(), kind="fit", threads=1):
    return Task(number, "Fitting", "s", f"job {number}", kind, seconds, threads, list(needs))


def test_work_is_shared_among_the_cores_but_a_chain_is_not():
    tasks = [task(1, 100), task(2, 20, [1]), *(task(number, 10) for number in range(3, 23))]
    assert [Forecast(tasks, cores, {}).seconds_left(0) for cores in (1, 2, 64)] == pytest.approx([320, 160, 120])
    assert Forecast([task(1, 10, threads=2), task(2, 10, threads=2)], 2, {}).seconds_left(0) == pytest.approx(20)


def test_the_times_of_an_earlier_run_replace_the_guesses():
    first = Forecast([task(1, 5)], 1, {})
    first.start(1, 10)
    first.finish(1, 80)
    assert Forecast([task(1, 5)], 1, first.times()).seconds_left(0) == pytest.approx(70)


def test_a_slow_machine_is_learnt_from_the_jobs_that_have_finished():
    forecast = Forecast([task(number, 10, kind=str(number)) for number in range(20)], 1, {})
    for number in range(10):
        forecast.start(number, 30 * number)
        forecast.finish(number, 30 * number + 30)
    assert forecast.seconds_left(300) == pytest.approx(300, rel=0.25)


def test_a_late_job_never_has_no_time_left():
    forecast = Forecast([task(1, 10)], 1, {})
    forecast.start(1, 0)
    assert 0 < forecast.seconds_left(20) < forecast.seconds_left(200)


def test_what_waits_for_a_failed_job_counts_again_once_it_is_retried():
    forecast = Forecast([task(1, 10), task(2, 100, [1]), task(3, 5)], 1, {})
    forecast.start(1, 0)
    forecast.fail(1, [])
    assert forecast.seconds_left(1) == pytest.approx(5)
    forecast.start(1, 1)
    assert (forecast.seconds_left(1), forecast.failed) == (pytest.approx(115), {})


def test_guesses_follow_the_kind_of_work_and_its_counts():
    smoke, standard = (Plan({"scale": scale, "data": "standin"}).jobs for scale in ("smoke", "standard"))
    fit, refits = "results/soay/fits/main.nc", "results/soay/cross_validation/main.csv"
    assert work_of(smoke[fit]) < work_of(standard[fit]) < work_of(standard[refits]) / 3
    assert all(0 <= work_of(job) < 600 for job in standard.values())


def test_times_in_words():
    assert list(map(roughly, [0, 42, 58, 1290, 9000])) == [
        *("about 5 seconds", "about 40 seconds", "about 1 minute", "about 22 minutes", "about 2.5 hours")
    ]
    assert list(map(exactly, [3.2, 59.7, 3725])) == ["3 s", "1 min 0 s", "1 h 2 min"]
