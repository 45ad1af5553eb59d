import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

WITHOUT = {
    "error_measures": [ef.backtest],
    "mean_interval_score": [ef.interval_score],
    "rolling_errors": [ef.backtest],
}

DRIFT = ef.RandomWalk(drift=True)
COUNTRIES = "AUS AUT BEL CAN DNK ESP FIN FRA GBR ITA JPN NLD NOR SWE USA".split()


def perturbed_tfr(country, rng):
    return datasets.world_bank_tfr(country) * rng.uniform(0.99, 1.01, 52)


def misses(y, window, h):
    """The absolute errors of a recent slope, by origin."""
    return (y + h * y.diff(window) / max(window, 1) - y.shift(-h)).abs().dropna()


@pytest.mark.task("error_measures", points=2)
def test_the_tables_of_two_backtests(answer, rng):
    for country, horizon in (("Sweden", 6), ("Japan", 3)):
        test = ef.backtest(DRIFT, perturbed_tfr(country, rng), 2000, horizon)
        table = test.forecasts.pivot(index="origin", columns="h")
        mfe, mafe, mse = test.overall[["mfe", "mafe", "mse"]]
        e = test.forecasts["median"] - test.forecasts["observed"]
        terms = pd.concat([e, e.abs(), e**2], axis=1)
        mistakes = {
            "An error is the forecast less the observation.": [-mfe, mafe, mse],
            "Short horizons count for more here. Average within each horizon first.": terms.mean(),
            "Average down the columns first, not along the rows.": (
                terms.groupby(test.forecasts["origin"]).mean().mean()
            ),
            "The MSE has no square root.": [mfe, mafe, np.sqrt(mse)],
        }
        given = answer(table["median"].fillna(2).to_numpy(), table["observed"].to_numpy())
        close(given, [mfe, mafe, mse], "Skip the unknown outcomes in each column.", mistakes)


@pytest.mark.task("mean_interval_score", points=1)
def test_outcomes_inside(answer, rng):
    hint = "An interval that holds its outcome scores its width. Return the mean score."
    lower, upper = np.array([1.0, 2]), np.array([2.0, 5])
    close(answer(lower, upper, np.array([1.2, 4]), 80), 2, hint, {"Average; do not add.": 4})
    wider = rng.uniform(0.5, 2)
    close(answer(lower, upper + wider, np.array([1.2, 4]), 95), 2 + wider, hint)


@pytest.mark.task("mean_interval_score", points=2)
def test_misses_on_both_sides(answer, rng):
    scale = rng.uniform(0.5, 2)
    lower, upper = scale * np.array([[1.6, 1.3, 1.5, 1.0], [1.8, 2.1, 1.9, 1.2]])
    observed, width = scale * np.array([1.9, 1.85, 1.2, 1.25]), np.mean(upper - lower)
    for level in (80, 95):
        penalty = ef.interval_score(lower, upper, observed, level).mean() - width
        mistakes = {
            "Your penalty is half its size: divide a miss by α/2, not by α.": width + penalty / 2,
            "Your penalty is twice its size: α is both tails together.": width + 2 * penalty,
            "α is the share outside the interval, not the level.": (
                width + penalty * (100 - level) / level
            ),
            "Turn the per cent into a share.": width + penalty / 100,
            "Every interval pays its width too.": penalty,
            "An outcome below the interval is a miss too.": width + penalty / 3,
        }
        given = answer(lower, upper, observed, level)
        close(given, width + penalty, "Measure a miss from the nearer limit.", mistakes)


