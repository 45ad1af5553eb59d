"""A forecast: the distribution of future values, for one series or a table of rates."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import limits, plots
from .arguments import number, one_of, tail, whole
from .labels import future, relabel
from .rates import UNITS, Rates, values_of
from .summary import Summarised, Summary
from .transforms import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Draws paths on a model's scale: (horizon, number of paths, generator, bootstrap).
Sampler = Callable[[int, int, np.random.Generator, bool], np.ndarray]

INFINITE = (
    "With λ < 0 the model gives a positive probability to values that transform back to "
    "infinity. So the mean is infinite, and so is the upper limit of a wide interval. "
    "Use the median, or a λ of at least 0."
)


def checked_horizon(h: Any) -> int:
    """A number of steps that can be forecast."""
    remedy = "It is the number of steps, not the last year."
    return limits.at_most(whole(h, "The horizon"), limits.HORIZON, "The horizon", remedy)


def beside(median: np.ndarray, quantile: np.ndarray, p: float) -> np.ndarray:
    """The paths' p-quantile, kept on its own side of a median that was not found from them."""
    if p == 0.5:
        return median
    return np.minimum(quantile, median) if p < 0.5 else np.maximum(quantile, median)


class Forecast(Summarised):
    """What `fit.forecast(h)` returns.

    Results are a Series, or a DataFrame with ages across, labelled by the future years.

    >>> import edufert as ef
    >>> fc = ef.RandomWalk(drift=True).fit([1, 3, 4, 7, 9]).forecast(2)
    >>> fc.median.tolist()
    [11.0, 13.0]
    """

    anchored = False  # see Fit

    def __init__(self, history: pd.Series | Rates, h: int, name: str) -> None:
        self.history, self.name = history, name
        self.years = future(values_of(history).index, h)

    @abstractmethod
    def _quantile(self, p: float) -> np.ndarray: ...

    @abstractmethod
    def _mean(self, taylor: bool) -> np.ndarray: ...

    @abstractmethod
    def _paths(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray: ...

    def _label(self, values: np.ndarray) -> Any:
        if np.isinf(values).any():
            warnings.warn(INFINITE, stacklevel=3)
        return relabel(values, values_of(self.history), self.years)

    @property
    def median(self) -> Any:
        """The value that the future is as likely to exceed as not: the point forecast."""
        return self._label(self._quantile(0.5))

    @property
    def mean(self) -> Any:
        """The exact expectation. It differs from the median after a transformation."""
        return self._label(self._mean(taylor=False))

    @property
    def taylor_mean(self) -> Any:
        """The textbook's bias adjustment: a second-order approximation to the mean."""
        return self._label(self._mean(taylor=True))

    def quantile(self, p: float) -> Any:
        """The value that the future stays below with probability p."""
        if not 0 < number(p, "p") < 1:
            raise ValueError(f"p is a probability between 0 and 1, not {p}.")
        return self._label(self._quantile(p))

    def interval(self, level: float = 80) -> tuple[Any, Any]:
        """The lower and upper limits of the central prediction interval, level in per cent."""
        p = tail(level)
        return self._label(self._quantile(p)), self._label(self._quantile(1 - p))

    def simulate(self, n: int = 1000, seed: Any = None, bootstrap: bool = False) -> np.ndarray:
        """n possible futures, as an array of paths × years (× ages).

        The errors are normal, or with `bootstrap` drawn from the centred residuals.
        With the same n and seed, a longer forecast continues the same paths.
        """
        return self._paths(self._checked_paths(n), np.random.default_rng(seed), bootstrap)

    def _checked_paths(self, n: Any) -> int:
        table, what = values_of(self.history), "The number of paths"
        most = min(limits.PATHS, limits.SIMULATED // (len(self.years) * table.size // len(table)))
        return limits.at_most(whole(n, what), most, f"{what} here", "A few thousand are enough.")

    def to_frame(self, level: float = 80) -> pd.DataFrame:
        """One row for each year (and age): median, mean, lower and upper."""
        lower, upper = self.interval(level)
        parts = {"median": self.median, "mean": self.mean, "lower": lower, "upper": upper}
        if isinstance(self.history, Rates):
            parts = {name: part.stack() for name, part in parts.items()}
        return pd.DataFrame(parts)

    def plot(
        self,
        ax: "Axes | None" = None,
        levels: Sequence[float] = (80, 95),
        age: int | None = None,
        year: int | None = None,
    ) -> "Axes":
        """A fan chart. For rates: one `age` over time, or one `year` (the last) over age."""
        median, bands = self.median, {level: self.interval(level) for level in levels}
        if not isinstance(self.history, Rates):
            return plots.fan(self.history, median, bands, ax=ax)
        table, unit = self.history.table, UNITS[self.history.kind]
        if age is not None:
            one_of(age, "age", tuple(table.columns))
            bands = {level: (low[age], high[age]) for level, (low, high) in bands.items()}
            return plots.fan(table[age].rename(unit), median[age], bands, ax=ax)
        year = self.years[-1] if year is None else year
        one_of(year, "year", tuple(self.years))
        bands = {level: (low.loc[year], high.loc[year]) for level, (low, high) in bands.items()}
        last = table.dropna(how="all").iloc[-1]
        names = (f"observed, {last.name}", f"median, {year}")
        return plots.fan(last.rename(unit), median.loc[year], bands, ax=ax, names=names)

    def summary(self) -> Summary:
        """The median, mean and 80% interval; for rates, those of the last year."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="With λ < 0")
            table = self.to_frame(80)
        facts = {"period": f"{self.years[0]} to {self.years[-1]}", "interval": "80%"}
        notes = [INFINITE] if np.isinf(table.to_numpy()).any() else []
        if isinstance(self.history, Rates):
            table, facts["shown"] = table.loc[self.years[-1]], f"the rates of {self.years[-1]}"
        return Summary(f"Forecast from {self.name}", facts, table, notes)


class NormalForecast(Forecast):
    """A forecast that is normal on the model's scale, with this centre and variance."""

    def __init__(
        self,
        history: pd.Series | Rates,
        name: str,
        moments: tuple[np.ndarray, np.ndarray],
        scale: Scale,
        sampler: Sampler,
    ) -> None:
        super().__init__(history, len(moments[0]), name)
        (self._centre, self._variance), self.scale, self._sampler = moments, scale, sampler

    @property
    def centre(self) -> Any:
        """The mean, and median, on the model's scale."""
        return self._label(self._centre)

    @property
    def variance(self) -> Any:
        """The variance on the model's scale."""
        return self._label(self._variance)

    def _quantile(self, p: float) -> np.ndarray:
        return self.scale.back(self._centre + NormalDist().inv_cdf(p) * np.sqrt(self._variance))

    def _mean(self, taylor: bool) -> np.ndarray:
        mean = self.scale.taylor_mean if taylor else self.scale.mean
        return mean(self._centre, self._variance)

    def _paths(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        return self.scale.back(self._sampler(len(self.years), n, rng, bootstrap))


class SampledForecast(Forecast):
    """A forecast whose quantiles and mean are those of a fixed sample of its paths."""

    def __init__(
        self, history: Any, h: int, name: str, paths: int, seed: Any, bootstrap: bool
    ) -> None:
        super().__init__(history, h, name)
        self._settings = (self._checked_paths(paths), seed, bootstrap)

    @cached_property
    def _sample(self) -> np.ndarray:
        return self.simulate(*self._settings)

    def _quantile(self, p: float) -> np.ndarray:
        # Taking a path's own value, not one between two, is safe with infinite paths.
        return np.quantile(self._sample, p, axis=0, method="inverted_cdf")

    def _mean(self, taylor: bool) -> np.ndarray:
        return self._sample.mean(axis=0)
