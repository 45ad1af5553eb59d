import numpy as np
import pytest
from scipy.stats import lognorm

import edufert as ef
from edufert import datasets
from edufert.grading import close

MODELS = [ef.ByAge, ef.RandomWalk, ef.ARIMA, ef.tfr]
WITHOUT = {"dispersion": [ef.PoissonTrend, "statsmodels"], "tfr_sd": [ef.tfr], "tfr_paths": MODELS}

KENYA = datasets.un_fertility("Kenya").select(ages=(15, 45))
WOMEN = np.linspace(2000, 9000, 30)
BIRTHS = np.random.default_rng(1).poisson(WOMEN * KENYA.table.loc[1961:1990, 20])


@pytest.mark.task("dispersion", points=1)
def test_a_trend_through_simulated_births(answer, rng):
    births = rng.poisson(BIRTHS)
    for n in (30, 12):
        rates, women = (births / WOMEN)[:n], WOMEN[:n]
        fit = ef.PoissonTrend().fit(rates, women)
        right, fitted = fit.coefficients["dispersion"].item(), fit.fitted.to_numpy()
        mistakes = {
            "Take the parameters off the number of observations.": right * (n - 2) / n,
            "The Poisson counts are births, not rates. Use the exposure.": (
                np.sum((rates - fitted) ** 2 / fitted) / (n - 2)
            ),
        }
        hint = "Compare observed with expected births, in units of the Poisson variance."
        close(answer(rates, fitted, women, 2), right, hint, mistakes, rel=1e-4)


@pytest.mark.task("dispersion", points=1)
def test_a_table_with_a_gap_and_a_zero(answer, rng):
    observed = np.array([[0.06, 0.0], [np.nan, 0.02], [0.02, 0.01]])
    fitted, women = np.tile([0.04, 0.01], (3, 1)), np.full((3, 2), 100.0)
    for size, parameters in ((1, 2), (rng.uniform(2, 5), 3)):
        # With 100 women, four squared residuals are 1 and the last is 0.
        mistakes = {
            "A missing rate is no observation. Do not count it.": 4 * size / (6 - parameters),
            "A zero is an observation. Keep it.": 3 * size / (4 - parameters),
        }
        given = answer(observed, fitted, size * women, parameters)
        hint = "Sum over every cell that is not NaN, and count those cells."
        close(given, 4 * size / (5 - parameters), hint, mistakes)


@pytest.mark.task("anchored_trend", points=3)
def test_one_year_and_several(answer, rng):
    women = WOMEN * rng.uniform(1, 2)
    rates = BIRTHS / women
    fit = ef.PoissonTrend().fit(rates, women)
    step, line = np.exp(fit.coefficients["slope"].item()), fit.forecast(6).median.to_numpy()
    right = rates[-1] * step ** np.arange(1, 7)
    mistakes = {
        "This is the plain trend. Shift it to the last k years.": line,
        "Start with the year after the last.": right / step,
        "Return rates, not their logarithms.": np.log(right),
    }
    hint = "With k = 1, the line goes through the last rate and keeps the Poisson slope."
    close(answer(BIRTHS, women, 1, 6), right, hint, mistakes, rel=1e-4)
    for k in (8, 20):
        ratios, expected = (rates / fit.fitted.to_numpy())[-k:], (women * fit.fitted)[-k:]
        right = line[:3] * np.average(ratios, weights=expected)
        mistakes = {
            "Pool the births of the k years; do not average ratios.": line[:3] * ratios.mean()
        }
        hint = "Expected and observed births must have the same sum over the last k years."
        close(answer(BIRTHS, women, k, 3), right, hint, mistakes, rel=1e-4)


@pytest.mark.task("tfr_sd", points=1)
def test_independent_groups(answer, rng):
    medians, sd = rng.uniform(0.05, 0.2, 3), np.array([0.5, 0.2, 0.3])
    variances = lognorm(sd, scale=medians).var()
    for width in (1, 5):
        right = width * np.sqrt(variances.sum())
        mistakes = {
            "This is the variance. Take its root.": right**2,
            "A width enters the variance squared.": right / np.sqrt(width),
            "Multiply each rate by its width.": right / width,
            "Variances add here, not standard deviations.": width * np.sqrt(variances).sum(),
        }
        given = answer(np.log(medians), np.diag(sd**2), np.full(3, width))
        close(given, right, "Go from log rates to rates first: the mean is not exp(w).", mistakes)


