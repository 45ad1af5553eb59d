"""The datasets in a JSON-stat file: one of version 2.0, a collection, or a bundle of version 1."""

import json
from functools import partial
from typing import Any

from .code_pages import decoded
from .cubes import Dimension, from_cube, size_of
from .failures import Unreadable, guarded
from .grids import Tables, as_text
from .text import Grid


def _dimension(code: str, described: dict[str, Any]) -> Dimension:
    if "category" not in described:
        raise Unreadable(
            f"The labels of its dimension {code!r} are not in the file. Download the table as CSV."
        )
    category = described["category"]
    labels = category.get("label") or {}
    index = category.get("index", list(labels))  # a lone category needs no index
    codes = sorted(index, key=lambda own: int(index[own])) if isinstance(index, dict) else index
    codes = [str(own) for own in codes]
    units = []
    for own in codes:
        unit = (category.get("unit") or {}).get(own)
        if isinstance(unit, dict):
            unit = unit.get("label") or unit.get("base")
        units.append(as_text(unit))
    name = as_text(described.get("label") or code)
    return Dimension(name, [as_text(labels.get(own) or own) for own in codes], codes, units)


def _grid(dataset: dict[str, Any], notes: list[str]) -> Grid:
    with guarded("JSON-stat file"):
        described = dataset["dimension"]
        order = dataset["id"] if isinstance(dataset.get("id"), list) else described["id"]
        dimensions = [_dimension(code, described[code]) for code in order]
        given = dataset["value"]
        if isinstance(given, dict):  # only the values that exist, by their positions
            values = [""] * size_of(dimensions)
            for position, value in given.items():
                if not 0 <= int(position) < len(values):
                    raise IndexError(f"its dimensions have no position {position}")
                values[int(position)] = as_text(value)
        else:
            values = [as_text(value) for value in given]
        return from_cube(as_text(dataset.get("label")), "", dimensions, values, notes)


def _is_dataset(thing: object) -> bool:
    return isinstance(thing, dict) and "dimension" in thing and "value" in thing


def _datasets(whole: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if _is_dataset(whole):
        return {"": whole}
    if whole.get("class") != "collection":
        return {name: thing for name, thing in whole.items() if _is_dataset(thing)}
    found: dict[str, dict[str, Any]] = {}
    for item in filter(_is_dataset, whole.get("link", {}).get("item", [])):  # no link is followed
        name = as_text(item.get("label"))
        if not name or name in found:
            name = f"{name} {len(found)}".strip()
        found[name] = item
    return found


def json_datasets(content: bytes, encoding: str | None) -> Tables:
    """Empty for JSON of any other kind."""
    text, notes = decoded(content, encoding)
    if '"dimension"' not in text:
        return {}
    with guarded("JSON-stat file"):
        datasets = _datasets(json.loads(text, strict=False))
    return {name: partial(_grid, dataset, notes) for name, dataset in datasets.items()}
