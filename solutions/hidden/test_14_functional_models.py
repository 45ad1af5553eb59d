import numpy as np
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close


@pytest.mark.task("penalised_curve", points=1)
def test_a_parabola_with_missing_ends_and_two_ages(answer, rng):
    parabola = -((np.arange(12.0) - rng.uniform(4, 7)) ** 2) / 10
    z, u = parabola.copy(), np.linspace(1, 3, 12)
    z[[0, 10, 11]], u[[0, 10, 11]] = [-np.inf, np.nan, -np.inf], 0
    hint = "Try a parabola with order 3, and -inf at ages of weight zero."
    close(answer(z, u, 50.0, 3), parabola, hint, abs=1e-4)
    close(answer(np.array([0.0, 3]), np.ones(2), 1.0, 1), [1, 2], "Try two ages.", abs=1e-4)


@pytest.mark.task("weighted_l1_median", points=1)
def test_whole_weights_and_a_majority(answer, rng):
    curves = np.random.default_rng(14).normal(size=(9, 5)) + rng.uniform(-1, 1, 5)
    counts = np.array([2, 0, 1, 3, 1, 0, 2, 1, 2])
    repeated = ef.l1_median(curves.repeat(counts, axis=0))
    close(answer(curves, 10.0 * counts), repeated, "Try large and zero weights.", abs=2e-4)
    for p in (np.array([20.0, *[1] * 8]), np.eye(9)[0]):
        close(answer(curves, p), curves[0], "Try one year with most of the weight.", abs=2e-4)


@pytest.mark.task("proposers", points=1)
def test_a_row_of_zeros_and_a_wild_one(answer, rng):
    centred = np.random.default_rng(14).normal(size=(15, 8))
    centred[0], centred[5] = 0, 30 * centred[5]
    centred = rng.permutation(centred)
    rest, rows = centred.copy(), []
    for direction in ef.rapca(centred, 5):
        before = np.linalg.norm(rest, axis=1)
        rest -= np.outer(rest @ direction, direction)
        rows.append(np.argmax((before > 1e-9) & (np.linalg.norm(rest, axis=1) < 1e-9)))
    close(answer(centred, 5), rows, "Try a row of zeros: it counts, but proposes nothing.")
    close(answer(centred[::-1], 2), [14 - row for row in rows[:2]], "Try the rows in reverse.")


@pytest.mark.task("classify_event", points=1)
def test_the_last_year_and_a_long_tail(answer, rng):
    romania = datasets.world_bank_tfr("Romania").to_numpy() * rng.uniform(0.5, 2)
    jump = romania[7] - romania[6]
    close(answer(romania[:8], 7), [0, jump], "Try an event in the last year.")
    close(answer(romania[:9], 7), [1, jump], "Try an event in the last year but one.")
    trace = np.append(1, -0.3 * 0.7 ** np.arange(len(romania) - 8))
    size = np.linalg.lstsq(trace[:, None], np.diff(romania)[6:])[0][0]
    close(answer(romania, 7), [0.7, size], "Follow a temporary change to the end of the series.")


@pytest.mark.task("choose_decay", points=1)
def test_single_ages_and_one_year(answer, rng):
    rates = datasets.simulate_fertility(years=25, seed=14)
    rates = ef.Rates(rates.table * rng.uniform(0.6, 1))
    for decays, h in (([0.3, 0, 0.1], 1), ([0.2], 4)):
        past, observed = rates.select(years=(1, 25 - h)), ef.box_cox(rates.table.tail(h), 0.4)
        isfe = []
        for decay in decays:
            model = ef.HyndmanUllah(0.4, 2, ef.RandomWalk(drift=True), robust=False, decay=decay)
            errors = ef.box_cox(model.fit(past).forecast(h).median, 0.4) - observed
            isfe.append(np.square(errors.to_numpy()).sum() / h)
        right = [decays[np.argmin(isfe)], min(isfe)]
        close(answer(rates, decays, h), right, "Try single ages, one year or one decay.", rel=1e-4)
