"""From the persons that a file counts to a population, or to its net migrants."""

import re
from datetime import date
from functools import partial
from os import PathLike
from typing import Any

import pandas as pd

from ..arguments import number, one_of, whole
from ..population import Population
from ..summary import listed
from .choose import choose_rows
from .headcounts import BOTH, Headcounts, years_in
from .labels import year_of
from .refusals import Options, Undecided
from .sources import Opened, Place, Source
from .table import YEAR, Table

FEW = 10_000  # a smaller total with fractions in it is more likely to be thousands, or per cent
OLD = 80  # a table whose last group is closed below this age has lost its end


def _check_arguments(who: str, path: object, unit: float | None, decimal: str | None) -> None:
    if not isinstance(path, str | PathLike | pd.DataFrame):
        raise ValueError(f"{who} needs a path or a DataFrame, not a {type(path).__name__}.")
    one_of(decimal, "decimal", (".", ",", None))
    if unit is not None:
        number(unit, "unit", 1)


def _table_of(file: Opened, options: Options, optional: list[str]) -> Table:
    """The rows of one population."""
    names = ("sheet", "cells", "year_column", "age_column")
    sheet, cells, year, age = (options[name] for name in names)
    table = file.table(Place(sheet, cells, year, age, optional))
    choose_rows(table, options["population"], None, file.stem)
    return table


def _undated_year(table: Table, year: int | None) -> int:
    """The year of a table that has no column of years."""
    in_title = {int(found) for found in re.findall(r"\b(?:1[89]|20)\d\d\b", table.title)}
    if year is not None:
        if in_title and year not in in_title:
            table.notes.append(f"It was dated {year} as asked, but its title has {min(in_title)}.")
        return year
    if len(in_title) != 1:
        raise ValueError("It does not say which year it counts. Give year=, such as 2020.")
    year = in_title.pop()
    table.notes.append(f"Its year, {year}, was taken from the title; year= changes that.")
    return year


def _keep_year(table: Table, year: int | None) -> int:
    """Keep the rows of the year that was asked for, or else of the last."""
    if table.absent == "year":
        return _undated_year(table, year)
    years = years_in(table)
    known = sorted(years.dropna().unique())
    if not known:
        label = table.rows[YEAR].iloc[0] if len(table.rows) else ""
        raise ValueError(f"The year {label[:40]!r} is not understood. Write it like 2020.")
    span = listed(known) if len(known) < 5 else f"{known[0]} to {known[-1]}"
    if year is None:
        year = int(known[-1])
        if len(known) > 1 and year > date.today().year:
            past = [int(each) for each in known if each <= date.today().year]
            message = f"It has the years {span}, some projected. Choose one with year=."
            raise Undecided(message, "year", past[-1:])
        if len(known) > 1:
            table.notes.append(f"Of the years {span}, the last was taken; year= changes that.")
    if year not in known:
        raise ValueError(f"It has no year {year}, but {span}. Choose among these with year=.")
    table.rows = table.rows[(years == year) | years.isna()]  # a mistyped year is refused later
    return year


def _check_ends(counts: Headcounts) -> None:
    """A population has everyone, from birth on."""
    first, last = counts.widths.index[[0, -1]]
    if first != 0:
        raise ValueError(f"Its ages begin at {first}. Add the younger ones, from age 0.")
    if counts.is_open:
        return
    end = last + counts.widths.iloc[-1]
    has_ranges = any(age.low != age.high for age in counts.labelled_ages)
    if end < OLD and (has_ranges or counts.widths.iloc[-1] == 1):
        raise ValueError(
            f"Its ages end at {end - 1}. Add the older ones; or if the last group holds them "
            f"all, call it {last}+."
        )
    counts.notes.append(f"The last age group was taken to hold everyone from {last}.")


