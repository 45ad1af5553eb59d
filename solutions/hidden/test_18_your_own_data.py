import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

NAN = np.nan


@pytest.mark.task("largest_gap", points=1)
def test_unequal_widths_and_other_years(answer, rng):
    table = pd.DataFrame([[0.1, 0.1], [0.2, 0.1], [0.1, 0.3]], [1990, 1991, 1992], [15, 20])
    widths = pd.Series([5, 10], [15, 20])
    published = pd.Series([9, NAN, 2.5, 3.5, 9], range(1989, 1994))
    hint = "Try unequal widths, and a published series with other years and a NaN."
    factor = rng.uniform(1, 1.2)
    close(answer(table, widths, factor * published), [1991, 0.8 / factor - 1], hint)
    close(answer(table, widths, published.loc[1992:]), [1992, 0], hint)


@pytest.mark.task("break_scores", points=1)
def test_a_missing_year_and_a_missing_rate(answer, rng):
    step = rng.uniform(0.05, 0.15)
    logs = step * np.array([0, 0, 1, 1, NAN, 1, 2, 4, 4, 4])
    table = pd.DataFrame(np.outer(np.exp(logs), [0.1, 0.2, 0.05]), range(1990, 2000), [20, 25, 30])
    table.loc[1997, 25] = NAN
    right = step * np.array([NAN, NAN, 1, NAN, NAN, NAN, NAN, 1.5, -1, NAN])
    close(answer(table), right, "Try a year without any rate, and one that lacks a single rate.")


@pytest.mark.task("fill_over_time", points=1)
def test_a_missing_year_and_an_empty_age(answer, rng):
    slopes = [*rng.uniform(0.005, 0.02, 2), NAN]
    line = pd.DataFrame(np.outer(range(12), slopes), range(1990, 2002), [20, 21, 22])
    table = line.copy()
    table.loc[1991] = table.loc[1993:1995, 20] = table.loc[1997:2000, 21] = NAN
    close(answer(table, 4), line, "Try a missing year, and an age without any rate.")
    line.loc[1997:2000, 21] = NAN
    close(answer(table, 3), line, "Try runs of exactly `longest` years, and of one more.")


@pytest.mark.task("choose_and_test", points=1)
def test_models_of_rates_and_a_tie(answer, rng):
    # A constant factor changes the scores, but not the winner.
    rates = ef.Rates(datasets.un_fertility("Niger").table * rng.uniform(0.8, 1))
    damped = ef.DampedTrend()
    models = {"frozen": ef.Frozen(), "trend": damped, "same trend": damped}
    name, *numbers = answer(models, rates, 3, 2, "mafe")
    assert name == "trend", "In a tie, choose the first in the dictionary."
    stages = ((rates.select(years=(None, 2020)), 2017), (rates, 2020))
    right = [ef.backtest(damped, *stage, 2, measure=ef.tfr).overall["mafe"] for stage in stages]
    close(numbers, right, "Try models of the rates by age, scored on their TFR.", rel=1e-3)


@pytest.mark.task("stretch_needed", points=1)
def test_exact_shares_ties_and_perfect_forecasts(answer, rng):
    hint = "Try a share that is a whole number of outcomes, equal errors, and no error at all."
    scale = rng.uniform(0.5, 1)
    for observed, level, right in (
        (scale * np.arange(1.0, 11), 80, 8 * scale),
        (-np.arange(1.0, 11), 50, 2.5),
        (np.array([3.0, 3, 3, 9]), 50, 3),
        (np.zeros(1), 95, 0),
    ):
        zero = np.zeros(len(observed))
        close(answer(observed, zero, zero - 2, zero + 1, level), right, hint, rel=1e-3, abs=1e-3)
