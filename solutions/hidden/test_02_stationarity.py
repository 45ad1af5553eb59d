import numpy as np
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("difference", points=1)
def test_no_difference_and_two_seasonal_ones(answer, rng):
    gas = rng.uniform(0.5, 2) * datasets.gas()
    close(answer(gas.to_numpy(), 0, 12), gas, "With d = 0 nothing changes.")
    close(answer(gas.to_numpy(), 2, 12), gas.diff(12).diff(12).dropna(), "Try d = 2 and m = 12.")
    close(answer(np.array([0.0, 1, 8, 27]), 3, 1), [6], "Try a series that leaves one value.")


@pytest.mark.task("undo_differences", points=1)
def test_no_difference_and_short_series(answer, rng):
    close(answer(np.array([9.0]), np.array([1.0, 2]), 0), [1, 2], "With d = 0 these are levels.")
    last, step = rng.uniform(1, 9, (2, 1))
    close(answer(last, -step, 1), last - step, "Try one value and one step.")
    close(answer(np.array([5.0, 4]), np.zeros(3), 2), [3, 2, 1], "Zeros continue the last slope.")


@pytest.mark.task("dickey_fuller", points=1)
def test_other_lengths_and_units(answer, rng):
    noise = ef.simulate_white_noise(6, seed=2).to_numpy()
    prices = datasets.sp500("1995-01-01", 500).to_numpy()
    for y in (noise, prices, rng.normal(1000, 50, rng.integers(20, 80))):
        close(answer(y), ef.adf(y, 0).statistic, "Try other lengths and units.", rel=1e-5)


@pytest.mark.task("verdict", points=1)
def test_other_countries_and_no_lags(answer, rng):
    names = [["cannot tell", "not stationary"], ["stationary", "conflict"]]
    cases = [("FIN", 1960, 4), ("KOR", 1960, 0), ("SWE", 1960, 0), ("NOR", 1980, 2)]
    cases += [("SWE", 1961, 3), ("SWE", 1962, 3), ("SWE", 1963, 3)]
    # With these lags and years, no p-value of these countries is near 5%.
    for country in ("KOR", "ITA"):
        cases.append((country, int(rng.integers(1960, 1970)), int(rng.integers(2))))
    for country, first, lags in cases:
        y = datasets.world_bank_tfr(country).loc[first:]
        expected = names[ef.adf(y, lags).rejected][ef.kpss(y, lags).rejected]
        assert answer(country, first, lags) == expected, "Try other countries, years and lags."


@pytest.mark.task("number_of_differences", points=1)
def test_other_limits_and_exact_curves(answer, rng):
    time = np.arange(60.0)
    close(answer(np.full(20, 2.0), None, 2), 0, "A constant series needs no difference.")
    close(answer(time, None, 0), 0, "Try `most = 0`.")
    close(answer(time**2, 0, 4), 2, "Two differences make a parabola constant.")
    close(answer(time**3, 2, 4), 3, "`most` may be larger than 2.")
    for country in ("NOR", "HUN", "ESP"):
        y = rng.uniform(0.5, 2) * datasets.world_bank_tfr(country).to_numpy()
        close(answer(y, None, 3), ef.ndiffs(y, 3), "Try other countries.")
    # With three lags Italy's changes have a statistic of 0.34; with the default, 0.52.
    italy = datasets.world_bank_tfr("ITA").to_numpy()
    close(answer(italy, 3, 2), 1, "Pass `lags` to every test, not just the first.")
