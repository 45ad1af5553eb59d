"""Who handed in a file, from the names that Moodle and Canvas give the files of an export."""

import re
import unicodedata
from dataclasses import dataclass

from ..records import Student

# A folder, or in an export without folders the start of a file's name.
MOODLE = re.compile(
    r"(?P<folder>(?P<name>.*?)_(?P<number>[0-9]+)_assignsubmission_[a-z0-9]+_?)", re.DOTALL
)
# An upload has an attachment's id; typed text and links have none. Short numbers and those with a
# leading zero are more likely a date or an exercise, in a name that a student chose.
CANVAS = re.compile(
    r"(?P<name>[^\s.]*?)(?P<late>_LATE|_late)?_(?P<number>[1-9][0-9]*)_"
    r"(?:(?P<attachment>[1-9][0-9]{2,})_|(?:text|link)\.html$)"
)


@dataclass(frozen=True)
class Origin:
    """What a path tells of a file."""

    student: Student = Student()
    late: bool = False  # only Canvas tells
    attachment: int = 0  # Canvas numbers all uploads in the order of their arrival
    export: str = ""  # the folder that holds the whole class


def origin_of(file: str) -> Origin:
    """The outermost name that fits decides, since a student chooses the names within it."""
    parts = file.split("/")
    for depth, part in enumerate(parts):
        export = "/".join(parts[:depth])
        moodle, canvas = MOODLE.match(part), CANVAS.match(part)
        if moodle:
            name = unicodedata.normalize("NFC", moodle["name"])
            student = Student(name, moodle["number"], "moodle", moodle["folder"])
            return Origin(student, export=export)
        if canvas and _is_a_canvas_name(canvas["name"]) and not MOODLE.search(file):
            name = unicodedata.normalize("NFC", canvas["name"])
            student = Student(name, canvas["number"], "canvas")
            return Origin(student, bool(canvas["late"]), int(canvas["attachment"] or 0), export)
    return Origin()


def _is_a_canvas_name(name: str) -> bool:
    """Canvas writes names in lower case. After "anon" comes a code, not a user's id."""
    return name == name.lower() and name.split("_")[0] != "anon"


def owner_of(student: Student, file: str) -> tuple[str, str]:
    """What all files of one student share. Without a number, each path is a student."""
    return (student.system, student.number) if student.number else ("", file)
