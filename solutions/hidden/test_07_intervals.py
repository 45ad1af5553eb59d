import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma2ma

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("error_variances", points=1)
def test_no_terms_and_short_and_long_horizons(answer, rng):
    close(answer([], 0, [], 2.0, 3), [4, 4, 4], "Try white noise.")
    close(answer([], 2, [], 1.0, 3), [1, 5, 14], "Try an ARIMA(0,2,0).")
    phi, theta = [0.6, -0.3, 0.1], [0.4, 0.3, -0.2]
    psi = arma2ma(np.convolve([1, -0.6, 0.3, -0.1], [1, -1]), [1, *theta], 30)
    sigma = rng.uniform(0.1, 2)
    for h in (1, 2, 30):
        right = sigma**2 * np.cumsum(psi[:h] ** 2)
        close(answer(phi, 1, theta, sigma, h), right, "Try an ARIMA(3,1,3), also with h below 3.")


@pytest.mark.task("bootstrap_paths", points=1)
def test_a_negative_phi_a_line_and_a_single_path(answer, rng):
    y, phi = rng.uniform(0.8, 1.25) * datasets.world_bank_tfr("Japan").to_numpy(), -0.35
    residuals = np.convolve(y, [1, -1 - phi, phi], "valid")
    paths = np.asarray(answer(y, phi, 5, 2000, 0))
    assert paths.shape == (2000, 5), "Return n rows and h columns."
    whole = np.column_stack([np.tile(y[-2:], (2000, 1)), paths])
    shocks = whole[:, 2:] - (1 + phi) * whole[:, 1:-1] + phi * whole[:, :-2]
    distance = np.abs(shocks[..., None] - residuals + residuals.mean()).min(axis=-1)
    assert distance.max() < 1e-5, "Try a real series and a negative φ."
    close(shocks.std(), residuals.std(), "Give every residual the same chance.", rel=0.15)
    # Equal residuals are zero once centred, so the path is the point forecast.
    for h, n in ((6, 1), (1, 3)):
        paths = answer(np.array([0.0, 2, 4, 6]), 0.5, h, n, 5)
        assert np.shape(paths) == (n, h), "Keep two dimensions when n or h is 1."
        close(paths, np.tile(8 - 0.5 ** np.arange(h), (n, 1)), "Try a straight line.")


@pytest.mark.task("spell_chance", points=1)
def test_simulated_paths_and_the_longest_spells(answer, rng):
    paths = rng.normal(size=(300, 12)).cumsum(axis=1)
    rows = ["".join(np.where(path < -0.5, "x", ".")) for path in paths]
    for years in (2, 5, 12, 13):
        share = np.mean(["x" * years in row for row in rows])
        close(answer(paths, -0.5, years), share, "Try spells as long as the paths, and longer.")


@pytest.mark.task("miss_shares", points=1)
def test_one_step_and_one_origin(answer, rng):
    y = rng.uniform(0.8, 1.25) * datasets.world_bank_tfr("Finland")
    model = ef.RandomWalk(drift=True, lam=0)
    for first, h, level in ((int(rng.integers(1970, 1980)), 1, 40), (1991, 20, 60)):
        misses = []
        for origin in range(first, 2012 - h):
            lower, upper = model.fit(y.loc[:origin]).forecast(h).interval(level)
            misses.append([y[origin + h] < lower.iloc[-1], y[origin + h] > upper.iloc[-1]])
        hint = "Try h = 1, and a horizon that leaves only one origin."
        close(answer(model, y, first, h, level), np.mean(misses, axis=0), hint)


@pytest.mark.task("paths_needed", points=1)
def test_other_levels_and_units(answer, rng):
    # The standard normal density is 0.0144597 at its 0.5% point, and 0.317777 at its 25% point.
    close(answer(1.0, 99, 0.5), 96, "Try a 99% interval.")
    sd = rng.uniform(100, 1000)
    close(answer(sd, 50, sd / 10), 186, "Try a 50% interval, in large units.")
