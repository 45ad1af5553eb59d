"""Work that is the same as another student's, or as the published solution.

Only whole functions are compared, so a copy with one changed statement is not found. A note is a
reason to read two notebooks, and proves nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..notebook import Notebook
from ..records import Record
from .handed_in import Key, key_of
from .normal_form import Form, forms_of

SOLUTIONS = Path(__file__).parents[3] / "solutions"  # absent from an installed package
# Sizes are in nodes of the syntax tree. A line of ordinary code has about 12.
SHORT = 30  # many write such a function alike, so it never counts
ENOUGH = 150  # of rare functions that two notebooks share, for a note
ENOUGH_IF_ALL = 100  # of any functions, if one of the notebooks holds nothing else
ENOUGH_IF_ALL_AND_RARE = 60
FEW = 3  # a function is rare if at most so many students have it,
RARE = 0.1  # or at most this share of the class

Work = dict[str, Form]  # by task


def likeness_notes(records: Sequence[Record], hidden: Sequence[Path]) -> dict[Key, list[str]]:
    """Notes for the lecturer, by row. The solutions lie in or above a folder of `hidden` checks."""
    by_exercise = defaultdict[str, list[Record]](list)
    for record in records:
        if record.checks and record.source:
            by_exercise[record.exercise].append(record)
    notes = {}
    for exercise, group in by_exercise.items():
        solution = _solution(exercise, hidden)
        tasks = list(dict.fromkeys(check.task for record in group for check in record.checks))
        published = forms_of(solution, tasks, solution)
        works = [forms_of(r.notebook.code if r.notebook else [], tasks, solution) for r in group]
        counts = Counter(form for work in works for form in work.items())
        common = {form for form, count in counts.items() if count > max(FEW, RARE * len(works))}
        for record, work in zip(group, works, strict=True):
            alike = defaultdict[tuple[str, ...], list[str]](list)
            for other, other_work in zip(group, works, strict=True):
                if other is not record:
                    alike[shared_tasks(work, other_work, common)].append(_who(other))
            notes[key_of(record)] = _sentences(shared_tasks(work, published, common), alike)
    return notes


def shared_tasks(one: Work, other: Work, common: set[tuple[str, Form]]) -> tuple[str, ...]:
    """The tasks that two notebooks have alike. Empty, unless that is more than chance explains."""
    shared = [task for task, form in one.items() if other.get(task) == form]
    telling = [task for task in shared if one[task].size > SHORT]
    size = sum(one[task].size for task in telling)
    rare_size = sum(one[task].size for task in telling if (task, one[task]) not in common)
    if len(shared) == min(len(one), len(other)):
        # However many hand in the same notebook, it is still the same notebook.
        is_alike = size >= ENOUGH_IF_ALL or rare_size >= ENOUGH_IF_ALL_AND_RARE
    else:
        is_alike = rare_size >= ENOUGH
    return tuple(shared) if is_alike else ()


def _solution(exercise: str, hidden: Sequence[Path]) -> list[str]:
    places = [place for folder in hidden for place in (folder, folder.resolve().parent)]
    for place in (*places, SOLUTIONS):
        with suppress(OSError, ValueError):
            return Notebook((place / f"{exercise}.ipynb").read_bytes()).code
    return []


def _who(record: Record) -> str:
    student = record.student
    return f"{student.name} ({student.number})" if student.number else record.file


def _sentences(as_published: tuple[str, ...], alike: dict[tuple[str, ...], list[str]]) -> list[str]:
    sentences = []
    if as_published:
        sentences.append(f"Same code as the published solution in {', '.join(as_published)}.")
    for tasks, names in alike.items():
        if not set(tasks) <= set(as_published):  # otherwise the solution explains it
            more = f" and {len(names) - 5} more" if len(names) > 5 else ""
            sentences.append(f"Same code as {', '.join(names[:5])}{more} in {', '.join(tasks)}.")
    return sentences
