import numpy as np
import pandas as pd
import pytest
from scipy import stats

from vitalaxes.climate.daily import load_with_climate, validation
from vitalaxes.climate.downscaling import downscale, ks_distance
from vitalaxes.climate.drought import keetch_byram
from vitalaxes.errors import InputError
from vitalaxes.spec.data import Data

LEVELS = (np.arange(4000) + 0.5) / 4000


def test_cdf_t_of_normals_has_its_closed_form():
    """The local future has the model's change of mean, and both changes of SD."""
    z = stats.norm.ppf(LEVELS)
    local = downscale(20 + 3 * z, 25 + 2 * z, 27 + 2.4 * z)
    assert local[200:-200] == pytest.approx((22 + 3.6 * z)[200:-200], abs=0.02)


def test_the_calibration_years_get_the_observed_distribution_and_dry_days():
    rng = np.random.default_rng(1)
    observed, drizzle = rng.gamma(0.8, 9, 3000) * (rng.random(3000) < 0.35), rng.gamma(1.5, 2, 3000)
    local = downscale(observed, drizzle, drizzle, rain=True)
    assert np.mean(local == 0) == pytest.approx(np.mean(observed == 0), abs=1e-3)
    assert ks_distance(local, observed) < 0.003
    assert stats.spearmanr(local[local > 0], drizzle[local > 0]).statistic > 0.9999
    assert ks_distance(drizzle, observed) == pytest.approx(stats.ks_2samp(drizzle, observed).statistic)


def test_the_drought_index_follows_the_metric_equation_and_ignores_the_first_rain_of_a_spell():
    """Crane's (1982) metric form, in mm, as corrected by Alexander (1990)."""
    deficit, expected = 0.0, []
    for _ in range(60):
        deficit += (
            (203.2 - deficit)
            * (0.968 * np.exp(0.0875 * 32 + 1.5552) - 8.3)
            / (1 + 10.88 * np.exp(-0.001736 * 1300))
            / 1000
        )
        expected.append(deficit / 0.254)
    assert keetch_byram(np.full(60, 32.0), np.zeros(60), 1300) == pytest.approx(expected, rel=2e-3)
    cold, inches = np.zeros(6), np.array([0.15, 0.15, 0.5, 0, 0.15, 9])
    assert keetch_byram(cold, 25.4 * inches, 1300, start=400) == pytest.approx([400, 390, 340, 340, 340, 0])


DATA = Data.model_validate(
    {
        "tables": {
            "station": {"file": "-", "daily": True},
            "model": {"file": "-", "daily": True, "drought": {"temperature": "heat", "rain": "rain"}}
            | {"downscale": {"to": "station", "columns": ["heat", "rain"], "rain": "rain"}},
        }
    }
)


def weather(folder, drop=()):
    rng, days = np.random.default_rng(1), pd.date_range("2000-01-01", "2015-12-31")
    season, count = 5 * np.sin(2 * np.pi * days.day_of_year / 365), len(days)
    station = {
        "date": days,
        "heat": rng.normal(25 + season, 3),
        "rain": rng.gamma(1, 8, count) * (rng.random(count) < 0.3),
    }
    model = {
        "date": days,
        "heat": rng.normal(19 + season / 2 + 2 * (days.year > 2007), 1),
        "rain": rng.gamma(2, 1, count),
    }
    pd.DataFrame(station)[days.year <= 2007].to_csv(folder / "station.csv", index=False)
    pd.DataFrame(model).drop(index=list(drop)).sample(frac=1, random_state=1).to_csv(folder / "model.csv", index=False)
    return load_with_climate(DATA, {key: str(folder / f"{key}.csv") for key in DATA.tables})


def test_a_study_file_downscales_daily_weather_and_keeps_the_warming(tmp_path):
    tables = weather(tmp_path)
    model = tables["model"]
    later = model.column("date").astype(str).to_numpy() >= "2008"
    assert [model.numbers("heat")[part].mean() for part in (~later, later)] == pytest.approx([25, 27], abs=0.3)
    assert np.mean(model.numbers("rain") == 0) == pytest.approx(0.7, abs=0.03)
    assert 0 <= model.numbers("drought").min() < model.numbers("drought").max() < 800
    scores = validation(DATA, tables).groupby(["column", "series"])["ks_score"].median().unstack()
    assert (scores["downscaled"] < scores["model"] / 2).all()


def test_a_missing_day_stops_the_drought_index(tmp_path):
    with pytest.raises(InputError, match=r"model\.csv: has no row for 2000-01-05"):
        weather(tmp_path, drop=[4])
