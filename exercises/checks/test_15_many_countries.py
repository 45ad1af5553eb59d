import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

COLUMNS = ["population", "origin", "h", "median", "observed"]
# Invented forecasts, whose errors are 0.1, -0.3 and 0.6 in A, and -0.2 in B.
FOUR = pd.DataFrame(
    [
        ("A", 2000, 1, 1.6, 1.5),
        ("A", 2001, 1, 1.1, 1.4),
        ("A", 2000, 2, 2.0, 1.4),
        ("B", 2000, 1, 1.8, 2.0),
    ],
    columns=COLUMNS,
)


@pytest.mark.task("study_errors", points=3)
def test_a_long_and_a_short_series(answer, rng):
    mistakes = {
        "An error is the forecast less the observed value.": [-0.025, 0.3],
        "Return the MFE first.": [0.3, 0.025],
        "One mean over all rows favours long series and short horizons.": [0.05, 0.3],
        "Average over each population's horizons before the populations.": [0.225, 0.4],
        "Within a population, every horizon counts equally.": [-1 / 30, 4 / 15],
        "Take absolute values before any mean.": [0.025, 0.275],
    }
    hint = "Average over origins, then horizons, then populations."
    close(answer(FOUR), [0.025, 0.3], hint, mistakes)
    scale = rng.uniform(0.5, 2)
    scaled = FOUR.assign(median=scale * FOUR["median"], observed=scale * FOUR["observed"])
    close(answer(scaled), scale * np.array([0.025, 0.3]), hint)
    close(answer(scaled.iloc[:3]), scale * np.array([0.25, 0.4]), hint)


@pytest.mark.task("head_to_head", points=1)
def test_clear_wins(answer, rng):
    mafe = np.array([[0.1, 0.2, 0.3], [0.2, 0.5, 0.4], [0.9, 0.3, 0.6]])
    wins = np.array([[0, 2, 2], [1, 0, 2], [1, 1, 0]])
    mistakes = {
        "The row's model wins when its error is the smaller one.": wins.T,
        "A model does not tie with itself: the diagonal is zero.": wins + 1.5 * np.eye(3),
    }
    close(answer(mafe), wins, "Compare two columns at a time, and count rows.", mistakes)
    close(answer(mafe[:2, 1:]), [[0, 1], [1, 0]], "Allow any number of models.")
    mafe = rng.uniform(0.05, 0.5, (rng.integers(6, 20), 4))
    wins = [[np.sum(one < other) for other in mafe.T] for one in mafe.T]
    close(answer(mafe), wins, "Allow any number of populations and models.")


@pytest.mark.task("head_to_head", points=2)
def test_ties_and_failed_fits(answer, rng):
    tied = np.array([[0.1, 0.1], [0.2, 0.3], [0.4, 0.5]])
    hint = "A tie counts one half for each side."
    close(answer(tied), [[0, 2.5], [0.5, 0]], hint)
    ties, wins, losses = rng.integers(1, 20, 3)
    many = np.repeat([[0.1, 0.1], [0.2, 0.3], [0.5, 0.4]], [ties, wins, losses], axis=0)
    close(answer(many), [[0, wins + ties / 2], [losses + ties / 2, 0]], hint)
    failed = np.array([[0.1, 0.2, np.nan], [0.3, 0.2, 0.1]])
    dropped = {"Keep a population for the pairs that were both fitted.": np.tri(3, k=-1)}
    hint = "A failed fit counts for neither side."
    close(answer(failed), [[0, 1, 0], [1, 0, 0], [1, 1, 0]], hint, dropped)


@pytest.mark.task("share_out", points=2)
def test_sums_and_proportions(answer, rng):
    parts, total = np.array([[0.06, 0.04, 0.01], [0.02, 0.06, 0.03]]), np.array([0.04, 0.2, 0.04])
    mistakes = {
        "This matches the TFR only. Each age needs its own factor.": parts * 0.28 / 0.22,
        "Share the gap in proportion, not equally.": parts + (total - parts.sum(axis=0)) / 2,
    }
    hint = "At each age, keep the orders' proportions and match the total."
    close(answer(parts, total), [[0.03, 0.08, 0.01], [0.01, 0.12, 0.03]], hint, mistakes)
    close(answer(parts, parts.sum(axis=0)), parts, "Rates that add up should stay as they are.")
    right = rng.uniform(0.01, 0.1, (3, 5))
    close(answer(right * rng.uniform(0.5, 2, 5), right.sum(axis=0)), right, hint)


