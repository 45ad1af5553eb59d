"""The forecast, and the evidence that a reader needs in order to judge it."""

import dataclasses
import re
import warnings
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ..age.frozen import Frozen
from ..age.missing import whole_years
from ..datasets import download, un_forecast, un_revisions
from ..datasets.un import FORECAST_2024
from ..evaluation.comparison import Comparison, compare
from ..evaluation.selection import LambdaChoice, select_lambda
from ..labels import not_ended, step_of
from ..measures import life_expectancy, tfr
from ..model import Data, Fit, Model
from ..mortality.trend import MortalityTrend
from ..notices import quietly
from ..pooling.blend import BlendedFit
from ..pooling.regression import REACH
from ..practice.calibration import Calibrated
from ..practice.level_shape import LevelShape, LevelShapeFit
from ..practice.settling import REPLACEMENT
from ..rates import as_rates, covers_childbearing
from ..series.correlation import ljung_box
from ..series.hypothesis_test import HypothesisTest
from .plan import LEAST_YEARS, WITHOUT_LAMBDA, Plan, code_of, with_revisions

PATHS = 2000
MOST_ORIGINS = 15
LEAST_TO_TEST = 12  # years
GRID = np.linspace(0, 1, 11).round(1).tolist()  # for choosing λ
FEW = [0, 0.25, 0.5, 0.75, 1]  # for showing how much it matters


def _is_slow(model: Model) -> bool:
    """Whether the model fits ARIMA in plain Python, in which a search over λ takes many minutes."""
    if "ARIMA(" not in repr(model):
        return False
    from ..series import kernel

    return not kernel.COMPILED


@dataclasses.dataclass(frozen=True)
class _FittedOnce(Model):
    """A model of the level, which λ does not touch, for many backtests on the same rates."""

    model: Model
    fits: dict[int, Fit] = dataclasses.field(default_factory=dict, repr=False)  # by origin

    def fit(self, data: Data) -> Fit:
        origin = as_rates(data, "The level").years[-1]
        if origin not in self.fits:
            self.fits[origin] = self.model.fit(data)
        return self.fits[origin]


def _for_medians(model: Model) -> Model:
    """A model with the same medians that is quicker to try with many values of λ."""
    if isinstance(model, LevelShape) and isinstance(model.shape, Calibrated):
        return LevelShape(_FittedOnce(model.level), model.shape.model)
    return model


def _for_the_command(warning: str) -> str:
    """The library's remedies are calls in Python. Here they are flags."""
    warning = warning.replace("rates.select", "--years or --ages")
    call = re.search(r"rates\.without\(years=\[(.*?)\]\)", warning)
    if call:
        warning = warning.replace(call[0], f"--without {call[1].replace(' ', '')}")
    return warning


