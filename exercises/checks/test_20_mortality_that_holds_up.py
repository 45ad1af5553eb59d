from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import gmean

import edufert as ef
from edufert import datasets
from edufert.grading import close

LOADERS = [getattr(datasets, name) for name in datasets.__all__ if name.islower()]
WITHOUT = {"settle": [ef.Coherent], "my_mortality": [ef.recommended, ef.MortalityTrend, *LOADERS]}


@cache
def us(sex):
    return datasets.us_mortality(sex).table.loc[1950:, 50:]


def price(rates, interest, first=1):
    alive = np.cumprod((2 - rates) / (2 + rates))
    return alive @ (1 + interest) ** -np.arange(first, first + len(rates), dtype=float)


def diagonal(table, born, age):
    return np.array([table.loc[born + x, x] for x in table.columns[:-1] if x >= age])


@pytest.mark.task("annuity", points=2)
def test_two_cohorts(answer, rng):
    drawn = ("female", int(rng.integers(1890, 1916)), 80, rng.uniform(0.005, 0.05))
    for sex, born, age, interest in (("male", 1905, 65, 0.03), drawn):
        table = us(sex)
        m = diagonal(table, born, age)
        right = price(m, interest)
        mistakes = {
            "Follow the diagonal, and not one year's rates.": price(
                table.loc[born + age, age:99].to_numpy(), interest
            ),
            "The first payment is at the next birthday, not today.": right + 1,
            "The first payment is a year away, so it is discounted too.": price(m, interest, 0),
            "Discount each payment by the interest.": price(m, 0),
            "The last payment is on the birthday of the last age.": price(
                np.append(m, table.loc[born + 100, 100]), interest
            ),
            "Turn each rate into a probability first.": price(2 * m / (2 - m), interest),
        }
        hint = "Add up the chance of being alive at each birthday, discounted."
        close(answer(table.copy(), born, age, interest), right, hint, mistakes)


@pytest.mark.task("annuity", points=1)
def test_a_table_that_ends_sooner(answer, rng):
    table = us("male").loc[:, :85]
    interest = rng.uniform(0.005, 0.05)
    right = price(diagonal(table, 1910, 70), interest)
    close(answer(table.copy(), 1910, 70, interest), right, "Stop at the table's own last age.")


SIX_DIGITS = 1e-5


def counts(seed, k):
    rng = np.random.default_rng(seed)
    a, b = np.linspace(-8, -2, 30), rng.uniform(0.01, 0.06, 30)
    exposure = rng.uniform(500, 2000, 30)
    return rng.poisson(exposure * np.exp(a + b * k)).astype(float), exposure, a, b


def best(deaths, exposure, a, b, kept):
    return brentq(lambda k: (b * (deaths - exposure * np.exp(a + b * k)))[kept].sum(), -200, 200)


@pytest.mark.task("poisson_score", points=2)
def test_counts_with_zeros(answer, rng):
    for seed, k in ((1, -15), (rng, rng.uniform(7, 10))):
        deaths, exposure, a, b = given = counts(seed, k)
        expected = exposure * np.exp(a)
        mistakes = {
            "A zero is an observation. Keep it.": best(*given, deaths > 0),
            "Repeat the step, with new expected deaths each time.": b
            @ (deaths - expected)
            / (b**2 @ expected),
        }
        hint = "Take the chapter's step for κ, and repeat it until κ no longer changes."
        right = best(*given, deaths >= 0)
        close(answer(deaths.copy(), exposure, a, b), right, hint, mistakes, rel=SIX_DIGITS)


@pytest.mark.task("poisson_score", points=1)
def test_unknown_counts(answer, rng):
    deaths, *rest = counts(rng, -10)
    deaths[[4, 27]] = np.nan
    as_zeros = best(np.nan_to_num(deaths), *rest, slice(None))
    mistakes = {"An unknown count is no zero. Leave its age out of both sums.": as_zeros}
    right = best(deaths, *rest, ~np.isnan(deaths))
    close(
        answer(deaths.copy(), *rest),
        right,
        "Leave out the ages with NaN.",
        mistakes,
        rel=SIX_DIGITS,
    )


def settled(tables, common, phi, first=1, product=gmean):
    ratios = np.log(np.array(tables) / product(tables, axis=0))  # regions × years × ages
    means = ratios.mean(axis=1, keepdims=True)
    left = phi ** np.arange(first, first + len(common))[:, None]
    return common * np.exp(means + left * (ratios[:, -1:] - means))


