import math
import statistics
from itertools import combinations

import numpy as np
import pandas as pd

import edufert as ef

from . import right, wrong


@right("penalised_curve")
def stacked_regression(z, u, alpha, order):
    seen, identity = u > 0, np.eye(len(z))
    rough = math.sqrt(alpha) * np.diff(identity, order, axis=0)
    design = np.vstack([identity[seen] * np.sqrt(u[seen, None]), rough])
    target = np.append(np.sqrt(u[seen]) * z[seen], np.zeros(len(rough)))
    return pd.Series(np.linalg.lstsq(design, target)[0])


@wrong("penalised_curve", "do not square them")
def squared_weights(z, u, alpha, order):
    return stacked_regression(z, u**2, alpha, order)


@wrong("penalised_curve", "zero times NaN")
def keeps_the_nan(z, u, alpha, order):
    rough = np.diff(np.eye(len(z)), order, axis=0)
    return np.linalg.inv(np.diag(u) + alpha * rough.T @ rough) @ (u * z)


@right("weighted_l1_median")
def in_a_loop(curves, p):
    centre = np.average(curves, axis=0, weights=p)
    for _ in range(500):
        distances = [max(math.dist(curve, centre), 1e-12) for curve in curves]
        centre = np.average(curves, axis=0, weights=p / distances)
    return centre.tolist()


@wrong("weighted_l1_median", "ignores the weights")
def all_years_alike(curves, p):
    return in_a_loop(curves, np.ones(len(p)))


@wrong("weighted_l1_median", "whole curves")
def age_by_age(curves, p):
    return np.quantile(curves, 0.5, axis=0, weights=p, method="inverted_cdf")


@wrong("weighted_l1_median", "without `l1_median`")
def from_the_package(curves, p):
    return ef.l1_median(curves)


def qn(values):
    distances = sorted([abs(a - b) for a, b in combinations(values, 2)])
    return distances[(len(distances) - 1) // 4]


@right("proposers")
def row_by_row(centred, K, scale=qn, remove=True):
    winners = []
    for _ in range(K):
        units = {
            i: row / math.hypot(*row)
            for i, row in enumerate(centred)
            if math.hypot(*row) >= 1e-9 and i not in winners
        }
        scales = {i: scale(centred @ unit) for i, unit in units.items()}
        winners.append(max(scales, key=scales.get))
        unit = units[winners[-1]]
        centred -= remove * np.array([(row @ unit) * unit for row in centred])
    return np.array(winners)


@wrong("proposers", "not by variance")
def largest_variance(centred, K):
    return row_by_row(centred, K, scale=np.var)


@wrong("proposers", "remove the winning direction")
def runners_up(centred, K):
    return row_by_row(centred, K, remove=False)


@wrong("proposers", "at position (m − 1) // 4")
def one_distance_too_far(centred, K):
    def quartile(values):
        distances = sorted([abs(a - b) for a, b in combinations(values, 2)])
        return distances[len(distances) // 4]

    return row_by_row(centred, K, scale=quartile)


def regressions(y, t0):
    for delta in (0, 0.7, 1):
        trace = np.diff([delta ** (t - t0) if t >= t0 else 0 for t in range(len(y))]).tolist()
        size = statistics.linear_regression(trace, np.diff(y).tolist(), proportional=True).slope
        yield delta, size, math.hypot(*trace)


@right("classify_event")
def largest_t_ratio(y, t0):
    return list(max(regressions(y, t0), key=lambda fit: abs(fit[1]) * fit[2])[:2])


@wrong("classify_event", "not by the largest size")
def largest_size(y, t0):
    return max(regressions(y, t0), key=lambda fit: (round(abs(fit[1]), 9), fit[2]))[:2]


@right("choose_decay")
def from_the_centre(rates, decays, h, widths=True, transform=True):
    past, errors = ef.Rates(rates.table.iloc[:-h]), pd.Series(0.0, decays)
    for decay in decays:
        model = ef.HyndmanUllah(0.4, 2, ef.RandomWalk(drift=True), robust=False, decay=decay)
        forecast, future = model.fit(past).forecast(h), rates.table.tail(h)
        error = forecast.centre - (future**0.4 - 1) / 0.4 if transform else forecast.median - future
        errors.loc[decay] = ((error**2).mean() * rates.widths**widths).sum()
    return np.array([errors.idxmin(), errors.min()])


@wrong("choose_decay", "five years wide")
def without_widths(rates, decays, h):
    return from_the_centre(rates, decays, h, widths=False)


@wrong("choose_decay", "Transform the rates")
def on_the_scale_of_rates(rates, decays, h):
    return from_the_centre(rates, decays, h, transform=False)
