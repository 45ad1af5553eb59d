"""The steps of reading for a file that counts people: from its name to persons by sex."""

import dataclasses
import re

import pandas as pd

from ..population import SEXES
from . import blocks, choose, measures, numbers, units
from . import vocabulary as words
from .assemble import assemble, name_the_open_group, parse_labels
from .labels import Age, year_of
from .one_file import place_of
from .refusals import Undecided, choices
from .table import YEAR, Table, each
from .vocabulary import plain

BOTH = "both sexes"
IN_THOUSANDS = ("PopFemale", "popF", "migF")  # the UN's columns, whose files do not say so
NO_SEXES = (
    "It does not tell women from men. Give columns named female and male, or a column named sex "
    "with these words in it."
)


def _sex_in(name: str) -> str | None:
    """The one sex that a column's name mentions.

    >>> [_sex_in(name) for name in ("Men", "pop_female", "popF", "Males and females")]
    ['male', 'female', 'female', None]
    """
    return words.sex_in(re.sub(r"^(pop|mig)(?=[FM]$)", r"\1 ", name), letters=True)


def _without_sex(name: str) -> str:
    return " ".join(word for word in plain(name).split() if not words.sex_of(word))


def _columns_of_numbers(table: Table, column: str | None) -> list[str]:
    """Those that may count people. With `column`, those that it names, or is a part of."""
    usable = measures.columns_of_numbers(table)
    if not usable:
        raise ValueError("It has no column of numbers. Check that it is the right file.")
    if column is None:
        return usable
    found = [name for name in usable if plain(name) == plain(column)]
    found = found or choose.holding(usable, column)
    if not found:
        raise ValueError(f"It has no column {column!r}. Choose from {choices(usable)}.")
    return found


def _one_column(names: list[str], is_net: bool) -> str:
    """The only one of these columns, or the only one whose name says what we look for."""
    counts = [name for name in names if not _is_share(name)] or names
    hints = (words.NET.within, words.MIGRANTS.name) if is_net else (words.PEOPLE.name,)
    for hint in (*hints, words.VALUE.name):
        found = [name for name in counts if hint(name)]
        if len(found) == 1:
            return found[0]
    if len(counts) > 1:
        raise Undecided(
            f"It has several columns: {choices(counts)}. Choose with column=, by a name "
            "or by the words that the two sexes' names share.",
            "column",
            [name if _sex_in(name) is None else _without_sex(name) for name in counts],
        )
    return counts[0]


def _is_share(text: str) -> bool:
    return words.SHARE.within(text) or bool(units.stated_pers(text))


def _by_sex(table: Table, column: str | None, is_net: bool) -> dict[str, tuple[Table, str]]:
    """The rows and the column of each sex, or those of both together if they are not told apart."""
    usable = _columns_of_numbers(table, column)
    across = {sex: [name for name in usable if _sex_in(name) == sex] for sex in SEXES}
    if all(across.values()):
        return {
            sex: (dataclasses.replace(table), _one_column(across[sex], is_net)) for sex in SEXES
        }
    for sex, other in (SEXES, SEXES[::-1]):
        if across[sex]:
            raise ValueError(f"It has a column {across[sex][0]!r}, but no {other} one. Add it.")
    for name in table.labels:
        sexes = each(table.rows[name], words.sex_of)
        if set(SEXES) <= set(sexes):
            chosen = _one_column(usable, is_net)
            labels = [other for other in table.labels if other != name]
            _refuse_other_sexes(table.rows[name][sexes.isna()])
            parts = {
                sex: dataclasses.replace(table, rows=table.rows[sexes == sex], labels=labels)
                for sex in SEXES
            }
            return {sex: (part, chosen) for sex, part in parts.items()}
        if words.SEX.name(name) and not each(table.rows[name], words.BOTH_SEXES.within).all():
            found = choices(pd.unique(table.rows[name]))
            raise ValueError(
                f"Its column {name!r} holds {found}. Give rows for both sexes, and call them "
                "female and male."
            )
    if table.absent != "age":
        raise ValueError(NO_SEXES)
    return {BOTH: (table, _one_column(usable, is_net))}


def _refuse_other_sexes(labels: pd.Series) -> None:
    """Rows of neither sex must be totals, or people would be lost."""
    for line, label in labels.drop_duplicates().items():
        if label and not words.BOTH_SEXES.within(label):
            raise ValueError(
                f"The sex {label[:40]!r} on line {line} is neither female nor male nor their "
                "total. Share these people out among the sexes."
            )