@pytest.mark.task("settle", points=3)
def test_two_sexes_and_three_regions(answer, rng):
    women, men = (us(sex).loc[1980:2000, 60:63] for sex in ("female", "male"))
    groups = (
        {"f": women, "m": men},
        {"a": men, "b": women, "c": men.iloc[::-1].set_axis(men.index)},
    )
    for tables, phi in zip(groups, (0.9, rng.uniform(0.4, 0.8)), strict=True):
        common = women.to_numpy()[:6] * 1.1
        given = answer({name: table.copy() for name, table in tables.items()}, common.copy(), phi)
        assert isinstance(given, dict) and set(given) == set(tables), "Return a dictionary by name."
        parts = [table.to_numpy() for table in tables.values()]
        mistakes = {
            "The first forecast is already one year ahead.": settled(parts, common, phi, first=0),
            "The product is the geometric mean.": settled(parts, common, phi, product=np.mean),
            "The last year's distance must fade.": settled(parts, common, 1),
            "The last year's distance must not vanish at once.": settled(parts, common, 0),
        }
        hint = "At each age, take the mean of the log ratio over all years (`axis=0`)."
        close([given[name] for name in tables], settled(parts, common, phi), hint, mistakes)


@pytest.mark.task("reserve", points=2)
def test_the_quantile_of_the_costs(answer, rng):
    for seed, born, age, safety in ((1, 1910, 70, 0.95), (rng, 1905, 85, 0.75)):
        draw = np.random.default_rng(seed)
        table = us("male")
        futures = [table * np.exp(draw.normal(0, 0.1, (len(table), 1))) for _ in range(25)]
        rates = np.array([diagonal(future, born, age) for future in futures])
        costs = [price(m, 0.02) for m in rates]
        early = "Price each future first, and take the quantile of the costs."
        mistakes = {
            "`np.percentile` takes a percentage, not a share.": np.percentile(costs, safety),
            "The danger is a high cost.": np.quantile(costs, 1 - safety),
            early: price(np.quantile(rates, 1 - safety, axis=0), 0.02),
            f"{early} High rates are cheap.": price(np.quantile(rates, safety, axis=0), 0.02),
        }
        hint = "Each future has one cost. Check that task 1 passes."
        close(answer(futures, born, age, 0.02, safety), np.quantile(costs, safety), hint, mistakes)


def logs_of(answer, past, h):
    given = answer(past.copy(), h)
    assert not isinstance(given, ef.Forecast), "Return the forecast's `.median`."
    assert np.shape(given) == (h, 51), "Return h rows, with a rate for each of the 51 ages."
    rates = np.asarray(given, dtype=float)
    assert (np.isfinite(rates) & (rates > 0)).all(), "Return positive rates, not their logarithms."
    return np.log(rates)


def try_new_rates(answer, rng):
    """The thresholds hold for fixed data, but a method must also work on rates it has not seen."""
    logs_of(answer, us("female").loc[:1990] * rng.uniform(0.95, 1), 15)


@pytest.mark.task("my_mortality", points=1)
def test_a_valid_forecast(answer, rng):
    try_new_rates(answer, rng)
    for sex, origin, h in (("female", 1979, 1), ("male", 1985, 20)):
        past = us(sex).loc[:origin]
        jump = np.abs(logs_of(answer, past, h)[0] - np.log(past.iloc[-1])).mean()
        assert jump < 0.05, "Your first year is over 5% from the last observed one, on average."


def score(answer, faster):
    own = frozen = 0
    for origin in (1990, 1995, 2000):  # in order, so that no earlier call holds the answers
        for sex in ("female", "male"):
            logs = np.log(us(sex)).sub(faster * (us(sex).index - 1950), axis=0)
            observed = logs.loc[origin + 1 : origin + 15].to_numpy()
            own += np.abs(logs_of(answer, np.exp(logs.loc[:origin]), 15) - observed).mean()
            frozen += np.abs(logs.loc[origin].to_numpy() - observed).mean()
    return own / frozen


@pytest.mark.task("my_mortality", points=2)
def test_it_beats_frozen_rates(answer, rng):
    try_new_rates(answer, rng)
    ratio = score(answer, 0)
    assert ratio < 0.8, f"Your score is {ratio:.2f}, not below 0.8."
    ratio = score(answer, 0.02)
    assert ratio < 0.4, (
        f"Where rates fall faster you score {ratio:.2f}. Learn the pace from `past`."
    )


@pytest.mark.task("my_mortality", points=2)
def test_a_pandemic_in_the_last_years(answer, rng):
    try_new_rates(answer, rng)
    for sex, origin, years in (("male", 1995, 1), ("female", 2005, 2)):
        past = us(sex).loc[:origin]
        factors = pd.Series(np.where(past.index > origin - years, 1.2, 1), past.index)
        calm, shocked = (logs_of(answer, t, 15)[-1] for t in (past, past.mul(factors, axis=0)))
        change = np.abs(shocked - calm).mean()
        assert change < 0.08, (
            f"A {years}-year pandemic at the end moves your forecast by {change:.0%}. "
            "Keep it out of the start and of the slope."
        )
