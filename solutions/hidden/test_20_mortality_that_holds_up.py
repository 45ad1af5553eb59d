import numpy as np
import pandas as pd
import pytest

from edufert import datasets
from edufert.grading import close

# With these rates, a half and then a third of those alive die.
SMALL = pd.DataFrame({70: [2 / 3, 9, 9], 71: [9, 0.4, 9], 72: [9, 9, 9]}, [2000, 2001, 2002])


@pytest.mark.task("annuity", points=1)
def test_a_short_table_and_the_last_age(answer, rng):
    hint = "Try a table that ends at another age, no interest, and nothing left to pay."
    close(answer(SMALL, 1930, 70, 0), 1 / 2 + 1 / 3, hint)
    interest = rng.uniform(0.1, 1)
    discount = 1 / (1 + interest)
    close(answer(SMALL, 1930, 70, interest), discount / 2 + discount**2 / 3, hint)
    close(answer(SMALL, 1930, 72, 0.02), 0, hint)


@pytest.mark.task("poisson_score", points=1)
def test_equal_loadings(answer, rng):
    # Then the expected deaths must add up to the observed ones: 6 = 3 scale exp(κ / 2).
    scale = rng.uniform(0.8, 1.2)
    deaths, exposure = np.array([0, 6, np.nan]), scale * np.array([100.0, 200, 900])
    given = answer(deaths, exposure, np.full(3, np.log(0.01)), np.full(3, 0.5))
    close(given, 2 * np.log(2 / scale), "Try a zero and an unknown count together.", rel=1e-5)


@pytest.mark.task("settle", points=1)
def test_ratios_that_stay_or_return_at_once(answer, rng):
    tables = {"x": pd.DataFrame({60: [0.1, 0.4]}), "y": pd.DataFrame({60: [0.1, 0.025]})}
    common = rng.uniform(0.02, 0.1, (2, 1))
    for phi, ratio in ((1, 4), (0, 2)):
        given = answer(tables, common, phi)
        right = np.outer([ratio, 1 / ratio], common)
        close([np.ravel(given["x"]), np.ravel(given["y"])], right, "Try phi = 1 and phi = 0.")


@pytest.mark.task("reserve", points=1)
def test_two_futures(answer, rng):
    better = SMALL.copy()
    better.loc[2000, 70] = 0.4  # its cost is 2/3 + 4/9
    safety = rng.uniform(0.5, 0.95)
    right = (1 - safety) * 5 / 6 + safety * 10 / 9
    close(answer([better, SMALL], 1930, 70, 0, safety), right, "Try two futures and no interest.")


@pytest.mark.task("my_mortality", points=1)
def test_another_pandemic(answer):
    past = datasets.us_mortality("male").table.loc[1960:2009, 50:]
    shocked = past.copy()
    shocked.loc[2008:] *= np.array([[1.25], [1.35]])
    calm, after = (np.log(np.asarray(answer(table.copy(), 15))[-1]) for table in (past, shocked))
    assert np.abs(after - calm).mean() < 0.1, "A larger pandemic of two years throws it."
