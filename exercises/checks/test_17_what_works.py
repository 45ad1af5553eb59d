from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, t, ttest_1samp

import edufert as ef
from edufert import datasets
from edufert.grading import close

LOADERS = [getattr(datasets, name) for name in datasets.__all__ if name.islower()]
WITHOUT = {
    "trend_then_freeze": [ef.DampedTrend],
    "complete_cohort": [ef.cohort_fertility],
    "relative_mafe": [ef.backtest, ef.compare],
    "dm_test": [ef.diebold_mariano, "statsmodels"],
    "my_forecast": [ef.recommended, ef.PooledTFR, *LOADERS],
}


@cache
def table(name):
    return datasets.un_fertility(name).table


def trend(past, h, window, stop):
    model = ef.DampedTrend(None, window, damping=1, stop=stop)
    return model.fit(ef.Rates(past)).forecast(h).median.to_numpy()


@pytest.mark.task("trend_then_freeze", points=2)
def test_two_countries(answer, rng):
    for name, h, window, stop in (("Kenya", 10, 5, 5), ("Senegal", 6, 12, 2)):
        past = table(name).loc[:2000] * rng.uniform(0.8, 1.2, 8)
        mistakes = {
            "Your trend never ends. Freeze it after `stop` years.": trend(past, h, window, h),
            "Fit the slope to exactly `window` years.": trend(past, h, window + 1, stop),
        }
        hint = "Add the least-squares slope to the last observed rate, once for each year."
        close(answer(past, h, window, stop), trend(past, h, window, stop), hint, mistakes)
    falling = pd.DataFrame({20: [0.3, 0.2], 25: [0.3, 0.1]}, [2000, 2001])
    mistakes = {"Replace negative forecasts by zero.": [[0.1, -0.1], [0, -0.3]]}
    close(answer(falling, 2, 2, 2), [[0.1, 0], [0, 0]], "Try rates that fall to zero.", mistakes)


