"""What the cells say, with their decimal marks, separators and flags."""

import math
import re
from collections.abc import Callable, Collection
from functools import lru_cache

import pandas as pd

from ..summary import listed
from . import vocabulary as words
from .refusals import Undecided

# A flag or a footnote mark: 0.1 p, 0.1*, 0.1¹, 0.1 2), 0.1 (Unreliable), 0.1 [note 3], 0.1 @C.
FLAG = (
    r"(?:\s*(?:[(\[](?:\w{1,3}|[a-z][a-z ]{3,14}\d{0,2})[)\]]|[*†‡#¹²³⁰-⁾ᵃ-ᶻ]+\)?"
    r"|[bcdefinprsux]{1,3}|[a-z]{0,3} ?@[a-z]{1,2})|\s+\w{1,2}\))?"
)
MISSING = re.compile(
    rf"|:\s*@?[a-z@ ]{{1,6}}|\[[a-z]\]|[.…·・•:\-–—―－‐×/?*†_]+{FLAG}"
    r"|\(?(?:x+|\.[a-z]|<?na>?|nan|nat|n[./]?[ad]\.?|k\.? ?a\.?|#n/?[av]|#div/0!|null|none|missing)"
    rf"\)?(?:(?=\W){FLAG})?",
    re.IGNORECASE,
)
NUMBER = re.compile(
    rf"(?:\*|[pr] )? ?([-+]?[0-9.,]*[0-9][.,]?(?:e[-+]?[0-9]+)?)(?: ?[%‰])?{FLAG}", re.IGNORECASE
)
PLAIN_SIGNS = str.maketrans("０１２３４５６７８９．，−", "0123456789.,-")
SIGNS = {"%": 100, "‰": 1000}
UNCERTAIN = re.compile(r"[(\[]([0-9., ]+)[)\]]")  # offices put a rate from few events in brackets
GROUPED = re.compile(r"(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}(?!\d))")


@lru_cache(maxsize=10_000)
def digits(cell: str) -> str | None:
    """A cell's number, without flags or spaces; "" if it is missing; None if it is neither."""
    if len(cell := cell.strip()) > 60:
        return None
    if match := NUMBER.fullmatch(GROUPED.sub("", cell.translate(PLAIN_SIGNS))):
        return match[1]
    return "" if MISSING.fullmatch(cell) or words.NO_NUMBER.name(cell) else None


def _proves(number: str) -> str | None:
    """The decimal mark that a number can only have."""
    if not (marks := re.findall("[.,]", number)):
        return None
    if len(marks) > 1:
        return marks[-1] if len(set(marks)) > 1 else {".": ",", ",": "."}[marks[0]]
    return None if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number) else marks[0]


def _as_numbers(
    cells: pd.DataFrame, missing: Collection[str], signed: bool, notes: list[str]
) -> dict[str, str | None]:
    """The `digits` of each different cell. Among rates, a symbol or a recurring word is missing."""
    found: dict[str, str | None] = {}
    for cell, times in pd.Series(cells.to_numpy().ravel()).value_counts(sort=False).items():
        found[cell] = "" if cell in missing else digits(cell)
        if found[cell] is not None or signed:
            continue
        in_brackets = UNCERTAIN.fullmatch(cell)
        if in_brackets:
            found[cell] = digits(in_brackets[1])
            notes.append("Numbers in brackets were read like the others.")
        elif not re.search(r"\d|^[-+]?inf", cell, re.IGNORECASE):
            is_a_symbol = sum(map(str.isalpha, cell)) <= 2
            found[cell] = "" if times > 1 or is_a_symbol else None
    in_words = [cell for cell, number in found.items() if number == "" and len(cell) > 4]
    in_words += [cell for cell in found if found[cell] == "" and digits(cell) is None]
    if in_words:
        notes.append(f"Taken as missing: {listed(map(repr, dict.fromkeys(in_words)), 4)}.")
    return found


