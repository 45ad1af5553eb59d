"""The table in a PC-Axis file, in the file's main language.

Such a file is a list of statements, of which the last holds the numbers:

    STUB="age"; HEADING="year";
    VALUES("age")="20-24","25-29"; VALUES("year")="2010","2011";
    DATA=51.2 49.0 113.5 "..";
"""

import math
import re

from .code_pages import decoded
from .cubes import Dimension, from_cube, size_of
from .failures import Unreadable
from .text import Grid

FIRST_STATEMENT = re.compile(r'\s*[A-Z][A-Z0-9_.-]+(\[[\w-]+\])?\s*(=|\(")')
USUAL_STATEMENT = re.compile(r"(^|;)\s*(AXIS.VERSION|MATRIX|STUB|HEADING)\s*=")
CODEPAGE = re.compile(rb'CODEPAGE\s*=\s*"([\w -]+)"')
# KEYWORD[language]("subject")=
KEY = re.compile(r'[\s;]*([\w.-]+)\s*(\[[^\]]*\])?\s*(?:\(((?:"[^"]*"|[^")])*+)\))?\s*=')
# Up to the semicolon that ends a line, or that is outside quotation marks.
VALUE = re.compile(r'((?:"[^"\n]*"|[^";])*+);|(.*?);[ \t]*\n', re.DOTALL)
DATUM = re.compile(r'"[^"]*"|[^\s,;"]+')
AGAIN = "Download it again, or download the table as CSV."

Statements = dict[tuple[str, str], list[str]]  # by keyword and subject


def is_pc_axis(start: str) -> bool:
    return bool(FIRST_STATEMENT.match(start) and USUAL_STATEMENT.search(start))


def _strings(value: str) -> list[str]:
    """The items between commas. A long one is written as several strings, one to a line."""
    items = [""]
    for string, comma in re.findall(r'"([^"]*)"|(,)', value):
        if comma:
            items.append("")
        else:
            items[-1] += string
    if '"' not in value:
        items = value.split(",")
    if not items[-1].strip():
        items.pop()
    return [item.strip() for item in items]


def _statements(text: str) -> tuple[Statements, str]:
    """What is said in the main language, and the text of the data."""
    statements: Statements = {}
    place = 0
    while key := KEY.match(text, place):
        keyword, language, subject = key.groups("")
        if keyword.upper() == "DATA":
            return statements, text[key.end() :]
        value = VALUE.match(text, key.end())
        if not value:
            break
        if not language:
            subject = ",".join(_strings(subject))
            statements[keyword.upper(), subject] = _strings(value[1] or value[2] or "")
        place = value.end()
    line = text.count("\n", 0, len(text) - len(text[place:].lstrip())) + 1
    raise Unreadable(f"It is a PC-Axis file that breaks off in line {line}, before DATA=. {AGAIN}")


def _periods(statement: list[str]) -> list[str]:
    """The years of TIMEVAL, for a dimension that has no VALUES."""
    periods = [period for period in statement if period]
    if len(periods) == 1 and (span := re.fullmatch(r"(\d{4})-?(\d{4})", periods[0])):
        return [str(year) for year in range(int(span[1]), int(span[2]) + 1)]
    return periods


def _dimension(name: str, statements: Statements) -> Dimension:
    codes = statements.get(("CODES", name), [])
    labels = statements.get(("VALUES", name)) or _periods(statements.get(("TIMEVAL", name), []))
    if not labels:
        raise Unreadable(f"It is a PC-Axis file without the VALUES of {name!r}. {AGAIN}")
    if len(codes) != len(labels):
        codes = [""] * len(labels)
    units = [""] * len(labels)
    if statements.get(("CONTVARIABLE", "")) == [name]:  # each of its categories has its own unit
        units = [" ".join(statements.get(("UNITS", label), [])) for label in labels]
    return Dimension(name, labels, codes, units)


def _by_keys(
    data: list[str], stub: list[Dimension], heading: list[Dimension], statements: Statements
) -> list[str]:
    """All values, where each row of the data begins with its labels and some rows are absent."""
    values = [""] * size_of(stub + heading)
    width = math.prod(len(dimension.labels) for dimension in heading)
    positions = []
    for dimension in stub:
        by_codes = statements.get(("KEYS", dimension.name)) == ["CODES"]
        keys = dimension.codes if by_codes else dimension.labels
        positions.append({key: position for position, key in enumerate(keys)})
    if len(data) % (len(stub) + width):
        raise Unreadable(f"The rows of its DATA do not all have {width} values. {AGAIN}")
    for start in range(0, len(data), len(stub) + width):
        row = 0
        for i, dimension in enumerate(stub):
            key = data[start + i]
            if key not in positions[i]:
                raise Unreadable(f"Its DATA have {key!r}, which is no {dimension.name!r}. {AGAIN}")
            row = row * len(dimension.labels) + positions[i][key]
        first = start + len(stub)
        values[row * width : (row + 1) * width] = data[first : first + width]
    return values


def from_pc_axis(content: bytes, encoding: str | None) -> Grid:
    declared = CODEPAGE.search(content)
    text, notes = decoded(content, encoding, declared[1].decode("ascii") if declared else None)
    statements, data = _statements(text)
    stub = [_dimension(name, statements) for name in statements.get(("STUB", ""), [])]
    heading = [_dimension(name, statements) for name in statements.get(("HEADING", ""), [])]
    size_of(stub + heading)
    values = [datum.strip('" ') for datum in DATUM.findall(data)]
    if any(keyword == "KEYS" for keyword, _ in statements):
        values = _by_keys(values, stub, heading, statements)
        if "" in values:
            notes.append("Rows that the file leaves out were read as missing. They may be zeros.")
    if "-" in values:
        notes.append('"-" was read as 0, which is what it means in a PC-Axis file.')
        values = ["0" if value == "-" else value for value in values]
    # One to six dots give the reason why a value is missing.
    values = [value if value.strip(".") else "" for value in values]
    title = statements.get(("TITLE", "")) or statements.get(("CONTENTS", ""), [])
    unit = statements.get(("UNITS", ""), [])
    return from_cube(" ".join(title), " ".join(unit), stub + heading, values, notes)