def _in_equal_groups(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Join narrower groups, such as 0 and 1-4, to the width of the widest. Ages run down."""
    widths = table.index.diff()[1:]
    if widths.nunique() <= 1:
        return table
    width = int(widths.max())
    firsts = table.index // width * width
    cut = firsts.difference(table.index)
    if len(cut) > 0:
        raise ValueError(
            f"Its age groups are {listed(sorted(set(widths.astype(int))))} years wide, and cannot "
            f"be joined into equal ones, since none begins at {cut[0]}. Give single ages or "
            "groups of five."
        )
    notes.append(f"Narrower age groups were joined, so that all are {width} years wide.")
    return table.groupby(firsts).sum()


def _population(counts: Headcounts, year: int, name: str) -> Population:
    _check_ends(counts)
    table = pd.DataFrame({sex: own.iloc[0] for sex, own in counts.tables.items()})
    table = _in_equal_groups(table, counts.notes)
    total = table.to_numpy().sum()
    if not counts.is_unit_known and (table % 1 != 0).any(axis=None):
        if total < FEW:
            raise Undecided(
                f"Its numbers have fractions, and add up to only {total:,.1f}. Give unit=1000 "
                "if they are thousands, or unit=1 if they are persons.",
                "unit",
                [1000],
            )
        counts.notes.append(
            f"The numbers have fractions, and were taken for persons: {total:,.0f} in all. "
            "If they are thousands, give unit=1000."
        )
    return Population(table, year, counts.name(name))


def read_population(
    path: Source,
    year: int | None = None,
    population: Any = None,
    column: str | None = None,
    unit: float | None = None,
    sheet: str | int | None = None,
    year_column: str | None = None,
    age_column: str | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
) -> Population:
    """Read a population by sex and age from a file as it was downloaded, or from a DataFrame.

    The files and layouts are those of `read_rates`. The sexes may be columns or rows. The
    result's `notes` say what was assumed. Anything ambiguous is refused, with the choices listed.

    Parameters
    ----------
    year : the year to take, by default the last. For a file without years, the one it counts.
    population : the label of the rows to keep, or a list of labels in several columns.
    column : the column of persons, or the words that the two sexes' columns share.
    unit : the persons that each number stands for, such as 1000, if the file does not say.
    sheet : the sheet of a workbook, the file in a zip or the object in an R file.
    year_column, age_column : the names of these columns, if they are not recognised.
    decimal : "." or ",", if the numbers do not show it.
    cells, encoding : as for `read_rates`.

    >>> census = pd.DataFrame({"Age": ["0-29", "30-59", "60+"], "Men": [52, 40, 17]})
    >>> census["Women"] = [50, 41, 22]
    >>> read_population(census, year=2020).table["female"].to_dict()
    {0: 50.0, 30: 41.0, 60: 22.0}
    """
    _check_arguments("read_population", path, unit, decimal)
    if year is not None:
        year = whole(year, "year")
    options = {"year": year, "population": population, "column": column, "unit": unit}
    options |= {"sheet": sheet, "year_column": year_column, "age_column": age_column}
    options |= {"decimal": decimal, "cells": cells, "encoding": encoding}
    file = Opened(path, encoding)
    return file.read("read_population", partial(_read_population, file), options)


def _read_population(file: Opened, options: Options) -> Population:
    table = _table_of(file, options, optional=["year"])
    year = _keep_year(table, options["year"])
    counts = Headcounts(table, options["column"], options["unit"], options["decimal"], is_net=False)
    result = _population(counts, year, str(options["population"] or file.stem))
    if "Population size" in table.title and "Last modified" in table.title:
        table.notes.append(
            "The HMD counts on 1 January, but a population is dated 1 July. Its file of "
            "exposures is nearer to that day, and can be read in the same way."
        )
    result.notes = list(dict.fromkeys(table.notes))
    return result


def _years_in_each_number(table: Table, per: str | None) -> int:
    """The length of the periods if the numbers are their sums, or else 1."""
    if table.absent == "year":
        if per == "period":
            raise ValueError("It names no periods. Give the migrants of one year, without per=.")
        return 1
    periods = sorted(set(filter(None, map(year_of, table.rows[YEAR].unique()))))
    length = periods[0].length
    step = periods[1].first - periods[0].first if len(periods) > 1 else length
    if length > 1 and per is None:
        raise Undecided(
            'Its numbers are for periods of several years. Give per="period" if they are sums '
            'over each period, or per="year" if they are yearly.',
            "per",
            ["period"],
        )
    if per != "period":
        if per is None and step > 1:
            table.notes.append(
                f"The years are {step} apart, and the numbers were taken to be yearly. If they "
                'are sums over the periods, give per="period".'
            )
        return 1
    if length == 1:
        length = step
    elif length - 1 == step or (len(periods) == 1 and length % 5 == 1):
        length -= 1  # the UN's 2020-2025 runs from July to July
    table.notes.append(f"The sums over {length} years were divided by {length}.")
    return length


def _migrants(counts: Headcounts, absent: str | None) -> pd.Series | pd.DataFrame:
    if absent == "age":
        if BOTH not in counts.tables:
            counts.notes.append("It has no ages, so the two sexes were added up.")
        totals = pd.concat(counts.tables.values(), axis=1).sum(axis=1)
        return totals.rename("Net migrants").rename_axis("year")
    table = pd.DataFrame({sex: own.stack() for sex, own in counts.tables.items()})
    table = table.rename_axis(["year", "age"])
    if absent == "year":
        counts.notes.append("It has no years, so the same migrants come in every year.")
        return table.droplevel("year")
    return table


def read_migration(
    path: Source,
    population: Any = None,
    column: str | None = None,
    unit: float | None = None,
    per: str | None = None,
    sheet: str | int | None = None,
    year_column: str | None = None,
    age_column: str | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    encoding: str | None = None,
) -> pd.Series | pd.DataFrame:
    """Read net migrants a year, as `project` takes them. More leaving than arriving is negative.

    A file by year, age and sex gives a table indexed by year and age, with the columns "female"
    and "male". One without years gives such a table by age, and one without ages a Series of
    totals by year. The result's `attrs["notes"]` say what was assumed.

    Parameters
    ----------
    per : "period" if the numbers are sums over periods of several years, or else "year".
    population, column, unit, sheet, year_column, age_column, decimal, cells, encoding :
        as for `read_population`.

    >>> read_migration(pd.DataFrame({"Year": [2020, 2021], "Net": [-300, 1200]})).to_dict()
    {2020: -300.0, 2021: 1200.0}
    """
    _check_arguments("read_migration", path, unit, decimal)
    one_of(per, "per", ("year", "period", None))
    options = {"population": population, "column": column, "unit": unit, "per": per}
    options |= {"sheet": sheet, "year_column": year_column, "age_column": age_column}
    options |= {"decimal": decimal, "cells": cells, "encoding": encoding}
    file = Opened(path, encoding)
    return file.read("read_migration", partial(_read_migration, file), options)


def _read_migration(file: Opened, options: Options) -> pd.Series | pd.DataFrame:
    table = _table_of(file, options, optional=["year", "age"])
    counts = Headcounts(table, options["column"], options["unit"], options["decimal"], is_net=True)
    migrants = _migrants(counts, table.absent) / _years_in_each_number(table, options["per"])
    migrants.attrs["notes"] = list(dict.fromkeys(table.notes))
    return migrants
