"""Where a panel's years and ages run, and their labels in a form that says it all by itself."""

from typing import Any

import pandas as pd

from ...summary import listed
from .. import vocabulary as words
from ..labels import FOOTNOTE_MARKS
from ..table import AGE, YEAR, each
from . import keys
from .header import Columns, Level, written_out
from .keys import AGES, YEARS, Found, Key

NAMES = {"year": YEAR, "age": AGE}


class Axes:
    """Each key runs `down` a column, or `across` the header, or was not found there.

    `given` has the names that the user gave for the two columns, or None.
    """

    def __init__(self, columns: Columns, given: dict[str, Any], may_lack_years: bool) -> None:
        self.columns = columns
        self.given = given
        self.may_lack_years = may_lack_years
        self.levels = written_out(columns.levels)  # without the years and ages that were taken
        self.notes = list(columns.notes)
        self.where: dict[str, str] = {}
        self.down: dict[Key, int] = {}  # the column of a key
        self.across: dict[Key, Level] = {}  # its label above each column, "" if there is none
        self._find_keys()

    def _find_keys(self) -> None:
        columns = self.columns
        full = columns.full_rows
        for key in (YEARS, AGES):
            column = keys.by_name(columns, full, key, self.given[key.which])
            level = keys.level_of(columns, self.levels, key)
            in_level = 0 if level is None else keys.count_of(key.among(self.levels[level]))
            if column in self.down.values():
                column = None
            if column is not None and (in_level < 3 or full[column].nunique() > 1):
                self.down[key] = column
            elif level is not None and in_level > 1:
                self._take_level(key, level)
        for key in (YEARS, AGES):
            if key in self.down or key in self.across:
                continue
            free = [i for i in full if i not in self.down.values() and not self.is_across(i)]
            column = keys.by_contents(columns, full, key, free, is_wide=not self.down)
            names = "" if column is None else " ".join(columns.names_of(column))
            if key is YEARS and self.may_lack_years and words.COHORT.within(names):
                column = None  # a census may give the year of birth beside the age
            if column is None:  # its name alone, so that the message can be about its labels
                by_name = [i for i in keys.named(columns, key, self.given[key.which]) if i in free]
                column = next((i for i in by_name if not self.across and full[i].any()), None)
            level = keys.level_of(columns, self.levels, key)
            if column is not None:
                self.down[key] = column
            elif level is not None:
                self._take_level(key, level)  # a single year
        for key, column in self.down.items():
            self.where[f"{key.which}s"] = columns.described(column)

    def is_across(self, column: int) -> bool:
        return bool(self.across) and all(level[column] for level in self.across.values())

    def _take_level(self, key: Key, at: int) -> None:
        """A level of the header has this key. The other words in its cells stay as a level."""
        level = self.levels[at]
        found = key.among(level)
        self.note_inferred(found)
        self.across[key] = [_label_of(found, cell, key) if cell in found else "" for cell in level]
        self.levels[at] = ["" if cell in found else cell for cell in level]
        self.levels.append([found[cell].series if cell in found else "" for cell in level])
        self.where[f"{key.which}s"] = (
            f"row {self.columns.lines[min(at, len(self.columns.lines) - 1)]}"
        )

    def note_inferred(self, found: Found) -> None:
        marked = [repr(cell) for cell in found if FOOTNOTE_MARKS.search(cell)]
        if marked:
            self.notes.append(f"There is a footnote to {listed(marked, 4)}. Read it in the file.")
        for cell, label in found.items():
            if label.is_inferred:
                self.notes.append(
                    f"By its place among the others, {cell!r} was read as {label[0]}."
                )


def _label_of(found: Found, cell: str, key: Key) -> str:
    """The label as it is if that says the same by itself, or else in its plain form."""
    meaning = found[cell][0]
    return cell if key.parse(cell) == meaning else str(meaning)


def split(labels: pd.Series, found: Found, key: Key) -> dict[str, pd.Series]:
    """A column of the key's labels, and one of the other words in them, if there are any."""
    plain_forms = {cell: _label_of(found, cell, key) for cell in found}
    parts = {NAMES[key.which]: labels}
    if any(cell != form for cell, form in plain_forms.items()):
        parts[NAMES[key.which]] = each(labels, lambda cell: plain_forms.get(cell, cell))
    if any(label.series for label in found.values()):
        series = each(labels, lambda cell: found[cell].series if cell in found else "")
        parts[f"(words beside the {key.which})"] = series
    return parts
