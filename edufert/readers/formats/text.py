"""From lines to cells."""

import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import limits
from .code_pages import decoded
from .delimiters import delimiter_of, drop_stray_quotes
from .failures import SMALLER

WIDEST = 5000  # columns


class Grid(NamedTuple):
    """Cells as text, with each row's line in the file. Spaces as delimiter stand for any number."""

    cells: np.ndarray
    lines: np.ndarray
    delimiter: str
    notes: list[str]
    is_sheet: bool = False  # then no delimiter can have cut a number in two


def _lines(text: str) -> list[str]:
    limits.at_most(text.count("\n"), limits.CELLS // 10, "The number of lines", SMALLER)
    return text.split("\n")


def _width(lines: list[str], delimiter: str) -> int:
    """The most cells that a line can have."""
    if delimiter == " ":
        width = max(map(len, map(str.split, lines)))
    else:
        width = max(line.count(delimiter) for line in lines) + 1
    limits.at_most(width, WIDEST, "The number of columns", SMALLER)
    limits.at_most(width * len(lines), limits.CELLS, "The number of cells", SMALLER)
    return width


def _cells(text: str, delimiter: str, width: int) -> np.ndarray:
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode("utf-8", "replace")),
            sep=r"\s+" if delimiter == " " else delimiter,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=delimiter != "\t",
            low_memory=False,
        )
    except (ValueError, pd.errors.ParserWarning) as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ValueError(f"Its quotation marks do not pair up ({cause}). Mend that line.") from None
    return frame.to_numpy()


def from_csv(text: str) -> Grid:
    """Split text that is known to be well-formed, with commas."""
    cells = _cells(text, ",", _width(_lines(text), ","))
    return Grid(cells, np.arange(1, len(cells) + 1), ",", [])


def from_text(content: bytes, encoding: str | None = None) -> Grid:
    """Split a text file into cells. Its first line may name the delimiter, as `sep=;` does."""
    text, notes = decoded(content, encoding)
    if not text.strip():
        raise ValueError("It is empty. Check that the download or the export finished.")
    first = 1
    told = re.match(r'"?sep=([,;|\t])"?[,;\t]*\n', text)
    if told:
        text = text[told.end() :]
        first = 2
    lines = _lines(text)
    delimiter = told[1] if told else delimiter_of(lines)
    width = _width(lines, delimiter)
    strays = drop_stray_quotes(lines, delimiter) if '"' in text else []
    if strays:
        text = "\n".join(lines)
        more = f", and so were {len(strays) - 1} more" if len(strays) > 1 else ""
        notes.append(f"An unpaired quotation mark in line {first + strays[0]} was ignored{more}.")
    del lines  # a large file needs the memory
    cells = _cells(text, delimiter, width)
    return Grid(cells, np.arange(first, first + len(cells)), delimiter, notes)
