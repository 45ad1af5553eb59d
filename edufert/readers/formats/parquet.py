"""The table in a Parquet file."""

import io
import json
from typing import Any

import numpy as np

from .failures import check_long_table, guarded, not_installed
from .grids import as_text, from_cells
from .text import Grid


def _texts(column: Any) -> list[str]:
    from arro3.core import DataType

    if DataType.is_float32(column.type):  # as Python's floats, 0.1 would be 0.10000000149
        column = column.cast(DataType.string())
    values = column.to_pylist()
    if DataType.is_binary(column.type):  # older programs do not mark text as text
        values = [value.decode("utf-8", "replace") if value else "" for value in values]
    return [as_text(value) for value in values]


def _with_index_first(columns: dict[str, list[str]], index: list[Any]) -> list[list[str]]:
    """Each column under its name. pandas puts its index last, or only describes it as a range."""
    first = []
    rows = max(map(len, columns.values()), default=0)
    for level in index:
        if isinstance(level, dict):
            labels = range(level["start"], level["stop"], level["step"])
            are_row_numbers = level["name"] is None and labels == range(rows)
            if len(labels) == rows and not are_row_numbers:
                first.append([as_text(level["name"]), *map(str, labels)])
        elif level in columns:
            name = "" if level.startswith("__index_level_") else level
            first.append([name, *columns[level]])
    return first + [[name, *texts] for name, texts in columns.items() if name not in index]


def from_parquet(content: bytes) -> Grid:
    try:
        from arro3.io import read_parquet
    except ImportError:
        raise not_installed("a Parquet file", "arro3-io") from None

    with guarded("Parquet file"):
        batches = read_parquet(io.BytesIO(content))
        schema = batches.schema
        # A small file can hold billions of equal values, so count them before making any text.
        rows = 0
        for batch in batches:
            rows += batch.num_rows
            check_long_table(rows, batch.num_columns)
        columns: dict[str, list[str]] = {name: [] for name in schema.names}
        for batch in read_parquet(io.BytesIO(content)):
            for name, texts in columns.items():
                texts.extend(_texts(batch.column(name)))
        index = json.loads(schema.metadata.get(b"pandas", b"{}")).get("index_columns", [])
        return from_cells(np.array(_with_index_first(columns, index), object).T)