@pytest.mark.task("share_out", points=1)
def test_an_age_with_nothing_but_zeros(answer, rng):
    parts, total = np.array([[0.05, 0.01, 0], [0.01, 0.01, 0]]), np.array([0.06, 0.04, 0.004])
    last = ((0.003, 0.001), (0.002, 0.002), (0, 0))
    right, equal, lost = ([[0.05, 0.02, a], [0.01, 0.02, b]] for a, b in last)
    mistakes = {
        "Where all orders are zero, use their sums over age, not equal shares.": equal,
        "Where all orders are zero, the total must still be shared out.": lost,
    }
    hint = "Look at the age at which all orders of `parts` are zero."
    factors = rng.uniform(0.5, 2, 3)
    with np.errstate(all="ignore"):
        close(answer(parts, total), right, hint, mistakes)
        close(answer(parts, factors * total), factors * right, hint)


def _mafe(model, y, first, last, horizon):
    return ef.backtest(model, y, first, horizon, last_origin=last).overall["mafe"]


@pytest.mark.task("log_ratios", points=3)
def test_three_countries(answer, rng):
    populations = {code: datasets.world_bank_tfr(code) for code in ("SWE", "AUT", "JPN")}
    populations = {code: y * rng.uniform(0.99, 1.01, len(y)) for code, y in populations.items()}
    for lam, origins, horizon in ((None, (1975, 1977), 6), (0, (2004, 2007), 5)):
        model = ef.RandomWalk(drift=True, lam=lam)
        own, naive = (
            np.array([_mafe(one, y, *origins, horizon) for y in populations.values()])
            for one in (model, ef.RandomWalk())
        )
        right = np.log(own / naive)
        mistakes = {
            "Keep the order of the dictionary: pandas has sorted the names.": right[[1, 2, 0]],
            "The model's MAFE goes on top, the naive forecast's below.": -right,
            "These are the ratios. Take their logarithms.": own / naive,
            "Use the natural logarithm.": right / np.log(10),
        }
        hint = "Stop at the last origin, and average over origins and then over horizons."
        close(answer(model, populations, origins, horizon), right, hint, mistakes)


@pytest.mark.task("verdict", points=2)
def test_the_standard_error(answer, rng):
    d = np.array([0.9, 0.1, 0.1, 0.1])  # s = 0.4
    mistakes = {"Use the sample variance: NumPy needs `ddof=1`.": 0.03**0.5}
    hint = "With ρ = 0, the first number is the usual standard error of a mean."
    close(np.ravel(answer(d, 0.0))[0], 0.2, hint, mistakes)
    mistakes = {
        "You treat the populations as independent. Use ρ.": 0.2,
        "s² misses the shared shock, so it is too small for σ². Correct it.": 0.1**0.5,
    }
    hint = "Estimate σ² from the second equation, and put it into the first."
    close(np.ravel(answer(d, 0.5))[0], 0.2**0.5, hint, mistakes)
    d, rho = rng.normal(0, 0.3, rng.integers(5, 30)), rng.uniform(0.1, 0.8)
    variance = d.var(ddof=1) / (1 - rho) * (1 + (len(d) - 1) * rho) / len(d)
    close(np.ravel(answer(d, rho))[0], np.sqrt(variance), hint)


@pytest.mark.task("verdict", points=1)
def test_the_decision(answer, rng):
    noise = np.array([0.6, -0.2, -0.2, -0.2])
    cases = ((0.5, 0.0), (-0.5, 0.0), (0.3, 0.0), (0.5, 0.5), (-1.0, 0.5))
    given = [np.ravel(answer(mean + noise, rho))[-1] for mean, rho in cases]
    mistakes = {
        "A negative log ratio favours the model: that is −1.": [-1, 1, 0, 0, 1],
        "The threshold is two standard errors, not one.": [1, -1, 1, 1, -1],
    }
    hint = "Compare the mean with two standard errors."
    close(given, [1, -1, 0, 0, -1], hint, mistakes)
    for distance in rng.permutation([-2.6, -2.1, -1.9, -0.5, 0.5, 1.9, 2.1, 2.6]):
        d = rng.uniform(0.2, 2) * (0.2 * distance + noise)  # so many standard errors from zero
        right = np.sign(distance) if abs(distance) > 2 else 0
        close(np.ravel(answer(d, 0.0))[-1], right, hint)
