import numpy as np
import pytest

from edufert.grading import close

# Each girl has one daughter at the second age, where everyone arrives. Half survive from there on.
STILL = np.array([[0, 1.0, 0], [1, 0, 0], [0, 0.5, 0.5]])


@pytest.mark.task("leslie", points=1)
def test_three_groups(answer, rng):
    scale = rng.uniform(0.3, 1)
    given = answer(np.array([20.0, 10, 30]), np.array([0, 0.3 * scale, 0]), 25, 2)
    right = [[0.5 * scale, scale, 0], [0.5, 0, 0], [0, 0.75, 0.75]]
    close(given, right, "Try three groups, and another sex ratio.")


@pytest.mark.task("advance", points=1)
def test_no_steps_and_an_emptied_group(answer, rng):
    hint = "Try no steps at all, and a group that everyone leaves."
    migrants = np.array([4.0, -100, 0])
    women = np.array([10, 20, rng.uniform(4, 40)])
    close(answer(STILL, women, migrants, 0), women, hint)
    close(answer(STILL, women, migrants, 1), [2, 0, women[2] / 2], hint)


@pytest.mark.task("already_born", points=1)
def test_today_and_beyond_the_open_age(answer, rng):
    hint = "Try no steps at all, and more steps than there are groups."
    close(answer(STILL, np.array([8.0, 8, 8]), 0), 1, hint)
    # Four steps leave 1.5 of the younger women and 1/16 of the old, beside 22 born later.
    old = rng.uniform(4, 40)
    survivors = 1.5 + old / 16
    close(answer(STILL, np.array([8, 8, old]), 4), survivors / (survivors + 22), hint)


@pytest.mark.task("momentum", points=1)
def test_stationary_and_all_young(answer, rng):
    # At replacement the top row is (0.5, 0.5, 0), and the three groups end up equal.
    hint = "Try a population that is already stationary, and one of girls alone."
    old = rng.uniform(1, 20)  # they count today, and leave nobody behind
    cases = ((3, [5.0, 5, 5], 1), (0.2, [9.0, 0, 0], 2), (0.2, [9, 0, old], 18 / (9 + old)))
    for factor, women, right in cases:
        matrix = STILL.copy()
        matrix[0] = [factor, factor, 0]
        close(answer(matrix, np.array(women)), right, hint, rel=5e-4)


@pytest.mark.task("migrants_needed", points=1)
def test_one_step(answer, rng):
    # Half die. Each old immigrant leaves 1/2 × 1/2 + 1/2 at the end of the step.
    old = rng.uniform(20, 200)
    given = answer(STILL, np.array([0, 0, old]), np.array([0, 0, 1.0]), 1)
    close(given, old / 2 / 0.75, "Try one step, with immigrants in the open group.", rel=1e-3)
