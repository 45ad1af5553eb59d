"""A simulated class to rehearse on: `python -m tools.simulated_class FOLDER`.

It writes what Moodle and Canvas would export for three exercises. No student in it is real. Their
code is the worked solution with some tasks left undone, so most of it is noted as the same as that.
`undone.csv` lists these tasks, from which the right marks follow.
"""

import argparse
import copy
import csv
import io
import random
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

import nbformat

from edufert.grading.notebook import PLACEHOLDER

from . import exercises

EXERCISES = ["01-rates", "02-stationarity", "04-random-walk"]
ANSWERS = [
    "A simulated answer: the drift is $\\hat c = \\frac{y_T - y_1}{T - 1}$, which is **small**.",
    "A simulated answer with a table.\n\n| Year | TFR |\n|---|---|\n| 2000 | 1.5 |",
    "A simulated answer with <script>alert(1)</script> in it.",
]


@dataclass(frozen=True)
class Pupil:
    index: int
    first: str
    last: str


def pupils(size: int) -> list[Pupil]:
    """The first two share a name, and the next two have awkward ones."""
    names = [("Twin", "Simulated")] * 2 + [
        ("Zoë", "O'Simulated"),
        ("Ana", "Simulated " * 6 + "Long"),
    ]
    names += [(f"Student {chr(65 + i // 26)}{chr(97 + i % 26)}", "Simulated") for i in range(size)]
    return [Pupil(i, *name) for i, name in enumerate(names[:size])]


def notebook_of(exercise: str, chance: random.Random) -> tuple[str, list[str]]:
    """A notebook's JSON, and the tasks that are left undone in it."""
    notebook = copy.deepcopy(exercises.blank(exercise))
    solved = {}
    for cell in exercises.read(exercise).cells:
        task = re.search(r"^def (\w+)", cell.source, re.MULTILINE)
        if task and "BEGIN SOLUTION" in cell.source:
            solved[task[1]] = re.sub(r" *### \w+ SOLUTION\n?", "", cell.source)
    undone = [task for task in solved if chance.random() < 0.25]
    for cell in notebook.cells:
        task = re.search(r"^def (\w+)", cell.source, re.MULTILINE)
        if task and task[1] in solved and task[1] not in undone:
            cell.source = solved[task[1]]
        cell.source = cell.source.replace(PLACEHOLDER, chance.choice(ANSWERS))
    return nbformat.writes(notebook), undone


def _write_csv(path: Path, rows: list[list[object]], encoding: str = "utf-8") -> None:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))


def _hand_in(folder: Path, number: int, exercise: str, everyone: list[Pupil]) -> list[list[object]]:
    """Both systems' archives for one exercise. Returns what each student left undone."""
    undone: list[list[object]] = []
    with (
        zipfile.ZipFile(folder / f"moodle-{exercise}.zip", "w") as moodle,
        zipfile.ZipFile(folder / f"canvas-{exercise}.zip", "w") as canvas,
    ):
        for pupil in everyone:
            if pupil.index == 4 or (pupil.index, number) == (5, 1):
                continue  # one hands in nothing, and one misses an exercise
            content, left = notebook_of(exercise, random.Random(f"{exercise} {pupil.index}"))
            files = [(f"{exercise}.ipynb", content)]
            if (pupil.index, number) == (6, 0):  # a first attempt with less in it
                files.insert(0, ("draft.ipynb", nbformat.writes(exercises.blank(exercise))))
            if (pupil.index, number) == (7, 2):
                files = [(f"{exercise}.html", "<p>A notebook that was exported.</p>")]
            in_moodle = f"{pupil.first} {pupil.last}_{1000 * (number + 1) + pupil.index}"
            in_canvas = re.sub(r"\W", "", pupil.last + pupil.first).lower()
            in_canvas += "_LATE" * (pupil.index == 8) + f"_{500 + pupil.index}"
            for attempt, (name, text) in enumerate(files):
                time = (2026, 3, 1 + attempt, 12, 0, 0)
                path = f"{in_moodle}_assignsubmission_file/{name}"
                moodle.writestr(zipfile.ZipInfo(path, time), text)
                path = f"{in_canvas}_{90_000 + 10 * pupil.index + attempt}_{name}"
                canvas.writestr(zipfile.ZipInfo(path, time), text)
            undone.append([pupil.index, exercise, " ".join(left)])
    return undone


def write(folder: Path, size: int = 40) -> None:
    """The archives, a worksheet in German for each exercise, and Canvas's gradebook."""
    folder.mkdir(parents=True)
    everyone = pupils(size)
    undone: list[list[object]] = [["student", "exercise", "tasks"]]
    for number, exercise in enumerate(EXERCISES):
        undone += _hand_in(folder, number, exercise, everyone)
        sheet: list[list[object]] = [
            ["ID", "Name", "Status", "Bewertung", "Bestwertung", "Geändert"]
        ]
        for pupil in everyone:
            identifier = f"Teilnehmer/in{1000 * (number + 1) + pupil.index}"
            sheet.append(
                [identifier, f"{pupil.first} {pupil.last}", "Abgegeben", "", "100,00", "-"]
            )
        _write_csv(folder / f"moodle-{exercise}.csv", sheet, "utf-8-sig")
    titles = [f"{title} ({700 + i})" for i, title in enumerate([*EXERCISES, "All exercises"])]
    book: list[list[object]] = [["Student", "ID", "Section", *titles]]
    book.append(["    Points Possible", "", "", "10.00", "10.00", "10.00", "30.00"])
    book += [[f"{p.last}, {p.first}", 500 + p.index, "Simulated", "", "", "", ""] for p in everyone]
    _write_csv(folder / "canvas-gradebook.csv", book)
    _write_csv(folder / "undone.csv", undone)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new one")
    parser.add_argument("--size", type=int, default=40, help="students (default: 40)")
    options = parser.parse_args()
    if options.folder.exists():
        parser.error(f"{options.folder} exists. Give a new folder.")
    write(options.folder, options.size)
    print(f"Wrote a simulated class of {options.size} into {options.folder}.")


if __name__ == "__main__":
    main()
