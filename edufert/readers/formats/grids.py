"""Grids from cells that are already apart: a sheet's rows, or a DataFrame."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from ... import limits
from .failures import SMALLER, check_cells
from .text import Grid, from_csv

Tables = dict[str, Callable[[], Grid]]  # sheets, members or objects by name, not yet read


def as_text(cell: object) -> str:
    """A cell as a spreadsheet would show it: 2010, although it is stored as 2010.0."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell).strip()


def from_cells(cells: np.ndarray, notes: Sequence[str] = ()) -> Grid:
    """Rows × columns of text, numbered from 1."""
    return Grid(cells, np.arange(1, len(cells) + 1), ",", list(notes), is_sheet=True)


def from_rows(rows: Iterable[Sequence[object]], notes: Sequence[str] = ()) -> Grid:
    """Rows of any length, of which the first begins with the cell A1."""
    found = []
    width = 1
    for row in rows:
        found.append([as_text(cell) for cell in row])
        width = max(width, len(row))
        check_cells(len(found) * width)
    padded = [row + [""] * (width - len(row)) for row in found]
    return from_cells(np.array(padded, object).reshape(-1, width), notes)


def from_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame goes the same way as the CSV file that it would be."""
    limits.at_most(frame.size, limits.CELLS, "The number of cells", SMALLER)
    return from_csv(frame.to_csv(lineterminator="\n"))
