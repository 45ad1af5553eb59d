import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata, sem, zscore

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("study_errors", points=1)
def test_shuffled_backtests_of_unequal_length(answer, rng):
    tests = {}
    for code, last in (("ITA", 2011), ("FIN", 2003), ("CZE", 2008)):
        y = datasets.world_bank_tfr(code).loc[:last] * rng.uniform(0.8, 1.2)
        tests[code] = ef.backtest(ef.RandomWalk(), y, 2000, 6)
    rows = pd.concat(test.forecasts.assign(population=code) for code, test in tests.items())
    rows = rows[["population", "origin", "h", "median", "observed"]]
    right = np.mean([test.overall[["mfe", "mafe"]] for test in tests.values()], axis=0)
    shuffled = rows.sample(frac=1, random_state=rng, ignore_index=True)
    close(answer(shuffled), right, "Try rows in any order, and series of unequal length.")


@pytest.mark.task("head_to_head", points=1)
def test_many_ties_and_a_model_that_always_fails(answer, rng):
    mafe = rng.integers(1, 4, (12, 4)) / 10
    right = np.zeros((5, 5))
    for i, j in zip(*np.nonzero(1 - np.eye(4)), strict=True):
        right[i, j] = (2 - rankdata(mafe[:, [i, j]], axis=1)[:, 0]).sum()
    given = answer(np.column_stack([mafe, np.full(12, np.nan)]))
    close(given, right, "Try many ties, and a model that was never fitted.")
    close(answer(np.array([[0.2, 0.1]])), [[0, 0], [1, 0]], "Try a single population.")


@pytest.mark.task("share_out", points=1)
def test_a_square_table_with_zeros(answer, rng):
    parts = np.array([[0, 0.03, 0.01, 0], [0, 0.01, 0.03, 0], [0, 0, 0.02, 0], [0, 0, 0, 0]])
    right = [[0.004, 0.06, 0, 0], [0.004, 0.02, 0, 0], [0.002, 0, 0, 0], [0, 0, 0, 0]]
    factors = rng.uniform(0.5, 2, 4)
    with np.errstate(all="ignore"):
        given = answer(parts, factors * [0.01, 0.08, 0, 0])
    close(given, factors * right, "Try zeros in the total, and an order without any births.")


@pytest.mark.task("log_ratios", points=1)
def test_one_origin_and_other_names(answer, rng):
    series = {"west": datasets.world_bank_tfr("IRL"), "east": datasets.world_bank_tfr("POL")}
    series = {name: y * rng.uniform(0.99, 1.01, len(y)) for name, y in series.items()}
    right = []
    for y in series.values():
        change = y.loc[1986:1997] - y[1985]
        drift = (y[1985] - y[1960]) / 25 * np.arange(1, 13)
        right.append(np.log((drift - change).abs().sum() / change.abs().sum()))
    given = answer(ef.RandomWalk(drift=True), series, (1985, 1985), 12)
    close(given, right, "Try a single origin, and names that are not codes.")
    given = answer(ef.RandomWalk(), {"one": series["east"]}, (2005, 2008), 4)
    close(given, 0, "Try the naive forecast itself, on one population.")


@pytest.mark.task("verdict", points=1)
def test_two_populations_and_very_many(answer, rng):
    close(answer(np.array([-3.0, -5]), 0.0), [1, -1], "Try two populations.")
    # A mean of exactly 0.8 standard deviations keeps every decision far from its threshold.
    d = rng.uniform(0.2, 0.8) * (0.8 + zscore(rng.normal(size=400)))
    for rho, decision in ((0.02, 1), (0.3, 0), (0.95, 0)):
        se = sem(d) * np.sqrt((1 + 399 * rho) / (1 - rho))
        close(answer(d, rho), [se, decision], "Try many populations, and other correlations.")