@pytest.mark.task("rolling_errors", points=2)
def test_what_the_method_is_given(answer, rng):
    for first, h in ((2003, 1), (int(rng.integers(1995, 2003)), 4)):
        y, seen = datasets.world_bank_tfr("Sweden"), []

        def spy(past, h, seen=seen):
            seen.append(past.copy())
            return 0.0

        answer(y, spy, first, h)
        assert seen, "Call `method` at each origin."
        assert all(isinstance(past, pd.Series) and len(past) for past in seen), (
            "Give the method a Series of the years up to the origin."
        )
        assert all(past.equals(y.loc[: past.index[-1]]) for past in seen), (
            "Give the method every year from the first on, with its label and value unchanged."
        )
        ends = {past.index[-1] for past in seen}
        assert ends != set(range(first + 1, 2012 - h)), "Begin at `first_origin` itself."
        assert min(ends) <= first, (
            "A test year leaks into the fit: the method sees data from after its origin. "
            "A slice with `.loc` includes its end."
        )
        assert min(ends) == first, "The method must see the origin's own year too."
        assert ends >= set(range(first, 2012 - h)), "Use every origin that has an outcome."


@pytest.mark.task("rolling_errors", points=1)
def test_the_errors_of_a_drift(answer, rng):
    def drift(past, h):
        return past.iloc[-1] + h * np.diff(past).mean()

    for country, first, h in (("Italy", 2000, 3), ("Japan", 2004, 1)):
        y = perturbed_tfr(country, rng)
        rows = ef.backtest(DRIFT, y, first, h).forecasts
        rows = rows[rows["h"] == h]
        e, outcome = rows["median"] - rows["observed"], rows["observed"].to_numpy()
        leak = "A test year leaks into the fit. The method must see nothing after the origin."
        mistakes = {
            leak: [drift(y.loc[: t + 1], h) for t in rows["origin"]] - outcome,
            "An error is the forecast less the observation.": -e,
            "Keep the errors' signs.": e.abs(),
            "The last origin with an outcome is missing.": e.iloc[:-1],
        }
        hint = "Compare each forecast with the value h years after its origin."
        close(answer(y, drift, first, h), e, hint, mistakes)


@pytest.mark.task("relative_mafe", points=2)
def test_two_countries(answer, rng):
    drawn = (str(rng.choice(COUNTRIES)), int(rng.integers(2, 10)), int(rng.integers(2, 15)))
    for country, window, h in (("Sweden", 10, 5), drawn):
        y = datasets.world_bank_tfr(country)
        slope, naive = (misses(y, w, h).loc[1985:] for w in (window, 0))
        mistakes = {
            "The naive forecast belongs in the denominator.": naive.mean() / slope.mean(),
            "Divide the two means; do not average ratios.": (slope / naive).mean(),
            "This is the MAFE itself. Compare it with the naive forecast's.": slope.mean(),
            "Pass `window` on to `recent_slope`.": misses(y, 10, h).loc[1985:].mean()
            / naive.mean(),
        }
        hint = "Score both methods at horizon h alone, from the origins 1985 onwards."
        close(answer(country, window, h), slope.mean() / naive.mean(), hint, mistakes)


@pytest.mark.task("choose_and_test", points=3)
def test_choices_that_the_test_years_would_change(answer, rng):
    windows = [0, 2, 5, 20]
    for country, h, first, split in (("Japan", 5, 1980, 1996), ("Spain", 3, 1982, 2000)):
        y = rng.uniform(0.5, 2) * datasets.world_bank_tfr(country)
        table = pd.DataFrame({w: misses(y, w, h) for w in windows})
        honest, test = table.loc[first : split - h].mean(), table.loc[split:].mean()

        def result(validation, test, by=None):
            best = (validation if by is None else by).idxmin()
            return [best, validation[best], test[best]]

        leak = "Test years leak into the choice. Validate on outcomes up to `split` only"
        mistakes = {
            f"{leak}, not on origins up to it.": result(table.loc[first:split].mean(), test),
            f"{leak}, not on origins before it.": result(table.loc[first : split - 1].mean(), test),
            f"{leak}.": result(table.loc[first:].mean(), test),
            "You chose by the test MAFE. Choose by validation.": result(honest, test, by=test),
            "The first test origin is `split`.": result(honest, table.loc[split + 1 :].mean()),
        }
        hint = "Check each stage's first and last origin, and the order of your three numbers."
        close(answer(y, windows, h, first, split), result(honest, test), hint, mistakes)
