import numpy as np
import pytest
from scipy.stats import norm

import edufert as ef
from edufert import datasets
from edufert.grading import close

MODELS = [ef.ARIMA, ef.RandomWalk, "statsmodels", "pmdarima"]
WITHOUT = {"error_variances": MODELS, "bootstrap_paths": MODELS}

# With φ = 0.5, its five residuals are -3, 0, 1, 4 and 8.
Y = np.array([20, 24, 23, 22.5, 23.25, 27.625, 37.8125])
RESIDUALS = np.array([-3.0, 0, 1, 4, 8])


@pytest.mark.task("error_variances", points=2)
def test_four_models_by_hand_and_a_drawn_one(answer, rng):
    a, b = rng.uniform(0.1, 0.8, 2).tolist()
    for phi, d, theta, psi in (
        ([0.5], 0, [], [1, 0.5, 0.25, 0.125]),
        ([], 1, [-0.4], [1, 0.6, 0.6, 0.6]),
        ([0.5, -0.25], 1, [0.5], [1, 2, 2.25, 2.125]),
        ([0.5], 2, [], [1, 2.5, 4.25, 6.125]),
        ([a], 0, [b], [1, a + b, a * (a + b), a**2 * (a + b)]),
    ):
        right = 9 * np.cumsum(np.square(psi))
        mistakes = {
            "`sigma` is a standard deviation. Square it.": right / 3,
            "These are standard deviations. Return variances.": np.sqrt(right),
            "Square each psi weight before you add.": 9 * np.cumsum(psi),
            "The error at horizon h holds h shocks. Add their variances.": 9 * np.square(psi),
        }
        hint = f"Check the psi weights of an ARIMA({len(phi)},{d},{len(theta)}), from ψ₀ = 1."
        close(answer(phi, d, theta, 3.0, 4), right, hint, mistakes)


def shocks_behind(paths, phi=0.5):
    """The shocks that lead from the end of Y to these paths."""
    changes = np.diff(np.column_stack([np.tile(Y[-2:], (len(paths), 1)), paths]))
    return changes[:, 1:] - phi * changes[:, :-1]


def at_another_level(answer, rng):
    """The student's paths from Y, simulated at a drawn level. That changes no residual."""
    shift = rng.uniform(1, 50)

    def paths(phi, h, n, seed):
        given = answer(Y + shift, phi, h, n, seed)
        assert np.shape(given) == (n, h), "Return n rows, one for each path, and h future values."
        return np.asarray(given) - shift

    return paths


def among(shocks, pool):
    return np.isclose(shocks[..., None], pool, atol=1e-4).any(axis=-1).all()


@pytest.mark.task("bootstrap_paths", points=2)
def test_the_shocks_are_centred_residuals(answer, rng):
    simulate = at_another_level(answer, rng)
    paths, pool = simulate(0.5, 4, 200, 1), RESIDUALS - RESIDUALS.mean()
    shocks, changes = shocks_behind(paths), np.diff(Y)
    if not among(shocks, pool):
        mistakes = {
            "Centre the residuals, or their mean acts as a drift.": among(shocks, RESIDUALS),
            "Resample the residuals, not the changes.": among(shocks, changes - changes.mean()),
            "Start from the last observed level and change.": among(shocks[:, 2:], pool),
            "Each change keeps φ of the one before.": among(shocks_behind(paths, 0), pool),
            "Draw from the residuals, not from a normal law.": len(np.unique(shocks[:, 0])) > 100,
        }
        hint = "Centre the T − 2 residuals, run the model on the changes, and return levels."
        raise AssertionError(next((text for text, made in mistakes.items() if made), hint))
    assert among(pool, shocks.ravel()), "Some residuals are never drawn. Give each the same chance."
    hint = "Use `phi`: with φ = 0 each step is a centred change."
    shocks = shocks_behind(simulate(0.0, 2, 50, 1), 0)
    assert among(shocks, changes[1:] - changes[1:].mean()), hint


