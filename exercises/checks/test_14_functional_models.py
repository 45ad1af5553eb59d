import numpy as np
import pytest
from scipy.optimize import least_squares, minimize

import edufert as ef
from edufert import datasets
from edufert.grading import close

WITHOUT = {
    "penalised_curve": [ef.smooth],
    "weighted_l1_median": [ef.l1_median],
    "proposers": [ef.rapca, ef.HyndmanUllah, "statsmodels"],
    "classify_event": [ef.ARIMA],
}

KENYA, SENEGAL = map(datasets.un_fertility, ("Kenya", "Senegal"))
LOGS = np.log(KENYA.table.loc[2000].to_numpy())
WEIGHTS = np.array([0.5, 2, 4, 4, 3, 2, 1, 0.5])


def searched_curve(z, u, alpha, order):
    def terms(s):
        return np.append(np.sqrt(u) * (z - s), np.sqrt(alpha) * np.diff(s, order))

    return least_squares(terms, z, method="lm").x


@pytest.mark.task("penalised_curve", points=2)
def test_weights_penalties_and_orders(answer, rng):
    z = LOGS + rng.uniform(-0.2, 0.2, 8)
    for alpha, order in ((4.0, 2), (0.3, 1), (20.0, 3)):
        cases = {
            "Your curve ignores the weights.": (np.ones(8), alpha, order),
            "The weights multiply the squared errors: do not square them too.": (
                WEIGHTS**2,
                alpha,
                order,
            ),
            "Take differences of the given order, not always the third.": (WEIGHTS, alpha, 3),
        }
        close(
            answer(z, WEIGHTS, alpha, order),
            searched_curve(z, WEIGHTS, alpha, order),
            "Set the criterion's gradient to zero, and solve for the curve.",
            {hint: searched_curve(z, *case) for hint, case in cases.items()},
            abs=1e-4,
        )


@pytest.mark.task("penalised_curve", points=1)
def test_an_age_without_a_value(answer, rng):
    logs = LOGS + rng.uniform(-0.2, 0.2, 8)
    hint = "An age of weight zero needs a smooth value too, and zero times NaN is NaN."
    for age in (3, 6):
        z, u = logs.copy(), WEIGHTS.copy()
        z[age], u[age] = np.nan, 0
        close(answer(z, u, 2.0, 2), searched_curve(logs, u, 2.0, 2), hint, abs=1e-4)


def searched_centre(curves, p):
    return minimize(lambda a: p @ np.linalg.norm(curves - a, axis=1), curves.mean(0), tol=1e-9).x


@pytest.mark.task("weighted_l1_median", points=3)
def test_recent_years_weigh_more(answer, rng):
    for rates, decay in ((KENYA, 0.2), (SENEGAL, 0.1)):
        curves = ef.box_cox(rates.table, 0.4).to_numpy()[::4]
        p = (1 - decay) ** np.arange(len(curves))[::-1]
        shift = rng.uniform(-0.1, 0.1, 8)  # of every curve, and so of their median
        right = searched_centre(curves, p) + shift
        curves = curves + shift
        mistakes = {
            "This is the weighted mean, where the iteration starts.": np.average(curves, 0, p),
            "Your median ignores the weights p.": ef.l1_median(curves),
            "Take distances between whole curves, not medians at each age.": np.quantile(
                curves, 0.5, axis=0, weights=p, method="inverted_cdf"
            ),
        }
        hint = "Divide each weight by the distance, not its square, and repeat until it settles."
        close(answer(curves, p), right, hint, mistakes, abs=2e-4)


def rows_behind(centred, directions):
    """A winning row lies in the span of the directions found up to its round."""
    rows = []
    for k in range(1, len(directions) + 1):
        left = np.linalg.norm(centred - centred @ directions[:k].T @ directions[:k], axis=1)
        left[rows] = np.inf
        rows.append(int(left.argmin()))
    return rows


def simulated_curves(seed, rng, years=20):
    """Always the same curves, so that no round comes near a tie, but in any order."""
    rates = datasets.simulate_fertility(years, noise=0.05, seed=seed)
    w = ef.box_cox(rates.table, 0.4).to_numpy()
    return rng.permutation(w - ef.l1_median(w))


