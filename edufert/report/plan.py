"""The choices that `edufert forecast` makes, each with its reason and its line of Python."""

import dataclasses
import math
from typing import Any

from ..age.by_age import ByAge
from ..age.frozen import Frozen
from ..age.hyndman_ullah import HyndmanUllah
from ..age.lee_carter import LeeCarter
from ..age.missing import whole_years
from ..age.smoothing import LEAST_AGES, fill
from ..datasets import un_country, un_fertility, un_mortality
from ..datasets.un import BUNDLED, usual_revision
from ..groups.coherent import Coherent
from ..labels import step_of
from ..model import Model
from ..mortality.poisson import PoissonLeeCarter
from ..mortality.trend import MortalityTrend
from ..pooling.blend import BlendedTFR
from ..pooling.model import PooledTFR, Sizes
from ..practice.level_shape import LevelShape
from ..practice.recommended import recommended
from ..rates import Ends, Rates
from ..series.arima import ARIMA
from ..series.random_walk import RandomWalk
from ..summary import listed

MODELS = ("recommended", "lee-carter", "hyndman-ullah", "arima", "drift", "frozen")
FROM_COUNTS = "poisson-lee-carter"  # for rates that have exposures
WITHOUT_LAMBDA = (MortalityTrend, PoissonLeeCarter)  # they work in logs, and take zeros
LEAST_YEARS = 5
MODERN = 1950
YEARS_AHEAD = 15  # at least, unless a horizon is given
OLDEST = 100
WIDTH = 72  # of a call in the script
UNSETTLED = 5  # the last years of the UN's estimates, which later surveys will change most
FUTURE_NOTE = "The years run to"  # begins the reader's note on years that lie in the future


def code_of(value: object, indent: str = "") -> str:
    """Python that gives this value.

    A model is spelt out with all its parts and settings, and never as `ef.recommended()`, which
    a later release may improve.
    """
    if not isinstance(value, Model | Coherent):
        return repr(value)
    inner = indent + "    "
    settings = [f for f in dataclasses.fields(value) if f.init]
    given = {f.name: code_of(getattr(value, f.name), inner) for f in settings}
    if isinstance(value, PooledTFR):
        given["panel"] = f"ef.datasets.un_tfr({BUNDLED})"  # the only one that the command uses
        if value.revisions is not None:
            given["revisions"] = repr(dict(value.revisions))
    arguments = [f"{name}={code}" for name, code in given.items()]
    one_line = f"ef.{type(value).__name__}({', '.join(arguments)})"
    if len(inner + one_line) <= WIDTH and "\n" not in one_line:
        return one_line
    lines = "".join(f"{inner}{argument},\n" for argument in arguments)
    return f"ef.{type(value).__name__}(\n{lines}{indent})"


def with_revisions(model: Model, sizes: Sizes | None) -> Model:
    """The model with this allowance for revisions, if it has a pooled level."""
    if not isinstance(model, LevelShape) or not isinstance(model.level, BlendedTFR):
        return model
    pooled = dataclasses.replace(model.level.pooled, revisions=sizes)
    return dataclasses.replace(model, level=dataclasses.replace(model.level, pooled=pooled))


