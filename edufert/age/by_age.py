"""One series model for each age."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ..arguments import one_of
from ..model import Fit, Model
from ..rates import UNITS, Rates, as_rates
from ..series.arima import ARIMA
from ..series.base import SeriesFit, SeriesModel
from ..summary import Summary


@dataclass(frozen=True)
class ByAge(Model):
    """Fit a model of one series to each age separately (Basellini, 2024).

    Parameters
    ----------
    model : any model of one series. Its `lam` is the transformation.
    correlated : whether paths keep the residuals' correlation across ages. It changes no single
        age's forecast, but independent ages make the interval of a sum far too narrow.

    >>> import edufert as ef
    >>> ByAge(ef.RandomWalk(lam=0)).fit(ef.datasets.un_fertility()).forecast(5).median.shape
    (5, 8)
    """

    model: SeriesModel = ARIMA(lam=0)
    correlated: bool = False

    def __post_init__(self) -> None:
        one_of(self.correlated, "correlated", (True, False))
        if not isinstance(self.model, SeriesModel):
            raise ValueError(
                f"ByAge needs a model of one series, such as ef.ARIMA(lam=0), not {self.model!r}."
            )

    @property
    def lam(self) -> float | None:
        """That of the model for each age."""
        return getattr(self.model, "lam", None)

    def with_lambda(self, lam: float | None) -> Self:
        return replace(self, model=self.model.with_lambda(lam))

    def fit(self, data: Rates) -> "ByAgeFit":
        """Estimate the model at each age. A missing rate is a gap in its own series only."""
        return ByAgeFit(self, as_rates(data, "ByAge"))


class ByAgeFit(Fit):
    """The fitted models, by age, in `fits`."""

    data: Rates

    def __init__(self, model: ByAge, data: Rates) -> None:
        super().__init__(model, data)
        self.fits: dict[int, SeriesFit] = {}
        for age, y in data.table.items():
            try:
                self.fits[age] = model.model.fit(y.rename(UNITS[data.kind]))
            except ValueError as error:
                raise ValueError(f"Age {age} cannot be fitted. {error}") from error
        self.errors = np.column_stack([fit.errors for fit in self.fits.values()])

    @property
    def name(self) -> str:
        names = {fit.name for fit in self.fits.values()}
        return f"{names.pop() if len(names) == 1 else type(self.model.model).__name__} at each age"

    def moments(self, h: int) -> tuple[np.ndarray, np.ndarray]:
        mean, variance = np.stack([fit.moments(h) for fit in self.fits.values()], axis=2)
        return mean, variance

    def paths(self, h: int, n: int, rng: np.random.Generator, bootstrap: bool) -> np.ndarray:
        fits, paths = list(self.fits.values()), np.empty((n, h, len(self.fits)))
        if not self.model.correlated:
            for i, (fit, own) in enumerate(zip(fits, rng.spawn(len(fits)), strict=True)):
                paths[..., i] = fit.paths(h, n, own, bootstrap)
            return paths
        centred = np.nan_to_num(self.errors - np.nanmean(self.errors, axis=0))
        lengths = np.linalg.norm(centred, axis=0)
        # Normal draws times this matrix have unit variances and the residuals' correlations.
        root = np.linalg.qr(centred, "r") / np.where(lengths > 0, lengths, 1)
        flat = np.flatnonzero(lengths == 0)
        root = np.vstack([root, np.eye(len(fits))[flat]])
        steps, other = h + max(fit.lag for fit in fits), rng.spawn(1)[0]
        start = other.standard_normal((max(fit.unknowns for fit in fits), n, len(root))) @ root
        if bootstrap:  # all ages take the residuals of the same year
            shocks = rng.choice(centred[np.isfinite(self.errors).any(axis=1)], (steps, n))
        else:
            sizes = np.sqrt([fit.sigma2 for fit in fits])
            shocks = rng.standard_normal((steps, n, len(root))) @ (root * sizes)
        for i, fit in enumerate(fits):
            paths[..., i] = fit.follow(shocks[-h - fit.lag :, :, i], start[: fit.unknowns, :, i])
        return paths

    def summary(self) -> Summary:
        """How many ages have each model."""
        counts = Counter(fit.name for fit in self.fits.values())
        table = pd.DataFrame(counts.most_common(), columns=["model", "ages"]).set_index("model")
        facts = {"years": f"{self.data.years[0]} to {self.data.years[-1]}"}
        facts["paths"] = "correlated across ages" if self.model.correlated else "independent by age"
        return Summary(self.title[0].upper() + self.title[1:], facts, table)