@pytest.mark.task("tfr_sd", points=2)
def test_groups_that_move_as_one(answer, rng):
    medians, widths = rng.uniform(0.05, 0.2, 3), np.array([2, 5, 10])
    for sd in (0.1, 0.6):
        # With one shock for all groups, the TFR itself is log-normal.
        right = lognorm(sd, scale=medians @ widths).std()
        apart = np.linalg.norm(lognorm(sd, scale=medians * widths).std())
        mistakes = {"You treat the ages as independent. Add the covariances.": apart}
        given = answer(np.log(medians), np.full((3, 3), sd**2), widths)
        close(given, right, "Sum over every pair of groups, each with its own width.", mistakes)


def paths(answer, table, width, h, n, seed):
    given = np.asarray(answer(table, width, h, n, seed), dtype=float)
    assert given.shape == (n, h), "Return an array with n rows and h columns."
    return given


@pytest.mark.task("tfr_paths", points=1)
def test_rates_that_halve_every_year(answer, rng):
    last = rng.uniform(0.02, 0.06, 2)
    table, total = np.outer([4, 2, 1], last), last.sum()
    for width in (1, 5):
        right = np.tile(width * total / np.array([2, 4, 8]), (4, 1))
        mistakes = {
            "Multiply by the width of the groups.": right / width,
            "The first column is the year after the last.": 2 * right,
            "Do not centre the changes: that removes the drift.": np.full((4, 3), width * total),
            "Each step builds on the one before it.": np.full((4, 3), width * total / 2),
        }
        hint = "Add changes to the last log rates, and go back to rates before you sum."
        close(paths(answer, table, width, 3, 4, 0), right, hint, mistakes)


@pytest.mark.task("tfr_paths", points=2)
def test_whole_years_are_drawn(answer, rng):
    last = np.array([0.1, 0.15, 0.25]) * rng.uniform(0.3, 0.9)
    table = np.outer([1, 2, 1], last)  # all ages double, then all halve
    given = paths(answer, table, 2, 4, 1000, 1)
    assert (given > 0).all(), "Return TFRs, not logarithms."
    steps = np.diff(np.log2(given / (2 * last.sum())), prepend=0)
    assert np.allclose(abs(steps), 1), "At each step, all ages take the change of the same year."
    assert abs(steps.mean(axis=0)).max() < 0.2, (
        "Every path draws its own years, all equally likely."
    )
    assert abs(np.corrcoef(steps.T) - np.eye(4)).max() < 0.2, "Draw a new year at every step."
    assert np.array_equal(given, answer(table, 2, 4, 1000, 1)), "Use the seed for your draws."


def reached_exactly(f):
    """Whether the deciding outcome's own factor reaches it, in spite of rounding."""
    miss = f["observed"] - f["median"]
    side = f["upper"].where(miss > 0, f["lower"]) - f["median"]
    factors = miss / side
    deciding = factors == np.quantile(factors, 0.8, method="inverted_cdf")
    return ((factors * side).abs() >= miss.abs())[deciding].all()


def drawn_backtest(rng):
    model = ef.ByAge(ef.RandomWalk(drift=True, lam=0), False)
    while True:
        rates = ef.Rates(KENYA.table * rng.uniform(0.997, 1.003, KENYA.table.shape))
        f = ef.backtest(model, rates, 2010, 4, measure=ef.tfr, progress=False).forecasts
        if reached_exactly(f):
            return model, rates, 2010, 4, f


@pytest.mark.task("stretch_needed", points=3)
def test_the_stretched_intervals_just_cover(answer, rng):
    # The check has the same paths as the answer, so a right factor passes whatever the rates are.
    correlated = ef.ByAge(ef.RandomWalk(drift=True, lam=0), True)
    fixed = ef.backtest(correlated, KENYA, 2008, 1, measure=ef.tfr, progress=False).forecasts
    for model, rates, first, h, f in (drawn_backtest(rng), (correlated, KENYA, 2008, 1, fixed)):
        k = answer(model, rates, first, h)
        assert np.ndim(k) == 0 and k is not None, "Return one number, the factor k."
        enough, less = (
            f["observed"]
            .between(*(f["median"] + c * (f[s] - f["median"]) for s in ("lower", "upper")))
            .mean()
            for c in (1.001 * k, 0.999 * k)
        )
        advice = "Stretch each side by its own length, and do not interpolate between outcomes."
        assert enough >= 0.8, f"Your factor covers less than 80% of the TFRs. {advice}"
        assert less < 0.8, f"A smaller factor would also cover 80% of the TFRs. {advice}"
