"""From one panel to a long table: take the numbers where the years and the ages meet."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..formats.text import Grid
from ..labels import DATE, DATES
from ..numbers import digits
from ..table import AGE, STAND_INS, VALUE, YEAR, NoTable, Table
from . import body, roles
from .axes import NAMES, Axes, split
from .header import columns_of
from .keys import AGES, YEARS
from .panels import Panel, text_of

COHORTS = (
    "It is arranged by birth cohorts, not by calendar years. Use period rates (the HFD's RR "
    "files); ef.cohort_fertility derives cohorts from them."
)


class Layout:
    """A panel whose years and ages were found, on its way to a long table."""

    def __init__(
        self, grid: Grid, panel: Panel, given: dict[str, Any], optional: Collection[str]
    ) -> None:
        self.delimiter = grid.delimiter
        self.titles = [text_of(grid, row) for row in panel.titles]
        self.columns = columns_of(grid, panel)
        self.rows = self.columns.rows
        self.axes = Axes(self.columns, given, "year" in optional)
        self.optional = optional
        self.down = self.axes.down
        self.across = self.axes.across

    def table(self) -> Table:
        """The panel in long form. It may lack one of the `optional` keys."""
        values, labels = roles.values_and_labels(self.axes)
        self._fill_down(values, labels)
        parts, is_keyed = self._read_keys(values)
        is_prose = body.prose_among(self.rows, is_keyed, values)
        prose = body.texts_of(self.rows[is_prose])
        rows = self.rows[~is_prose] if is_prose.any() else self.rows
        parts = {name: part[~is_prose] for name, part in parts.items()}
        is_keyed = is_keyed[~is_prose]
        prose, absent = self._complete_keys(rows, parts, prose, is_keyed)
        if rows.empty:
            raise NoTable(f"There are no numbers under the header on line {self.columns.line}.")
        self._check_shape(rows[is_keyed], values)

        names = roles.names_of(self.axes)
        headings = [name for name in parts if name not in (YEAR, AGE)]
        for depth, level in enumerate(body.subheadings(prose[prose != ""], rows.index), 1):
            parts[f"(subheading {depth})"] = level
            headings.append(f"(subheading {depth})")
        if self.across and self.down and not any(rows[i].nunique() > 1 for i in labels):
            key_labels = rows[next(iter(self.down.values()))]
            blocks = body.blocks_among_series(key_labels, is_keyed)
            subheaded = [parts[name][is_keyed] for name in headings]
            if blocks is not None and blocks.nunique() > len(set(zip(*subheaded, strict=True))):
                parts["(block)"] = blocks.reindex(rows.index, fill_value="")
                headings.append("(block)")
        parts |= {names[i]: rows[i] for i in labels}
        if self.across:
            long_rows, levels = self._melted(pd.DataFrame(parts, rows.index), rows[values])
            headings += levels
            value_names = [VALUE]
        else:
            long_rows = pd.DataFrame(parts | {names[i]: rows[i] for i in values}, copy=False)
            value_names = [names[i] for i in values]
        if absent:
            long_rows[NAMES[absent]] = pd.Series(STAND_INS[absent], long_rows.index, dtype=object)
        shown = [i for i in values if self.columns.names_of(i)] or values  # without row numbers
        first, last = (self.columns.letters[shown[i]] for i in (0, -1))
        self.axes.where["values"] = f"{first}{rows.index[0]}:{last}{rows.index[-1]}"
        return Table(
            long_rows,
            [names[i] for i in labels] + headings,
            value_names,
            self.titles + roles.words_in_the_header(self.axes, names),
            self.delimiter,
            headings,
            prose[prose.index > rows.index[-1]].tolist(),
            self.axes.notes,
            self.axes.where,
            self.columns.line,
            bool(self.across),
            absent,
        )

    def _fill_down(self, values: list[int], labels: list[int]) -> None:
        last = max([*self.down.values(), values[0] - 1])
        left = sorted(i for i in [*labels, *self.down.values()] if i <= last)
        self.rows = self.rows.copy(deep=False)
        for first in body.fill_down(self.rows, left, values):
            self.axes.notes.append(f"Empty labels were taken to repeat the one above ({first}).")

    def _read_keys(self, values: list[int]) -> tuple[dict[str, pd.Series], np.ndarray]:
        """The keys that run down, in their plain forms, and which rows have them all."""
        parts = {}
        is_keyed = np.ones(len(self.rows), bool)
        has_values = body.has_any(self.rows, values)
        for key, i in self.down.items():
            labels = self.rows[i]
            # A subheading such as "District 15" has no numbers beside it, and is no age.
            beside_numbers = key.among(pd.unique(labels.to_numpy()[has_values]))
            found = key.among(
                label
                for label in pd.unique(labels.to_numpy())
                if label in beside_numbers or not beside_numbers or key.parse(label)
            )
            self.axes.note_inferred(found)
            is_found = labels.isin(list(found)).to_numpy()
            if key is AGES:
                _refuse_dates(labels[has_values & ~is_found])
            if body.heads_its_series(labels, is_found, has_values):
                series = labels.mask(is_found, "").mask(is_found & has_values, "Total")
                parts[f"(rows under the {key.which})"] = self.rows[i] = series
                labels = labels.where(is_found).ffill().fillna("")
                is_found = body.has_any(self.rows, values, digits) & (labels != "").to_numpy()
            is_keyed &= is_found
            parts |= split(labels, found, key)
        if not self.down:
            is_keyed = body.has_any(self.rows, values, digits) & (
                (self.rows != "").sum(axis=1).to_numpy() > 1
            )
        return parts, is_keyed

    def _complete_keys(
        self,
        rows: pd.DataFrame,
        parts: dict[str, pd.Series],
        prose: pd.Series,
        is_keyed: np.ndarray,
    ) -> tuple[pd.Series, str | None]:
        """Look among the subheadings for a key that runs neither down nor across.

        Returns the prose that is left, and the key that is absent.
        """
        absent = None
        for key in (YEARS, AGES):
            if key in self.down or key in self.across:
                continue
            # A row of totals may announce the year, too.
            totals = [rows[i][~is_keyed] for i in self.down.values()]
            above_the_last = prose[prose.index < rows.index.max()]
            texts = pd.concat([above_the_last, *totals]).sort_index()
            found = key.among(texts)
            if found and texts.isin(list(found)).idxmax() <= rows.index[is_keyed.argmax()]:
                announced = texts[texts.isin(list(found))]
                labels = announced.reindex(rows.index, method="ffill").fillna("").astype(object)
                parts |= split(labels, found, key)
                prose = prose.drop(announced.index, errors="ignore")
                self.axes.where[f"{key.which}s"] = f"the subheadings, from row {announced.index[0]}"
            elif "ARDY" in self.columns.levels[-1]:
                raise ValueError("Its ages are those reached in the year. Use the HFD's RR files.")
            elif key.which in self.optional and absent is None:
                absent = key.which
            else:
                raise NoTable(
                    roles.lacking(
                        self.columns, "years" if "age" in self.optional else f"{key.which}s"
                    )
                )
        self._refuse_cohorts()
        return prose, absent

    def _refuse_cohorts(self) -> None:
        names = self.columns.names_of(self.down[YEARS]) if YEARS in self.down else []
        if self.axes.given["year"] is None and words.COHORT.within(" ".join(names)):
            raise ValueError(COHORTS)

    def _check_shape(self, rows: pd.DataFrame, values: list[int]) -> None:
        """Refuse numbers that may have slipped into the wrong column."""
        if not self.across:
            for i in values:
                roles.refuse_a_cut_number(self.columns, i)
        if self.delimiter == " ":
            named = [i for i in rows if self.columns.names_of(i)]
            short = body.has_any(rows, named[-1:], lambda cell: cell == "")
            if short.any():
                raise ValueError(
                    f"Line {rows.index[short][0]} has too few values, and spaces do not show which "
                    "one is absent. Mark it with a full stop; if the file is cut off, download it "
                    "again."
                )

    def _melted(self, labels: pd.DataFrame, cells: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """One row for each cell, and the names of the header's levels that have become labels."""
        above = {NAMES[key.which]: level for key, level in self.across.items()}
        levels = [level for level in self.axes.levels if any(level[i] for i in cells)]
        named = {f"(heading {depth})": level for depth, level in enumerate(levels, 1)}
        rows = labels.iloc[np.arange(len(cells)).repeat(cells.shape[1])].copy()
        for name, level in (above | named).items():
            column = np.tile(np.array([level[i] for i in cells], object), len(cells))
            rows[name] = pd.Series(column, rows.index, dtype=object)
        rows[VALUE] = pd.Series(cells.to_numpy().ravel(), rows.index, dtype=object)
        return rows, list(named)


def _refuse_dates(labels: pd.Series) -> None:
    for line, label in labels.drop_duplicates().items():
        if DATE.fullmatch(label):
            raise ValueError(f"The age {label[:40]!r} on line {line} {DATES}")
