import numpy as np
import pytest
from numpy.linalg import matrix_power

import edufert as ef
from edufert.grading import close

TASKS = ("leslie", "advance", "already_born", "momentum", "migrants_needed")
WITHOUT = {task: [ef.project, ef.Leslie] for task in TASKS}

# Person-years, fertility rates, the width of the groups, and boys per girl.
GROWING = (np.array([14.0, 13, 11.5, 9, 7]), np.array([0, 0.14, 0.08, 0, 0]), 15, 1.05)
SHRINKING = (
    np.array([9.9, 9.8, 9.7, 9.5, 9.2, 8.6, 17]),
    np.array([0, 0.01, 0.06, 0.05, 0.005, 0, 0]),
    10,
    1.12,
)
# Births up to the last closed group.
LATE = (np.array([14.0, 13, 11.5, 20]), np.array([0, 0.1, 0.06, 0]), 15, 1.05)
YOUNG = np.array([900.0, 620, 400, 210, 90])
OLD = np.array([300.0, 380, 450, 520, 560, 540, 700])
# Births at few ages, so that a bulge echoes for a long time.
SLOW = (
    np.linspace(4.95, 4, 12),
    np.array([0, 0, 0, 0, 0.02, 0.08, 0.08, 0.01, 0, 0, 0, 0]),
    5,
    1.05,
)
BULGE = np.array([100.0, 120, 150, 400, 900, 800, 300, 200, 200, 180, 150, 300])


def matrix(lived, f, n, sex_ratio):
    survival = lived[1:] / lived[:-1]
    survival[-1] = lived[-1] / lived[-2:].sum()
    a = np.diag(survival, -1)
    a[-1, -1] = survival[-1]
    a[0] = lived[0] / (1 + sex_ratio) * (f + f @ a) / 2
    return a


def varied(values, rng):
    return values * rng.uniform(0.8, 1.2, len(values))


def changed(a, where, value):
    a = a.copy()
    a[where] = value
    return a


@pytest.mark.task("leslie", points=3)
def test_two_matrices(answer, rng):
    drawn = (SHRINKING[0], varied(SHRINKING[1], rng), 10, rng.uniform(1.03, 1.15))
    for lived, f, n, ratio in (GROWING, drawn, LATE):
        a = matrix(lived, f, n, ratio)
        plain = changed(a, (-1, -2), lived[-1] / lived[-2])
        both = "The last two groups both survive into the open one, with the same ratio."
        mistakes = {
            "Columns are the groups at the start, and rows those at the end.": a.T,
            "The survivors of the open group stay in it.": changed(a, (-1, -1), 0),
            both: plain,
            f"{both} Its survivors stay.": changed(plain, (-1, -1), 0),
            "Count only the girls among the births.": matrix(lived, f, n, 0),
            "Use `sex_ratio`: girls are not half of the births.": matrix(lived, f, n, 1),
            "`sex_ratio` is boys per girl.": matrix(lived, f, n, 1 / ratio),
            "Not all babies live to the end of the step.": changed(a, 0, a[0] * n / lived[0]),
            "The rates are per year, and a step has n years.": changed(a, 0, a[0] / n),
            "Only the survivors give birth at the next group's rate.": changed(
                a, 0, lived[0] / (1 + ratio) * (f + np.append(f[1:], 0)) / 2
            ),
            "A woman spends half of the step in the next age group.": changed(
                a, 0, lived[0] * f / (1 + ratio)
            ),
        }
        hint = "Try the chapter's three groups, and compare the entries one by one."
        close(answer(lived, f, n, ratio), a, hint, mistakes)


def moved(a, women, migrants, steps, first=0.5, floors=(0, 0)):
    for _ in range(steps):
        women = a @ np.maximum(women + first * migrants, floors[0])
        women = np.maximum(women + (1 - first) * migrants, floors[1])
    return women


@pytest.mark.task("advance", points=2)
def test_immigrants(answer, rng):
    for rates, women, steps in ((GROWING, YOUNG, 1), (SHRINKING, varied(OLD, rng), 4)):
        a = matrix(*rates)
        migrants = np.linspace(60, 4, len(women))
        mistakes = {
            "Half of the migrants move at the start.": moved(a, women, migrants, steps, 0),
            "Half of the migrants move at the end.": moved(a, women, migrants, steps, 1),
            "Only half of them move on each occasion.": moved(a, women, 2 * migrants, steps),
            "Repeat the step, each time from the last result.": moved(a, women, migrants, 1),
        }
        given = answer(a, women, migrants, steps)
        hint = "A matrix times a vector is `A @ women`, and not `A * women`."
        close(given, moved(a, women, migrants, steps), hint, mistakes)


