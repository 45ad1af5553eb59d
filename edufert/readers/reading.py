"""From the numbers of a file, and perhaps of its exposures, to rates."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..arguments import number, one_of
from ..labels import not_ended, place
from ..rates import UNITS, Rates
from ..summary import listed
from . import choose, shapes, units
from . import probabilities as dying
from . import vocabulary as words
from .one_file import FileNumbers, Request
from .refusals import Options, Undecided, as_list
from .sources import Opened, Source
from .vocabulary import plain


def _in_persons(exposures: pd.DataFrame, said: str, notes: list[str]) -> pd.DataFrame:
    multiple = None if units.stated_pers(said) else units.stated_multiple(said)
    if multiple is None:
        return exposures
    notes.append(f"The exposures are in units of {multiple:,}, and were multiplied by that.")
    return exposures * multiple


def _exposures(file: Opened, ask: Request, own: FileNumbers) -> pd.DataFrame:
    """The numbers of another file, sheet or block, for the years and ages of the counts."""
    theirs = replace(ask, exposure=None, column=own.column, kind=own.kind, sex=ask.sex or own.sex)
    is_named = isinstance(ask.exposure, str) and not Path(ask.exposure).expanduser().exists()
    if is_named and choose.matches(own.other_series, ask.exposure):
        theirs = replace(theirs, column=None, population=[ask.exposure, *as_list(ask.population)])
    elif is_named and len(file.sheets) > 1 and file.sheet_named(ask.exposure):
        theirs = replace(theirs, sheet=ask.exposure, cells=None)
    else:
        is_named = False
        file = Opened(ask.exposure, ask.encoding)
        theirs = replace(theirs, sheet=None, cells=None)
    where = repr(ask.exposure) if is_named else file.name
    try:
        other = FileNumbers(file, theirs, of_exposures=True)
        says_exposures = is_named or words.EXPOSURE.within(" ".join(other.texts))
        if other.counts is not None and not says_exposures:
            raise ValueError("It holds rates or events, not person-years.")
    except ValueError as error:
        raise ValueError(f"The exposures in {where} cannot be used. {error}") from None
    beyond = own.kind == "mortality" and own.open and other.widths.index[-1] > own.widths.index[-1]
    if beyond or not other.widths.reindex(own.widths.index).eq(own.widths).all():
        raise ValueError(f"The age groups in {where} differ. Give the same in both files.")
    own.notes += [note for note in other.notes if note.startswith("In ")]
    is_apart = other.title != own.title
    said = " ".join(other.texts if is_apart else other.texts[:-1])
    return _in_persons(other.tables[0], said, own.notes).reindex_like(own.tables[0])


def _names_exposures(label: str) -> bool:
    return words.EXPOSURE.within(label) and not words.sex_of(label) and not units.stated_pers(label)


def _from_counts(
    own: FileNumbers, exposures: pd.DataFrame | None, sheets: list[str]
) -> pd.DataFrame:
    if exposures is None:
        named = {label for label in own.other_series + sheets if _names_exposures(label)}
        raise Undecided(
            "These are counts of events, not rates. Give the person-years as exposure=: "
            "a second file, or a column, block or sheet of this one.",
            "exposure",
            named if len(named) == 1 else [],
        )
    table = own.tables[0] / exposures.where(exposures > 0)
    high = table.to_numpy() > 1
    if own.kind == "fertility" and high.any():
        raise ValueError(
            f"There are more births than women at {place(table, high)}. If the exposures "
            "are in thousands, multiply them by 1000."
        )
    if own.kind == "mortality" and table.median().loc[1:80].gt(1).any():
        raise ValueError(
            f"There are more deaths than people at {place(table, high)}. If the exposures are in "
            "thousands, multiply them by 1000."
        )
    own.notes.append("The rates are the counts divided by the exposures.")
    return table


def _from_rates(own: FileNumbers, ask: Request) -> pd.DataFrame:
    """The rates per one person-year, from those per 1,000 or from probabilities of dying."""
    table = own.tables[0]
    are_probabilities = ask.probabilities
    if are_probabilities is None:
        are_probabilities = dying.says_probabilities(own.own_words)
    is_closed = own.kind == "mortality" and dying.all_die_at_last(table)
    if are_probabilities is None and is_closed:
        are_probabilities = True
    is_called_mx = "mx" in plain(" ".join(own.texts)).split()
    if not are_probabilities and ask.probabilities is None and is_closed and not is_called_mx:
        raise Undecided(
            "It speaks of rates, but all die in its last group, as with probabilities of dying. "
            "Give probabilities=True if they are such, and probabilities=False if not.",
            "probabilities",
            [True],
        )
    if are_probabilities and own.kind != "mortality":
        raise Undecided(
            "It speaks of probabilities, and only those of dying can be turned into rates. If "
            "they are rates per person-year, give probabilities=False.",
            "probabilities",
            [False],
        )
    per = ask.per
    note = f"The rates were divided by {per:,.12g}, as asked." if per else None
    stated = units.stated_pers(" ".join(own.texts))
    if per and stated and per not in stated:
        note = f"{note} The file speaks of rates per {stated[0]:,}."
    if per is None and are_probabilities and is_closed:
        per = table.max(axis=None)
        note = (
            f"The probabilities are per {per:,.0f}, as the last group shows." if per > 1 else None
        )
    if per is None:
        # Near enough to a rate to tell the unit by.
        yearly = (table / own.widths).iloc[:, :-1] if are_probabilities else table
        yearly = table if yearly.empty or table.max(axis=None) <= 1 else yearly
        per, note = units.denominator(yearly, own.widths, own.kind, own.texts, own.remarks)
    table = table / per
    if note:
        own.notes.append(note)
    is_age_reached = words.AGE_REACHED.within(" ".join(own.texts))
    if are_probabilities:
        return dying.as_rates(table, own.widths, ask.sex or own.sex, is_age_reached, own.notes)
    if are_probabilities is None and own.kind == "mortality":
        is_named = words.RATE.within(own.column)
        dying.refuse_doubtful_rates(table, own.widths, "" if is_named else own.remarks)
        if not is_named:
            own.notes.append(
                "It does not say whether these are death rates or probabilities of dying. They "
                "were taken for rates; probabilities=True changes that."
            )
    if is_age_reached:
        own.notes.append(
            "Its ages are those reached in the year, and were kept: at the event, people are half "
            "a year younger on average than in a table by completed age."
        )
    return table


def _read(file: Opened, ask: Request) -> Rates:
    own = FileNumbers(file, ask)
    table, *beside = own.tables
    in_a_column = isinstance(ask.exposure, str) and plain(ask.exposure) == plain(own.beside)
    exposures = _in_persons(beside[0], own.beside or "", own.notes) if beside else None
    if ask.exposure is not None and not in_a_column:
        exposures = _exposures(file, ask, own)
    counts = own.counts
    ends_with_exposures = words.EXPOSURE.within(own.title.partition("(")[0][-30:])
    if counts is None and ends_with_exposures and not words.COUNT.within(own.title):
        is_whole = (table.fillna(0) % 1 == 0).all(axis=None)
        if is_whole or table.max(axis=None) > 1000:
            raise ValueError("It holds exposures. Give the rates or counts, and this as exposure=.")
    if counts is None and exposures is not None and ask.per is None:
        counts = bool(table.max(axis=None) > 1 and (table.fillna(0) % 1 == 0).all(axis=None))
        if not counts and table.max(axis=None) > 10:
            raise ValueError(
                f"{own.column!r} may be counts. Name it births or deaths, or give per=."
            )
    table = (
        _from_counts(own, exposures, list(file.sheets))
        if counts and ask.per is None
        else _from_rates(own, ask)
    )
    _check_kind(table, own)
    rates = Rates(table, own.kind, exposures, ask.sex or own.sex, own.widths, own.name or None)
    rates.order = own.order
    empty = table.columns[table.isna().all()]
    if len(empty):
        own.notes.append(
            f"No year has a rate at age {listed(empty)}. Totals such as the TFR need them all; "
            "rates.select(ages=...) keeps a range."
        )
    future = not_ended(rates.years)
    if len(future):
        own.notes.append(
            f"The years run to {rates.years[-1]}. Those from {future[0]} must be projections, and "
            f"earlier ones may be. rates.select(years=(None, {future[0] - 1})) leaves them out."
        )
    titled = [line for line in own.titles if words.PROJECTION.within(line)]
    if titled:
        own.notes.append(
            f"Its title speaks of a projection: {titled[0][:100]!r}. Find out which years were "
            "observed."
        )
    rates.notes = list(dict.fromkeys(own.notes))
    return rates


def _check_kind(table: pd.DataFrame, own: FileNumbers) -> None:
    kind = own.kind
    notes = own.notes
    typical = table.median().dropna()
    if typical.empty:
        raise ValueError("No year and age has both a count and an exposure. Check the two files.")
    youngest, oldest = shapes.PARENTS
    if kind == "fertility" and not youngest <= table.columns[0] <= table.columns[-1] <= oldest:
        raise ValueError(
            f"Ages {table.columns[0]} to {table.columns[-1]} are not those of parents. "
            'Check the ages, or give kind="mortality".'
        )
    total = (typical * own.widths).sum()
    if kind == "fertility" and total < 0.3 and shapes.has_a_hump(typical) and own.order is None:
        notes.append(
            f"The TFR is only about {total:.2f}. Unless these are a part of all births, check per=."
        )
    if kind == "mortality" and shapes.has_a_hump(typical):
        notes.append("These death rates rise and fall with age as fertility does. Check the kind.")
    if kind == "fertility" and shapes.rises_with_age(typical):
        notes.append("These fertility rates rise with age as mortality does. Check the kind.")


def read_rates(
    path: Source,
    population: Any = None,
    column: str | None = None,
    exposure: Source | None = None,
    per: float | None = None,
    sheet: str | int | None = None,
    kind: str | None = None,
    sex: str | None = None,
    year: str | None = None,
    age: str | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    missing: Any = None,
    probabilities: bool | None = None,
) -> Rates:
    """Read fertility or mortality rates from a file as it was downloaded, or from a DataFrame.

    The table is found where a run of ages meets a run of years, in text, a workbook, a
    statistical office's cube, or R, Stata or Parquet data. The result's `notes` say what was
    assumed and left out. Anything ambiguous is refused, with the choices and a call that works.

    Parameters
    ----------
    population : the label of the rows or the block to keep, or a list of several labels.
    column : the column of rates or counts, if there are several.
    exposure : person-years, for counts: a second file, a DataFrame, or the name of a column,
        a block or a sheet.
    per : what the rates are per, such as 1000, if it cannot be recognised.
    sheet : the sheet of a workbook, the file in a zip or the object in an R file.
    kind, sex : as for `Rates`. The sex also chooses among rows or columns.
    year, age : the names or letters of these columns, if they are not recognised.
    decimal : "." or ",", if the numbers do not show it.
    cells : the table with its header, such as "A5:M16", or in parts: "A5:M5,A26:M32".
    encoding : of a text file, such as "cp949", if it is not recognised.
    missing : a word or code that stands for no number, such as "-99", or a list of them.
    probabilities : whether the numbers are probabilities of dying, if the file does not show it.

    >>> wide = pd.DataFrame({"Alter": ["20-24", "25-29"], "2000": ["98,5", "96,5"]})
    >>> wide["2001"] = ["97,0", "95,5"]
    >>> read_rates(wide).table.loc[2001].tolist()
    [0.097, 0.0955]
    """
    if not isinstance(path, str | PathLike | pd.DataFrame):
        raise ValueError(f"read_rates needs a path or a DataFrame, not a {type(path).__name__}.")
    if exposure is not None and not isinstance(exposure, str | PathLike | pd.DataFrame):
        raise ValueError("exposure must be a path, a DataFrame or the name of a column.")
    sex = words.sex_of(sex) or sex
    one_of(kind, "kind", (*UNITS, None))
    one_of(sex, "sex", ("female", "male", None))
    one_of(decimal, "decimal", (".", ",", None))
    per = None if per is None else number(per, "per", 1)
    one_of(probabilities, "probabilities", (True, False, None))
    kind = "mortality" if probabilities and kind is None else kind
    ask = Request(population, column, exposure, per, sheet, kind, sex, year, age, decimal)
    ask = replace(ask, cells=cells, encoding=encoding, missing=missing, probabilities=probabilities)
    file = Opened(path, encoding)

    def read(options: Options) -> Rates:
        return _read(file, Request(**options))

    return file.read("read_rates", read, vars(ask))
