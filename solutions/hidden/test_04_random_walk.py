import numpy as np
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

DRIFT = ef.RandomWalk(drift=True)


@pytest.mark.task("estimate_drift", points=1)
def test_two_values_and_a_return_to_the_start(answer, rng):
    first, second = rng.uniform(1, 9, 2)
    close(answer(np.array([first, second])), second - first, "Try a series of two values.")
    close(answer(np.array([2.0, 9, -4, 2])), 0, "Try a series that ends where it began.")


@pytest.mark.task("drift_interval", points=1)
def test_other_levels_and_a_straight_line(answer, rng):
    y = rng.uniform(0.5, 2) * datasets.world_bank_tfr("Japan").to_numpy()
    for h, level in ((1, 50), (100, 99)):
        limits = [side.iloc[-1] for side in DRIFT.fit(y).forecast(h).interval(level)]
        close(answer(y, h, level), limits, "Try other levels and horizons.", rel=2e-3)
    close(answer(np.arange(6.0), 3, 80), [8, 8], "A straight line leaves no uncertainty.")


@pytest.mark.task("compare_walks", points=1)
def test_a_start_within_a_year(answer, rng):
    start = f"{rng.integers(1990, 1999)}-{rng.integers(2, 12):02}-{rng.integers(2, 29):02}"
    prices = datasets.sp500(start, 250)
    forecasts = (model.fit(prices.loc[:200]).forecast(50) for model in (ef.RandomWalk(), DRIFT))
    errors = [(fc.median - prices.loc[201:]).abs().mean() for fc in forecasts]
    close(answer(start), errors, "Try a start in the middle of a year.")


@pytest.mark.task("drift_pays", points=1)
def test_real_series_in_any_units(answer, rng):
    for code in ("SWE", "KOR", "LUX", "FIN"):
        y = datasets.world_bank_tfr(code).loc[1975:].interpolate().to_numpy()
        fit = DRIFT.fit(y)
        given = answer(rng.uniform(500, 2000) * y)
        close(given, abs(fit.drift) > fit.drift_se, "Try real series, in other units.")
