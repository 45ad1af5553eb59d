import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

WITHOUT = {"expectancies": [ef.life_table, ef.life_expectancy, "edufert.life_tables"]}

US = datasets.us_mortality("male").table
ABRIDGED = np.array([0, 1, *range(5, 90, 5)])
LOG_ARIMA = ef.ARIMA(lam=0)


def men(table, sex="male"):
    return ef.Rates(table, "mortality", sex=sex)


def grouped(table, starts):
    """Rates for wider groups. A plain mean is realistic enough for a check."""
    return (
        table.T.groupby(pd.cut(table.columns, [*starts, 200], right=False, labels=starts))
        .mean()
        .T.set_axis(starts, axis=1)
    )


def rescaled(table, rng):
    """Each age times a constant. That only shifts its logarithms, so ARIMA chooses as before."""
    return table * rng.uniform(0.7, 1, table.shape[1])


def column(table, name="e", sex="male"):
    return np.array([ef.life_table(men(table, sex), year)[name] for year in table.index])


@pytest.mark.task("expectancies", points=1)
def test_one_schedule(answer, rng):
    for year in (1950, rng.integers(1951, 2018)):
        table = US.loc[[year]] * rng.uniform(0.9, 1)
        e = column(table)
        mistakes = {
            "Return life expectancy at every age, not only at birth.": e[0, 0],
            "These are the rules for girls. Use those for boys.": column(table, sex="female"),
            "Divide by the survivors at each age, not by the births.": column(table, "T") / 1e5,
        }
        given = answer(table.to_numpy()[0], table.columns.to_numpy())
        close(given, e, "Go through q, the infant rule and the open group again.", mistakes)


@pytest.mark.task("expectancies", points=2)
def test_grouped_ages_and_many_schedules(answer, rng):
    table = grouped(US.loc[1917:1922], ABRIDGED)  # infant rates on both sides of 0.107
    table.loc[:, 1:] *= rng.uniform(0.8, 1)
    m, e = table.to_numpy(), column(table)
    close(answer(m[-1], ABRIDGED), e[-1], "Use each group's width, and the rule for ages 1–4.")
    close(answer(m, ABRIDGED), e, "Choose the infant rule for each schedule, by its own m₀.")
    hint = "Work along the last axis, however many come before it."
    close(answer(m.reshape(2, 3, -1), ABRIDGED), e.reshape(2, 3, -1), hint)
    three = grouped(table, [0, 1, 5])
    hint = "The rule for ages 1–4 also holds when the next group is the open one."
    close(answer(three.to_numpy(), ABRIDGED[:3]), column(three), hint)


@pytest.mark.task("holdout_errors", points=2)
def test_two_ages_and_origins(answer, rng):
    for age, origin in ((20, 2000), (70, 1990)):
        table = US.loc[1950:].copy()
        # Only the later years are drawn, so that ARIMA's choice is always the same.
        table.loc[origin + 1 :, age] *= rng.uniform(0.9, 1.1, table.index[-1] - origin)
        train, test = table.loc[:origin, age], table.loc[origin + 1 :, age].to_numpy()
        fitted = [
            [
                model.fit(train).forecast(len(test))
                for model in (ef.RandomWalk(True, lam), ef.ARIMA(lam=lam))
            ]
            for lam in (0, None)
        ]
        median, unlogged = (np.array([fc.median for fc in pair]) for pair in fitted)
        errors = np.log(median / test)
        mistakes = {
            "An error is the forecast less the observed value.": -errors,
            "Return the walk's errors first.": errors[::-1],
            "These are errors in the rates. Compare their logarithms.": median - test,
            "Fit the models to the logarithms of the rates.": np.log(np.abs(unlogged) / test),
            "Use the median, not the mean.": np.log([fc.mean / test for fc in fitted[0]]),
        }
        hint = "Fit up to and including the origin, and forecast all the later years."
        close(answer(table, age, origin), errors, hint, mistakes, abs=2e-3)


def last_year(table, h, point="median"):
    return [getattr(LOG_ARIMA.fit(y).forecast(h), point).iloc[-1] for _, y in table.items()]