@pytest.mark.task("bootstrap_paths", points=1)
def test_the_draws_are_independent_and_follow_the_seed(answer, rng):
    simulate = at_another_level(answer, rng)
    shocks = shocks_behind(simulate(0.5, 3, 3000, 2))
    hint = "The independence of your draws can be judged once the shocks are residuals."
    assert among(shocks, [*RESIDUALS, *(RESIDUALS - RESIDUALS.mean())]), hint
    assert (shocks.std(axis=0) > 0.1).all(), "Your paths share their shocks. Each needs its own."
    related = np.corrcoef(shocks.T)[np.triu_indices(3, 1)]
    assert related.max() < 0.12, "A path's shocks are correlated. Draw a new one for every year."
    assert related.min() > -0.12, "A path's shocks avoid each other. Draw with replacement."
    first, again, other = (simulate(0.5, 3, 20, seed) for seed in (3, 3, 4))
    assert np.allclose(first, again), "The same seed must give the same paths. Use `seed`."
    assert not np.allclose(first, other), "Another seed must give other paths. Use `seed`."


@pytest.mark.task("spell_chance", points=2)
def test_spells_of_three_years_and_of_one(answer, rng):
    # An x is a year below 1.5, an o a year at 1.5, and a dot a year above it.
    rows = ["xxx...", "...xxx", ".xxxx.", "xx.xx.", "x.x.x.", ".xox..", "..x...", "......"]
    paths = np.array([[{"x": 1.4, "o": 1.5, ".": 1.9}[year] for year in row] for row in rows])
    mistakes = {
        "The years must follow each other. Start the count again after a recovery.": 5 / 8,
        "Count a spell of exactly `years` years, and one that has ended.": 1 / 8,
        "A value at the threshold is not below it.": 4 / 8,
        "A spell can lie anywhere, from the first year to the last.": 2 / 8,
        "Return a share between 0 and 1, not a count.": 3,
        "Return a share between 0 and 1, not a percentage.": 37.5,
    }
    hint = "Find each path's longest spell first, then the share of paths."
    close(answer(paths, 1.5, 3), 3 / 8, hint, mistakes)
    close(
        answer(paths + 1, 2.5, 1), 7 / 8, "With `years` = 1, any year below the threshold counts."
    )
    copies = rng.integers(1, 20, len(rows))  # only the first three rows have a spell
    drawn = rng.permutation(paths.repeat(copies, axis=0))
    close(answer(drawn, 1.5, 3), copies[:3].sum() / copies.sum(), hint)


@pytest.mark.task("miss_shares", points=3)
def test_three_countries(answer, rng):
    def shares(rows):
        return [(rows.observed < rows.lower).mean(), (rows.observed > rows.upper).mean()]

    for model, country, first, h, level in (
        (ef.RandomWalk(), "Sweden", 1980, 5, 50),
        (ef.ARIMA((1, 1, 0)), "Spain", 1970, 10, 90),
        (ef.RandomWalk(), "Norway", int(rng.integers(1980, 1996)), 2, int(rng.integers(20, 50))),
    ):
        y = rng.uniform(0.8, 1.25) * datasets.world_bank_tfr(country)
        asked, default = (
            ef.backtest(model, y, first, h, level=each, progress=False).forecasts
            for each in (level, 80)
        )
        right = shares(asked[asked.h == h])
        mistakes = {
            "Score horizon h only, not the shorter ones too.": shares(asked),
            "These are the misses of 80% intervals. Use `level`.": shares(default[default.h == h]),
            "Return the share of observations below the interval first.": right[::-1],
            "Return shares between 0 and 1, not percentages.": 100 * np.array(right),
        }
        hint = "Compare each observation with the limits made h years before it."
        close(answer(model, y, first, h, level), right, hint, mistakes)


@pytest.mark.task("paths_needed", points=2)
def test_two_levels(answer, rng):
    def unrounded(p, sd, tolerance):
        return p * (1 - p) / (norm.pdf(norm.ppf(p, scale=sd), scale=sd) * tolerance) ** 2

    # This tolerance needs a drawn number of paths, far from a whole one.
    drawn = np.sqrt(unrounded(0.2, 3.0, 1) / (rng.integers(200, 2000) + 0.3))
    for sd, level, p, tolerance in ((0.4, 90, 0.05, 0.01), (3.0, 60, 0.2, float(drawn))):
        n = unrounded(p, sd, tolerance)
        mistakes = {
            "Round up to a whole number.": n,
            "Round up: with one path fewer the error is too large.": np.floor(n),
            "Each tail gets 10% at 80%, not 20%.": np.ceil(unrounded(2 * p, sd, tolerance)),
            "The forecast's density depends on `sd`.": np.ceil(unrounded(p, 1, tolerance)),
            "This is enough for a mean. A quantile needs more.": np.ceil((sd / tolerance) ** 2),
        }
        hint = "Solve the formula for the Monte Carlo error of a quantile for n."
        close(answer(sd, level, tolerance), np.ceil(n), hint, mistakes)
