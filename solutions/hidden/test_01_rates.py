import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("total_fertility", points=1)
def test_one_group_and_real_rates(answer, rng):
    close(answer(np.array([50]), np.array([1000]), np.array([15, 50])), 1.75, "Try one group.")
    niger = datasets.un_fertility("Niger")
    exposure = rng.uniform(2000, 9000, 8)
    year = rng.integers(1950, 2020)
    births = niger.table.loc[year].to_numpy() * exposure
    given = answer(births, exposure, np.arange(10, 55, 5))
    close(given, ef.tfr(niger)[year], "Try eight groups from age 10.")


@pytest.mark.task("completed_fertility", points=1)
def test_cohorts_at_both_ends(answer, rng):
    rates = rng.uniform(0, 0.1, (50, 35))
    table = pd.DataFrame(rates, range(1950, 2000), range(15, 50))
    for born in (1935, 1941, 1950):
        close(answer(table, born), np.trace(rates[born - 1935 :]), "Try a table of 35 ages.")
    for born in (1850, 1934, 1951, 2010):
        close(answer(table, born), np.nan, "A cohort can be incomplete at either end.")


@pytest.mark.task("tempo_adjusted", points=1)
def test_other_ages_and_a_schedule_that_stays(answer, rng):
    # The mean ages are 25, 25.1 and 25.5, so δ is 0.25.
    moving = pd.DataFrame([[0.2, 0.2], [0.144, 0.156], [0.1, 0.15]], [7, 8, 9], [20, 25])
    close(answer(moving, 8), 2, "Try a table of two age groups.")
    shrinking = pd.DataFrame(np.outer([3, 2, 1], [0.02, 0.07, 0.03]), [7, 8, 9], [15, 20, 25])
    scale = rng.uniform(1, 3)
    hint = "Rates that fall in proportion need no correction."
    close(answer(scale * shrinking, 8), scale * 1.2, hint)


@pytest.mark.task("most_unusual_year", points=1)
def test_the_ends_a_tie_and_a_steep_trend(answer, rng):
    close(answer(pd.Series([9.0, 2, 2], [1990, 1991, 1992])), 1991, "Leave out the two ends.")
    close(answer(pd.Series([1.0, 1, 3, 1, 1, 3, 1, 1])), 2, "In a tie, return the earliest.")
    logs = np.array([0, 1, 2, 3, 3.8, 4.4, 4.8, 4.7, 5.2, 5.3])
    first = rng.integers(1800, 2000)
    y = pd.Series(rng.uniform(0.5, 2) * np.exp(logs), range(first, first + 10))
    close(answer(y), first + 7, "A trend is not unusual.")


@pytest.mark.task("log_helps", points=1)
def test_real_series_and_an_incomplete_block(answer, rng):
    scale = rng.uniform(0.5, 2)
    close(
        answer(scale * datasets.gas().to_numpy() / 1e6, 12),
        True,
        "Try a real series in small units.",
    )
    kenya = ef.tfr(datasets.un_fertility("Kenya")).to_numpy()
    close(answer(scale * kenya, 10), False, "Try a series that ends in an incomplete block.")
    y = np.array([9.0, 10, 11, 19, 20, 21, 39, 40, 41, 500, 600])
    close(answer(scale * y, 3), False, "Drop the incomplete block at the end.")
