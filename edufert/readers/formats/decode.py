"""From a file of any kind to grids of text."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

from ... import limits
from . import code_pages, workbooks
from .failures import SMALLER, Unreadable, check_bytes, guarded
from .grids import Tables, from_frame
from .json_stat import json_datasets
from .markup import marked_up_sheets
from .parquet import from_parquet
from .pc_axis import from_pc_axis, is_pc_axis
from .r_data import r_objects
from .text import Grid, from_text

PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
R_DATA = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0")
STATA = (b"<stata_dta>", b"r\x02\x01\0", b"s\x02\x01\0")
PARQUET = b"PAR1\x15"
MARKUP = re.compile(r"<(!doctype|!--|\?xml|(html|head|meta|style|body|div|table|workbook)\b)")


def _unpacked(file: IO[bytes]) -> bytes:
    with file:
        content = file.read(limits.FILE_BYTES + 1)
    check_bytes(len(content))
    return content


def _zip(content: bytes, encoding: str | None, depth: int) -> Tables:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if not member.is_dir()]
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise Unreadable("The archive uses an unusual compression. Unpack it first.")
    check_bytes(sum(member.file_size for member in members))
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return workbooks.excel(content)
    if workbooks.is_open_document(archive):
        return workbooks.open_document(content)
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise Unreadable("It is an office document, but no .xlsx or .ods workbook. Save it as one.")
    found: Tables = {}
    for member in members:
        path = PurePosixPath(member.filename)
        if "__MACOSX" not in path.parts and not path.name.startswith("."):
            found[member.filename] = partial(_member, archive, member, encoding, depth)
    return found


def _member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, encoding: str | None, depth: int
) -> Grid:
    with guarded("archive"):
        content = _unpacked(archive.open(member))
    tables = _tables(content, encoding, depth + 1)
    if len(tables) != 1:
        raise Unreadable(f"{member.filename} holds several tables. Unpack the archive first.")
    return next(iter(tables.values()))()


def _tables_of_text(content: bytes, encoding: str | None) -> Tables:
    start = content[:20_000].decode(code_pages.unicode_form(content) or "ascii", "replace").lstrip()
    if is_pc_axis(start):
        return {"": partial(from_pc_axis, content, encoding)}
    if start.startswith("{"):
        tables = json_datasets(content, encoding)
    elif MARKUP.match(start.lower()):
        tables = marked_up_sheets(content, encoding)
    elif re.match(r"%pdf|\[\s*\{", start.lower()):
        tables = {}
    else:
        return {"": partial(from_text, content, encoding)}
    if not tables:
        raise Unreadable(
            "It is a PDF, a web page, XML or JSON, not a table. A download that needed a login "
            "often ends like this. Download the table as text, CSV or Excel."
        )
    return tables


def _tables(content: bytes, encoding: str | None, depth: int) -> Tables:
    if depth > 2:
        raise Unreadable("It holds archives within archives. Unpack it first.")
    for magic, unpack in PACKED.items():
        if content.startswith(magic):
            with guarded("archive"):
                content = _unpacked(unpack(io.BytesIO(content)))
            return _tables(content, encoding, depth + 1)
    if content.startswith(b"PK\x03\x04"):
        with guarded("archive or workbook"):
            return _zip(content, encoding, depth)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        with guarded("workbook"):
            return workbooks.old_excel(content, encoding)
    if content.startswith(R_DATA):
        with guarded("R file"):
            return r_objects(content)
    if content.startswith(STATA):
        with guarded("Stata file"):
            return {"": partial(from_frame, pd.read_stata(io.BytesIO(content)))}
    if content.startswith(PARQUET) or (content.startswith(b"PAR1") and content.endswith(b"PAR1")):
        return {"": partial(from_parquet, content)}
    return _tables_of_text(content, encoding)


def tables_in(path: Path, encoding: str | None = None) -> Tables:
    """The tables of a file. Its kind is told by its contents, never by its name."""
    if encoding is not None:
        code_pages.check_name(encoding)
    try:
        if not path.is_file():
            raise OSError(0, "it is a folder" if path.is_dir() else "there is no such file")
        limits.at_most(path.stat().st_size, limits.FILE_BYTES, "A file's bytes", SMALLER)
        return _tables(path.read_bytes(), encoding, 0)
    except OSError as error:
        raise ValueError(f"It cannot be opened: {error.strerror}. Check the path.") from None
