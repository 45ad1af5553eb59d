"""Which entries are one student's. Between two students, nothing is ever guessed.

Canvas numbers a student once and for all. Moodle numbers the participants of each assignment
anew, so across its assignments only the name is left to go by.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from .results import Entry
from .worksheets import Line, Worksheet


@dataclass(eq=False)
class Person:
    """A student with their work. With a `doubt`, some work of that name could be another's."""

    name: str
    number: str
    line: Line | None = None
    entries: list[Entry] = field(default_factory=list)
    doubt: str = ""


def name_key(name: str) -> str:
    """A name without what file names lose or reorder. Accents stay: Lê and Le are two names.

    >>> name_key("O'Neil, Zoë") == name_key("zoë_oneil")
    True
    """
    name = re.sub(r"['’`\"]", "", unicodedata.normalize("NFKC", name).casefold())
    return " ".join(sorted(re.findall(r"[^\W_]+", name)))


def _is_by_id(entry: Entry) -> bool:
    return entry.student.system == "canvas" and bool(entry.student.number)


def persons_among(entries: Sequence[Entry]) -> list[Person]:
    """The students of these entries, without a worksheet to go by."""
    numbers: dict[tuple[object, str], set[str]] = {}
    for entry in entries:  # two numbers for one name, in one table and exercise, are two students
        key = ((entry.table, entry.exercise), name_key(entry.student.name))
        numbers.setdefault(key, set()).add(entry.student.number)
    shared = {name for (_, name), own in numbers.items() if len(own) > 1}
    persons: dict[tuple[str, str], Person] = {}
    for entry in entries:
        student = entry.student
        name = name_key(student.name)
        is_shared = name in shared and not _is_by_id(entry)
        who = ("", student.number) if _is_by_id(entry) else (name, student.number * is_shared)
        person = persons.setdefault(who, Person(student.name, student.number))
        person.entries.append(entry)
        if is_shared:
            person.doubt = "another student has the same name"
    return sorted(persons.values(), key=lambda person: (person.name.casefold(), person.number))


def _numbers_agree(entries: Sequence[Entry], by_number: dict[str, Person]) -> bool:
    """Whether a table comes from the worksheet's own assignment: its numbers go with the names."""
    agreeing = [
        name_key(by_number[entry.student.number].name) in ("", name_key(entry.student.name))
        for entry in entries
        if entry.student.number in by_number
    ]
    return len(agreeing) > 2 and sum(agreeing) > 0.6 * len(agreeing)


def persons_of(worksheet: Worksheet, entries: Sequence[Entry]) -> tuple[list[Person], list[Entry]]:
    """A person for each line of the worksheet, and the entries that are nobody's for certain."""
    persons = [Person(line.name, line.number, line) for line in worksheet.lines]
    by_number = {person.number: person for person in persons}
    by_name: dict[str, list[Person]] = {}
    for person in persons:
        by_name.setdefault(name_key(person.name), []).append(person)
    is_own = {
        table: _numbers_agree([entry for entry in entries if entry.table == table], by_number)
        for table in {entry.table for entry in entries}
    }
    shared = {name_key(person.name) for person in persons_among(entries) if person.doubt}
    unmatched: list[Entry] = []
    for entry in entries:
        student = entry.student
        name = name_key(student.name)
        numbered = (
            by_number.get(student.number) if student.system in ("", worksheet.system) else None
        )
        named = by_name.get(name, []) if name else []
        is_renamed = is_own[entry.table] and not named  # or the name was cut short
        if numbered and (_is_by_id(entry) or not numbered.name or numbered in named or is_renamed):
            numbered.entries.append(entry)
        elif len(named) == 1 and name not in shared and not _is_by_id(entry):
            is_another = is_own[entry.table] and student.number and numbered is None
            (unmatched if is_another else named[0].entries).append(entry)
        else:
            unmatched.append(entry)
            for person in named * (not _is_by_id(entry)):
                person.doubt = "another student has the same name"
    return persons, unmatched
