"""What the composed models share: a point forecast of their own, and paths around it."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ..arguments import whole
from ..forecast import Forecast, SampledForecast, beside, checked_horizon
from ..model import Fit, Model

PATHS = 2000


def checked(model: Any, what: str) -> None:
    """Refuse a part that is no model."""
    if not isinstance(model, Model):
        raise ValueError(f"{what} must be a model that is not yet fitted, not {model!r}.")


def draw(fit: Fit, h: int, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
    """A part's paths, on the data's scale."""
    return fit.scale.back(fit.paths(h, n, rng, bootstrap))


class _ComposedForecast(SampledForecast):
    anchored = True

    def __init__(self, fit: "ComposedFit", h: int, paths: int) -> None:
        super().__init__(fit.data, h, fit.name, paths, 0, False)
        self._fit, self._point = fit, fit.medians(h)

    @cached_property
    def _sorted(self) -> np.ndarray:
        return np.sort(np.ascontiguousarray(np.moveaxis(self._sample, 0, -1)))

    def _quantile(self, p: float) -> np.ndarray:
        if p == 0.5:  # needs no paths
            return self._point
        value = self._sorted[..., int(np.ceil(p * self._sorted.shape[-1])) - 1]
        return beside(self._point, value, p)

    def _paths(self, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        return draw(self._fit, len(self.years), n, rng, bootstrap)


class ComposedFit(Fit):
    """A fit that works on the data's scale. Its intervals and mean come from its paths."""

    transformed = False

    @abstractmethod
    def medians(self, h: int) -> np.ndarray:
        """The point forecast, made from those of the parts."""

    def moments(self, h: int) -> tuple[np.ndarray, np.ndarray]:
        return self.medians(h), self.paths(h, PATHS, np.random.default_rng(0), False).var(axis=0)

    def forecast(self, h: int, paths: int = PATHS) -> Forecast:
        """The distribution of the next h values, from a fixed sample of paths."""
        return _ComposedForecast(self, checked_horizon(h), whole(paths, "The number of paths"))
