"""Step 1: from a file of any kind to grids of text."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from .. import limits
from ..notices import silenced
from .text import Grid, from_text

Tables = dict[str, Callable[[], Grid]]  # sheets, members or objects by name, not yet read
PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
R_DATA = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0")
SMALLER = "Keep only the population and the columns that you need."


class Unreadable(ValueError):
    """One of this reader's own refusals, as opposed to a library's."""


def _bounded(file: Any) -> bytes:
    with file:
        content = file.read(limits.FILE_BYTES + 1)
    if len(content) > limits.FILE_BYTES:
        raise Unreadable(f"It unpacks to more than {limits.FILE_BYTES:,} bytes. {SMALLER}")
    return content


def _guarded(what: str, action: Callable[..., Any], *arguments: Any) -> Any:
    """Libraries fail on a damaged file in many ways. All of them mean the same to the user."""
    try:
        with silenced():
            return action(*arguments)
    except Unreadable:
        raise
    except Exception as error:
        raise Unreadable(
            f"It is a damaged or locked {what} ({str(error)[:80] or type(error).__name__}). "
            "Download it again, or save the table as CSV."
        ) from error


def from_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame goes the same way as the CSV file that it would be."""
    limits.at_most(frame.size, limits.CELLS, "The number of cells", SMALLER)
    return from_text(("sep=,\n" + frame.to_csv()).encode("utf-8", "replace"), skipped=0)


def _from_rows(rows: Iterable[Any]) -> Grid:
    found, width = [], 1
    for row in rows:
        found.append(["" if cell is None else str(cell).strip() for cell in row])
        if len(found) * (width := max(width, len(row))) > limits.CELLS:
            raise Unreadable(f"The sheet has more than {limits.CELLS:,} cells. {SMALLER}")
    cells = np.array([row + [""] * (width - len(row)) for row in found], object).reshape(-1, width)
    return Grid(cells, np.arange(1, len(cells) + 1), ",", [], is_sheet=True)


def _excel(content: bytes) -> Tables:
    import openpyxl

    def sheet(own: Any) -> Grid:
        own.reset_dimensions()  # some programs state them wrongly
        return _from_rows(own.iter_rows(values_only=True))

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {own.title: partial(_guarded, "workbook", sheet, own) for own in book.worksheets}


def _old_excel(content: bytes) -> Tables:
    options = {"sheet_name": None, "header": None, "dtype": object, "na_filter": False}
    sheets = pd.read_excel(io.BytesIO(content), engine="xlrd", **options)
    return {name: partial(_from_rows, frame.to_numpy()) for name, frame in sheets.items()}


def _r_table(thing: Any) -> pd.DataFrame | None:
    """A data frame, a matrix with names, or an object of the packages demography or rainbow."""
    if isinstance(thing, dict) and {"year", "age", "rate"} <= set(thing):
        index = pd.MultiIndex.from_product([thing["age"], thing["year"]], names=["age", "year"])
        parts = {}
        for group, rate in thing["rate"].items():
            parts[group] = pd.DataFrame({"rate": np.ravel(rate)}, index)
            if group in (thing.get("pop") or {}):
                parts[group]["exposure"] = np.ravel(thing["pop"][group])
        return pd.concat(parts, names=["sex"])
    thing = thing.get("y") if isinstance(thing, dict) else thing
    if hasattr(thing, "to_pandas") and thing.ndim == 2:
        thing = thing.to_pandas().rename_axis(index=None, columns=None)
    return thing if isinstance(thing, pd.DataFrame) else None


def _r(content: bytes) -> Tables:
    import rdata

    whole = rdata.conversion.convert(rdata.parser.parse_data(content))
    things = whole if content.startswith(b"RD") else {"": whole}
    tables = {str(name): _r_table(thing) for name, thing in things.items()}
    return {name: partial(from_frame, t) for name, t in tables.items() if t is not None}


def _zip(content: bytes, depth: int) -> Tables:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if not member.is_dir()]
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise Unreadable("The archive uses an unusual compression. Unpack it first.")
    if sum(member.file_size for member in members) > limits.FILE_BYTES:
        raise Unreadable(f"It unpacks to more than {limits.FILE_BYTES:,} bytes. {SMALLER}")
    if "xl/workbook.xml" in archive.namelist():
        return _excel(content)
    if "mimetype" in archive.namelist() or "[Content_Types].xml" in archive.namelist():
        raise Unreadable("It is an office document, but no .xlsx workbook. Save it as one.")
    found: Tables = {}
    for member in members:
        path = PurePosixPath(member.filename)
        if "__MACOSX" not in path.parts and not path.name.startswith("."):
            found[member.filename] = partial(_member, archive, member, depth)
    return found


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, depth: int) -> Grid:
    tables = _tables(_guarded("archive", lambda: _bounded(archive.open(member))), depth + 1)
    if len(tables) != 1:
        raise Unreadable(f"{member.filename} holds several tables. Unpack the archive first.")
    return next(iter(tables.values()))()


def _tables(content: bytes, depth: int) -> Tables:
    if depth > 2:
        raise Unreadable("It holds archives within archives. Unpack it first.")
    for magic, unpack in PACKED.items():
        if content.startswith(magic):
            return _tables(_guarded("archive", _bounded, unpack(io.BytesIO(content))), depth + 1)
    if content.startswith(b"PK\x03\x04"):
        return _guarded("archive or workbook", _zip, content, depth)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _guarded("workbook", _old_excel, content)
    if content.startswith(R_DATA):
        return _guarded("R file", _r, content)
    if content.startswith((b"<stata_dta>", b"r\x02\x01\0", b"s\x02\x01\0")):
        return {"": partial(from_frame, _guarded("Stata file", pd.read_stata, io.BytesIO(content)))}
    if content.lstrip()[:15].lower().startswith((b"%pdf", b"<!doctype", b"<html", b"<?xml", b"{")):
        raise Unreadable(
            "It is a PDF, a web page, XML or JSON, not a table. A download that needed a login "
            "often ends like this. Download the table as text, CSV or Excel."
        )
    return {"": partial(from_text, content)}


def tables_in(path: Path, encoding: str | None = None) -> Tables:
    """The tables of a file. Its kind is told by its contents, never by its name."""
    try:
        if not path.is_file():
            raise OSError(0, "it is a folder" if path.is_dir() else "there is no such file")
        limits.at_most(path.stat().st_size, limits.FILE_BYTES, "A file's bytes", SMALLER)
        return _tables(path.read_bytes(), 0)
    except OSError as error:
        raise ValueError(f"It cannot be opened: {error.strerror}. Check the path.") from None
