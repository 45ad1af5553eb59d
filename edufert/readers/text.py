"""Step 1 for text: its encoding and its delimiter."""

import codecs
import csv
import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import limits

MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NUMERIC = re.compile(r"[-+]?\d[\d.,' ]*(?:e[-+]?\d+)?(?: ?\D{0,3}\d{0,3})?|[.:]", re.IGNORECASE)
WIDEST = 5000  # columns


class Grid(NamedTuple):
    """Cells as text, with each row's line in the file. Spaces as delimiter stand for any number."""

    cells: np.ndarray
    lines: np.ndarray
    delimiter: str
    notes: list[str]
    is_sheet: bool = False  # then no delimiter can have cut a number in two


def _decoded(content: bytes) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    start = content[:200]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text, notes = content.decode(encoding or "utf-8"), []
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"Its {encoding} text is damaged. Save it again as CSV.") from None
        text = content.decode("cp1252", "replace")
        notes = ["The text is not UTF-8, and was read as Windows-1252. This affects only names."]
    if "\0" in text:
        raise ValueError("It is not text, Excel, R or Stata data. Save the table as CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), notes


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most cells that look like numbers."""
    sample = [line[:2000] for line in lines[:: max(len(lines) // 200, 1)]]

    def score(delimiter: str) -> int:
        rows = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            for line in sample
        )
        # A quotation mark that is left in a cell shows that the line was cut in the wrong places.
        rows = (row for row in rows if len(row) > 1 and '"' not in "".join(row))
        cells = (cell.strip() for row in rows for cell in row)
        return sum(bool(NUMERIC.fullmatch(cell)) and cell.count(",") < 3 for cell in cells)

    scores = {delimiter: float(score(delimiter)) for delimiter in "\t;|, "}
    for rare in "\t;|":  # commas and spaces also occur within numbers
        scores[rare] *= 2.5
    if not any(scores.values()):
        return ","
    scores[","] *= 1.4 if scores[","] >= 0.5 * scores[" "] else 1
    return max(scores, key=scores.__getitem__)


def from_text(content: bytes, skipped: int = 1) -> Grid:
    """Split text into cells. A first line such as `sep=;` counts as `skipped` lines."""
    text, notes = _decoded(content)
    if not text.strip():
        raise ValueError("It is empty. Check that the download or the export finished.")
    if told := re.match(r'"?sep=([,;|\t])"?[,;\t]*\n', text):
        text = text[told.end() :]
    remedy = "Keep only the population and the columns that you need."
    limits.at_most(text.count("\n"), limits.CELLS // 10, "The number of lines", remedy)
    lines = text.split("\n")
    delimiter = told[1] if told else _delimiter(lines)
    widths = (len(x.split()) if delimiter == " " else x.count(delimiter) + 1 for x in lines)
    width = limits.at_most(max(widths), WIDEST, "The number of columns", remedy)
    limits.at_most(width * len(lines), limits.CELLS, "The number of cells", remedy)
    del lines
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
    first = 1 + skipped * bool(told)
    return Grid(frame.to_numpy(), np.arange(first, first + len(frame)), delimiter, notes)
