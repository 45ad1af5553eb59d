"""A CSV file in which single cells can be changed, while every other byte stays as it was."""

import codecs
import math
import re
from pathlib import Path

from ...patience import patiently

MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def number_in(text: str) -> float | None:
    """The number in a cell, with a decimal point or comma, or None.

    >>> number_in("12,5"), number_in("1,000.00"), number_in("EX")
    (12.5, 1000.0, None)
    """
    text = re.sub(r"(?<=\d)[,.\s](?=\d{3}[.,])", "", text.strip())
    if not re.fullmatch(r"-?\d*[.,]?\d+", text):
        return None
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def from_text_cell(text: str) -> str:
    """Without the apostrophe that kept a spreadsheet from taking it for a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", text)


class Cells:
    """`rows` has the text of each cell. Python's `csv` would write the quotation marks anew."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            content = patiently(path.read_bytes)
        except OSError as error:
            raise ValueError(f"Cannot open {path} ({error.strerror}). Check the path.") from None
        self._encoding = MARKS.get(content[:2], "utf-8")
        try:
            self._text = content.decode(self._encoding)
        except UnicodeDecodeError:
            self._encoding = "latin-1"  # any bytes go through it unchanged
            self._text = content.decode(self._encoding)
        if "\0" in self._text or not self._text.strip():
            raise ValueError(f"{path} is empty, or is no CSV file. Download it again as CSV.")
        first_line = re.sub(r'"[^"]*"', "", self._text).partition("\n")[0]
        self.delimiter = max(",;\t", key=first_line.count)
        self.rows: list[list[str]] = []
        self._spans: list[list[tuple[int, int]]] = []
        self._changes: dict[tuple[int, int], str] = {}
        self._split()

    def _split(self) -> None:
        gap = re.escape(self.delimiter)
        cell = re.compile(rf'("(?:[^"]|"")*+"|[^{gap}\r\n]*)({gap}|\r\n|\n|\r|\Z)')
        at = int(self._text.startswith("\ufeff"))
        begins_a_row = True
        while at < len(self._text) or not begins_a_row:
            match = cell.match(self._text, at)
            assert match is not None  # the second form fits any text
            if begins_a_row:
                self.rows.append([])
                self._spans.append([])
            text = match[1]
            is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
            self.rows[-1].append(text[1:-1].replace('""', '"') if is_quoted else text)
            self._spans[-1].append(match.span(1))
            begins_a_row = match[2] != self.delimiter
            at = match.end()

    def get(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column].strip() if column < len(cells) else ""

    def by_name(self) -> list[dict[str, str]]:
        """The rows below the first, by its names. Empty rows are left out."""
        names = [name.strip() for name in self.rows[0]]
        padded = (row + [""] * len(names) for row in self.rows[1:] if any(row))
        return [dict(zip(names, row, strict=False)) for row in padded]

    def change(self, row: int, column: int, text: str) -> None:
        """`text` may hold the delimiter, but no quotation mark."""
        if column >= len(self.rows[row]):
            raise ValueError(f"Row {row + 1} of {self.path} is cut short. Download the file again.")
        start, end = self._spans[row][column]
        needs_quotes = self.delimiter in text or self._text[start:end].startswith('"')
        self._changes[start, end] = f'"{text}"' if needs_quotes else text

    def content(self) -> bytes:
        """The file with its changes."""
        text = self._text
        for (start, end), new in sorted(self._changes.items(), reverse=True):
            text = text[:start] + new + text[end:]
        return text.encode(self._encoding)
