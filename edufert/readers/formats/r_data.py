"""The tables in R's .rds and .RData files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .failures import guarded
from .grids import Tables, as_text, from_frame
from .text import Grid


def _demogdata(thing: dict[str, Any]) -> Grid:
    """The package demography's rates and exposures: a matrix of ages × years for each sex."""
    with guarded("R file"):
        index = pd.MultiIndex.from_product([thing["age"], thing["year"]], names=["age", "year"])
        parts = {}
        for group, rate in thing["rate"].items():
            parts[group] = pd.DataFrame({"rate": np.ravel(rate)}, index)
            if group in (thing.get("pop") or {}):
                parts[group]["exposure"] = np.ravel(thing["pop"][group])
        frame = pd.concat(parts, names=["sex"])
    return from_frame(frame)


def _word(thing: dict[str, Any], name: str) -> str:
    """R keeps a single string as a vector of one."""
    return as_text(next(iter(np.ravel(thing.get(name, ""))), None))


def _stmomo(thing: dict[str, Any]) -> Grid:
    """The package StMoMo's deaths and exposures: two matrices of ages × years."""
    notes = []
    with guarded("R file"):
        levels = {"population": [_word(thing, "label")]} if _word(thing, "label") else {}
        if _word(thing, "series").lower() in ("female", "male"):
            levels["sex"] = [_word(thing, "series").lower()]
        levels["year"] = [as_text(year) for year in thing["years"]]
        levels["age"] = [as_text(age) for age in thing["ages"]]
        shape = (len(levels["age"]), len(levels["year"]))
        deaths = np.asarray(thing["Dxt"], float).reshape(shape)
        exposure = np.asarray(thing["Ext"], float).reshape(shape)
        if _word(thing, "type") == "initial":
            exposure = exposure - deaths / 2
            notes.append(
                "The exposures are initial ones, and were made central (person-years) by "
                "subtracting half of the deaths."
            )
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        frame = pd.DataFrame({"deaths": deaths.T.ravel(), "exposure": exposure.T.ravel()}, index)
    return from_frame(frame)._replace(notes=notes)


def _table(thing: Any) -> Callable[[], Grid] | None:
    """A data frame, a matrix with names, or an object of demography, StMoMo or rainbow."""
    if isinstance(thing, dict):
        if {"year", "age", "rate"} <= set(thing):
            return partial(_demogdata, thing)
        if {"Dxt", "Ext", "ages", "years"} <= set(thing):
            return partial(_stmomo, thing)
        thing = thing.get("y")
    if hasattr(thing, "to_pandas") and thing.ndim == 2:
        thing = thing.to_pandas().rename_axis(index=None, columns=None)
    return partial(from_frame, thing) if isinstance(thing, pd.DataFrame) else None


def r_objects(content: bytes) -> Tables:
    import rdata

    whole = rdata.conversion.convert(rdata.parser.parse_data(content))
    things = whole if content.startswith(b"RD") else {"": whole}
    tables = {str(name): _table(thing) for name, thing in things.items()}
    return {name: table for name, table in tables.items() if table is not None}
