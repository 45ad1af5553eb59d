"""The grammar that all models share: `Model(options).fit(data).forecast(h)`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from . import plots
from .arguments import number
from .forecast import Forecast, NormalForecast, checked_horizon
from .labels import relabel
from .rates import Rates, values_of
from .summary import Summarised
from .transforms import Scale, box_cox

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Model(ABC):
    """An immutable description of a model. Most have a Box-Cox parameter, `lam`."""

    univariate = False  # whether it takes one series only, and no table of rates

    def __post_init__(self) -> None:
        if (lam := getattr(self, "lam", None)) is not None:
            number(lam, "lam, unless it is None,")

    def with_lambda(self, lam: float | None) -> Self:
        """The same model under another transformation."""
        if "lam" not in [field.name for field in fields(self)]:
            raise ValueError(f"{type(self).__name__} has no λ to choose. Take another model.")
        return replace(self, lam=lam)  # type: ignore[call-arg]

    @abstractmethod
    def fit(self, data: Any) -> "Fit":
        """Estimate the model. Neither the model nor the data are changed."""


class Fit(Summarised):
    """A model estimated on data.

    The transformation and the way back are handled here. A subclass works on the model's
    scale alone: from `self.w` it sets `self.errors` and provides `moments` and `paths`.
    """

    errors: np.ndarray  # the residuals, without labels
    transformed = True  # whether it works on the scale of its model's `lam`
    anchored = False  # whether the TFR of the median rates is to be the median TFR

    def __init__(self, model: Any, data: pd.Series | Rates, skip_zeros: bool = False) -> None:
        self.model, self.data = model, data
        table, lam = values_of(data), getattr(model, "lam", None) if self.transformed else None
        # Rates never fall below zero. A transformed series may, if it has done so before.
        signed = not isinstance(data, Rates) and (lam is None or (table.to_numpy() < 0).any())
        self.scale = Scale(lam, bool(signed))
        if skip_zeros and lam is not None and lam <= 0:
            table = table.where(table > 0)
        self.w = (table if lam is None else box_cox(table, lam)).to_numpy()

    @property
    @abstractmethod
    def name(self) -> str:
        """The fitted model in a few words."""

    @abstractmethod
    def moments(self, h: int) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the next h values, on the model's scale."""

    @abstractmethod
    def paths(self, h: int, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        """n draws of the next h values, on the model's scale.

        Random numbers are drawn year by year, so that a longer horizon extends the paths.
        """

    def medians(self, h: int) -> np.ndarray:
        """The point forecast alone, on the data's scale and without labels."""
        return self.scale.back(self.moments(h)[0])

    @property
    def title(self) -> str:
        """The name, with the transformation if there is one."""
        return self.name if self.scale.lam is None else f"{self.name}, λ = {self.scale.lam:g}"

    @property
    def residuals(self) -> Any:
        """Observed less fitted, on the model's scale. NaN where there is no fitted value."""
        return relabel(self.errors, values_of(self.data))

    @property
    def fitted(self) -> Any:
        """The fitted values, on the data's scale."""
        return relabel(self.scale.back(self.w - self.errors), values_of(self.data))

    def forecast(self, h: int) -> Forecast:
        """The distribution of the next h values."""
        moments = self.moments(checked_horizon(h))
        forecast = NormalForecast(self.data, self.title, moments, self.scale, self.paths)
        forecast.anchored = self.anchored
        return forecast

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The residuals. In a table's map, upright stripes are shocks that the ages share."""
        if self.errors.ndim == 1:
            return plots.lines(self.residuals, ax, "Residual")
        return plots.contour(self.residuals, ax, "Residual", centred=True)
