"""A file or a DataFrame that is opened once, however many ways of reading it are tried."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from . import vocabulary as words
from .finding.locate import joined, locate
from .finding.preview import preview
from .finding.ranges import within
from .formats.decode import from_frame, tables_in
from .formats.text import Grid
from .labels import year_of
from .refusals import Options, Undecided, call_of, choices, explained
from .table import YEAR, Table
from .vocabulary import plain

T = TypeVar("T")
Source: TypeAlias = str | PathLike[str] | pd.DataFrame

MANY = 20  # sheets; more are not searched for the one that has a table


@dataclass(frozen=True)
class Place:
    """Where in a file to look. `optional` is as for `locate`."""

    sheet: Any = None
    cells: str | None = None
    year: Any = None
    age: Any = None
    optional: Collection[str] = ()


class Opened:
    """The sheets of a source, and the tables that were found in them."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        self.source = source
        self.is_frame = isinstance(source, pd.DataFrame)
        self.name = "the table" if self.is_frame else str(source)
        self.stem = "" if isinstance(source, pd.DataFrame) else Path(source).stem
        self._encoding = encoding
        self._sheets: dict[str, Callable[[], Grid]] | None = None
        self._grids: dict[str, Grid] = {}
        self._tables: dict[str, Table] = {}
        self._seen: tuple[str, Grid, Table | None] | None = None  # of the last sheet

    @property
    def sheets(self) -> dict[str, Callable[[], Grid]]:
        if self._sheets is None:
            if isinstance(self.source, pd.DataFrame):
                self._sheets = {"": partial(from_frame, self.source)}
            else:
                self._sheets = tables_in(Path(self.source).expanduser(), self._encoding)
        return self._sheets

    def sheet_named(self, wanted: Any) -> str | None:
        names = [name for name in self.sheets if name == wanted]
        for form in (plain, lambda name: plain(Path(name).stem)):
            names = names or [name for name in self.sheets if form(name) == plain(wanted)]
        names = names or [name for i, name in enumerate(self.sheets) if str(i) == str(wanted)]
        return names[0] if len(names) == 1 else None

    def _in_sheet(self, name: str, place: Place, optional: Collection[str]) -> Table:
        key = repr((name, place.cells, place.year, place.age, optional))
        if name not in self._grids:
            self._grids[name] = self.sheets[name]()
        grid = self._grids[name]
        self._seen = name, grid, None
        shown = grid if place.cells is None else within(grid, place.cells)
        self._seen = name, shown, None
        if key not in self._tables:
            self._tables[key] = locate(grid, place.year, place.age, optional, place.cells)
        self._seen = name, shown, self._tables[key]
        table = self._tables[key].copy()
        table.sheet = name
        return table

    def _one_for_each(self, place: Place) -> Table | None:
        """The sheets as one table, if they are named after their one year, or the sexes."""
        by_year = [name for name in self.sheets if year_of(name)]
        by_sex = [name for name in self.sheets if words.sex_of(name)]
        for names, optional in ((by_year, ["year"]), (by_sex, [])):
            if len(names) < 2:
                continue
            try:
                tables = [self._in_sheet(n, place, [*place.optional, *optional]) for n in names]
            except ValueError:
                continue
            if not optional or all(table.rows[YEAR].nunique() == 1 for table in tables):
                table = joined(tables, names)
                others = [name for name in self.sheets if name not in names]
                if others:
                    table.notes.append(f"Left out: the sheets {choices(others)}.")
                return table
        return None

    def table(self, place: Place) -> Table:
        """The one table of the file, or that of the sheet that `place` names."""
        if isinstance(place.cells, str) and "!" in place.cells:  # as in 'Table 1'!A5:M16
            sheet, _, cells = place.cells.rpartition("!")
            place = replace(place, sheet=sheet.strip("'"), cells=cells)
        if place.sheet is not None and not self.is_frame:
            name = self.sheet_named(place.sheet)
            if name is None:
                raise Undecided(
                    f"It has no sheet {place.sheet!r}. Choose from {choices(self.sheets)}.",
                    "sheet",
                    self.sheets,
                )
            return self._in_sheet(name, place, place.optional)
        if len(self.sheets) == 1:
            return self._in_sheet(next(iter(self.sheets)), place, place.optional)
        together = self._one_for_each(place)
        if together is not None:
            return together
        found: list[str] = []
        reasons: list[str] = []
        for name in list(self.sheets)[:MANY]:
            try:
                self._in_sheet(name, place, place.optional)
                found.append(name)
            except Undecided:
                found.append(name)
            except ValueError as error:
                reason = f"In {name!r}: {error}"
                is_large = name in self._grids and np.count_nonzero(self._grids[name].cells) > 30
                reasons.insert(0 if is_large else len(reasons), reason)  # before sheets of notes
            if len(found) > 3:
                break
        if len(found) > 1 or len(self.sheets) > MANY:
            raise Undecided(
                f"It holds several tables: {choices(self.sheets)}. Give sheet=.", "sheet", found
            )
        if not found:
            what = "people" if place.optional else "rates"
            raise ValueError(" ".join([f"It holds no table of {what}.", *reasons[:3]]))
        table = self._in_sheet(found[0], place, place.optional)
        table.notes.append(f"Only {found[0]!r} has a table by year and age, and was used.")
        return table

    def seen(self) -> str:
        """The first rows as they were parsed, and what was taken for years, ages and values."""
        if self._seen is None:
            return ""
        name, grid, table = self._seen
        return preview(grid, table, name if len(self.sheets) > 1 else "")

    def read(self, function: str, read: Callable[[Options], T], options: Options) -> T:
        """What `read` makes of the options of `ef.<function>`, or a refusal that explains."""

        def call(working: Options) -> str:
            shown = {name: _as_typed(value) for name, value in working.items()}
            return call_of(function, "table" if self.is_frame else repr(self.name), shown)

        return explained(read, options, self.name, self.seen, call)


class _Variable(str):
    """The name that stands for a DataFrame in a proposed call."""

    def __repr__(self) -> str:
        return str(self)


def _as_typed(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _Variable("exposure")
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if hasattr(value, "item"):  # NumPy's numbers and texts
        return value.item()
    return str(value) if isinstance(value, PathLike) else value
