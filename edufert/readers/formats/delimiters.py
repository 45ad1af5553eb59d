"""Which character separates a text's cells, and which quotation marks do not enclose one."""

import csv
import re

from .failures import Unreadable

NUMERIC = re.compile(r"[-+]?\d[\d.,' ]*(?:e[-+]?\d+)?(?: ?\D{0,3}\d{0,3})?|[.:]", re.IGNORECASE)
DIGIT = re.compile(r"\d")
# What is left between the decimal commas of "0,15 0,21". Thousands would have three digits.
TWO_NUMBERS = re.compile(r"\d +\d{1,2}$")
SEPARATING = {
    ";": re.compile(";"),
    "|": re.compile(r"\|"),
    ",": re.compile(r"(?<!\d),|,(?!\d)"),  # between digits, it may belong to a number
    "\t": re.compile(r"[^\W\d] [^\t]*\t"),  # after a label; tabs may also align what spaces divide
}
QUOTED = re.compile(r'"[^"]*"')
THREE_WORDS = re.compile(r"[^\W\d]{2},? [^\W\d]+,? [^\W\d]{2}")
LAST_WORD = re.compile(r"[^\W\d]{4}\W?$")
DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
FULL_STOP = re.compile(r"[^\W\d]{3}\.$")
CLOSED = re.compile(r'(?:[^"]|"")*+"')  # the rest of a quoted cell, in which "" stands for "


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _is_number(cell: str) -> bool:
    cell = cell.strip()
    return bool(NUMERIC.fullmatch(cell)) and cell.count(",") < 3 and not TWO_NUMBERS.search(cell)


def _count_numbers(cells: list[str]) -> int:
    # A quotation mark that is left in a cell shows that the line was cut in the wrong places.
    if len(cells) < 2 or '"' in "".join(cells):
        return 0
    return sum(map(_is_number, cells))


def _has_other_delimiter(line: str) -> bool:
    """Whether something other than spaces sets numbers apart, as in `2009, 15 - 19 Years, 5`."""
    unquoted = QUOTED.sub("", line)
    others = [other for other, separating in SEPARATING.items() if separating.search(unquoted)]
    return any(_count_numbers(_cells(line, other)) for other in others)


def _has_decimal_commas(line: str, first_cell: str) -> bool:
    """Whether the commas are those of `SWE 2010 15 0,05`, and not those of `2010,15 to 19,5`."""
    if " " not in first_cell or _is_number(first_cell):
        return False
    return all(DECIMAL_COMMA.fullmatch(word) for word in line.split() if "," in word)


def _weight(line: str, row: list[str], delimiter: str, numbers: int) -> float:
    """How much a line counts. Commas and spaces also occur in sentences, labels and numbers."""
    if delimiter not in ", ":
        return 1
    if FULL_STOP.search(line[-4:]):
        return 0.01
    if delimiter == ",":
        return 0.01 if _has_decimal_commas(line, row[0]) else 1
    if _has_other_delimiter(line):
        return 0
    unquoted = QUOTED.sub("", line)
    if not THREE_WORDS.search(unquoted):
        return 1
    return 0.01 if LAST_WORD.search(unquoted[-5:]) else (numbers / len(row)) ** 2


def _score(lines: list[str], delimiter: str) -> float:
    """The cells that look like numbers. Those in titles and footnotes count for little."""
    rows = [_cells(line, delimiter) if delimiter in line else [] for line in lines]
    widths = [0, *map(len, rows), 0]
    score = 0.0
    for i, (line, row) in enumerate(zip(lines, rows, strict=True)):
        numbers = _count_numbers(row)
        if numbers:
            like_a_neighbour = len(row) in (widths[i], widths[i + 2])
            score += (
                numbers * _weight(line, row, delimiter, numbers) / (1 if like_a_neighbour else 20)
            )
    return score


def delimiter_of(lines: list[str]) -> str:
    """The one that leaves the most numbers in rows of equal width."""
    # Stretches of lines, since every nth line could be a subheading.
    starts = range(0, len(lines), max(len(lines) // 8, 20))
    stretches = [line for start in starts for line in lines[start : start + 20]]
    sample = [line[:2000].strip(" ") for line in stretches if DIGIT.search(line)]
    scores = {delimiter: _score(sample, delimiter) for delimiter in "\t;|, "}
    if not any(scores.values()):
        return ","
    for rare in "\t;|":  # commas and spaces also occur within numbers
        scores[rare] *= 2.5
    if scores[","] >= 0.5 * scores[" "]:
        scores[","] *= 1.4
    return max(scores, key=scores.__getitem__)


def _left_open(line: str, start: int, delimiter: str) -> int | None:
    """The place of a quotation mark that begins a cell which this line does not close."""
    while (mark := line.find('"', start)) >= 0:
        start = mark + 1
        before = line[:mark] if delimiter in " \t" else line[:mark].rstrip(" ")
        if not before or before.endswith(delimiter):
            closed = CLOSED.match(line, start)
            if not closed:
                return mark
            start = closed.end()
    return None


def _end_of_cell(lines: list[str], first: int, delimiter: str) -> tuple[int, int] | None:
    """The line and place where a cell of several lines ends, unless it would swallow a table."""
    rows_of_numbers = 0
    for i in range(first + 1, len(lines)):
        if closed := CLOSED.match(lines[i]):
            after = lines[i][closed.end() :]
            is_end = after.startswith(delimiter) or after.lstrip(" ")[:1] in ("", delimiter)
            return (i, closed.end()) if is_end else None
        rows_of_numbers += _count_numbers(_cells(lines[i][:2000], delimiter)) >= 2
        if rows_of_numbers >= 2:
            break
    return None


def drop_stray_quotes(lines: list[str], delimiter: str) -> list[int]:
    """Take out the quotation marks that open a cell and never close it. Gives their lines."""
    mended = []
    done = -1
    for i in [i for i, line in enumerate(lines) if line.count('"') % 2]:
        if i <= done:
            continue
        done, place = i, 0
        while (mark := _left_open(lines[done], place, delimiter)) is not None:
            if end := _end_of_cell(lines, done, delimiter):
                done, place = end
                continue
            line = lines[done]
            if done == len(lines) - 1 and mark and NUMERIC.fullmatch(line[mark + 1 :]):
                raise Unreadable("It ends within a quoted number. Download it again.")
            lines[done] = line[:mark] + line[mark + 1 :]
            mended.append(done)
            break
    return mended
