"""The choices that `edufert project` makes, each with its reason and its line of Python."""

import math
import warnings
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, TypeAlias, TypeVar

import pandas as pd

from .. import datasets
from ..age.missing import whole_years
from ..groups.coherent import Coherent
from ..labels import not_ended, step_of
from ..model import Model
from ..population import SEXES, Population
from ..practice.recommended import recommended
from ..projection.level import NetMigration
from ..rates import Rates
from .plan import LEAST_YEARS, MODERN, OLDEST, Plan, code_of

T = TypeVar("T")
Migrants: TypeAlias = pd.Series | pd.DataFrame
SEX_RATIO = 1.05
PANDEMIC = 2020
ENOUGH_YEARS = 20  # to learn the size of the errors from


@dataclass(frozen=True)
class Given(Generic[T]):
    """Data, the Python that gives them, and where they come from in words."""

    value: T
    code: str
    source: str


def un_base(country: str, year: int) -> Given[Population]:
    base = datasets.un_population(country, year)
    return Given(base, f"ef.datasets.un_population({country!r}, {year})", "the UN's 2024 revision")


def un_fertility(country: str) -> Given[Rates]:
    code = f"ef.datasets.un_fertility({country!r}, revision=2024)"
    return Given(datasets.un_fertility(country, 2024), code, "the UN's estimates")


def un_mortality(country: str, sex: str) -> Given[Rates]:
    code = f"ef.datasets.un_mortality({country!r}, {sex!r})"
    return Given(datasets.un_mortality(country, sex), code, "the UN's estimates")


def un_migration(country: str) -> Given[Migrants]:
    code = f"ef.datasets.un_migration({country!r})"
    return Given(datasets.un_migration(country), code, "the UN's estimates")


def _span(years: pd.Index) -> str:
    step = step_of(years)
    if len(years) == 1:
        return str(years[0])
    return f"{years[0]} to {years[-1] + (step if step > 1 else 0)}"


def _years_of(migrants: Migrants) -> pd.Index | None:
    """The years of migrants, or None if they are the same in every year."""
    if "year" not in migrants.index.names:
        return None
    return migrants.index.unique("year")


