from statistics import mean, stdev

import numpy as np
import pandas as pd

import edufert as ef

from . import right, wrong


@right("total_fertility")
def group_by_group(births, exposure, edges):
    return sum((edges[i + 1] - edges[i]) * n / exposure[i] for i, n in enumerate(births))


@wrong("total_fertility", "width of its group")
def no_widths(births, exposure, edges):
    return (births / exposure).sum()


@wrong("total_fertility", "keeps the age structure")
def pooled(births, exposure, edges):
    return births.sum() / exposure.sum() * (edges[-1] - edges[0])


@wrong("total_fertility", "without `Rates`")
def from_the_package(births, exposure, edges):
    return ef.tfr(ef.Rates(pd.DataFrame([births / exposure], [2000], edges[:-1])))


@right("completed_fertility")
def along_a_diagonal(table, born):
    return np.trace(table.reindex(born + table.columns).to_numpy())


@wrong("completed_fertility", "one year's TFR")
def along_a_row(table, born):
    return table.loc[born + table.columns[0]].sum()


@wrong("completed_fertility", "not fully observed")
def as_far_as_the_table_goes(table, born):
    return np.nansum(np.diag(table.reindex(born + table.columns)))


@right("tempo_adjusted")
def with_the_package(table, year, span=2):
    before, after = (np.average(table.columns, weights=table.loc[year + j]) for j in (-1, 1))
    return ef.tfr(ef.Rates(table))[year] / (1 - (after - before) / span)


@wrong("tempo_adjusted", "spans two years")
def not_halved(table, year):
    return with_the_package(table, year, span=1)


@wrong("tempo_adjusted", "sign of δ")
def earlier_less_later(table, year):
    return with_the_package(table, year, span=-2)


@right("most_unusual_year")
def by_second_differences(y, scale=np.log, size=np.abs):
    return y.index[1 + np.argmax(size(-np.diff(scale(y.to_numpy()), 2)))]


@wrong("most_unusual_year", "Take logarithms")
def in_levels(y):
    return by_second_differences(y, scale=np.asarray)


@wrong("most_unusual_year", "A dip is unusual too")
def peaks_only(y):
    return by_second_differences(y, size=np.asarray)


@wrong("most_unusual_year", "just before and after")
def a_neighbour_too_far(y):
    logs = np.log(y)
    return (logs - (logs.shift(1) + logs.shift(-2)) / 2).abs().idxmax()


@right("log_helps")
def with_lists(y, length, unit=mean):
    scores = []
    for x in (y.tolist(), np.log(y).tolist()):
        spreads = [stdev(x[i : i + length]) for i in range(0, len(x) - length + 1, length)]
        scores.append(stdev(spreads) / unit(spreads))
    return scores[1] < scores[0]


@wrong("log_helps", "divide by the mean spread")
def with_units(y, length):
    return with_lists(y, length, unit=lambda spreads: 1)
