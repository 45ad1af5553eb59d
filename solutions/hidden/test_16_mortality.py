from itertools import combinations

import numpy as np
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

US = datasets.us_mortality("male").table
LOG_ARIMA = ef.ARIMA(lam=0)


def men(table):
    return ef.Rates(table, "mortality", sex="male")


@pytest.mark.task("expectancies", points=1)
def test_later_ages_zeros_and_two_groups(answer, rng):
    for table in (US.loc[1900:1901, 65:], US.loc[1900:1901, 10::5].loc[:, :85], US.loc[1900:1901]):
        table = table * rng.uniform(0.8, 1)
        table.iloc[0, 3] = 0
        e = [ef.life_table(men(table), year)["e"] for year in table.index]
        given = answer(table.to_numpy(), table.columns.to_numpy())
        close(given, e, "Try a rate of zero, and ages that do not begin at birth.")
    close(answer(np.array([0, 0.5]), np.array([0, 1])), [3, 2], "Try a table of two groups.")


@pytest.mark.task("holdout_errors", points=1)
def test_another_period_and_a_single_year(answer, rng):
    for table, age, origin in ((US.loc[1920:1980, 40::20], 60, 1965), (US.loc[1970:], 0, 2016)):
        table = table.copy()
        # Only the later years are drawn, so that ARIMA's choice is always the same.
        table.loc[origin + 1 :, age] *= rng.uniform(0.9, 1.1, table.index[-1] - origin)
        y, models = table[age], (ef.RandomWalk(drift=True, lam=0), LOG_ARIMA)
        forecasts = (m.fit(y.loc[:origin]).forecast(y.index[-1] - origin) for m in models)
        errors = [np.log(fc.median / y.loc[origin + 1 :]) for fc in forecasts]
        hint = "Try other years and columns, and a single year to forecast."
        close(answer(table, age, origin), errors, hint, abs=2e-3)


@pytest.mark.task("age_pattern", points=1)
def test_zeros_at_both_ends(answer, rng):
    table = US.loc[1940:1990, [2, 7, 12]] * rng.uniform(0.7, 1)  # only shifts the logarithms
    table.loc[1940, 2] = table.loc[1990, 7] = table.loc[1970, 7] = 0
    forecast = ef.ByAge(LOG_ARIMA).fit(men(table).zeros_as_missing()).forecast(5)
    for year in (1991, 1995):
        hint = "Try zeros in the first and the last year."
        close(answer(table, year), forecast.median.loc[year], hint, rel=2e-3)


@pytest.mark.task("expectancy_paths", points=1)
def test_a_zero_and_the_next_year(answer, rng):
    table = US.loc[1950:1995, [0, 1, 5, 25, 45, 65, 75, 85]]
    table = table * rng.uniform(0.7, 1)  # the models and their shocks stay the same
    table.loc[1980, 5] = 0
    rates = men(table).zeros_as_missing().select(ages=(5, None))
    right = ef.life_expectancy(ef.ByAge(LOG_ARIMA, True).fit(rates).forecast(1), paths=20_000)
    lower, upper = (side[1996] for side in right.interval(80))
    given = np.quantile(answer(table, 1996, 5, True), [0.1, 0.9])
    hint = "Try a table with a zero, one year ahead."
    close(given, [lower, upper], hint, abs=0.1 * (upper - lower))


@pytest.mark.task("judge_pattern", points=1)
def test_real_rates_with_zeros(answer, rng):
    table = US.loc[1950:, 16:44:2].copy()
    table.loc[1960, 30] = table.loc[1990, 20] = table.loc[2000, 44] = 0
    m = US.loc[1975, 16:44:2] * np.linspace(1, rng.uniform(0.9, 0.98), 15)

    def by_pairs(rates):
        return max([1, *(young / old for young, old in combinations(rates[rates > 0], 2))])

    for start in (16, 24):
        size, past = by_pairs(m.loc[start:]), table.loc[:, start:].apply(by_pairs, axis=1)
        given = answer(table, m.to_numpy(), start)
        close(given, [size, (past >= size).mean()], "Try observed years with zeros.")
