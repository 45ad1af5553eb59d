import numpy as np
import pandas as pd

import edufert as ef

from . import right, wrong


@right("largest_gap")
def year_by_year(table, widths, published):
    gaps = {
        year: float(row @ widths) / published[year] - 1
        for year, row in table.dropna().iterrows()
        if year in published.dropna().index
    }
    return list(max(gaps.items(), key=lambda item: abs(item[1])))


@wrong("largest_gap", "not zero")
def missing_as_zero(table, widths, published):
    return year_by_year(table.fillna(0), widths, published)


@wrong("largest_gap", "sign")
def unsigned(table, widths, published):
    return np.abs(year_by_year(table, widths, published))


@wrong("largest_gap", "without `tfr`")
def from_the_package(table, widths, published):
    gaps = ef.tfr(ef.Rates(table, widths=widths)) / published - 1
    return gaps.abs().idxmax(), gaps[gaps.abs().idxmax()]


@right("break_scores")
def with_loops(table, centre=np.median):
    rows, d = table.to_numpy(), [np.nan]
    for t in range(1, len(rows)):
        usable = (rows[t] > 0) & (rows[t - 1] > 0)
        d.append(centre(np.log(rows[t, usable] / rows[t - 1, usable])) if usable.any() else np.nan)
    return [np.nan, *np.convolve(d, [-0.5, 1, -0.5], "valid"), np.nan]


@wrong("break_scores", "median")
def mean_over_ages(table):
    return with_loops(table, np.mean)


@wrong("break_scores", "zero in either year")
def zeros_made_small(table):
    return with_loops(table + 1e-12)


@right("fill_over_time")
def by_run_length(table, longest):
    lengths = table.apply(lambda y: y.isna().groupby(y.notna().cumsum()).transform("sum"))
    lines = table.interpolate(limit_area="inside")
    return table.fillna(lines.where(lengths <= longest)).to_numpy()


@wrong("fill_over_time", "part of a long run")
def with_a_limit(table, longest):
    return table.interpolate(limit=longest, limit_area="inside")


@wrong("fill_over_time", "no rate on one side")
def carried_forward(table, longest):
    filled = pd.DataFrame(by_run_length(table, longest))
    return filled.fillna(filled.ffill(limit_area="outside"))


def compared(models, rates, origin, horizon, criterion, **options):
    test = ef.compare(models, rates, origin, horizon, measures={"TFR": ef.tfr}, **options)
    return test.overall.loc["TFR", criterion]


@right("choose_and_test")
def with_compare(models, rates, n, horizon, criterion):
    cut = rates.years[-n - 1]
    validation = compared(models, rates.select((None, cut)), cut - n, horizon, criterion)
    best = validation.idxmin()
    return [best, validation[best], compared(models, rates, cut, horizon, criterion)[best]]


@wrong("choose_and_test", "validation years alone")
def chosen_on_the_test(models, rates, n, horizon, criterion):
    test = compared(models, rates, rates.years[-n - 1], horizon, criterion)
    return test.idxmin(), test.min(), test.min()


@wrong("choose_and_test", "scores some test years")
def origins_stopped_but_data_not_cut(models, rates, n, horizon, criterion):
    cut = rates.years[-n - 1]
    validation = compared(models, rates, cut - n, horizon, criterion, last_origin=cut - 1)
    best = validation.idxmin()
    return best, validation[best], compared(models, rates, cut, horizon, criterion)[best]


@right("stretch_needed")
def by_bisection(observed, median, lower, upper, level):
    low, high = 0, 1000
    for _ in range(50):
        k, error = (low + high) / 2, observed - median
        inside = (k * (lower - median) <= error) & (error <= k * (upper - median))
        low, high = (low, k) if 100 * inside.sum() >= level * len(inside) else (k, high)
    return high


@wrong("stretch_needed", "Do not interpolate")
def interpolated(observed, median, lower, upper, level):
    return np.percentile(2 * abs(observed - median) / (upper - lower), level)


@wrong("stretch_needed", "on its own side")
def half_widths(observed, median, lower, upper, level):
    half = (upper - lower) / 2
    return by_bisection(observed, median, median - half, median + half, level)


@wrong("stretch_needed", "one outcome more")
def one_rank_too_high(observed, median, lower, upper, level):
    room = np.where(observed > median, upper - median, median - lower)
    factors = np.sort(abs(observed - median) / room)
    return factors[min(len(factors) * level // 100, len(factors) - 1)]
