import numpy as np
from scipy import linalg
from scipy.optimize import brentq

from . import right, wrong


@right("leslie")
def by_scipy(lived, f, n, sex_ratio):
    survival = lived[1:] / lived[:-1]
    top = lived[0] / 2 / (1 + sex_ratio) * (f + np.append(survival * f[1:], 0))
    matrix = linalg.leslie(top, survival)
    matrix[-1, -2:] = lived[-1] / (lived[-2] + lived[-1])
    return matrix.tolist()


@wrong("leslie", "only the girls")
def with_boys(lived, f, n, sex_ratio):
    return by_scipy(lived, f, n, 0)


@wrong("leslie", "stay in it")
def the_oldest_all_die(lived, f, n, sex_ratio):
    matrix = by_scipy(lived, f, n, sex_ratio)
    matrix[-1][-1] = 0
    return matrix


@right("advance")
def recursively(matrix, women, migrants, steps):
    if steps == 0:
        return women
    later = matrix.dot((women + migrants / 2).clip(0)) + migrants / 2
    return recursively(matrix, later.clip(0), migrants, steps - 1)


@wrong("advance", "at the start of the step too")
def capped_once(matrix, women, migrants, steps):
    for _ in range(steps):
        women = (matrix @ (women + migrants / 2) + migrants / 2).clip(0)
    return women


@wrong("advance", "No more can leave")
def uncapped(matrix, women, migrants, steps):
    for _ in range(steps):
        women += migrants / 2
        women = matrix @ women + migrants / 2
    return women


@right("already_born")
def emptying_the_first_group(matrix, women, steps):
    survivors = women
    for _ in range(steps):
        women = matrix @ women
        survivors = np.append(0, matrix[1:] @ survivors)
    return sum(survivors) / sum(women)


@wrong("already_born", "both kinds")
def by_age(matrix, women, steps):
    later = np.linalg.matrix_power(matrix, steps) @ women
    return later[steps:].sum() / later.sum()


@right("momentum")
def by_a_search(matrix, women):
    def scaled(factor):
        return np.vstack([factor * matrix[0], matrix[1:]])

    factor = brentq(lambda k: np.abs(np.linalg.eigvals(scaled(k))).max() - 1, 0.01, 100)
    return recursively(scaled(factor), women, 0 * women, 200).sum() / women.sum()


@wrong("momentum", "leave survival")
def scaling_everything(matrix, women):
    growth = np.abs(np.linalg.eigvals(matrix)).max()
    return recursively(matrix / growth, women, 0 * women, 200).sum() / women.sum()


@right("migrants_needed")
def by_a_root(matrix, women, shares, steps):
    def surplus(number):
        return recursively(matrix, women, number * shares, steps).sum() - women.sum()

    return 0 if surplus(0) >= 0 else brentq(surplus, 0, 10 * women.sum())


@wrong("migrants_needed", "have daughters")
def sharing_out_the_shortfall(matrix, women, shares, steps):
    return max(women.sum() - recursively(matrix, women, 0 * women, steps).sum(), 0) / steps


@wrong("momentum", "stops changing")
def stopping_too_soon(matrix, women):
    daughters = matrix[0] @ np.cumprod(np.append(1, np.diag(matrix, -1)))
    replacing = np.vstack([matrix[0] / daughters, matrix[1:]])
    return recursively(replacing, women, 0 * women, 30).sum() / women.sum()


@wrong("momentum", "last closed group")
def stops_a_group_early(a, women):
    daughters = sum(a[0, i] * np.diag(a, -1)[:i].prod() for i in range(len(women) - 2))
    a[0] /= daughters
    return (np.linalg.matrix_power(a, 500) @ women).sum() / women.sum()
