"""All that grading learnt of one submission, kept beside the table for pages that are made later.

A later run may see only the late work, and comments are written after grading. With the records,
neither needs the first export again.
"""

import dataclasses
import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from ..patience import patiently
from .marks import Check, Marks
from .notebook import Notebook
from .writing import write_whole

FORMAT = 1


@dataclass(frozen=True)
class Student:
    """Who handed in a file, as far as its path tells."""

    name: str = ""
    number: str = ""  # Moodle's participant number, or Canvas's user id
    system: str = ""  # "moodle", "canvas" or neither
    folder: str = ""  # Moodle's folder for this student, which feedback must come back in


@dataclass(frozen=True)
class Record:
    """One row of the table of marks, with what a table cannot hold."""

    file: str  # its name in the folder or the archive
    checksum: str  # of its contents
    student: Student = Student()
    exercise: str = ""
    status: str = ""
    problem: str = ""  # why it has no marks
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for the student, too
    source: str = ""  # the notebook's JSON without its outputs, if it is one
    seed: int = 0  # of the checks' inputs
    late: bool = False
    attachment: int = 0  # Canvas's number for the upload
    saved: list[float] = field(default_factory=list)  # see `Submission.saved`
    batch: int = 0  # attempts that were first seen in the same run share it
    attempts: int = 1
    others: list[list[str]] = field(default_factory=list)  # file and checksum of those not counted
    remarks: list[str] = field(default_factory=list)  # on the attempts, for the lecturer alone
    likeness: list[str] = field(default_factory=list)  # for the lecturer alone

    @property
    def marks(self) -> Marks | None:
        return Marks(self.checks, self.notes) if self.checks else None

    @property
    def notebook(self) -> Notebook | None:
        return Notebook(self.source.encode("ascii")) if self.source else None


def checksum_of(content: bytes) -> str:
    """It begins with letters, so that no spreadsheet takes it for a number."""
    return f"sha{hashlib.sha256(content).hexdigest()[:20]}"


def without_outputs(content: bytes) -> str:
    """The JSON of a readable notebook, with the cells' sources and attachments alone."""
    whole = json.loads(content)
    for cell in whole["cells"]:
        cell.pop("outputs", None)
    metadata = whole.get("metadata")
    label = metadata.get("edufert") if isinstance(metadata, dict) else None
    return json.dumps({"cells": whole["cells"], "metadata": {"edufert": label}})


class Records:
    """The records of the table at `table`, in a folder beside it. Each is a file of JSON."""

    def __init__(self, table: Path) -> None:
        self.folder = table.with_name(f"{table.stem}-records")

    def _path(self, file: str, checksum: str) -> Path:
        return self.folder / f"{checksum_of(ascii((file, checksum)).encode())}.json"

    def add(self, record: Record, file: str) -> None:
        """`file` is the record's name as the table writes it."""
        content = {"format": FORMAT, **dataclasses.asdict(record)}
        write_whole(self._path(file, record.checksum), json.dumps(content))

    def get(self, file: str, checksum: str) -> Record | None:
        """The record of a row of the table. None if it is gone, or was never made."""
        try:
            content = json.loads(patiently(self._path(file, checksum).read_bytes))
            del content["format"]
            content["student"] = Student(**content["student"])
            content["checks"] = [Check(**check) for check in content["checks"]]
            return Record(**content)
        except (OSError, ValueError, TypeError, LookupError):
            return None