@pytest.mark.task("complete_cohort", points=2)
def test_cohorts_in_mid_life(answer, rng):
    for name, cohort in (("Kenya", 1968), ("Niger", 1957)):
        drawn = table(name) * rng.uniform(0.8, 1.2, 8)
        past, future = drawn.loc[:1995], drawn.loc[1996:].to_numpy()
        whole, had = (
            ef.cohort_fertility(ef.Rates(rates))[cohort]
            for rates in (drawn, past.reindex(drawn.index, fill_value=0.0))
        )
        right = np.array([had, whole - had])
        last = past.loc[1995, (1995 - cohort) // 5 * 5]
        mistakes = {
            "Return the births so far first.": right[::-1],
            "The last year of `past` is observed, not still to come.": right + [-last, last],
            "A cohort spends one year at each age: do not multiply by the width.": 5 * right,
        }
        hint = "Follow the diagonal: one year older in each calendar year."
        close(answer(past, future, cohort, 5), right, hint, mistakes)


@pytest.mark.task("relative_mafe", points=3)
def test_a_trend_against_frozen_rates(answer, rng):
    for name, first, h in (("Kenya", 1975, 5), ("Niger", 2000, 3)):
        drawn = table(name) * rng.uniform(0.5, 1.5, 8)
        origins, seen = [first, first + 1, first + 2], []

        def forecaster(past, h, seen=seen):
            seen.append(past.index[-1])
            return trend(past, h, 5, 5)

        given = answer(forecaster, drawn, origins, h)
        assert sorted(set(seen)) == origins, "Give the forecaster the years up to each origin."
        own, frozen = (
            ef.backtest(model, ef.Rates(drawn), first, h, last_origin=first + 2)
            .forecasts.eval("error = abs(median - observed)")
            .groupby("origin")["error"]
            .mean()
            for model in (ef.DampedTrend.five_years(), ef.Frozen())
        )
        mistakes = {
            "Average the errors first, and divide once.": (own / frozen).mean(),
            "Frozen rates belong in the denominator.": frozen.mean() / own.mean(),
        }
        close(given, own.mean() / frozen.mean(), "Score the h years after each origin.", mistakes)


def with_lags(d, h, lags):
    """The corrected test, with the autocovariances up to this lag."""
    n, centred = len(d), d - d.mean()
    near = np.abs(np.subtract.outer(range(n), range(n))) <= lags
    statistic = d.mean() * np.sqrt((n - h) * (n - h + 1) / (centred @ near @ centred))
    return [statistic, 2 * t.sf(abs(statistic), n - 1)]


ONE_LAG_TOO_MANY = "You sum the lags 1 to h. Stop at h - 1: at h = 1, no lag counts."


@pytest.mark.task("dm_test", points=1)
def test_one_year_ahead(answer, rng):
    for d in (np.array([-3.0, -2, -2, 0, 1, 2, -1, -3]), rng.normal(-0.3, 1, 30)):
        statistic, p = ttest_1samp(d, 0)
        mistakes = {
            "The p-value is two-sided.": [statistic, p / 2],
            "Use Student's t, not the normal.": [statistic, 2 * norm.sf(abs(statistic))],
            ONE_LAG_TOO_MANY: with_lags(d, 1, lags=1),
        }
        close(answer(d, 1), [statistic, p], "Check the divisor n and the correction.", mistakes)


@pytest.mark.task("dm_test", points=2)
def test_overlapping_forecasts(answer, rng):
    y = datasets.world_bank_tfr("Italy")
    for h in (3, 5):
        tests = [ef.backtest(ef.RandomWalk(drift), y, 1980, h) for drift in (False, True)]
        rows = [test.forecasts[test.forecasts["h"] == h] for test in tests]
        first, second = ((row["median"] - row["observed"]).abs().to_numpy() for row in rows)
        # A shift moves the mean alone, so the estimated variance stays positive.
        factor = rng.uniform(0.5, 1.5)
        d = first - second + (factor - 1) * np.mean(first - second)
        n, statistic = len(d), factor * ef.diebold_mariano(*tests, h).statistic
        plain = statistic * n / np.sqrt((n - h) * (n - h + 1))
        mistakes = {
            "The small-sample correction is missing.": [plain, 2 * t.sf(abs(plain), n - 1)],
            "The forecasts overlap. Count the autocovariances.": list(ttest_1samp(d, 0)),
            ONE_LAG_TOO_MANY: with_lags(d, h, lags=h),
        }
        hint = "Count each autocovariance of lags 1 to h - 1 twice."
        close(answer(d, h), [statistic, 2 * t.sf(abs(statistic), n - 1)], hint, mistakes)


def entry(answer, past, h):
    given = answer(past, h)
    assert np.shape(given) == (h, 8), "Return h rows, with a rate for each of the eight ages."
    rates = np.asarray(given, dtype=float)
    assert ((rates >= 0) & (rates <= 1)).all(), "Every rate must be a number from 0 to 1."
    return rates


def try_new_rates(answer, rng):
    """The thresholds hold for fixed data, but a method must also work on rates it has not seen."""
    entry(answer, table("Kenya").loc[:1995] * rng.uniform(0.98, 1), 10)


def score(answer):
    own = frozen = 0
    for origin in (1995, 2000, 2005):  # in order, so that no earlier call holds the answers
        for name in datasets.UN_COUNTRIES:
            past = table(name).loc[:origin]
            observed = table(name).loc[origin + 1 : origin + 10].to_numpy()
            own += np.abs(entry(answer, past, 10) - observed).sum()
            frozen += np.abs(past.to_numpy()[-1] - observed).sum()
    return own / frozen


@pytest.mark.task("my_forecast", points=2)
def test_a_valid_forecast(answer, rng):
    try_new_rates(answer, rng)
    for name, first, h in (("Niger", 1950, 1), ("Kenya", 1981, 20), ("Senegal", 1950, 7)):
        past = table(name).loc[first:1995]
        jump = entry(answer, past, h)[0].sum() / past.iloc[-1].sum()
        assert abs(jump - 1) <= 0.1, "The first year's TFR is over 10% from the last observed one."


@pytest.mark.task("my_forecast", points=2)
def test_it_beats_frozen_rates(answer, rng):
    try_new_rates(answer, rng)
    ratio = score(answer)
    assert ratio < 0.99, f"Your score is {ratio:.2f}, which does not beat frozen rates."


@pytest.mark.task("my_forecast", points=1)
def test_it_beats_them_by_a_quarter(answer, rng):
    try_new_rates(answer, rng)
    ratio = score(answer)
    assert ratio < 0.75, (
        f"Your score is {ratio:.2f}, not below 0.75. How long do these trends last?"
    )
