"""Running the checks while a submission runs, wherever the student's Jupyter would run them.

A check that passes at any of these places, or at the end, has passed.
"""

import dataclasses
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from ..answers import STOPPED
from ..checking import STUDENTS_SEED, VISIBLE, run_checks
from ..marks import NOT_ATTEMPTED, UNDIAGNOSED, Check, Marks
from .fingerprint import fingerprint

STRIKES = 2  # a function that was stopped this often is not tried again


class Examiner:
    """Keeps the best result of each check, and does not run one twice on the same function."""

    def __init__(
        self, job: Mapping[str, Any], names: dict[str, Any], log: Callable[..., None]
    ) -> None:
        self.files = [Path(name) for name in job["files"]]
        self.checks = [Check(**check) for check in job["checks"]]
        self.tasks = list(Marks(self.checks).tasks)
        self.seed: int = job["seed"]
        self.stops: list[dict[str, str]] = job["stops"]  # of checks, in earlier processes
        self.hints: dict[str, str | None] = dict.fromkeys(job["passed"])
        self.names = names
        self.log = log
        self.results: dict[tuple[str, str], str | None] = {}  # by a check's key and a version
        self.busy = False

    def unfinished(self) -> list[str]:
        """The tasks with a check that has not passed."""
        return list(dict.fromkeys(c.task for c in self.checks if not self._has_passed(c)))

    def _has_passed(self, check: Check) -> bool:
        return check.key in self.hints and self.hints[check.key] is None

    def _version(self, task: str, place: str) -> str:
        return fingerprint(self.names.get(task)) or place

    def _stopped(self, check: Check, version: str, place: str) -> str | None:
        """The hint for a check that would only run into a limit again."""
        stops = [stop for stop in self.stops if stop["task"] == check.task]
        stops = [stop for stop in stops if stop["version"] == version or stop["place"] == place]
        if len(stops) < STRIKES:
            stops = [stop for stop in stops if stop["key"] == check.key]
        return stops[-1]["hint"] if stops else None

    def _run(
        self,
        checks: Collection[Check],
        seed: int,
        starting: Callable[[Check], None] = lambda check: None,
        finished: Callable[[Check], None] = lambda check: None,
    ) -> Marks:
        keys = {check.key for check in checks}
        self.busy = True
        try:
            return run_checks(
                self.files, self.names, lambda check: check.key in keys, starting, finished, seed
            )
        finally:
            self.busy = False

    def _keep(self, check: Check, hint: str | None, repaired: bool) -> None:
        """A hint is about the student's last attempt as it stands, if there is one."""
        earlier = self.hints.get(check.key)
        if hint is not None and earlier is not None:
            missing = (NOT_ATTEMPTED, f"`{check.task}` is not a function")
            if hint.startswith(missing) or (repaired and not earlier.startswith(missing)):
                return
        self.hints[check.key] = hint
        self.log(result=check.key, hint=hint)

    def examine(self, tasks: Collection[str], place: str, repair: str = "") -> None:
        """Try the checks of these tasks that have not passed, with the names as they are now."""
        versions = {task: self._version(task, place) for task in self.unfinished() if task in tasks}
        due = []
        for check in self.checks:
            if check.task not in versions or self._has_passed(check):
                continue
            version = versions[check.task]
            known = self._stopped(check, version, place) or self.results.get((check.key, version))
            # An error may be due to something outside the notebook, such as a file yet to be made.
            if known and not (known.startswith(STOPPED) and "FileNotFoundError" in known):
                self._keep(check, known, bool(repair))
            else:
                due.append(check)

        def starting(check: Check) -> None:
            trial = {"task": check.task, "version": versions[check.task], "place": place}
            self.log(step=f"{check.key} {place}", trial=trial | {"key": check.key})

        def finished(check: Check) -> None:
            if versions[check.task] != place:
                self.results[check.key, versions[check.task]] = check.hint
            if repair and check.hint is None:
                self.log(repair=f"`{check.task}` earned points only because the grader {repair}.")
            self._keep(check, check.hint, bool(repair))

        if due:
            self._run(due, self.seed, starting, finished)

    def as_in_jupyter(self, tasks: Collection[str], place: str) -> Marks:
        """What the notebook is told: the visible checks on the students' inputs, without hints."""
        folders = [file.parent for file in self.files]
        number = next((i for i, f in enumerate(folders) if f.name == VISIBLE.name), 0)
        checks = [c for c in self.checks if c.task in tasks and c.key.startswith(f"{number}:")]
        versions = {task: self._version(task, place) for task in tasks}
        passes, due = {}, []
        for check in checks:
            key = (check.key, versions[check.task])
            if self._stopped(check, versions[check.task], place):
                passes[check.key] = False
            elif key in self.results and (self.results[key] is None or self.seed == STUDENTS_SEED):
                passes[check.key] = self.results[key] is None
            else:
                due.append(check)
        if due:
            passes = {c.key: c.hint is None for c in self._run(due, STUDENTS_SEED).checks} | passes
        hints = {key: None if passed else UNDIAGNOSED for key, passed in passes.items()}
        return Marks([dataclasses.replace(check, hint=hints[check.key]) for check in checks])
