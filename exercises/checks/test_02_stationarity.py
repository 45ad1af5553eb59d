import numpy as np
import pytest
from scipy.stats import linregress

import edufert as ef
from edufert import datasets
from edufert.grading import close
from edufert.series.unit_roots import count_differences

WITHOUT = {
    "dickey_fuller": [ef.adf, "statsmodels", "scipy.stats"],
    "number_of_differences": [ef.ndiffs, count_differences, ef.ARIMA, "pmdarima"],
}

COUNTRIES = "AUS AUT BEL CAN DNK ESP FIN FRA GBR ITA JPN NLD NOR SWE USA".split()


def tfr(country, first=1960):
    return datasets.world_bank_tfr(country).loc[first:].to_numpy()


def perturbed(y, rng):
    return y * rng.uniform(0.98, 1.02, len(y))


@pytest.mark.task("difference", points=2)
def test_orders_and_lags(answer, rng):
    y = np.array([1.0, 4, 9, 7, 12, 20, 18])
    mistakes = {
        "Subtract the earlier value from the later one.": [-3, -5, 2, -5, -8, 2],
        "Leave out the missing values at the start.": [np.nan, 3, 5, -2, 5, 8, -2],
    }
    close(answer(y, 1, 1), [3, 5, -2, 5, 8, -2], "Begin with one ordinary difference.", mistakes)
    mistakes = {"This is one difference at lag 2. Difference twice instead.": [8, 3, 3, 13, 6]}
    close(answer(y, 2, 1), [2, -7, 7, 3, -10], "Difference the differences.", mistakes)
    mistakes = {"This is the third difference, not one at lag 3.": np.diff(y, 3)}
    close(answer(y, 1, 3), [6, 8, 11, 11], "Subtract the value m steps earlier.", mistakes)
    y, m = perturbed(tfr("Italy"), rng), int(rng.integers(2, 6))
    close(answer(y, 1, m), y[m:] - y[:-m], "Subtract the value m steps earlier.")


@pytest.mark.task("undo_differences", points=1)
def test_one_difference_undone(answer, rng):
    for y in (np.array([5.0, 3, 4, 7, 9, 8, 2, 6]), perturbed(tfr("Italy"), rng)):
        future = np.diff(y)[-4:]
        mistakes = {
            "The changes accumulate: each adds to the level before it.": y[-5] + future,
            "Start from the last observed level.": y[-4:] - y[-5],
            "Return the future levels only, without the last observed one.": y[-5:],
        }
        close(answer(y[:-4], future, 1), y[-4:], "Add the changes to the last level.", mistakes)


@pytest.mark.task("undo_differences", points=2)
def test_two_differences_undone(answer, rng):
    for y in (np.array([5.0, 3, 4, 7, 9, 8, 2, 6]), perturbed(tfr("Italy"), rng)):
        flat = y[-4:] - np.arange(1, 5) * (y[-5] - y[-6])
        mistakes = {"The future changes start from the last observed change, not from 0.": flat}
        hint = "For d = 2, recover the future changes first, and then the levels."
        close(answer(y[:-4], np.diff(y, 2)[-4:], 2), y[-4:], hint, mistakes)


@pytest.mark.task("dickey_fuller", points=3)
def test_the_statistic(answer, rng):
    for y in (np.array([1.0, 3, 2, 5, 4, 4, 7, 3]), perturbed(tfr("Sweden"), rng)):
        ratio, n = ef.adf(y, 0).statistic, len(y) - 1
        line, late = linregress(y[:-1], np.diff(y)), linregress(y[1:], np.diff(y))
        mistakes = {
            "This is the slope. Divide it by its standard error.": line.slope,
            "Pair each change with the level before it, not after.": late.slope / late.stderr,
            "Regress the change, not the new level.": (line.slope + 1) / line.stderr,
            "Two coefficients were fitted: divide by n − 2.": ratio * np.sqrt(n / (n - 2)),
            "Divide by n − 2, where n counts the changes.": ratio * np.sqrt((n - 1) / (n - 2)),
        }
        close(answer(y), ratio, "Check the regression. Does it have a constant?", mistakes)


def drawn_verdicts(rng):
    """Cases with three different verdicts, none of them a close call."""
    names = [["cannot tell", "not stationary"], ["stationary", "conflict"]]
    cases = {}
    while len(cases) < 3:
        country = str(rng.choice(COUNTRIES))
        first, lags = int(rng.integers(1960, 1986)), int(rng.integers(5))
        y = datasets.world_bank_tfr(country).loc[first:]
        adf, kpss = ef.adf(y, lags), ef.kpss(y, lags)
        if min(abs(adf.p_value - 0.05), abs(kpss.p_value - 0.05)) > 0.01:
            cases[names[adf.rejected][kpss.rejected]] = (country, first, lags)
    return cases


@pytest.mark.task("verdict", points=2)
def test_all_four_results(answer, rng):
    names = ["stationary", "not stationary", "conflict", "cannot tell"]
    cases = [("Sweden", 1960, 4), ("Japan", 1960, 1), ("Sweden", 1960, 3), ("Sweden", 1975, 0)]
    given = [answer(*case) for case in cases]
    assert all(isinstance(name, str) and name in names for name in given), (
        "Return one of the task's four strings, spelt as it is there."
    )
    mistakes = {
        "The null of KPSS is stationarity, so a rejection speaks against it.": [2, 3, 0, 1],
        "The null of ADF is a unit root, so a rejection speaks for stationarity.": [3, 2, 1, 0],
        "You have the two nulls the wrong way round.": [1, 0, 3, 2],
        "ADF rejects in favour of stationarity, and KPSS against it.": [1, 0, 2, 3],
        "Two rejections conflict. With none, the data cannot tell.": [0, 1, 3, 2],
    }
    hint = "Cut the series at `first`, and give `lags` to both tests."
    close([names.index(name) for name in given], [0, 1, 2, 3], hint, mistakes)
    for name, case in drawn_verdicts(rng).items():
        assert answer(*case) == name, hint


@pytest.mark.task("number_of_differences", points=2)
def test_none_one_and_two(answer, rng):
    series = [rng.uniform(0.5, 2) * y for y in (tfr("Sweden", 1975), tfr("Japan"), tfr("Italy"))]
    mistakes = {
        "Test the series itself before you take any difference.": [1, 1, 2],
        "Test again after each difference.": [0, 1, 1],
        "The null of KPSS is stationarity: go on while it is rejected.": [2, 0, 0],
        "Difference the series before you test it again.": [0, 2, 2],
    }
    given = [answer(y, None, 2) for y in series]
    close(given, [ef.ndiffs(y) for y in series], "Stop at the first series that passes.", mistakes)


@pytest.mark.task("number_of_differences", points=1)
def test_the_lags_the_limit_and_a_line(answer, rng):
    scale = rng.uniform(0.5, 2)
    close(answer(scale * tfr("Sweden"), 4, 2), 0, "Pass `lags` on to the test.")
    close(answer(scale * tfr("Italy"), None, 1), 1, "Never return more than `most`.")
    close(answer(np.arange(30.0), None, 2), 1, "A constant series counts as stationary.")
