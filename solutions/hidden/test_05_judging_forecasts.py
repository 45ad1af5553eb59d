import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("error_measures", points=1)
def test_one_origin_one_horizon_and_a_hole(answer, rng):
    forecast, observed = np.array([[1.0, 5]]), np.array([[2.0, 2]])
    close(answer(forecast, observed), [1, 2, 5], "Try a single origin.")
    close(answer(forecast.T, observed.T), [1, 2, 5], "Try a single horizon.")
    holes = np.array([[np.nan, 1], [np.nan, np.nan], [4, -3]])
    scale = rng.uniform(0.5, 2)
    right = [-1.5 * scale, 3 * scale, 10.5 * scale**2]
    close(answer(np.zeros((3, 2)), scale * holes), right, "An outcome can be missing anywhere.")


@pytest.mark.task("mean_interval_score", points=1)
def test_limits_points_and_other_levels(answer, rng):
    one, two = np.array([1.0]), np.array([2.0])
    close(answer(one, two, two, 80), 1, "An outcome on a limit is no miss.")
    close(answer(two, two, one, 50), 4, "Try an interval of no width.")
    centre, observed = rng.normal(size=(2, 200))
    for level in (10, 67.5, 99):
        score = ef.interval_score(centre - 1, centre + 0.5, observed, level).mean()
        close(answer(centre - 1, centre + 0.5, observed, level), score, "Try other levels.")


@pytest.mark.task("rolling_errors", points=1)
def test_other_years_and_methods(answer, rng):
    y = pd.Series([1.0, 2, 4, 8, 16], range(1900, 1905))

    def total(past, h):
        return past.sum() + 100 * h

    close(answer(y, total, 1900, 2), [197, 195, 191], "The first year can be an origin.")
    scale = rng.uniform(0.5, 2)
    close(answer(scale * y, total, 1901, 3), [300 - 13 * scale], "Try a single origin.")
    given = answer(y, lambda past, h: past.index[-1], 1902, 1)
    close(given, [1894, 1887], "The method must get the years up to the origin as labels.")


@pytest.mark.task("relative_mafe", points=1)
def test_the_naive_forecast_and_the_longest_window(answer, rng):
    close(answer("Norway", 0, 7), 1, "A window of 0 is the naive forecast itself.")
    # From 1985, the only origin for h = 26, a window of 25 is the walk with drift.
    country = str(rng.choice(["AUT", "BEL", "DNK", "ESP", "FIN", "JPN", "KOR", "NLD", "NOR"]))
    y = datasets.world_bank_tfr(country)
    drift, naive = (
        abs(ef.RandomWalk(drift=drift).fit(y.loc[:1985]).forecast(26).median[2011] - y[2011])
        for drift in (True, False)
    )
    close(answer(country, 25, 26), drift / naive, "Try the longest window and horizon.")


@pytest.mark.task("choose_and_test", points=1)
def test_ties_and_a_single_origin_in_each_stage(answer, rng):
    # A straight line up to the split, which every slope forecasts exactly, and then a fall.
    y = pd.Series([0.0, 1, 2, 3, 4, 5, 6, 7, 3, 2], range(1900, 1910))
    close(
        answer(y, [0, 4, 1, 2], 2, 1905, 1907), [4, 0, 7], "In a tie, take the first in the list."
    )
    scale = rng.uniform(0.5, 2)
    close(answer(scale * y, [0], 1, 1903, 1907), [0, scale, 2.5 * scale], "Try a single window.")
