import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

WITHOUT = {"largest_gap": [ef.tfr]}

NAN = np.nan
KENYA = datasets.un_fertility("Kenya")


def table_of(*columns):
    """Invented rates from the year 2000, with a list for each age."""
    table = pd.DataFrame({20 + 5 * i: column for i, column in enumerate(columns)}, dtype=float)
    return table.set_axis(table.index + 2000)


@pytest.mark.task("largest_gap", points=1)
def test_planted_gaps(answer, rng):
    for year, gap in ((1975, 0.08), (rng.integers(1960, 2000), -rng.uniform(0.03, 0.1))):
        published = ef.tfr(KENYA).loc[1960:2011].copy()
        published[year] /= 1 + gap
        published[2000] /= 1.01
        mistakes = {
            "Keep the gap's sign.": [year, abs(gap)],
            "A negative gap can be the largest in size.": [2000, 0.01],
            "Divide your TFR by the published one, not the reverse.": [year, 1 / (1 + gap) - 1],
            "Return the gap as a share, not in per cent.": [year, 100 * gap],
        }
        given = answer(KENYA.table, KENYA.widths, published)
        close(given, [year, gap], "Sum rate × width, and match the two TFRs by year.", mistakes)


@pytest.mark.task("largest_gap", points=1)
def test_a_missing_rate(answer, rng):
    table, published = table_of([0.2, NAN, 0.2], [0.2, 0.2, 0.3]), table_of([2, 2, 2])[20]
    widths = pd.Series(5, table.columns)
    mistakes = {"A missing rate is not zero. Leave that year out.": [2001, -0.5]}
    close(answer(table, widths, published), [2002, 0.25], "Try a year with a NaN.", mistakes)
    factor = rng.uniform(1.5, 3)
    close(
        answer(table, widths, factor * published), [2000, 1 / factor - 1], "Try a year with a NaN."
    )


@pytest.mark.task("break_scores", points=2)
def test_a_step_in_a_steady_decline(answer, rng):
    for step in (0.1, -rng.uniform(0.02, 0.2)):
        path = np.exp(-0.02 * np.arange(8) + step * (np.arange(8) >= 4))
        right = step * np.array([NAN, NAN, 0, -0.5, 1, -0.5, 0, NAN])
        mistakes = {
            "Use natural logarithms.": right / np.log(10),
            "This is the change d. Compare it with its neighbours.": np.diff(
                np.log(path), prepend=NAN
            ),
            "Return a score for every year, with NaN where it is unknown.": right[2:-1],
        }
        given = answer(table_of(0.1 * path, 0.2 * path, 0.05 * path))
        close(given, right, "A year's change is from the year before to that year.", mistakes)


@pytest.mark.task("break_scores", points=1)
def test_a_slip_and_a_zero(answer, rng):
    flat, calm = [0.1] * 6, [NAN, NAN, 0, 0, 0, NAN]
    slip = table_of(flat, flat, [0.1, 0.1, 0.1, 0.01, 0.1, 0.1])
    close(answer(slip), calm, "A slip at one age of three is no break. Take the median over ages.")
    jump = rng.uniform(1.5, 2.5)
    zero = table_of([0.1] * 3 + [0.1 * jump] * 3, [0.1, 0.1, 0.1, 0, 0.1, 0.1])
    right = np.log(jump) * np.array([NAN, NAN, -0.5, 1, -0.5, NAN])
    close(answer(zero), right, "Leave out an age whose rate is zero in either year.")


@pytest.mark.task("fill_over_time", points=1)
def test_short_runs(answer, rng):
    table = table_of([0.1, NAN, NAN, 0.4], [0, 0.2, NAN, 0])
    right = table_of([0.1, 0.2, 0.3, 0.4], [0, 0.2, 0.1, 0])
    close(answer(table, 2), right, "Draw straight lines down each age, and keep the zeros.")
    factors = rng.uniform(0.3, 0.9, 2)
    close(answer(table * factors, 3), right * factors, "A run may be shorter than `longest`.")


