import numpy as np
import pytest
from scipy.stats import norm

from edufert.grading import close


@pytest.mark.task("variant_chance", points=1)
def test_the_extreme_correlations(answer, rng):
    hint = "Try one period, rho = 1 and rho = 0."
    close(answer(np.array([3.0]), 0.4), 0.8, hint, rel=1e-3)
    close(answer(np.array([1.0, 5, 2]), 1.0), 0.8, hint, rel=1e-3)
    # Four independent periods: the variants are 2 × 1.2816 standard deviations away.
    close(answer(np.full(4, 2.0), 0.0), 0.98963, hint, rel=1e-3)
    sds = rng.uniform(1, 9, 2)
    right = 1 - 2 * norm.sf(norm.isf(0.1) * sds.sum() / np.hypot(*sds))
    close(answer(sds, 0.0), right, hint, rel=1e-3)


@pytest.mark.task("old_age_interval", points=1)
def test_futures_that_differ_only_in_size(answer, rng):
    people = np.linspace(1, 2, 50)[:, None, None] * np.array([[9.0, 30, 12], [9, 20, 8]])
    factor = rng.uniform(0.5, 1.5)
    given = answer(people * [1, 1, factor], np.array([0, 15, 70]), 70, 95)
    close(given, [0.4 * factor] * 2, "Try paths that all have the same ratio.")


@pytest.mark.task("uncertainty_shares", points=1)
def test_other_names_and_a_certain_input(answer, rng):
    def model(inputs):
        return float(inputs["a"] + 2 * inputs["b"] * inputs["c"] + 0 * inputs["d"])

    steps = np.array([-1.0, 0, 1])
    c = rng.uniform(0.5, 2)
    given = answer(model, {"a": steps, "b": steps + 5, "c": np.full(3, c), "d": 9 * steps})
    hint = "Try four inputs, of which one is certain and one has no effect."
    variances = np.array([1, 4 * c**2, 0, 0])
    close([given[name] for name in "abcd"], variances / variances.sum(), hint)


@pytest.mark.task("chance_of_peak", points=1)
def test_four_paths(answer, rng):
    totals = np.array([[9.0, 8, 7, 6], [5, 4, 6, 5], [1, 2, 3, 4], [3, 7, 2, 6]])
    years = np.array([2020, 2030, 2040, 2050])
    copies = rng.integers(1, 20, 4)
    for by, peaked in ((2019, []), (2020, [0]), (2037, [0, 3]), (2100, [0, 1, 3])):
        given = answer(totals.repeat(copies, axis=0), years, by)
        right = copies[peaked].sum() / copies.sum()
        close(given, right, "Try a year between the columns, or beyond them.")


@pytest.mark.task("places_to_build", points=1)
def test_a_wave_of_pupils(answer, rng):
    # Only the scale is drawn: it leaves a plan's excess cost, in per cent, as it is.
    wave = rng.uniform(1, 2) * np.array([400, 900, 500, 300])
    pupils = wave * np.random.default_rng(5).lognormal(0, 0.1, (250, 4))
    for short, empty in ((9, 1), (1, 1)):

        def cost(places, short=short, empty=empty):
            return np.maximum(short * (pupils - places), empty * (places - pupils)).mean()

        lowest = min(cost(places) for places in pupils.ravel())
        given = answer(pupils.copy(), short, empty)
        assert cost(given) <= 1.002 * lowest, "Try one year that is much busier than the others."
