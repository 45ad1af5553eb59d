import numpy as np
import pytest
from scipy.stats import norm

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("drift_medians", points=1)
def test_two_values_unsorted_lambdas_and_the_floor(answer, rng):
    size = rng.uniform(50, 200)
    rise, fall = size * np.array([1, 4]), np.array([9.0, 4])
    close(answer(rise, 1, [1, 0, 0.5]), size * np.array([7, 16, 9]), "Keep the order of `lams`.")
    close(answer(fall, 3, [0, 0.5, 1]), [256 / 729, 0, 0], "Try a fall that passes zero.")


@pytest.mark.task("holdout_mse", points=1)
def test_short_series_by_hand(answer, rng):
    # The roots are 1, 2, 4, 6: one-step forecasts of 9 and 25, multi-step ones of 9 and 16.
    close(answer(np.array([1.0, 4, 16, 36]), 2, 0.5), [85, 224.5], "Try a fit to two values.")
    miss = rng.uniform(1, 5)
    close(answer(np.array([1, 2, 4, 8 + miss]), 1, 0), [miss**2] * 2, "Try holding out one value.")


@pytest.mark.task("vertex_and_best", points=1)
def test_against_a_fitted_parabola(answer, rng):
    for a, b, H in ((0.25, 0.75, 1), (0, 0.4, 12), (0.5, 1, 5), (0.1, 0.9, 30)):
        at_a, observed = 20 + rng.normal(size=(2, H))
        at_b = at_a + rng.choice([-1, 1], H) * rng.uniform(0.5, 2, H)
        errors = [np.mean((f - observed) ** 2) for f in (at_a, (at_a + at_b) / 2, at_b)]
        square, slope, _ = np.polyfit([a, (a + b) / 2, b], errors, 2)
        vertex = -slope / (2 * square)
        right = [vertex, np.clip(vertex, a, b)]
        close(answer(a, b, at_a, at_b, observed), right, "Try other windows and lengths.")


@pytest.mark.task("choose_and_retest", points=1)
def test_a_grid_without_one(answer, rng):
    for code, H, grid in (("BRA", 7, [0.6, 0, 0.3]), ("IND", 1, [0.2, 0.8])):
        y = datasets.world_bank_tfr(code)
        y = y * rng.uniform(0.9999, 1.0001, len(y))
        errors = {
            lam: np.array(
                [
                    ef.backtest(model, y, origin, H, last_origin=origin).overall["mse"]
                    for origin in (2011 - 2 * H, 2011 - H)
                ]
            )
            for lam in (*grid, 1)
            for model in [ef.RandomWalk(drift=True, lam=lam)]
        }
        lam = min(grid, key=lambda lam: errors[lam][0])
        right = [lam, *errors[lam] / errors[1]]
        close(answer(y.to_numpy(), H, grid), right, "Try an unsorted grid that lacks 1.")


@pytest.mark.task("parting_horizon", points=1)
def test_the_first_and_the_last_horizon(answer, rng):
    h, hint = np.arange(1, 31), "Try a series that parts at once, at `most`, or just after it."
    for y in (
        datasets.us_macro()["population"].iloc[2::4],
        datasets.world_bank_tfr("KOR").loc[1965:],
    ):
        y, n = y.to_numpy() * rng.uniform(0.5, 2), len(y) - 1
        gap = y[-1] * (y[-1] / y[0]) ** (h / n) - y[-1] - h * (y[-1] - y[0]) / n
        first = int(h[abs(gap) > norm.ppf(0.9) * np.diff(y).std(ddof=1) * (h + h**2 / n) ** 0.5][0])
        close([answer(y, 30), answer(y, first)], [first, first], hint)
    close(answer(y, first - 1), 0, hint)