class Assumptions:
    """A base and its components on their way to `project`, with the lines of `code` so far.

    With `is_cut`, only what had ended by the date of the base is used.
    """

    def __init__(self, base: Given[Population], until: int, is_cut: bool) -> None:
        self.base = base.value
        self.until = until
        self.is_cut = is_cut
        self.arguments: dict[str, Any] = {"migration": None, "sex_ratio": SEX_RATIO}  # of `project`
        self.code = [f"base = {base.code}"]
        self.notes = [f"Population: {note}" for note in self.base.notes]
        self.warnings: list[str] = []
        self.sources = {  # of the base and each component, in words
            "Population": f"{self.base.total:,.0f} people on 1 July {self.base.year}, from "
            f"{base.source}."
        }

    @property
    def end(self) -> int:
        """The projection's last year."""
        steps = math.ceil((self.until - self.base.year) / self.base.step)
        return self.base.year + steps * self.base.step

    def match_ages(
        self, fertility: Rates, mortality: list[Rates], migrants: Migrants | None
    ) -> None:
        """Join the base's age groups until every component can tell them apart. Call it first."""
        widths = [self.base.step, fertility.widths.max()]
        for rates in mortality:
            widths.append(rates.widths.max())
        if isinstance(migrants, pd.DataFrame):
            widths.append(step_of(migrants.index.unique("age")[-2:]))
        width = int(max(widths))
        if width % self.base.step != 0:
            raise ValueError(
                f"The population's age groups are {self.base.step} years wide, and some rates' "
                f"{width}. Give the population by single ages, or in groups of {width}."
            )
        oldest = min(OLDEST, self.base.ages[-1], *(rates.ages[-1] for rates in mortality))
        oldest = int(oldest // width * width)
        if width > self.base.step:
            self.notes.append(
                f"The population was joined into groups of {width} years, since the rates or the "
                f"migrants have no narrower ones. So a step is {width} years."
            )
        elif oldest < self.base.ages[-1]:
            self.notes.append(f"The population from age {oldest} was joined into one open group.")
        else:
            return
        self.base = self.base.regroup(width, oldest)
        self.code.append(f"base = base.regroup({width=}, {oldest=})")

    def _last_known(self, years: pd.Index, what: str) -> int:
        """The last of these years or periods that may be used."""
        ended = years[years + step_of(years) <= self.base.year]
        if not self.is_cut or len(ended) == len(years):
            return int(years[-1])
        if len(ended) == 0:
            self.notes.append(f"{what} has no earlier years, and is used despite --from.")
            return int(years[-1])
        self.notes.append(f"{what} after {ended[-1]} was left out, as --from asks.")
        if years[-1] > date.today().year:
            self.warnings.append(
                f"{what} is given up to {years[-1]}, but --from leaves its future out. To keep it, "
                "date the base with --base-option year=YEAR instead."
            )
        return int(ended[-1])

    def _horizon(self, years: pd.Index) -> int:
        """The steps from the last of these years or periods to the end of the projection."""
        return math.ceil((self.end - years[-1]) / step_of(years)) - 1

    def _is_an_assumption(self, years: pd.Index) -> bool:
        """Whether values already speak of the future, and so need no forecast."""
        return years[-1] > date.today().year or self._horizon(years) < 1

    def _note_the_future(self, what: str, years: pd.Index) -> None:
        """Say so if some of a component's values cannot have been observed."""
        future = not_ended(years)
        if len(future) > 0:
            self.notes.append(
                f"{what} from {future[0]} on, and perhaps earlier, must be the producer's "
                "projection or a scenario. The intervals take it to be exact."
            )

    def _keep(self, what: str, source: str, years: pd.Index) -> None:
        """Say that a component is not forecast."""
        self.sources[what] = f"As in {source}, for {_span(years)}."
        if not self._is_an_assumption(years):
            self.sources[what] += " The last values are held constant."
            self.warnings.append(
                f"{what} is held constant, and brings no uncertainty: a forecast needs at least "
                f"{LEAST_YEARS} past years."
            )

    def _forecast(
        self, what: str, source: str, model: Model | Coherent, data: Any, years: pd.Index
    ) -> None:
        """Replace a component's past by its forecast."""
        name = what.lower()
        horizon = self._horizon(years)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                fit = model.fit(data)
        except ValueError as error:
            raise ValueError(f"The {name} from {source} cannot be forecast. {error}") from None
        for message in dict.fromkeys(str(each.message) for each in caught):  # each once
            self.warnings.append(f"{what}: {message} To act on this, edit the report's script.")
        self.arguments[name] = fit.forecast(horizon)
        self.code.append(f"model = {code_of(model)}")
        self.code.append(f"{name} = model.fit({name}).forecast({horizon})")
        self.notes += [f"{what}: {note}" for note in fit.notes]
        method = {
            "Fertility": "a TFR learnt from other countries and its own past, times an age shape",
            "Mortality": "a trend that the two sexes share, so that they do not drift apart",
            "Migration": "a fading level of its total, with errors like its own past ones",
        }[what]
        self.sources[what] = f"Forecast from {source} for {_span(years)}, as {method}."
        if len(years) * step_of(years) < ENOUGH_YEARS:
            self.warnings.append(
                f"{what} is forecast from only {len(years)} years. Expect intervals too narrow."
            )

    def _plans(self, what: str, given: dict[str, Given[Rates]]) -> list[Plan]:
        """Rates by their names in the script, kept to the years that all have and may use."""
        plans = [Plan(each.value, each.code, name) for name, each in given.items()]
        years = plans[0].rates.years
        for plan in plans:
            years = years.intersection(plan.rates.years)
        if len(years) == 0:
            raise ValueError("The two sexes' death rates share no year. Give the same for both.")
        first = int(years[0])
        last = self._last_known(years, what)
        if first < MODERN <= min(last, self.base.year) - 30:
            first = MODERN
            self.notes.append(f"{what} before {MODERN} was left out.")
        for plan in plans:
            is_whole = (first, last) == (plan.rates.years[0], plan.rates.years[-1])
            plan.keep(None if is_whole else (first, last), None)
        return plans

    def _rates(self, what: str, given: dict[str, Given[Rates]]) -> bool:
        """Prepare rates, and say whether they are to be forecast."""
        plans = self._plans(what, given)
        enough = all(len(whole_years(plan.rates)) >= LEAST_YEARS for plan in plans)
        to_forecast = enough and not self._is_an_assumption(plans[0].rates.years)
        self.code.append("")
        for plan in plans:
            if to_forecast:
                plan.complete(zeros=False)
            self.code += plan.code
            self.notes += [f"{what}: {note}" for note in plan.all_notes]
            self.arguments[plan.variable] = plan.rates
        self._note_the_future(what, plans[0].rates.years)
        return to_forecast

    def add_fertility(self, given: Given[Rates]) -> None:
        """Past rates are forecast by the recommended model. Future ones are taken as they are."""
        to_forecast = self._rates("Fertility", {"fertility": given})
        rates = self.arguments["fertility"]
        if to_forecast:
            self._forecast("Fertility", given.source, recommended(), rates, rates.years)
        else:
            self._keep("Fertility", given.source, rates.years)

    def add_mortality(self, given: dict[str, Given[Rates]]) -> None:
        """The same for the death rates of both sexes, which are forecast together."""
        to_forecast = self._rates("Mortality", given)
        both = {sex: self.arguments.pop(sex) for sex in SEXES}
        self.arguments["mortality"] = both
        self.code.append('mortality = {"female": female, "male": male}')
        source = " and ".join(dict.fromkeys(each.source for each in given.values()))
        years = both["female"].years
        if both["female"].table.equals(both["male"].table):
            self.warnings.append(
                "Women and men have the same death rates. Give a file with both sexes, or one for "
                "each: --mortality WOMEN MEN."
            )
        if to_forecast:
            self._forecast("Mortality", source, Coherent(recommended("mortality")), both, years)
            if not self.is_cut and years[-1] < PANDEMIC and self.base.year <= PANDEMIC < self.end:
                self.notes.append(
                    "The death rates end before Covid, so its deaths are left out, and the first "
                    "years' totals may be too high."
                )
        else:
            self._keep("Mortality", source, years)

    def add_migration(self, given: Given[Migrants] | None) -> None:
        """Past totals are forecast. Migrants by age, and future totals, are taken as they are."""
        if given is None:
            self.sources["Migration"] = "None: nobody arrives or leaves."
            return
        migrants = given.value
        self.code += ["", f"migration = {given.code}"]
        self.notes += [f"Migration: {note}" for note in migrants.attrs.get("notes", [])]
        years = _years_of(migrants)
        self.arguments["migration"] = migrants
        if years is None:
            self.sources["Migration"] = f"As in {given.source}, in every year."
            return
        last = self._last_known(years, "Migration")
        if last < years[-1]:
            migrants = migrants.loc[:last]
            years = years[years <= last]
            self.code.append(f"migration = migration.loc[:{last}]")
            self.arguments["migration"] = migrants
        self._note_the_future("Migration", years)
        if isinstance(migrants, pd.DataFrame):
            self.sources["Migration"] = f"By sex and age as in {given.source}, for {_span(years)}."
        elif len(years) < LEAST_YEARS or self._is_an_assumption(years):
            self._keep("Migration", given.source, years)
        else:
            self._forecast("Migration", given.source, NetMigration(), migrants, years)

    def add_the_un_s(self, country: str, components: list[str]) -> None:
        """Take these components from the UN's medium variant."""
        theirs = datasets.un_assumptions(country)
        self.code += ["", f"medium_variant = ef.datasets.un_assumptions({country!r})"]
        for name in components:
            self.arguments[name] = theirs[name]
            self.code.append(f"{name} = medium_variant[{name!r}]")
            self.sources[_label(name)] = "The UN's medium variant, of its 2024 revision."

    def add_sex_ratio(self, ratio: float, source: str) -> None:
        self.arguments["sex_ratio"] = ratio
        self.sources[_label("sex_ratio")] = f"{ratio:.3g} boys for each girl, {source}."


def _label(name: str) -> str:
    return "Sex ratio at birth" if name == "sex_ratio" else name.capitalize()
