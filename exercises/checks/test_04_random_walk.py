import numpy as np
import pytest
from scipy.stats import norm

import edufert as ef
from edufert import datasets
from edufert.grading import close

MODELS = [ef.RandomWalk, ef.ARIMA, "statsmodels"]
WITHOUT = {"estimate_drift": MODELS, "drift_interval": MODELS}

FIVE = np.array([1.0, 3, 4, 7, 9])
ITALY = datasets.world_bank_tfr("Italy").to_numpy()
DRIFT = ef.RandomWalk(drift=True)


def perturbed(y, rng):
    return y * rng.uniform(0.98, 1.02, len(y))


@pytest.mark.task("estimate_drift", points=2)
def test_the_drift(answer, rng):
    for y in (FIVE, perturbed(ITALY, rng)):
        drift, n = DRIFT.fit(y).drift, len(y)
        mistakes = {
            "Count the changes: there is one fewer than there are values.": drift * (n - 1) / n,
            "This is a regression's slope. Average the changes.": np.polyfit(range(n), y, 1)[0],
        }
        close(answer(y), drift, "The drift is the mean of the changes.", mistakes)


@pytest.mark.task("drift_interval", points=1)
def test_the_centre(answer, rng):
    for y, h in ((FIVE, 2), (perturbed(ITALY, rng), int(rng.integers(5, 15)))):
        lower, upper = answer(y, h, 80)
        centre = DRIFT.fit(y).forecast(h).median.iloc[-1]
        close((lower + upper) / 2, centre, "Centre the interval on the last value plus h drifts.")


@pytest.mark.task("drift_interval", points=2)
def test_the_width(answer, rng):
    for y, h, level in ((FIVE, 2, 80), (perturbed(ITALY, rng), int(rng.integers(20, 40)), 95)):
        fit, z = DRIFT.fit(y), norm.ppf(0.5 + level / 200)
        width = 2 * z * np.sqrt(fit.forecast(h).variance.iloc[-1])
        mistakes = {
            "You take the drift as known. Add its own error.": 2 * z * np.sqrt(h * fit.sigma2),
            "Each tail gets 10% at 80%, not 20%.": width * norm.ppf(level / 100) / z,
            "Use the sample variance: NumPy needs `ddof=1`.": width * np.sqrt(1 - 1 / (len(y) - 1)),
            "Return the lower limit first.": -width,
        }
        lower, upper = answer(y, h, level)
        close(upper - lower, width, "The width is off: go through v_h again.", mistakes, rel=2e-3)


@pytest.mark.task("compare_walks", points=3)
def test_two_years_of_share_prices(answer, rng):
    drawn = np.datetime64("1991-01-01") + rng.integers(2500)
    for start in ("1990-01-01", str(drawn)):
        prices = datasets.sp500(start, 250).to_numpy()
        naive = prices[199] - prices[200:]
        honest, leaking = (
            np.array([naive, DRIFT.fit(seen).drift * np.arange(1, 51) + naive])
            for seen in (prices[:200], prices)
        )
        right = np.abs(honest).mean(axis=1)
        mistakes = {
            "Your drift has seen the test days. Fit to 200 days only.": abs(leaking).mean(axis=1),
            "Errors of opposite sign cancel. Take absolute values.": honest.mean(axis=1),
            "Return the walk without drift first.": right[::-1],
        }
        close(answer(start), right, "Fit to days 1 to 200, and score days 201 to 250.", mistakes)


@pytest.mark.task("drift_pays", points=2)
def test_rises_falls_and_a_close_call(answer, rng):
    zigzag = np.tile([1.0, -1.0], 50)
    # The changes have a standard deviation of 1, so the drift's standard error is 0.1.
    given = [answer(np.cumsum(np.append(5, zigzag + c))) for c in (0.05, 0.15, -0.15, 0.5, -2)]
    mistakes = {
        "A fall can be a drift too. Compare its size.": [0, 1, 0, 1, 0],
        "The threshold is one standard error, not two.": [0, 0, 0, 1, 1],
        "Compare with the standard error of the mean change, not with σ.": [0, 0, 0, 0, 1],
    }
    close(given, [0, 1, 1, 1, 1], "Compare the drift's size with its standard error.", mistakes)
    for c in rng.permutation([0.02, -0.04, 0.07, -0.08, 0.13, -0.14, 0.3, -0.4]):
        y = rng.uniform(0.1, 10) * np.cumsum(np.append(50, zigzag + c))
        close(answer(y), abs(c) > 0.1, "The result must not depend on the units.")
