"""The table that was found in a file, with one row for each year and age."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .numbers import digits

# The names of a table's own columns. The brackets keep them apart from those of the file.
YEAR, AGE, VALUE = "(year)", "(age)", "value"
STAND_INS = {"year": "1000", "age": "0"}  # the label of every row, if a table has no such column


class NoTable(ValueError):
    """These cells have no years or no ages. Other cells of the file may."""


@dataclass
class Table:
    """Rows of text, indexed by their line, with the columns YEAR, AGE, `labels` and `values`."""

    rows: pd.DataFrame
    labels: list[str]  # columns that tell series apart: places, sexes, measures
    values: list[str]  # columns of numbers; a wide table has only VALUE
    titles: list[str]
    delimiter: str
    headings: list[str] = field(default_factory=list)  # labels that stood above their numbers
    remarks: list[str] = field(default_factory=list)  # footnotes
    notes: list[str] = field(default_factory=list)
    where: dict[str, str] = field(default_factory=dict)  # of the years, the ages and the values
    first_line: int = 1  # of the header
    wide: bool = False
    absent: str | None = None  # "year" or "age", if that column holds only a stand-in
    sheet: str = ""  # its name
    sexes: dict[str, str | None] = field(default_factory=dict)  # of labels and columns

    @property
    def title(self) -> str:
        return " ".join(self.titles)

    def copy(self) -> "Table":
        """A table whose rows can be chosen, and notes added, without changing this one."""
        return replace(self, titles=list(self.titles), notes=list(self.notes))

    def different(self, name: str) -> list[str]:
        """The different labels of a column, other than the empty one."""
        return [label for label in pd.unique(self.rows[name].to_numpy()) if label]


def each(column: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function once for each distinct value."""
    codes, values = pd.factorize(column.to_numpy())
    results = np.fromiter(map(function, values), object, len(values))
    return pd.Series(results[codes], column.index, dtype=object)


def passing(column: pd.Series, test: Callable[[Any], Any]) -> np.ndarray:
    """Which cells pass a test, which is made once for each distinct value."""
    codes, values = pd.factorize(column.to_numpy())
    return np.array([bool(test(value)) for value in values], bool)[codes]


def sample(column: pd.Series, most: int = 300) -> list[str]:
    """The first few different cells of a column that are not missing."""
    return [cell for cell in pd.unique(column.to_numpy())[:most] if digits(cell) != ""]


def share(column: pd.Series, test: Callable[[str], Any]) -> float:
    """The share of a column's different cells that pass a test, judged from the first few."""
    cells = sample(column)
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)
