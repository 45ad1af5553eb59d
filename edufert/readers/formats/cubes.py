"""A cube, which has a value for each combination of its dimensions' labels, as a long table."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .failures import Unreadable, check_long_table
from .grids import from_cells
from .text import Grid


class Dimension(NamedTuple):
    """Its categories' labels, and for each of them a code and a unit, which may be empty."""

    name: str
    labels: list[str]
    codes: list[str]
    units: list[str]


def size_of(dimensions: Sequence[Dimension]) -> int:
    """The number of values, unless it is over the limit."""
    size = math.prod(len(dimension.labels) for dimension in dimensions)
    check_long_table(size, len(dimensions) + 1)
    return size


def _shown(dimension: Dimension, with_units: bool) -> list[str]:
    """The labels, with what is needed to tell them apart."""
    times = Counter(dimension.labels)
    shown = []
    for label, code, unit in zip(dimension.labels, dimension.codes, dimension.units, strict=True):
        if times[label] > 1 and code:  # two towns of one name
            label = f"{label} ({code})"
        if with_units and unit.casefold() not in label.casefold():
            label = f"{label} ({unit})"
        shown.append(label.strip())
    return shown


def from_cube(
    title: str, unit: str, dimensions: list[Dimension], values: list[str], notes: list[str]
) -> Grid:
    """The title, the unit, an empty row and the table. The last dimension changes fastest."""
    size = size_of(dimensions)
    if len(values) != size:
        raise Unreadable(
            f"Its dimensions call for {size:,} values, but it has {len(values):,}. "
            "Download it again, or download the table as CSV."
        )
    if not size:
        raise Unreadable("It holds no values. Choose some, and download it again.")
    units = {own for dimension in dimensions if any(dimension.units) for own in dimension.units}
    if len(units) == 1:
        (unit,) = units
    above = [" ".join(title.split())] if title.strip() else []
    if unit and len(units) <= 1:  # several units are shown beside their labels instead
        above.append(f"Unit: {unit}")
    if above:
        above.append("")

    header = len(above)
    cells = np.full((header + 1 + size, len(dimensions) + 1), "", object)
    cells[:header, 0] = above
    cells[header] = [dimension.name for dimension in dimensions] + ["value"]
    run = size  # how many rows in a row have the same label
    for column, dimension in enumerate(dimensions):
        labels = np.array(_shown(dimension, with_units=len(units) > 1), object)
        run //= len(labels)
        cells[header + 1 :, column] = labels[np.arange(size) // run % len(labels)]
    cells[header + 1 :, -1] = np.array(values, object)
    return from_cells(cells, notes)
