"""The table of marks as a file, also after a spreadsheet has saved it in its own way."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Sequence
from pathlib import Path

from ...patience import patiently
from ..writing import write_whole

COLUMNS = ["file", "exercise", "status", "score", "max_score"]
ABOUT = ["student", "student_id", "system", "late", "attempts", "seed", "checksum"]
NUMBER = re.compile(r"\s*-?[0-9]+([.,][0-9]+)?\s*")

Cells = dict[str, str]


def is_points(column: str) -> bool:
    return column in ("score", "max_score") or column.startswith("task:")


def is_ours(column: str) -> bool:
    """Whether grading fills this column. All others are the lecturer's."""
    return column in (*COLUMNS, *ABOUT, "note") or column.startswith("task:")


def read_table(path: Path) -> list[Cells]:
    """The rows, with a decimal point in all points."""
    try:
        text = _decode(patiently(path.read_bytes))
        for delimiter in ",;\t":
            lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
            header = next(lines, [])
            if set(COLUMNS) <= set(header):
                return _rows(header, [line for line in lines if any(line)])
    except (OSError, UnicodeDecodeError, csv.Error):
        pass
    raise ValueError(f"{path} exists and is not a table of marks. Choose another --out.")


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:  # Excel's plain "CSV" in western Europe and the Americas
        return content.decode("cp1252")


def _rows(header: list[str], lines: list[list[str]]) -> list[Cells]:
    if "checksum" not in header:  # from the first release, so a column `late` is the lecturer's
        header = [f"{name} (yours)" if name in ABOUT else name for name in header]
    columns: list[str] = []
    for place in range(max(map(len, [header, *lines]))):
        name = header[place] if place < len(header) else ""
        if not name or name in columns:  # it needs a name of its own to be kept
            name = f"column {place + 1} {name}".strip()
        columns.append(name)
    rows = [dict(itertools.zip_longest(columns, line, fillvalue="")) for line in lines]
    for row in rows:
        for column in ("seed", "attempts", *filter(is_points, columns)):
            if NUMBER.fullmatch(row.get(column, "")):
                row[column] = f"{float(row[column].replace(',', '.')):.15g}"
    return rows


def write_table(path: Path, rows: Sequence[Cells]) -> None:
    by_exercise = sorted(rows, key=lambda row: row["exercise"])
    used = dict.fromkeys(itertools.chain(*by_exercise))
    tasks = [column for column in used if column.startswith("task:")]
    theirs = [column for column in used if not is_ours(column)]
    text = io.StringIO()
    writer = csv.DictWriter(text, [*COLUMNS, *tasks, "note", *ABOUT, *theirs], lineterminator="\n")
    writer.writeheader()
    writer.writerows(sorted(rows, key=lambda row: (row["file"], row["exercise"])))
    write_whole(path, text.getvalue())
