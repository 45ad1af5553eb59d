import numpy as np
import pandas as pd
from scipy.stats import linregress, t

import edufert as ef
from edufert import datasets

from . import right, wrong


@right("trend_then_freeze")
def age_by_age(past, h, window, stop):
    columns = {}
    for age, y in past.tail(window).items():
        slope = linregress(y.index, y).slope
        columns[age] = [max(y.iloc[-1] + slope * min(j + 1, stop), 0) for j in range(h)]
    return pd.DataFrame(columns)


@wrong("trend_then_freeze", "never ends")
def endless(past, h, window, stop):
    return age_by_age(past, h, window, h)


@right("complete_cohort")
def year_by_year(past, future, cohort, width):
    had = to_come = 0
    for column, first in enumerate(past.columns):
        for year in range(cohort + first, cohort + first + width):
            if year in past.index:
                had += past.loc[year, first]
            else:
                to_come += future[year - past.index[-1] - 1, column]
    return [had, to_come]


@wrong("complete_cohort", "do not multiply")
def times_the_width(past, future, cohort, width):
    return width * np.array(year_by_year(past, future, cohort, width))


@right("relative_mafe")
def stacked(forecaster, table, origins, h):
    observed = np.array([table.loc[year + 1 :].head(h) for year in origins])
    own = np.array([forecaster(table.loc[:year], h) for year in origins])
    frozen = table.loc[origins].to_numpy()[:, None]
    return abs(own - observed).mean() / abs(frozen - observed).mean()


@wrong("relative_mafe", "divide once")
def mean_of_ratios(forecaster, table, origins, h):
    return np.mean([stacked(forecaster, table, [year], h) for year in origins])


@wrong("relative_mafe", "up to each origin")
def shows_everything(forecaster, table, origins, h):
    return stacked(lambda past, h: forecaster(table, h), table, origins, h)


@right("dm_test")
def with_a_band_matrix(d, h):
    n, e = len(d), d - np.mean(d)
    band = abs(np.subtract.outer(range(n), range(n))) < h
    statistic = np.mean(d) * np.sqrt((n - h) * (n - h + 1) / (e @ band @ e))
    return np.array([statistic, 2 * t.cdf(-abs(statistic), n - 1)])


@wrong("dm_test", "overlap")
def as_if_independent(d, h):
    return with_a_band_matrix(d, 1)


@wrong("dm_test", "You sum the lags 1 to h")
def one_lag_too_many(d, h):
    n, e = len(d), d - np.mean(d)
    variance = (e @ e + 2 * sum(e[k:] @ e[:-k] for k in range(1, h + 1))) / n**2
    statistic = np.mean(d) * np.sqrt((n + 1 - 2 * h + h * (h - 1) / n) / n / variance)
    return statistic, 2 * t.sf(abs(statistic), n - 1)


@right("my_forecast")
def a_model_of_the_package(past, h):
    return ef.DampedTrend(damping=0.95).fit(ef.Rates(past)).forecast(h).median


@wrong("my_forecast", "does not beat frozen rates")
def frozen(past, h):
    return [past.iloc[-1].tolist()] * h


@wrong("my_forecast", "without `recommended`")
def borrowed(past, h):
    return ef.recommended().fit(ef.Rates(past)).forecast(h).median


@wrong("my_forecast", "without `un_fertility`")
def looks_up_the_future(past, h):
    return datasets.un_fertility("Kenya").table.loc[past.index[-1] + 1 :].head(h)


@wrong("my_forecast", "from 0 to 1")
def per_thousand(past, h):
    return 1000 * np.array(frozen(past, h))


@wrong("trend_then_freeze", "Replace negative forecasts")
def below_zero(past, h, window, stop):
    return age_by_age(past + 1, h, window, stop) - 1
