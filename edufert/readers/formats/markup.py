"""Downloads that are called Excel files, but are a web page or Excel 2003's XML."""

import re
from functools import partial
from html.parser import HTMLParser

from .code_pages import decoded
from .failures import check_cells, guarded
from .grids import Tables, from_rows

DECLARED = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
NUMBER = re.compile(r"-?\d[\d., ]*")
CELLS = ("td", "th", "cell")
ROWS = ("tr", "row")
UNSEEN = ("script", "style", "title", "xml", "comment", "documentproperties", "worksheetoptions")
PARAGRAPHS = ("p", "div", "caption", "h1", "h2", "h3", "h4", "li", "br", "table")


class _Sheets(HTMLParser):
    """Lays out a page as a spreadsheet does: its tables and paragraphs, one below the other.

    A parser of XML would refuse what offices write, such as a bare & in a label.
    """

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.sheets = {"": self.rows}
        self.merged_until: dict[int, int] = {}  # for a column, the last row that a cell covers
        self.width = 1
        self.column = 0  # of the next cell
        self.cell: int | None = None  # the column that text goes into
        self.in_paragraph = False
        self.unseen: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        counts = {name: int(value) for name, value in given.items() if value.isdecimal()}
        if self.unseen:
            return
        if tag in UNSEEN:
            self.unseen = tag
        elif tag == "worksheet":
            self.rows = self.sheets.setdefault(given.get("name", ""), [])
            self.merged_until = {}
        elif tag in ROWS:
            self._begin_row(counts.get("index", 0))
        elif tag in CELLS:
            self._begin_cell(counts)
        elif tag in PARAGRAPHS or tag == "sup":  # a footnote's mark must not join a number
            self.handle_data(" (" if tag == "sup" else " ")
            self.in_paragraph = self.in_paragraph and tag == "sup"

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag == self.unseen:
            self.unseen = None
        elif tag == "sup":
            self.handle_data(")")
        elif tag in CELLS or tag in ROWS or tag == "table":
            self.cell = None
        elif tag in PARAGRAPHS:
            self.in_paragraph = False
        if tag == "table":
            self.merged_until = {}

    def handle_data(self, data: str) -> None:
        if self.unseen:
            return
        if self.cell is not None:
            self.rows[-1][self.cell] += data
        elif self.in_paragraph:
            self.rows[-1][0] += data
        elif data.strip() and len(self.sheets) == 1:  # outside its cells, XML has only settings
            self.rows.append([data])
            self.in_paragraph = True

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _begin_row(self, number: int) -> None:
        number = max(number, len(self.rows) + 1)
        check_cells(number * max(self.width, 10))  # an empty row takes memory too
        while len(self.rows) < number:
            self.rows.append([])
        self.column = 0
        self.cell = None
        self.in_paragraph = False

    def _begin_cell(self, counts: dict[str, int]) -> None:
        if not self.rows or self.in_paragraph:
            self._begin_row(0)
        if "index" in counts:
            self.column = max(counts["index"] - 1, 0)
        while "index" not in counts and self.merged_until.get(self.column, 0) >= len(self.rows):
            self.column += 1
        across = max(counts.get("colspan", 1), counts.get("mergeacross", 0) + 1)
        down = max(counts.get("rowspan", 1), counts.get("mergedown", 0) + 1)
        self.cell = self.column
        self.column += across
        self.width = max(self.width, self.column)
        check_cells(max(len(self.rows), 100) * self.width)
        self.rows[-1].extend([""] * (self.column - len(self.rows[-1])))
        if down > 1:
            for column in range(self.cell, self.column):
                self.merged_until[column] = len(self.rows) + down - 1


def _has_numbers(rows: list[list[str]]) -> bool:
    """A login page may be laid out as a table too, but not as one of numbers."""
    with_numbers = [row for row in rows if any(NUMBER.fullmatch(cell) for cell in row[1:])]
    return len(with_numbers) >= 2


def marked_up_sheets(content: bytes, encoding: str | None) -> Tables:
    """Empty if there is no table of numbers."""
    declared = DECLARED.search(content[:5000])
    text, notes = decoded(content, encoding, declared[1].decode("ascii") if declared else None)
    parser = _Sheets()
    with guarded("web page"):
        parser.feed(text)
        parser.close()
    tables: Tables = {}
    for name, rows in parser.sheets.items():
        tidy = [[" ".join(cell.split()) for cell in row] for row in rows]
        if _has_numbers(tidy):
            tables[name] = partial(from_rows, tidy, notes)
    return tables