def _stated_unit(text: str, columns: list[str]) -> int | None:
    """The persons that each number stands for, if the file says so."""
    if any(name in IN_THOUSANDS for name in columns):
        return 1000
    return units.stated_multiple(text)


def years_in(table: Table) -> pd.Series:
    """The year of each row, or None."""
    return each(table.rows[YEAR], lambda label: getattr(year_of(label), "first", None))


def _units_among(remarks: list[str]) -> list[str]:
    """The footnotes that may give the unit. One on "2 million refugees" does not."""
    return [text for text in remarks if not re.search(r"\d", re.sub(r"1?\W?000", "", text))]


class Headcounts:
    """The persons in a table: `tables` has years × ages for each sex, or for both together.

    `is_net` is for net migrants, who may be fewer than none.
    """

    def __init__(
        self,
        table: Table,
        column: str | None,
        unit: float | None,
        decimal: str | None,
        is_net: bool,
    ) -> None:
        self.notes = table.notes
        self._table = table
        parts = _by_sex(table, column, is_net)
        columns = [name for _, name in parts.values()]
        self._labels: dict[str, str] = {}
        cells = {}
        for sex, (part, name) in parts.items():
            blocks.choose_series(part, None, None)
            self._labels = choose.labels_of(part)
            name_the_open_group(part, name)
            cells[sex] = parse_labels(part)
        if column is None:
            _refuse_other_numbers([*columns, *self._labels.values()], table.title, is_net)
        said = [table.title, *columns, *self._labels.values(), *_units_among(table.remarks)]
        stated = _stated_unit(" ".join(said), columns)
        self.is_unit_known = unit is not None or stated is not None
        if unit is None and stated is not None:
            self.notes.append(
                f"The file counts in units of {stated:,} persons, and was multiplied by that; "
                "unit= changes this."
            )
        unit = unit or stated or 1

        # All the numbers settle their decimal mark together.
        texts = pd.concat({sex: part.rows[name] for sex, (part, name) in parts.items()})
        by_line = texts.droplevel(0).to_frame()
        values = numbers.parse(
            by_line, True, table.delimiter, decimal, self.notes, signed=True, persons=unit == 1
        ).set_axis(texts.index)
        negative = values.iloc[:, 0].to_numpy() < 0
        if negative.any() and not is_net:
            raise ValueError(
                f"{texts[negative].iloc[0]!r} on line {by_line.index[negative][0]} is negative, "
                "which a population cannot be. Correct it."
            )

        self.tables: dict[str, pd.DataFrame] = {}
        for sex in parts:
            own = values.loc[sex].reset_index(drop=True) * unit
            (self.tables[sex],), self.widths, self.is_open = assemble(
                cells[sex], own, False, self.notes
            )
        self.labelled_ages: set[Age] = {age for own in cells.values() for age in own["age"]}
        self._refuse_gaps()

    def name(self, otherwise: str) -> str | None:
        """The population, as the file calls it."""
        return place_of(self._table.title, self._labels, otherwise) or None

    def _refuse_gaps(self) -> None:
        """A rate can be filled in from its neighbours, but people cannot."""
        together = pd.concat(self.tables, axis=1)  # years × (sex, age)
        ages = sorted(together.columns.unique(1))
        together = together.reindex(columns=pd.MultiIndex.from_product([list(self.tables), ages]))
        rows, columns = together.isna().to_numpy().nonzero()
        if len(rows) == 0:
            return
        sex, age = together.columns[columns[0]]
        labels = {"year": together.index[rows[0]], "age": age}
        cell = [
            f"{which} {label}" for which, label in labels.items() if which != self._table.absent
        ]
        more = f" (and {len(rows) - 1} more)" if len(rows) > 1 else ""
        raise ValueError(
            f"It has no number for {', '.join([*cell, sex])}{more}. Fill it in, with 0 for nobody."
        )


def _refuse_other_numbers(names: list[str], title: str, is_net: bool) -> None:
    """Refuse what the names of the columns, the labels or the title show to be something else."""
    for text in (*names, title):
        if _is_share(text):
            raise ValueError(
                f"{text[:80]!r} speaks of rates or shares, not of persons. Give numbers of "
                "persons; or if that is what they are, name their column with column=."
            )
        if (
            is_net
            and words.ONE_WAY.within(text)
            and not words.NET.within(" ".join([*names, title]))
        ):
            raise ValueError(
                f"{text[:80]!r} counts the moves in one direction. Give arrivals less departures; "
                "or if that is what they are, name their column with column=."
            )