class Plan:
    """Rates on their way to a forecast, with the `notes` and the lines of `code` so far.

    The code calls them by the name of `variable`.
    """

    def __init__(self, rates: Rates, code: str, variable: str = "rates") -> None:
        self.rates = rates
        self.variable = variable
        self.code = [f"{variable} = {code}"]
        self.notes: list[str] = []
        self.country: int | None = None  # the UN number, if these are the UN's estimates
        self.is_exact = False  # whether the user says that they will not be revised
        self._left_out: list[int] = []
        self._last_given = rates.years[-1]

    @classmethod
    def from_the_un(cls, country: str, revision: int | None) -> "Plan":
        """The UN's estimates. The code names their revision, also when it is the usual one."""
        found = un_country(country)
        if revision is None:
            revision = usual_revision(country)
        code = f"ef.datasets.un_fertility({found.name!r}, revision={revision})"
        plan = cls(un_fertility(country, revision), code)
        plan.country = found.number
        return plan

    @classmethod
    def deaths_from_the_un(cls, country: str, sex: str) -> "Plan":
        """The UN's death rates, which are downloaded."""
        name = un_country(country).name
        return cls(un_mortality(name, sex), f"ef.datasets.un_mortality({name!r}, {sex!r})")

    @property
    def will_be_revised(self) -> bool:
        """Whether the forecast starts from the UN's latest estimates."""
        last = whole_years(self.rates)[-1]
        is_recent = last > self._last_given - UNSETTLED
        return self.country is not None and is_recent and not self.is_exact

    @property
    def all_notes(self) -> list[str]:
        """The reader's notes, and then the plan's.

        The reader's note on the future is of the whole file. It is left out, since each command
        says what holds for the years that it uses.
        """
        from_reading = [note for note in self.rates.notes if not note.startswith(FUTURE_NOTE)]
        return [*from_reading, *self.notes]

    def _step(self, rates: Rates, code: str, note: str = "") -> None:
        self.rates = rates
        self.code.append(f"{self.variable} = {code}")
        if note:
            self.notes.append(note)

    def select(self, years: Ends | None, ages: Ends | None) -> None:
        """Keep the years and ages that were asked for, or else the usual ones."""
        note = ""
        if years is None and self.rates.years[0] < MODERN <= self.rates.years[-1] - 30:
            years = (MODERN, None)
            note = f"Years before {MODERN} were left out; --years keeps them."
        self.keep(years, ages, note)

    def keep(self, years: Ends | None, ages: Ends | None, note: str = "") -> None:
        """Keep these years and ages, or with None all of them. The oldest are pooled."""
        if years or ages:
            self._step(
                self.rates.select(years, ages), f"{self.variable}.select({years=}, {ages=})", note
            )
        if self.rates.kind == "mortality" and self.rates.ages[-1] > OLDEST >= self.rates.ages[0]:
            age = int(self.rates.ages[self.rates.ages <= OLDEST][-1])
            note = f"Ages from {age} were pooled into one open group, since few live so long."
            self._step(self.rates.pool(age), f"{self.variable}.pool({age})", note)

    def leave_out(self, years: list[int]) -> None:
        """Turn these years into gaps."""
        self._left_out = years
        if years:
            note = f"The rates of {listed(years)} were left out, as asked."
            self._step(self.rates.without(years), f"{self.variable}.without({years=})", note)

    def complete(self, zeros: bool) -> None:
        """With `zeros`, fill the zeros, which have no logarithm. Drop empty years at either end.

        Each model fills stray missing rates by itself, and says so.
        """
        before = self.rates.table
        if zeros and len(before.columns) >= LEAST_AGES and (before == 0).any(axis=None):
            filled = fill(self.rates, zeros)
            count = int((filled.table.notna() & ~(before > 0)).sum().sum())
            note = f"{count} zero or missing rates were filled in by smoothing over age."
            self._step(filled, f"ef.fill({self.variable}, {zeros=})", note)
        whole = whole_years(self.rates)
        if len(whole) < LEAST_YEARS:
            raise ValueError(
                f"A forecast needs at least {LEAST_YEARS} years with rates at most ages, but "
                f"there are {len(whole)}. Add years, or leave out the empty ages with --ages."
            )
        years = (int(whole[0]), int(max([whole[-1], *self._left_out])))
        if years != (self.rates.years[0], self.rates.years[-1]):
            note = f"Only {years[0]} to {years[1]} have rates at enough ages, and were used."
            self._step(self.rates.select(years), f"{self.variable}.select({years=})", note)

    def choose_horizon(self) -> int:
        """The fewest steps that cover `YEARS_AHEAD` years."""
        step = step_of(self.rates.years)
        horizon = math.ceil(YEARS_AHEAD / step)
        if step > 1:
            self.notes.append(
                f"The forecast covers {horizon * step} years, in steps of {step}; --horizon sets "
                "the number of steps."
            )
        return horizon


def _usual_lambda(rates: Rates, name: str) -> float:
    if rates.kind == "mortality":
        return 0
    if name == "recommended":
        return 0.5
    return 0.4


def name_of_model(rates: Rates, name: str | None, lam: object, options: dict[str, Any]) -> str:
    """The model that was named, or else the one that the other flags imply."""
    if name:
        return name
    only_for_lee_carter = bool(options) or lam not in (None, 0)
    return "lee-carter" if rates.kind == "mortality" and only_for_lee_carter else "recommended"


def takes_zeros(rates: Rates, name: str) -> bool:
    """Whether the model works in logs and yet needs no zero filled."""
    return name == FROM_COUNTS or (name == "recommended" and rates.kind == "mortality")


def model_for(rates: Rates, name: str | None, lam: float | None, options: dict[str, Any]) -> Model:
    """The model of this name, of a size that the data allow. `options` replace its own."""
    name = name_of_model(rates, name, lam, options)
    if takes_zeros(rates, name):
        if lam not in (None, 0):
            raise ValueError(f"--model {name} works with logarithms. Leave out --lambda.")
        model = PoissonLeeCarter() if name == FROM_COUNTS else recommended("mortality")
        return _with_options(model, options)
    if lam is None:
        lam = _usual_lambda(rates, name)
    years = len(whole_years(rates))
    components = max(min(6, years // 4, len(rates.ages)), 1)
    lee_carter: Model = LeeCarter.classical()
    if rates.kind == "fertility":
        lee_carter = LeeCarter(components=components, jump_off="observed")
    models = {
        "recommended": recommended(),
        "lee-carter": lee_carter,
        "hyndman-ullah": HyndmanUllah(components=components),
        "arima": ByAge(ARIMA(), correlated=True),
        "drift": ByAge(RandomWalk(drift=True), correlated=True),
        "frozen": Frozen(),
    }
    return _with_options(models[name].with_lambda(lam), options)


def _with_options(model: Model, options: dict[str, Any]) -> Model:
    settings = [field.name for field in dataclasses.fields(model) if field.init]
    for option in options:
        if option not in settings:
            flag = option.replace("_", "-")
            raise ValueError(f"--{flag} goes with --model lee-carter or hyndman-ullah only.")
    if options.get("components", 1) != 1 and isinstance(model, LeeCarter):
        options = options | {"scaling": "unit"}
    return dataclasses.replace(model, **options)