def _divisor(
    found: dict[str, str], signed: bool, where: Callable[[str], str], notes: list[str]
) -> int:
    """100 if every number has a per cent sign, and 1 if none has."""
    numbers = [cell for cell, number in found.items() if number]
    for sign, divisor in SIGNS.items():
        marked = [cell for cell in numbers if sign in cell]
        if marked and (signed or len(marked) < len(numbers)):
            raise ValueError(f"{where(marked[0])} is not a number like the others. Correct it.")
        if marked:
            notes.append(f"The numbers have the sign {sign}, and were divided by {divisor}.")
            return divisor
    return 1


def parse(
    cells: pd.DataFrame,
    counts: bool,
    delimiter: str,
    decimal: str | None,
    notes: list[str],
    signed: bool = False,
    persons: bool = False,
    missing: Collection[str] = (),
) -> pd.DataFrame:
    """Cells, indexed by their line, as floats. One decimal mark holds for all of them.

    `signed` is for counts of people: it lets negative numbers pass.
    In `persons`, 1.234 is never guessed to be a fraction. `missing` are further marks of no number.
    """

    def where(cell: str) -> str:
        return f"{cell[:40]!r} on line {cells.index[(cells == cell).any(axis=1)][0]}"

    found = {}
    for cell, number in _as_numbers(cells, missing, signed, notes).items():
        if number is None and signed:
            raise ValueError(f"{where(cell)} is not a number. Correct it.")
        if number is None:
            raise Undecided(
                f"{where(cell)} is not a number. Correct it, or give it as missing=.",
                "missing",
                [] if re.search(r"\d", cell) else [cell],
            )
        found[cell] = number
    divisor = _divisor(found, signed, where, notes)
    proofs = {mark: cell for cell, number in found.items() if (mark := _proves(number))}
    if decimal is None and len(proofs) > 1:
        raise ValueError(
            f"{where(proofs['.'])} has a decimal point, but {where(proofs[','])} a decimal comma. "
            "Write all numbers in the same way."
        )
    decimal = decimal or next(iter(proofs), None)
    if decimal is None and (open_ := [c for c, n in found.items() if re.search("[.,]", n)]):
        # Only numbers like 1,234. Rates are not in the thousands; counts follow the delimiter.
        mark = "," if "," in found[open_[0]] else "."
        decimal = mark if not counts else "," if delimiter == ";" else "."
        whole = [int(number) for number in found.values() if number.isdecimal()]
        if len(whole) >= len(open_) / 4 and max(whole, default=0) >= 100 and not persons:
            decimal = "," if mark == "." else "."  # as in 400, 950 and 1,078
        if persons and mark == decimal:
            raise Undecided(
                f"In {where(open_[0])} the mark may set off decimals or thousands. Give the "
                'decimal mark, as decimal="." or decimal=",".',
                "decimal",
                ["," if mark == "." else "."],
            )
        reading = "a decimal mark" if mark == decimal else "a thousands separator"
        notes.append(f"In {open_[0]} the mark was taken as {reading}; decimal= changes that.")
    point, group = (",", ".") if decimal == "," else (".", ",")
    form = rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{point}]\d*)?([eE][-+]?\d+)?"
    values = {}
    for cell, number in found.items():
        if not re.fullmatch(form, number):
            raise ValueError(
                f"{where(cell)} is no number with {point!r} as decimal mark. Correct it."
            )
        values[cell] = float(number.replace(group, "").replace(point, ".") or "nan") / divisor
        if signed and math.isinf(values[cell]):
            raise ValueError(f"{where(cell)} is infinite. Correct it.")
        if not signed and (values[cell] < 0 or math.isinf(values[cell])):
            is_code = re.fullmatch(r"-(1|9+)([.,]0*)?", cell)
            raise Undecided(
                f"{where(cell)} is negative or infinite. Give rates, not their logarithms. If it "
                "stands for no number, give it as missing=.",
                "missing",
                [cell] if is_code else [],
            )
    if any(cell in ("-", "–", "—", "－") for cell in found):
        notes.append(
            "A dash was taken as missing. If it means zero: rates.table = rates.table.fillna(0)."
        )
    return cells.map(values.__getitem__).astype(float)