@pytest.mark.task("advance", points=1)
def test_more_emigrants_than_people(answer, rng):
    given = (matrix(*GROWING), varied(YOUNG, rng), np.array([0.0, -100, -1400, 0, -20]), 2)
    mistakes = {
        "No more can leave than are there.": moved(*given, floors=(-np.inf, -np.inf)),
        "Cap the emigrants at the start of the step too.": moved(*given, floors=(-np.inf, 0)),
        "Cap the emigrants at the end of the step too.": moved(*given, floors=(0, -np.inf)),
    }
    close(answer(*given), moved(*given), "Set negative groups to zero, twice a step.", mistakes)


@pytest.mark.task("already_born", points=2)
def test_near_and_far(answer, rng):
    drawn = varied(OLD, rng)
    for rates, women, steps in ((GROWING, YOUNG, 2), (SHRINKING, drawn, 3), (SHRINKING, drawn, 7)):
        a = matrix(*rates)
        everyone = matrix_power(a, steps) @ women
        survivors = (matrix_power(changed(a, 0, 0), steps) @ women).sum()
        right = survivors / everyone.sum()
        mixed = "After many steps the open group holds both kinds of women."
        mistakes = {
            "Divide by the future total, and not by today's.": survivors / women.sum(),
            "This is the share who are not yet born.": 1 - right,
            "Return a share, not a percentage.": 100 * right,
            "Did you change the matrix itself? `B = A` is no copy, but `A.copy()` is.": 1,
            mixed: everyone[steps:].sum() / everyone.sum(),
            f"{mixed} Tell them apart.": everyone[-1] / everyone.sum(),
        }
        hint = "What would be left if nobody were born? Take the steps with `@`, in a loop."
        close(answer(a, women, steps), right, hint, mistakes)


@pytest.mark.task("momentum", points=3)
def test_a_young_and_an_old_population(answer, rng):
    drawn = varied(OLD, rng)
    cases = ((GROWING, YOUNG), (SHRINKING, drawn), (SLOW, BULGE), (LATE, YOUNG[:4]))
    for (lived, f, n, ratio), women in cases:
        a = matrix(lived, f, n, ratio)
        growth = np.abs(np.linalg.eigvals(a)).max()
        replacing = matrix(lived, f / (lived @ f / (1 + ratio)), n, ratio)
        alive = np.cumprod([1, *np.diag(a, -1)])

        def size(b, steps=500, women=women):
            return (matrix_power(b, steps) @ women).sum() / women.sum()

        mistakes = {
            "Change fertility alone, and leave survival as it is.": size(a / growth),
            "Divide by today's total.": size(replacing) * women.sum(),
            "A girl has daughters at an age only if she lives to it.": size(
                changed(a, 0, a[0] / a[0].sum())
            ),
            "Count the daughters of the last closed group too.": size(
                changed(a, 0, a[0] / (alive[:-2] @ a[0, :-2]))
            ),
        }
        hint = (
            "Divide only the top row, by the daughters in a whole life: each of its entries times "
            "the chance of reaching that group. Then take steps until the total stops changing."
        )
        close(answer(a, women), size(replacing), hint, mistakes, rel=5e-4, abs=0)


@pytest.mark.task("migrants_needed", points=2)
def test_a_shrinking_population(answer, rng):
    a, women = matrix(*SHRINKING), OLD * rng.uniform(1, 2)
    for shares, steps in (([0.1, 0.2, 0.5, 0.2, 0, 0, 0], 5), ([0, 0, 0.2, 0.2, 0.3, 0.3, 0], 8)):
        shares = np.array(shares)
        shortfall = women.sum() - (matrix_power(a, steps) @ women).sum()
        right = shortfall / moved(a, 0, shares, steps).sum()
        mistakes = {
            "Migrants have daughters, and die, like everyone else.": shortfall / steps,
            "This is the shortfall. How many must come in each step?": shortfall,
            "Return the number in one step, and not in all of them.": right * steps,
            "Half of the migrants move at the start.": shortfall
            / moved(a, 0, shares, steps, 0).sum(),
        }
        hint = "Put your number into `advance`: the total should come back to today's."
        close(answer(a, women, shares, steps), right, hint, mistakes, rel=1e-3)


@pytest.mark.task("migrants_needed", points=1)
def test_a_growing_population(answer, rng):
    women, shares = varied(YOUNG, rng), np.full(5, 0.2)
    given = answer(matrix(*GROWING), women, shares, 3)
    close(given, 0, "A population that grows by itself needs no immigrants.", abs=1e-3)
    a = matrix(*GROWING)
    a[0] /= 4
    right = (women.sum() - moved(a, women, 0, 3).sum()) / moved(a, 0, shares, 3).sum()
    hint = "With a quarter of the births, the same population does need immigrants."
    close(answer(a, women, shares, 3), right, hint, rel=1e-3)