@pytest.mark.task("proposers", points=1)
def test_the_first_round(answer, rng):
    for seed in (5, 7, 8):
        centred = simulated_curves(seed, rng)
        right = rows_behind(centred, ef.rapca(centred, 1))
        units = centred / np.linalg.norm(centred, axis=1, keepdims=True)
        widest = (centred @ units.T).var(0).argmax()
        mistakes = {
            "Scale each proposal to length 1, and compare them by Qn, not by variance.": widest,
            "Count the positions from 0.": right[0] + 1,
        }
        hint = "Scale each proposal to length 1, and count each pair of different rows once."
        close(answer(centred, 1), right, hint, mistakes)
    centred = simulated_curves(7, rng, years=16)  # either neighbour of Qn lets another row win
    hint = "Of the m distances, Qn is the one at position (m − 1) // 4, counting from 0."
    close(answer(centred, 1), rows_behind(centred, ef.rapca(centred, 1)), hint)


@pytest.mark.task("proposers", points=2)
def test_later_rounds(answer, rng):
    for seed, K in ((1, 3), (4, 4)):
        centred = simulated_curves(seed, rng)
        right = rows_behind(centred, ef.rapca(centred, K))
        mistakes = {"Return the rows in the order in which they win.": sorted(right)}
        hint = "After each round, remove the winning direction from every row, and keep all rows."
        close(answer(centred, K), right, hint, mistakes)


@pytest.mark.task("classify_event", points=1)
def test_events_without_noise(answer, rng):
    size = rng.uniform(0.5, 2)
    for y, t0, (delta, omega) in (
        ([2, 2, 1.5, 2, 2], 2, [0, -0.5]),
        ([1, 3, 3, 3], 1, [1, 2]),
        ([2, 2, 3, 2.7, 2.49, 2.343], 2, [0.7, 1]),
    ):
        hint = "The pattern is zero before t0, where 0 ** (t - t0) is infinite. Difference it too."
        right = [delta, size * omega]
        close(answer(size * np.array(y), t0), right, hint, {"Return δ first.": right[::-1]})
    tie = "In the last year all three kinds fit equally well. Follow the task's rule for ties."
    close(answer(np.array([2.0, 2, 3]), 2), [0, 1], tie)


@pytest.mark.task("classify_event", points=2)
def test_japan_and_a_fall_that_partly_returns(answer, rng):
    japan = datasets.world_bank_tfr("Japan").to_numpy() * rng.uniform(0.5, 2)
    hint = "Regress the changes, not the levels, and without a constant."
    largest = "Choose by the residual sum of squares, not by the largest size."
    close(answer(np.array([3, 3, 2, 2.8]), 2), [0, -0.9], hint, {largest: [0.7, -1.24 / 1.09]})
    close(answer(np.array([3, 3, 2, 2.2]), 2), [0.7, -1.06 / 1.09], hint, {largest: [1, -1]})
    close(answer(japan, 6), [0, japan[6] - (japan[5] + japan[7]) / 2], hint)


def held_out(rates, decay, h):
    model = ef.HyndmanUllah(0.4, 2, ef.RandomWalk(drift=True), robust=False, decay=decay)
    origin = rates.years[-h - 1]
    rows = ef.backtest(model, rates, origin, h, last_origin=origin, n_jobs=1, progress=False)
    return rows.forecasts[["median", "observed"]].to_numpy().T


@pytest.mark.task("choose_decay", points=3)
def test_two_countries(answer, rng):
    for rates, decays, h in ((SENEGAL, [0, 0.2, 0.4], 10), (KENYA, [0.3, 0.1], 5)):
        rates = ef.Rates(rates.table * rng.uniform(0.6, 1))
        pairs = np.array([held_out(rates, decay, h) for decay in decays])
        raw, squares = (
            np.square(np.diff(x, axis=1)).sum(axis=(1, 2)) / h
            for x in (pairs, (pairs**0.4 - 1) / 0.4)
        )
        best, least = decays[squares.argmin()], squares.min()
        mistakes = {
            "These age groups are five years wide. Multiply by the widths.": [best, least],
            "Average over the years, and sum over age only.": [best, 5 * h * least],
            "Sum over age, and average over the years only.": [best, 5 * least / 8],
            "Return the decay first, and then its ISFE.": [5 * least, best],
            "Transform the rates before taking errors.": [decays[raw.argmin()], 5 * raw.min()],
        }
        hint = "Fit to all but the last h years, and compare the median with those years' rates."
        close(answer(rates, decays, h), [best, 5 * least], hint, mistakes, rel=1e-4)
