"""Running one submission within limits. This guards against accidents; it is no sandbox."""

import dataclasses
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from ..patience import patiently
from .exercise import GRADING
from .marks import Check, Marks

ENVIRONMENT = {
    "MPLBACKEND": "agg", "PYTHONBREAKPOINT": "0", "PYTHONUTF8": "1", "PYTHONHASHSEED": "0",
    "PIP_NO_INDEX": "1", "UV_OFFLINE": "1", "TQDM_DISABLE": "1",
    "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1",
}  # fmt: skip
# Libraries stay to the end, so looking for garbage while they are imported would only waste time.
START = f"import gc; gc.disable(); from {__package__}.kernel import main; main()"
MOST_NOTES = 20
OUT_OF_TIME = "The notebook used up its time before this check."


@dataclasses.dataclass(frozen=True)
class Limits:
    """Seconds for a statement or a check and for the whole notebook; megabytes."""

    cell_seconds: float
    total_seconds: float
    memory: float
    output: float = 20


def _end_all(token: str, seen: set[psutil.Process]) -> None:
    """End a submission's processes. Those that left their parent still carry its token."""
    for _ in range(5):
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError, SystemError):  # the last one on macOS
                if process.environ().get(GRADING) == token:
                    seen.add(process)
        if not seen:
            return
        while seen:
            with suppress(psutil.Error):
                seen.pop().kill()
        time.sleep(0.01)


class Run:
    """One submission: `marks()` starts its kernel as often as it takes to try every check."""

    def __init__(
        self,
        cells: list[str],
        files: Sequence[Path],
        checks: list[Check],
        limits: Limits,
        cancelled: threading.Event,
        seed: int = 0,
    ) -> None:
        self.job: dict[str, object] = {
            "cells": cells,
            "files": list(map(str, files)),
            "parent": os.getpid(),
            "seed": seed,
            "checks": [dataclasses.asdict(check) for check in checks],
        }
        self.checks = {check.key: check for check in checks}
        self.limits, self.cancelled = limits, cancelled
        self.hints: dict[str, str | None] = {}
        self.notes: dict[str, None] = {}  # a set that keeps its order
        self.repairs: dict[str, None] = {}  # notes that are never left out
        self.skip: list[str] = []  # the statements that were stopped
        self.stops: list[dict[str, str]] = []  # the checks that were stopped, and on what
        self.step: str | None = None
        self.trial: dict[str, str] | None = None  # if the step is a check
        self.done = False
        self.complete = True  # unless the time ran out, or the checks could not start

    @contextmanager
    def _kernel(self, folder: Path) -> Iterator[subprocess.Popen[bytes]]:
        passed = [key for key, hint in self.hints.items() if hint is None]
        job = self.job | {"skip": self.skip, "stops": self.stops, "passed": passed}
        (folder / "job.json").write_text(json.dumps(job), "utf-8")
        (folder / "log.jsonl").touch()
        (work := folder / "work").mkdir()
        token, self.seen = uuid.uuid4().hex, set[psutil.Process]()
        own = {GRADING: token, "IPYTHONDIR": str(work), "TMPDIR": str(work), "TEMP": str(work)}
        with (folder / "output").open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", START, folder],
                stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                cwd=work, env=os.environ | ENVIRONMENT | own, start_new_session=True,
            )  # fmt: skip
        try:
            yield process
        finally:
            process.kill()
            process.wait()
            _end_all(token, self.seen)

    def _megabytes(self, pid: int) -> float:
        total = 0
        with suppress(psutil.Error):
            kernel = psutil.Process(pid)
            family = [kernel, *kernel.children(recursive=True)]
            self.seen.update(family)
            total = sum(process.memory_info().rss for process in family)
        return total / 1e6

    def _read(self, lines: list[bytes]) -> None:
        for event in map(json.loads, lines):
            if "step" in event:
                self.step = event["step"]
                self.trial = event.get("trial")
            if "done" in event:
                self.done = True
            if "repair" in event:
                self.repairs[event["repair"]] = None
            if event.get("result") in self.checks:
                self.hints[event["result"]] = event["hint"]
            if "note" in event and len(self.notes) < MOST_NOTES:
                self.notes[event["note"]] = None

    def _watch(self, process: subprocess.Popen[bytes], folder: Path, end: float) -> str:
        """Follow the log until the kernel ends or has to be ended, and say why."""
        limits, self.step, since, rest = self.limits, None, time.monotonic(), b""
        with patiently(lambda: (folder / "log.jsonl").open("rb")) as log:
            while not self.cancelled.wait(0.05):
                # Measured before the log is read, or an excess could be laid on an earlier step.
                memory = self._megabytes(process.pid)
                printed = (folder / "output").stat().st_size / 1e6
                ended, before, now = process.poll() is not None, self.step, time.monotonic()
                *lines, rest = (rest + log.read()).split(b"\n")
                self._read(lines)
                since = since if self.step == before else now
                if ended:
                    return "ended Python"
                if now > end:
                    return OUT_OF_TIME
                if self.step and now - since > limits.cell_seconds:
                    return f"was stopped after {limits.cell_seconds:g} seconds. Is a loop endless?"
                if memory > limits.memory:
                    return f"was stopped for using more than {limits.memory:g} MB of memory"
                if printed > limits.output:
                    return f"was stopped for printing more than {limits.output:g} MB"
        raise KeyboardInterrupt

    def marks(self) -> Marks:
        end = time.monotonic() + self.limits.total_seconds
        while self.complete and not self.done:
            with (
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name,
                self._kernel(Path(name)) as process,
            ):
                why = self._watch(process, Path(name), end)
            why += "" if why[-1] in ".?" else "."
            if self.done or all(self.hints.get(key, "") is None for key in self.checks):
                break
            if why == OUT_OF_TIME or self.step is None:
                reason = why if why == OUT_OF_TIME else f"Before this check, the notebook {why}"
                self.hints = dict.fromkeys(self.checks, reason) | self.hints
                self.complete = False
            elif self.trial:
                self.stops.append(self.trial | {"hint": f"Your function {why}"})
                self.hints.setdefault(self.trial["key"], f"Your function {why}")
            else:
                self.skip.append(self.step)
                self.notes[f"{self.step.partition(':')[0]} {why}"] = None
        checks = [
            dataclasses.replace(check, hint=self.hints.get(key, check.hint))
            for key, check in self.checks.items()
        ]
        return Marks(checks, [*self.repairs, *self.notes])
