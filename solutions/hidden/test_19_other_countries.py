import numpy as np
import pandas as pd
import pytest

from edufert import datasets
from edufert.grading import close


@pytest.mark.task("known_cases", points=1)
def test_one_year_of_cases_and_a_gap_in_between(answer, rng):
    then, later = rng.uniform(3, 6), rng.uniform(1, 2.5)
    panel = pd.DataFrame({"A": [then, np.nan, later], "B": [3, 3, np.nan]}, [1990, 1991, 1992])
    cases = answer(panel, 1992, 2)[["tfr", "change"]]
    close(cases, [then, np.log(later / then)], "A gap between a case and its outcome does no harm.")


@pytest.mark.task("like_forecast", points=1)
def test_rows_with_repeated_labels(answer, rng):
    size = rng.uniform(0.1, 0.3)
    cases = pd.DataFrame({"tfr": [1.4, 2.7, 2.1, 6], "change": [9, -size, size, 9]}, [7, 7, 3, 3])
    hint = "Try cases whose rows have labels of their own, as those of task 1 may."
    close(answer(cases, 2, 2), 2 * np.exp([-0.8 * size, 0, 0.8 * size]), hint)


@pytest.mark.task("revision_size", points=1)
def test_no_revision_in_a_falling_series(answer, rng):
    latest = pd.DataFrame({5: [9, 6, 5, 5, 4, 4, 2, 9]}, range(1999, 2007))
    close(answer(pd.Series({5: 4.4}), latest, 2000), 0, "Try one country, with nothing revised.")
    revision = rng.uniform(0.02, 0.2)
    given = answer(pd.Series({5: 4.4 * np.exp(revision)}), latest, 2000)
    close(given, revision, "Try one country, revised downwards.")


@pytest.mark.task("chance_below", points=1)
def test_a_whole_number_at_the_start_and_a_tie(answer, rng):
    shocks = np.array([[0.5, -0.5, -0.25], [1, -0.5, 1.0]])
    hint = "Try a start that is a whole number below the threshold, and a TFR exactly on it."
    copies = rng.integers(1, 40, 2)
    share = copies[0] / copies.sum()
    given = answer(2, np.zeros(copies.sum()), shocks.repeat(copies, axis=0), 2.5)
    close(given, [0, share, share], hint)


@pytest.mark.task("my_interval", points=1)
def test_other_countries_later(answer):
    panel = datasets.un_tfr(2022)
    held = []
    for country in panel.columns[::2]:
        lower, upper = answer(panel.loc[:2010].copy(), country, 10)
        held.append(lower <= panel.loc[2020, country] <= upper)
    assert 0.65 <= np.mean(held) <= 0.95, "From 2010, your intervals are far from holding 80%."