class Analysis:
    """Everything that the report shows. With `choose`, λ is chosen by backtest."""

    def __init__(
        self, plan: Plan, model: Model, choose: bool, horizon: int, level: float, seed: int
    ) -> None:
        self.plan = plan
        self.rates = plan.rates
        self.level = level
        self.seed = seed
        self.warnings: list[str] = []  # what the user should act on
        self.remarks: list[str] = []  # on the backtest, where they call for nothing
        self._function: Any = tfr if self.rates.kind == "fertility" else life_expectancy
        self._step = step_of(self.rates.years)
        self._unit = "years" if self._step == 1 else "periods"  # of the data
        self._warn_of_a_projection()
        years = whole_years(self.rates)
        self.origin = None
        if len(years) >= LEAST_TO_TEST:
            tested_years = min(len(years) // 3, MOST_ORIGINS)
            self.origin = int(years[-1 - tested_years])
        elif choose:
            raise ValueError(
                f"--lambda auto needs {LEAST_TO_TEST} {self._unit}. Give λ, such as 0.4."
            )
        self.choice = self._lambda_curve(model, horizon, choose)
        if choose and self.choice:
            model = model.with_lambda(self.choice.lam)
        self.model: Any = model
        if plan.will_be_revised:
            self.model = with_revisions(model, un_revisions())
        with warnings.catch_warnings(record=True) as caught:  # for the report as well
            warnings.simplefilter("always", UserWarning)
            self.fit = self.model.fit(self.rates)
            self.forecast = self.fit.forecast(horizon)
        messages = [_for_the_command(str(each.message)) for each in caught]
        self.warnings.extend(dict.fromkeys(messages))  # each once
        self.headline: Any = self._function(self.forecast, paths=PATHS, seed=seed)
        self.measure = str(self.headline.history.name)
        self.summary = self.headline.to_frame(level)
        self.test = self._backtest(model, horizon)  # its origins have had their revisions
        self._residuals()
        self._warn(len(years), choose)

    def _in_words(self, year: int) -> str:
        """A year, or the period that begins with it."""
        if self._step == 1:
            return str(year)
        return f"the {self._step} years from {year}"

    def _warn_of_a_projection(self) -> None:
        """Rates of the future are somebody's forecast, which no model can tell from data."""
        years = self.rates.years
        future = not_ended(years)
        if len(future) == 0:
            return
        warning = (
            f"The rates run to {self._in_words(years[-1])}, but those from {future[0]} on cannot "
            "have been observed yet, and must be the producer's projection. The forecast takes "
            "that projection for data, and starts after it."
        )
        past = whole_years(self.rates).difference(future)
        if len(past) >= LEAST_YEARS:
            # With its first year, since any --years ends the default of starting in 1950.
            warning += (
                f" To leave it out, use --years {past[0]}:{past[-1]}. It may well begin earlier: "
                "the producer's notes tell where."
            )
        else:
            warning += (
                f" Without it, fewer than {LEAST_YEARS} {self._unit} remain, which is too few. "
                "Look for the producer's estimates of the past."
            )
        self.warnings.append(warning)

    def _lambda_curve(self, model: Model, horizon: int, needed: bool) -> LambdaChoice | None:
        if self.origin is None or isinstance(model, WITHOUT_LAMBDA):
            return None
        if not needed and _is_slow(model):
            self.warnings.append(
                "Without numba, other values of λ are tried only by --lambda auto."
            )
            return None
        grid = GRID if needed else [*FEW, getattr(model, "lam", 0)]
        quick = _for_medians(model)
        try:
            with quietly():
                return select_lambda(
                    quick, self.rates, self.origin, horizon=horizon, grid=grid, intervals=False
                )
        except ValueError as error:
            if needed:
                raise
            self.warnings.append(f"Other values of λ could not be tried. {error}")
            return None

    def _backtest(self, model: Model, horizon: int) -> Comparison | None:
        if self.origin is None:
            self.warnings.append(
                f"With under {LEAST_TO_TEST} {self._unit} the model cannot be tested."
            )
            return None
        models = {"this model": model, "frozen rates": Frozen()}
        measures = {self.measure: partial(self._function, paths=500, seed=self.seed), "Rates": None}
        with quietly():
            test = compare(
                models, self.rates, self.origin, horizon, measures=measures, level=self.level
            )
        self.warnings += test.summary().notes
        return test if "this model" in test.table["model"].tolist() else None

    def _residuals(self) -> None:
        """One series of residuals to test: that of the first score, or the mean over ages."""
        first = getattr(self.fit, "score_fits", {}).get(1)
        self.shocks: pd.Series
        if first:
            self.shocks = first.residuals
            self.shocks_name = "the first component's scores"
            fitted_terms = first.arma_terms
        else:
            self.shocks = self.fit.residuals.mean(axis=1)
            self.shocks_name = "the mean over ages"
            fitted_terms = 0
        self.shocks_test: HypothesisTest | None
        try:
            self.shocks_test = ljung_box(self.shocks, fitted_terms=fitted_terms)
        except ValueError:  # too few of them, or all zero
            self.shocks_test = None

    @property
    def is_pooled(self) -> bool:
        """Whether the TFR's intervals rest on the errors of many countries."""
        return isinstance(self.fit, LevelShapeFit) and isinstance(self.fit.level, BlendedFit)

    @property
    def is_well_tested(self) -> bool:
        """Whether the intervals have held across the world, which outweighs one backtest."""
        return self.is_pooled or isinstance(self.model, MortalityTrend)

    @property
    def allows_for_revisions(self) -> bool:
        return self.is_pooled and self.plan.will_be_revised

    @property
    def has_all_ages(self) -> bool:
        """Whether the ages cover nearly all births."""
        return covers_childbearing(self.rates)

    def _warn(self, years: int, chosen: bool) -> None:
        say = self.warnings.append
        history = self.headline.history.dropna()
        if self.test is not None:
            # One country's few errors are no evidence against those of two hundred.
            found = self.remarks if self.is_well_tested else self.warnings
            found.extend(self._past_faults(self.test))
        if chosen:
            say("λ was chosen on the years of the backtest, which therefore flatters the model.")
        if not self.is_well_tested:
            self._warn_of_a_jump(history)
            self._warn_of_own_intervals(years, history)
        if self.rates.kind == "fertility" and not self.has_all_ages:
            say("The ages do not cover 15 to 44, so this TFR leaves out some births.")

    def _warn_of_own_intervals(self, years: int, history: pd.Series) -> None:
        """What can go wrong when a model knows only this population's past."""
        say = self.warnings.append
        steps = len(self.summary)
        if years < 20 or steps > years:
            say(
                f"{years} {self._unit} of data are little for {steps} steps. Expect intervals too "
                "narrow."
            )
        calibrated = isinstance(self.model, LevelShape)
        if self.shocks_test and self.shocks_test.rejected and not calibrated:
            say("The residuals are correlated over time, which the intervals do not allow for.")
        if self.rates.kind != "fertility":
            return
        if calibrated and history.iloc[-1] > REPLACEMENT + 0.5:
            say(
                "Fertility is well above replacement. Without other countries' help, this model's "
                "intervals for such a TFR have been far too narrow: do not publish them."
            )
        ratio = self.summary["median"].iloc[-1] / history.iloc[-1]
        if not 0.6 < ratio < 1.5:
            say("The median TFR moves far from today's. Check that its trend can go on so long.")

    def _past_faults(self, test: Comparison) -> list[str]:
        faults = []
        for part in (self.measure, "Rates"):
            scores = test.overall.loc[part]
            own = scores.loc["this model"]
            frozen = scores.loc["frozen rates"]
            if frozen["mafe"] > 0 and own["mafe"] > 1.05 * frozen["mafe"]:
                more = own["mafe"] / frozen["mafe"] - 1
                faults.append(f"{part}: past errors were {more:.0%} larger than with frozen rates.")
            if 100 * own["coverage"] < self.level - 15:
                held = own["coverage"]
                faults.append(f"{part}: past intervals held only {held:.0%} of the outcomes.")
        return faults

    def _warn_of_a_jump(self, history: pd.Series) -> None:
        last = history.iloc[-1]
        jump = self.summary["median"].iloc[0] - last
        usual_change = history.diff().abs().iloc[-10:].mean()
        if abs(jump) > max(3 * usual_change, 0.005 * last):
            warning = f"{self.measure}: the forecast starts with a jump of {jump:+.2f}."
            if getattr(self.model, "jump_off", "") == "fitted":
                warning += " Try --jump-off observed."
            self.warnings.append(warning)

    @property
    def notes(self) -> list[str]:
        """What was assumed and chosen on the way."""
        notes = [*self.plan.all_notes, *self.fit.notes]
        if self.allows_for_revisions:
            notes.append("That is too much for a country with a good register: add --no-revisions.")
        elif self.plan.will_be_revised:
            notes.append("These estimates will be revised, which the intervals do not allow for.")
        if self.is_well_tested and self.forecast.years[-1] > self.rates.years[-1] + REACH:
            notes.append(f"The model has been tested up to {REACH} years ahead, and no further.")
        return list(dict.fromkeys(notes))

    @property
    def description(self) -> str:
        """The model in a line."""
        if self.is_pooled:
            return f"recommended ({self.fit.level.name}, times an age shape)"
        return str(self.fit.title)

    @cached_property
    def un_forecast(self) -> pd.DataFrame | None:
        """The UN's forecast of the same TFR in our years, if it is on this computer."""
        if self.plan.country is None or not self.has_all_ages:
            return None
        if download.status(FORECAST_2024) != "present":
            return None
        theirs = un_forecast(self.plan.country, 2024).loc[: self.forecast.years[-1]]
        return theirs if len(theirs) > 0 else None

    @property
    def sentence(self) -> str:
        """The headline forecast in words."""
        history = self.headline.history.dropna()
        last = self.summary.iloc[-1]
        then = self._in_words(history.index[-1])
        end = self._in_words(self.summary.index[-1])
        return (
            f"{self.measure} in {then}: {history.iloc[-1]:.2f}\n"
            f"{self.measure} in {end}: {last['median']:.2f} "
            f"({self.level:g}% interval {last['lower']:.2f} to {last['upper']:.2f})"
        )

    @property
    def code(self) -> str:
        """A script that gives the two tables."""
        lines = ["import edufert as ef", "", *self.plan.code, f"model = {code_of(self.model)}"]
        lines += [
            f"forecast = model.fit(rates).forecast({len(self.summary)})",
            f"headline = ef.{self._function.__name__}(forecast, paths={PATHS}, seed={self.seed})",
            f"by_age = forecast.to_frame({self.level:g})",
            f"summary = headline.to_frame({self.level:g})",
        ]
        return "\n".join(lines)
