"""What a student calls in an exercise notebook."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from .marks import Marks

GRADING = "EDUFERT_GRADING"  # set while a submission is run, also in the processes that it starts
VISIBLE_ONLY = "These are the visible checks only. An instructor may grade with more."


class Exercise:
    """The visible checks of an exercise, run on the functions of the notebook that asks.

    Problems are shown as text, never raised, so that "Run All Cells" reaches the end.

    >>> Exercise("04-random-wlak").total()  # doctest: +ELLIPSIS
    There are no checks for an exercise called '04-random-wlak'. ...
    """

    grader: ClassVar[Callable[[str | None], Marks | None] | None] = None  # answers when grading

    def __init__(self, name: str) -> None:
        self.name, self._names = name, sys._getframe(1).f_globals

    def check(self, task: str) -> Marks | None:
        """Whether one task passes, with hints if it does not."""
        return self._run(task)

    def passed(self, task: str) -> bool:
        """Whether a task passes, for cells that go on to use its function."""
        marks = self._run(task)
        return marks is not None and bool(marks.checks) and not marks.hints

    def total(self) -> Marks | None:
        """The marks of all tasks."""
        return self._run(None)

    def _run(self, task: str | None) -> Marks | None:
        if os.environ.get(GRADING):
            return Exercise.grader(task) if Exercise.grader else None
        from .checking import VISIBLE, known, run_checks

        exercises = known([Path("checks")]) | known([VISIBLE])
        if self.name not in exercises:
            problem = f"There are no checks for an exercise called {self.name!r}."
            return Marks([], [f"{problem} Choose from {', '.join(exercises)}."])
        try:
            marks = run_checks(exercises[self.name], self._names, lambda c: task in (None, c.task))
        except ValueError as error:
            return Marks([], [str(error)])
        if task is None:
            return Marks(marks.checks, [VISIBLE_ONLY])
        if not isinstance(task, str) or task not in marks.tasks:
            tasks = ", ".join(f'"{name}"' for name in marks.tasks)
            return Marks([], [f"Give the name of a task, in quotes: one of {tasks}."])
        return marks.tasks[task]
