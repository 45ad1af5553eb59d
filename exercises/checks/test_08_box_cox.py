import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, norm

import edufert as ef
from edufert import datasets
from edufert.grading import close

TRANSFORMS = [ef.box_cox, ef.inv_box_cox, "scipy", "statsmodels"]
WITHOUT = {
    "to_box_cox": TRANSFORMS,
    "from_box_cox": TRANSFORMS,
    "spread_lambda": [ef.guerrero],
    "walk_loglik": [ef.ARIMA, ef.RandomWalk, ef.likelihood_curve],
}

POSITIVE = np.array([0.04, 1, 2.5, 90])
MIXED = np.array([-9, -0.25, 0, 0.25, 4])


def varied(series, rng):
    """The values, each changed by up to 2%."""
    return series.to_numpy() * rng.uniform(0.98, 1.02, len(series))


@pytest.mark.task("to_box_cox", points=1)
def test_powers_and_the_logarithm(answer, rng):
    y = POSITIVE * rng.uniform(0.5, 2, 4)
    for lam in (0.4, 1.0, -0.5):
        mistakes = {
            "This is the plain power. Shift and scale it.": y**lam,
            "Subtract 1 before you divide by λ.": y**lam / lam - 1,
        }
        hint = f"Check the formula at λ = {lam:g}."
        close(answer(y, lam), ef.box_cox(y, lam), hint, mistakes)
    mistakes = {"Use the natural logarithm.": np.log10(y)}
    close(answer(y, 0.0), ef.box_cox(y, 0), "λ = 0 is a case of its own.", mistakes)


@pytest.mark.task("to_box_cox", points=1)
def test_zeros_and_negative_values(answer, rng):
    y = MIXED * rng.uniform(0.5, 2, 5)
    for lam in (0.5, 2.0):
        unsigned = ef.box_cox(abs(y), lam)
        mistakes = {
            "This is the misprint: the sign belongs to the power alone.": np.sign(y) * unsigned,
            "Negative values have lost their sign.": unsigned,
        }
        hint = "Negative values need the signed form, which is continuous at zero."
        close(answer(y, lam), ef.box_cox(y, lam), hint, mistakes)


@pytest.mark.task("from_box_cox", points=1)
def test_there_and_back(answer, rng):
    y = POSITIVE * rng.uniform(0.5, 2, 4)
    for lam in (0.4, 0.0, -0.5):
        hint = f"At λ = {lam:g}, transformed values do not come back. Solve the formula for y."
        close(answer(ef.box_cox(y, lam), lam, False), y, hint)


@pytest.mark.task("from_box_cox", points=2)
def test_beyond_the_range_of_positive_data(answer, rng):
    y = MIXED * rng.uniform(0.5, 2, 5)
    folded = {"A negative λw + 1 has turned into a positive y. Treat it apart.": abs(y)}
    for lam in (0.5, 0.3):
        w, cut = ef.box_cox(y, lam), y.clip(0)
        mistakes = folded | {"Unless `signed` is true, nothing comes back below zero.": y}
        close(answer(w, lam, False), cut, "Return 0 where λw + 1 is negative.", mistakes)
        mistakes = folded | {"If `signed` is true, negative values come back.": cut}
        close(answer(w, lam, True), y, "Undo the signed form.", mistakes)
    hint = "For λ < 0, return infinity where λw + 1 is not positive."
    close(answer(np.array([1.0, 3]), -0.5, False), [4, np.inf], hint)


@pytest.mark.task("monthly_birth_rate", points=2)
def test_us_births(answer, rng):
    population = datasets.us_macro()["population"]
    for first, last in (("2003", "2004"), ("1975", "1975")):
        births = datasets.us_births().loc[first:last]
        births = births + rng.integers(5000, size=len(births))
        people = population.loc[first:last].to_numpy().repeat(3)
        right = ef.adjust.per_day(births) * 0.36525 / people
        mistakes = {
            "Months differ in length. Divide by each one's days.": births * 0.012 / people,
            "This is the rate per day. Scale it to a year.": right / 365.25,
            "Use a year of 365.25 days.": right * 365 / 365.25,
            "Give the rate per 1,000 people.": right / 1000,
            "The population is in millions.": right * 1e6,
        }
        hint = "Divide by the month's days and its quarter's population, then mind the units."
        close(answer(births, population), right, hint, mistakes)


@pytest.mark.task("spread_lambda", points=2)
def test_gas_and_eggs(answer, rng):
    def slope(values, period):
        blocks = pd.Series(values).groupby(np.arange(len(values)) // period)
        return linregress(np.log(blocks.mean()), np.log(blocks.std())).slope

    for y, period, spare in (
        (varied(datasets.gas(), rng), 12, 8),
        (varied(datasets.eggs(), rng), 5, 4),
    ):
        b = slope(y[spare:], period)
        mistakes = {
            "This is the slope. Which λ does it imply?": b,
            "Regress the standard deviations, not the variances.": 1 - 2 * b,
            "Count the blocks back from the end.": 1 - slope(y[:-spare], period),
        }
        hint = "Regress log spread on log level, and compare with s = k μ^(1 − λ)."
        close(answer(y, period), 1 - b, hint, mistakes)


@pytest.mark.task("walk_loglik", points=3)
def test_two_countries(answer, rng):
    for country, lam in (("South Korea", 0.4), ("Spain", 0.0)):
        y = varied(datasets.world_bank_tfr(country), rng)
        changes, n = np.diff(ef.box_cox(y, lam)), len(y) - 1
        stretch = np.log(y ** (lam - 1))
        right = norm.logpdf(changes, *norm.fit(changes)).sum() + stretch[1:].sum()
        no_drift = n / 2 * np.log(np.mean(changes**2) / changes.var())
        sample = n / 2 * np.log(n / (n - 1))
        mistakes = {
            "This is the likelihood of w. Add the Jacobian.": right - stretch[1:].sum(),
            "The first value is given. Leave it out of the Jacobian.": right + stretch[0],
            "Maximum likelihood divides by the number of changes: `ddof=0`.": right - sample,
            "Maximum likelihood does not use the sample variance.": right - sample + 0.5,
            "Allow for the drift: subtract the mean change.": right - no_drift,
        }
        hint = "Transform, then difference. There are T − 1 terms in each part of the likelihood."
        close(answer(y, lam), right, hint, mistakes)


@pytest.mark.task("simple_lambda", points=2)
def test_flat_and_sharp_curves(answer, rng):
    grid = np.arange(-10, 21) / 10
    position = rng.choice([1, 2, 3, 4, 5, 6, 24, 25, 26, 27, 28, 29])
    far = grid[position]  # from every simple value
    top = rng.uniform(-90, -10)
    peaks = [(0.3, 0.5), (0.3, 0.2), (0.4, 0.1), (far, 0.1), (0.7, 0.14)]  # with standard errors
    given = [answer(pd.Series(top - ((grid - peak) / se) ** 2 / 2, grid)) for peak, se in peaks]
    mistakes = {
        "This is the peak. Try the simple values first.": [0.3, 0.3, 0.4, far, 0.7],
        "Follow the order of preference, not the likelihood.": [0.5, 0.5, 0.5, far, 0.5],
        "The threshold for the log-likelihood is 1.92, not 3.84.": [1, 0, 0.5, far, 1],
        "Return the best λ, not its position in the Series.": [1, 0, 0.5, position, 0.5],
    }
    hint = "Try 1, 0 and 0.5 in turn against the maximum less 1.92, and fall back on the peak."
    close(given, [1, 0, 0.5, far, 0.5], hint, mistakes)
