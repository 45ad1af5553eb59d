import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("to_box_cox", points=1)
def test_other_powers(answer, rng):
    y = datasets.eggs().to_numpy() * rng.uniform(0.5, 2)
    for lam in (-1, 0, 0.001, 1.5):
        close(answer(y, lam), ef.box_cox(y, lam), "Try negative, tiny and large values of λ.")
    close(answer(np.array([-3.0, 0, 2]), 1), [-4, -1, 1], "λ = 1 only shifts the data.")


@pytest.mark.task("from_box_cox", points=1)
def test_the_boundary_and_both_options(answer, rng):
    w = np.array([-7, -4, -1, 0, rng.uniform(0.1, 0.9), 1, 4, 7])
    for lam in (-1, -0.25, 0, 0.25, 1, 2):
        for signed in (False, True):
            hint = f"Try λ = {lam} with signed={signed}, on both sides of λw + 1 = 0 and on it."
            close(answer(w, lam, signed), ef.inv_box_cox(w, lam, signed), hint)


@pytest.mark.task("monthly_birth_rate", points=1)
def test_a_start_within_a_quarter_and_a_leap_year(answer, rng):
    population = pd.Series([9.0, 1, 2, 4], pd.period_range("2023Q3", periods=4, freq="Q"))
    births = pd.Series([310, 620, 580], pd.period_range("2023-12", periods=3, freq="M"))
    close(answer(births, population), [3.6525] * 3, "Try December to February of a leap year.")
    size = rng.uniform(0.5, 2)
    close(answer(2 * births.iloc[1:2], size * population), 7.305 / size, "Try a single month.")


@pytest.mark.task("spread_lambda", points=1)
def test_exact_powers_with_and_without_a_remainder(answer, rng):
    cases = ((rng.uniform(0, 1), [4, 9, 30], []), (-1.5, [2, 3], [99.0]), (2.5, [8, 3], []))
    for lam, levels, start in cases:
        blocks = [mean + 0.01 * mean ** (1 - lam) * np.array([-1, 0, 1]) for mean in levels]
        hint = "Try a series with no values left over, and a λ outside −1 to 2."
        close(answer(np.concatenate([start, *blocks]), 3), lam, hint)


@pytest.mark.task("walk_loglik", points=1)
def test_three_values_and_a_change_of_units(answer, rng):
    # The changes are 1 and 3, so their variance is 1.
    close(answer(np.array([1.0, 2, 5]), 1), -np.log(2 * np.pi) - 1, "Try three values and λ = 1.")
    y, c = datasets.eggs().to_numpy(), rng.uniform(20, 200)
    hint = "Dividing the data by c should add (T − 1) log c, whatever λ is."
    for lam in (-0.5, 0, 1.5):
        close(answer(y / c, lam) - answer(y, lam), 93 * np.log(c), hint)


@pytest.mark.task("simple_lambda", points=1)
def test_close_calls_and_an_uneven_grid(answer, rng):
    between, edge = rng.uniform([0.1, 1.5], [0.4, 2.5]).round(2)
    grid = [-1, 0, between, 0.5, 1, edge]
    for values, right in (
        ([0, 9, 10, 9, 8.09, 0], 1),
        ([0, 8.09, 10, 9.9, 8.07, 0], 0),
        ([0, 8, 10, 8, 3, 0], between),
        ([0, 1, 2, 3, 4, 10], edge),
    ):
        hint = "Try values near the threshold, and a peak at the edge of the grid."
        close(answer(pd.Series(values, grid) + rng.uniform(-50, 50)), right, hint)
