"""Summary measures of observed or forecast rates."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
import pandas as pd

from . import life_tables
from .forecast import Forecast, SampledForecast
from .rates import Rates, as_rates, values_of

CELLS = 400_000  # paths × ages that are held at a time, for each year
Measure = Callable[[np.ndarray], np.ndarray]  # of rates with ages on the last axis


class MeasureForecast(SampledForecast):
    """A measure of forecast rates, computed path by path. A `linear` one has an exact mean."""

    def __init__(
        self, source: Forecast, history: pd.Series, measure: Measure, linear: bool, *settings: Any
    ) -> None:
        super().__init__(history, len(source.years), source.name, *settings)
        self._source, self._measure, self._linear = source, measure, linear

    def _measured(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        size = CELLS // values_of(self._source.history).shape[1]
        starts = range(0, n, size)
        blocks = zip(starts, rng.spawn(len(starts)) if n > size else [rng], strict=True)
        paths = (self._source._paths(min(size, n - done), own, bootstrap) for done, own in blocks)
        return np.concatenate(list(map(self._measure, paths)))

    @cached_property
    def _raw(self) -> np.ndarray:
        n, seed, bootstrap = self._settings
        return self._measured(n, np.random.default_rng(seed), bootstrap)

    @cached_property
    def _anchor(self) -> Any:
        """The factor that makes the measure of the median rates the median, if a model asks."""
        if not self._source.anchored:
            return 1.0
        median = np.quantile(self._raw, 0.5, axis=0, method="inverted_cdf")
        return self._measure(self._source._quantile(0.5)) / np.where(median > 0, median, 1)

    @cached_property
    def _sample(self) -> np.ndarray:
        return self._raw * self._anchor

    def _paths(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        return self._measured(n, rng, bootstrap) * self._anchor

    def _mean(self, taylor: bool) -> np.ndarray:
        return self._measure(self._source._mean(taylor)) if self._linear else super()._mean(taylor)


def _observed(data: Any) -> Any:
    return data.history if isinstance(data, Forecast) else data


def _apply(data: Any, name: str, measure: Measure, linear: bool, *settings: Any) -> Any:
    rates = _observed(data)
    history = pd.Series(measure(rates.table.to_numpy()), rates.years, name=name)
    return (
        MeasureForecast(data, history, measure, linear, *settings) if data is not rates else history
    )


def _weighted_sum(weights: np.ndarray, rates: np.ndarray) -> np.ndarray:
    return rates @ weights


@overload
def tfr(rates: Rates) -> pd.Series: ...
@overload
def tfr(rates: Forecast, paths: int = ..., seed: Any = ..., bootstrap: bool = ...) -> Forecast: ...
def tfr(rates: Any, paths: int = 2000, seed: Any = 0, bootstrap: bool = False) -> Any:
    """The total fertility rate: the sum over age groups of rate × width.

    Of rates, a Series by year, missing where any rate is. Of a forecast, a forecast,
    whose median and intervals come from `paths` simulated futures.

    >>> rates = Rates(pd.DataFrame(0.05, index=[2000], columns=range(15, 50, 5)))
    >>> tfr(rates).round(9).tolist()
    [1.75]
    """
    widths = as_rates(_observed(rates), "The TFR", "fertility").widths.to_numpy(dtype=float)
    return _apply(rates, "TFR", partial(_weighted_sum, widths), True, paths, seed, bootstrap)


def _mean_age(middles: np.ndarray, widths: np.ndarray, rates: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return rates @ (middles * widths) / (rates @ widths)


def mean_age(rates: Any, paths: int = 2000, seed: Any = 0, bootstrap: bool = False) -> Any:
    """The mean age at childbearing: the middles of the age groups, weighted by rate × width.

    Of rates, a Series by year; of a forecast, a forecast, as with `tfr`.

    >>> mean_age(Rates(pd.DataFrame([[0.1, 0.3]], [2000], [20, 25]))).round(9).tolist()
    [26.25]
    """
    observed = as_rates(_observed(rates), "The mean age", "fertility")
    widths = observed.widths.to_numpy(dtype=float)
    measure = partial(_mean_age, observed.ages.to_numpy() + widths / 2, widths)
    return _apply(rates, "Mean age at childbearing", measure, False, paths, seed, bootstrap)


def life_expectancy(
    rates: Any, sex: str | None = None, paths: int = 2000, seed: Any = 0, bootstrap: bool = False
) -> Any:
    """Life expectancy at the first age of the rates, by the method of `life_table`.

    Of rates, a Series by year; of a forecast, a forecast, as with `tfr`. For a later age,
    select the ages from it on. `sex` matters only in childhood, and defaults to that of the rates.

    >>> life_expectancy(Rates(pd.DataFrame([[0.0, 0.5]], [2000], [0, 1]), "mortality")).tolist()
    [3.0]
    """
    observed, sex = life_tables.checked(_observed(rates), sex)
    life_tables.check_closure(observed)
    measure = partial(life_tables.expectancies, widths=observed.widths, sex=sex)
    name = "Life expectancy" + (f" at {observed.ages[0]}" if observed.ages[0] else "")
    return _apply(rates, name, measure, False, paths, seed, bootstrap)


class TotalForecast(SampledForecast):
    """The sum of forecasts whose paths are drawn independently."""

    def __init__(self, parts: list[Forecast], *settings: Any) -> None:
        history, self._parts = total([part.history for part in parts]), parts
        super().__init__(history, len(parts[0].years), f"the sum of {len(parts)} parts", *settings)
        if not all(part.years.equals(self.years) for part in parts):
            raise ValueError("To be added, forecasts need the same last year and horizon.")

    def _paths(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        streams = zip(self._parts, rng.spawn(len(self._parts)), strict=True)
        return sum((part._paths(n, own, bootstrap) for part, own in streams), np.zeros(1))

    def _mean(self, taylor: bool) -> np.ndarray:
        return np.sum([part._mean(taylor) for part in self._parts], axis=0)


def total(parts: Iterable[Any], paths: int = 2000, seed: Any = 0) -> Any:
    """The sum of several rates, series or forecasts, such as those of the birth orders.

    Forecasts are added path by path, as if independent. Parts that move together, as birth
    orders do, have a wider interval than this one.

    >>> total([pd.Series({2000: 0.8}), pd.Series({2000: 0.7})]).tolist()
    [1.5]
    """
    parts = list(parts)
    if parts and all(isinstance(part, Forecast) for part in parts):
        return TotalForecast(parts, paths, seed, False)
    if parts and all(isinstance(part, pd.Series) for part in parts):
        return sum(parts)
    if not parts or not all(
        isinstance(part, Rates) and part.widths.equals(parts[0].widths) for part in parts
    ):
        raise ValueError("total needs a list of rates with the same ages, series, or forecasts.")
    return Rates(sum(part.table for part in parts), parts[0].kind, widths=parts[0].widths)