@pytest.mark.task("age_pattern", points=2)
def test_a_few_ages(answer, rng):
    adults, children = US.loc[1950:, [20, 50, 80]], rescaled(US.loc[1950:2000, [0, 1]], rng)
    for table, year in ((adults, 2050), (children, 2010)):
        h = year - table.index[-1]
        median = last_year(table, h)
        mistakes = {
            "These are log rates. Transform them back.": np.log(median),
            "This is the mean. The task asks for the median.": last_year(table, h, "mean"),
            "You stop a year early. Count the steps again.": last_year(table, h - 1),
        }
        hint = "Return one median rate for each age, in that year only."
        close(answer(table, year), median, hint, mistakes, rel=2e-3)


@pytest.mark.task("age_pattern", points=1)
def test_a_zero(answer, rng):
    table = rescaled(US.loc[1950:, [5, 10]], rng)
    table.loc[2016, 10] = 0
    gap = table.mask(table == 0)
    closed_up = [
        last_year(y.dropna().reset_index(drop=True).to_frame(), 13) for _, y in gap.items()
    ]
    mistakes = {
        "Keep the zero's year in its series, as a missing value.": closed_up,
        "The other ages keep their rates in the zero's year.": last_year(gap.dropna(), 13),
    }
    hint = "Make the zero a missing value. Do not replace it by a number."
    close(answer(table, 2030), last_year(gap, 13), hint, mistakes, rel=2e-3)


def simulated(answer, table, year, age, correlated):
    """The answer's median and standard deviation, and those of many paths of the package."""
    given = np.squeeze(answer(table, year, age, correlated))
    assert given.shape == (2000,), "Return 2,000 numbers: one for each path, in that year only."
    rates = men(table).select(ages=(age, None))
    forecast = ef.ByAge(LOG_ARIMA, correlated).fit(rates).forecast(year - table.index[-1])
    right = ef.life_expectancy(forecast).simulate(8000, seed=1)[:, -1]
    return [(np.median(e), np.std(e)) for e in (given, right)]


@pytest.mark.task("expectancy_paths", points=2)
def test_independent_and_correlated_ages(answer, rng):
    table = grouped(US.loc[1970:2010], [0, 1, 5, 25, 45, 55, 65, 70, 75, 80, 85])
    table = table * rng.uniform(0.7, 1)  # the models and their shocks stay the same
    for correlated, hint in (
        (False, "The spread is off. With correlated=False, each age has its own shocks."),
        (True, "The spread is off. With correlated=True, the ages' shocks move together."),
    ):
        (median, sd), (centre, spread) = simulated(answer, table, 2020, 0, correlated)
        close(
            median,
            centre,
            "The centre is off: check the year and the life table.",
            abs=0.2 * spread,
        )
        close(sd, spread, hint, rel=0.15)


@pytest.mark.task("expectancy_paths", points=1)
def test_a_later_age(answer, rng):
    table = grouped(US.loc[1970:2010], [0, 1, 5, 25, 45, 55, 65, 70, 75, 80, 85])
    table = table * rng.uniform(0.7, 1)  # the models and their shocks stay the same
    (median, _), (centre, spread) = simulated(answer, table, 2015, 65, True)
    mistakes = {"Return the years that remain, not the age at death.": centre + 65}
    close(median, centre, "Return life expectancy at `age`.", mistakes, abs=0.2 * spread)


@pytest.mark.task("judge_pattern", points=2)
def test_reversals_by_hand(answer, rng):
    past = [[9, 1, 2, 3, 4], [1, 3, 2, 4, 5], [1, 8, 4, 2, 9], [1, 2, 5, 4, 3]]
    table = pd.DataFrame(past, range(2000, 2004), range(30, 80, 10)) / 128
    m = np.array([12, 6, 4, 3, 9]) / 128
    mistakes = {
        "Compare each age with every older age, not only the next.": [1.5, 0.5],
        "Leave out the ages below `start`.": [4, 0.5],
        "The age `start` itself is included.": [4 / 3, 0.5],
        "Count the years whose reversal is at least as large.": [2, 0.75],
        "Return the share from 0 to 1, not in per cent.": [2, 25],
    }
    close(answer(table, m, 40), [2, 0.25], "Return the reversal, then the share.", mistakes)
    rising = np.array([1, 2, 3, 5, 8]) / 128
    close(answer(table, rising, 40), [1, 1], "A rising schedule has a reversal of 1. Ties count.")
    for size, share in ((rng.uniform(1.05, 1.45), 0.75), (rng.uniform(1.7, 3.9), 0.25)):
        m = np.array([1, 3 * size, 3, 12, 20]) / 128
        close(answer(table, m, 40), [size, share], "Return the reversal, then the share.")
