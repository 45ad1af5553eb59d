import numpy as np
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

MODELS = [ef.RandomWalk, ef.ARIMA, "statsmodels"]
WITHOUT = {"drift_medians": MODELS, "holdout_mse": MODELS}

POPULATION = datasets.us_macro()["population"].to_numpy()[2::4]
ITALY, MEXICO, KOREA, KENYA = (
    datasets.world_bank_tfr(code).to_numpy() for code in ("ITA", "MEX", "KOR", "KEN")
)


def varied(y, rng):
    """The values, each changed by up to 0.1%."""
    return y * rng.uniform(0.999, 1.001, len(y))


def walk(y, lam):
    return ef.RandomWalk(drift=True, lam=lam).fit(y)


def medians(y, lam, h):
    return walk(y, lam).forecast(h).median.to_numpy()


def mse(forecast, observed):
    return np.mean((forecast - observed) ** 2)


@pytest.mark.task("drift_medians", points=2)
def test_a_rise_and_a_fall(answer, rng):
    for y, h, lams in ((POPULATION, 40, [0, 0.5, 1]), (ITALY, 10, [0.2, 0.7])):
        y = varied(y, rng)
        right = [medians(y, lam, h)[-1] for lam in lams]
        mistakes = {
            "These are on the transformed scale. Transform them back.": [
                ef.box_cox(median, lam) for median, lam in zip(right, lams, strict=True)
            ],
            "These are means. The median needs no bias adjustment.": [
                walk(y, lam).forecast(h).mean.iloc[-1] for lam in lams
            ],
            "You forecast one step. Go h steps ahead.": [medians(y, lam, 1)[0] for lam in lams],
        }
        hint = "For each λ, the drift is the mean change of the transformed values."
        close(answer(y, h, lams), right, hint, mistakes)


@pytest.mark.task("holdout_mse", points=3)
def test_both_kinds_of_error(answer, rng):
    for y, H, lam in ((POPULATION, 10, 0.5), (ITALY, 6, 0)):
        y = varied(y, rng)
        T, w = len(y) - H, ef.box_cox(y, lam)
        honest, leaking = (
            [w[T - 1 : -1] + drift, w[T - 1] + drift * np.arange(1, H + 1)]
            for drift in (walk(y[:T], lam).drift, walk(y, lam).drift)
        )
        right, leaked = (
            np.array([mse(ef.inv_box_cox(f, lam), y[T:]) for f in both])
            for both in (honest, leaking)
        )
        updated = np.array([medians(y[:t], lam, 1)[0] for t in range(T, len(y))])
        mistakes = {
            "These are errors in w. Score in the original units.": [mse(f, w[T:]) for f in honest],
            "Your drift has seen the held-out values. Use the first T only.": leaked,
            "Keep one drift for all the one-step forecasts.": [mse(updated, y[T:]), right[1]],
            "Return the one-step MSE first.": right[::-1],
            "Return the MSE, not its square root.": np.sqrt(right),
        }
        hint = "One-step forecasts start from the value before, multi-step ones from the origin."
        close(answer(y, H, lam), right, hint, mistakes)


@pytest.mark.task("vertex_and_best", points=2)
def test_vertices_left_of_within_and_right_of_the_window(answer, rng):
    at_a, at_b = np.array([11.0, 13, 16]), np.array([10.0, 11, 12])
    # These misses are orthogonal to at_a - at_b, so they do not move the vertex.
    misses = np.array([2.0, -1, 0])
    left, within, right = rng.uniform([-2, 0.1, 2], [-1, 0.9, 3])
    for a, b, vertex, best in ((0, 1, within, within), (0, 1, right, 1), (0.2, 0.6, left, 0.2)):
        share = (vertex - a) / (b - a)
        observed = at_a + share * (at_b - at_a) + misses
        first, second = answer(a, b, at_a, at_b, observed)
        mistakes = {
            "Check the signs: an error is the forecast less the outcome.": 2 * b - vertex,
            "This is the vertex for the window from 0 to 1. Bring in a and b.": share,
            "The first number is the vertex itself, even outside the window.": best,
        }
        close(first, vertex, "Write the error as a line in λ, and minimise the MSE.", mistakes)
        close(second, best, "The second number is the parabola's lowest point from a to b.")


@pytest.mark.task("choose_and_retest", points=3)
def test_a_choice_that_fails_and_one_that_holds(answer, rng):
    for y, H, grid in ((POPULATION, 10, [0, 0.25, 0.75, 1]), (MEXICO, 8, [0.1, 0.5, 1])):
        y = varied(y, rng)
        validation, test, stale = (
            np.array([mse(medians(y[:T], lam, h)[-H:], y[T : T + h][-H:]) for lam in grid])
            for T, h in ((len(y) - 2 * H, H), (len(y) - H, H), (len(y) - 2 * H, 2 * H))
        )
        validation, test, stale = (curve / curve[-1] for curve in (validation, test, stale))
        i = validation.argmin()
        lam, then, after = answer(y, H, grid)
        mistakes = {"The test stretch has chosen your λ. Keep it out.": grid[test.argmin()]}
        close(lam, grid[i], "Choose λ on the H values before the last H.", mistakes)
        mistakes = {"Divide by the MSE of λ = 1, not the other way round.": 1 / validation[i]}
        close(then, validation[i], "The second number is the validation stretch's ratio.", mistakes)
        mistakes = {
            "Fit again, to all the values before the test stretch.": stale[i],
            "You chose λ again on the test stretch. Keep the first choice.": test.min(),
        }
        close(after, test[i], "The third number is the test stretch's ratio.", mistakes)


@pytest.mark.task("parting_horizon", points=2)
def test_early_late_and_never(answer, rng):
    series = [y * rng.uniform(0.5, 2) for y in (MEXICO, KOREA, KENYA, ITALY)]  # units do not matter
    given = [answer(y, 40) for y in series]
    mistakes = {
        "Horizons count from 1, and positions from 0.": [5, 9, 19, 0],
        "Return 0 if the median never leaves the interval.": [6, 10, 20, 1],
    }
    hint = "Compare the median at λ = 0 with the 80% limits at λ = 1, horizon by horizon."
    close(given, [6, 10, 20, 0], hint, mistakes)
    for y, first in zip(series[:3], (6, 10, 20), strict=True):
        most = first + int(rng.integers(-3, 3))
        hint = "Look at the horizons from 1 to `most`, the last one included, and at no others."
        close(answer(y, most), first if first <= most else 0, hint)