@pytest.mark.task("fill_over_time", points=2)
def test_long_runs_and_the_ends(answer, rng):
    table = table_of([0.1, NAN, NAN, 0.4, NAN, 0.2], [0.1] * 6)
    right = table_of([0.1, NAN, NAN, 0.4, 0.3, 0.2], [0.1] * 6)
    mistakes = {
        "You fill part of a long run. Leave all of it missing.": table.interpolate(limit=1),
        "You fill runs of any length. Count their years.": table.interpolate(),
    }
    hint = "Fill the runs of up to `longest` years, only."
    close(answer(table, 1), right, hint, mistakes)
    factors = rng.uniform(0.3, 0.9, 2)
    close(answer(table * factors, 1), right * factors, hint)
    ends = table_of([NAN, 0.1, 0.2, NAN], [0.1] * 4)
    close(answer(ends, 2), ends, "A run at the start or the end has no rate on one side.")


WALKS = {"naive": ef.RandomWalk(), "drift": ef.RandomWalk(drift=True)}


def scores(y, first_origin, criterion, **options):
    """Each walk's score on a TFR, one to three years ahead."""
    tests = {name: ef.backtest(m, y, first_origin, 3, **options) for name, m in WALKS.items()}
    return pd.Series({name: test.overall[criterion] for name, test in tests.items()})


@pytest.mark.task("choose_and_test", points=3)
def test_two_walks(answer, rng):
    # In the first case the walk that wins the validation loses the test.
    for last, n, criterion in ((1972, 6, "mafe"), (2000, 4, "interval_score")):
        # A constant factor changes the scores, but not the winner.
        rates = ef.Rates(KENYA.table.loc[:last] * rng.uniform(0.7, 1))
        y, cut = ef.tfr(rates), last - n
        validation, test = scores(y.loc[:cut], cut - n, criterion), scores(y, cut, criterion)
        best, given = validation.idxmin(), answer(WALKS, rates, n, 3, criterion)
        assert isinstance(given, tuple | list | np.ndarray | pd.Series) and len(given) == 3, (
            "Return three things: a name and two scores."
        )
        name, *numbers = given
        assert name == best, "Return the name that scores lowest on the validation years alone."
        right = [validation[best], test[best]]
        stopped, whole = (scores(y, cut - n, criterion, last_origin=o) for o in (cut - 1, None))
        leak = "Your validation scores some test years."
        mistakes = {
            "Return the validation score before the test score.": right[::-1],
            f"{leak} Stopping the origins is not enough.": [stopped[best], test[best]],
            f"{leak} Cut the data at the end of the period.": [whole[best], test[best]],
        }
        hint = "Score the TFR by `criterion`, from the year before each period."
        close(numbers, right, hint, mistakes)


@pytest.mark.task("stretch_needed", points=2)
def test_symmetric_intervals(answer, rng):
    median, errors = np.arange(7.0), np.array([0.2, -3, 1, -0.4, 5, 0.6, -2])
    # Binary fractions, so that rounding cannot put the deciding outcome beyond its limit.
    drawn = errors * rng.integers(800, 2500) / 2048
    cases = ((errors, 1, 80, 3), (errors, 4, 60, 0.5), (drawn, 0.5, 70, -2 * drawn[-1]))
    for errors, half, level, right in cases:
        sizes = np.abs(errors) / half
        mistakes = {
            "Do not interpolate between two outcomes.": np.percentile(sizes, level),
            "This covers too few. Round the number of outcomes up.": sizes[sizes < right].max(),
        }
        given = answer(median + errors, median, median - half, median + half, level)
        close(given, right, "Find the factor that just reaches each outcome.", mistakes, rel=1e-3)
    zero, errors = np.zeros(200), rng.permutation(np.arange(1, 201)) / 50
    mistakes = {"Exactly `level` per cent is enough. You cover one outcome more.": 3.02}
    given = answer(errors, zero, zero - 1, zero + 1, 75)
    close(given, 3, "Count how many outcomes make `level` per cent.", mistakes, rel=1e-3)


@pytest.mark.task("stretch_needed", points=1)
def test_lopsided_intervals(answer, rng):
    median = np.full(3, 10.0)
    drawn = rng.uniform(2, 6)
    for observed, right in (([11, 18, 9], 2), ([7, 14, 10], 3), ([10 - drawn, 14, 11], drawn)):
        given = answer(np.array(observed, float), median, median - 1, median + 4, 100)
        close(given, right, "Measure each outcome against the limit on its own side.", rel=1e-3)
