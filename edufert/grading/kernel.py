"""The process in which one submission runs: an IPython shell, without a network connection.

It reads a job, runs the cells and then the checks, and logs each step before it starts it.
So `supervisor` can end it at any moment, and start it again without the step that was at fault.
"""

import ast
import inspect
import json
import os
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from ..patience import patiently
from .answers import describe, is_stub
from .checking import run_checks

# Every exercise starts with these, so a deleted first cell costs nothing.
PRELUDE = """
import numpy as np, pandas as pd, edufert as ef
from edufert import datasets, plots
from edufert.grading import Exercise
"""
# Magics that would install, wait, open a window or forget the student's functions.
IGNORED = "pip conda mamba micromamba uv matplotlib debug pdb edit reset xdel sx system".split()
IGNORED_CELLS = "bash sh script cmd sx system ! debug".split()


def _shell() -> Any:
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    def nothing(*_: Any, **__: Any) -> None:
        pass

    shell: Any = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.system = shell.getoutput = nothing
    shell.magics_manager.magics["line"].update(dict.fromkeys(IGNORED, nothing))
    shell.magics_manager.magics["cell"].update(dict.fromkeys(IGNORED_CELLS, nothing))
    exec(PRELUDE, shell.user_ns)
    return shell


def _is_work(value: Any) -> bool:
    """Whether a value is a function or class that the student wrote."""
    written = inspect.isfunction(value) or inspect.isclass(value)
    return written and value.__module__ == "__main__" and not is_stub(value)


def run_cells(cells: list[str], skip: list[str], log: Callable[..., None]) -> dict[str, Any]:
    """Run each statement by itself, so that one that fails does not take its cell with it."""
    shell, kept = _shell(), dict[str, Any]()
    names = shell.user_ns
    for number, source in enumerate(cells, 1):
        try:
            text = shell.transform_cell(source)
            file = shell.compile.cache(text, number)
            statements = ast.parse(text).body
        except Exception as error:
            log(note=f"Code cell {number} cannot be read. {describe(error)}")
            continue
        for statement in statements:
            place = f"Code cell {number}, line {statement.lineno}"
            if (step := f"{place}:{statement.col_offset}") in skip:
                continue
            kept |= {k: v for k, v in names.items() if _is_work(v) or inspect.ismodule(v)}
            log(step=step)
            try:
                exec(compile(ast.Module([statement], []), file, "exec"), names)
            except NotImplementedError:
                pass  # the task's own result says so
            except BaseException as error:
                log(note=f"{place} stopped with {describe(error)}")
    # A name that was reused for a result, an import or a copy of the empty cell gets back its work.
    names |= {k: v for k, v in kept.items() if not _is_work(names.get(k))}
    return names


def _end_with(parent: psutil.Process) -> None:
    while parent.is_running():
        time.sleep(1)
    os._exit(1)


def main(folder: Path) -> None:
    job = json.loads(patiently((folder / "job.json").read_bytes))
    threading.Thread(target=_end_with, args=[psutil.Process(job["parent"])], daemon=True).start()
    me, home = os.getpid(), Path.cwd()
    with patiently(lambda: (folder / "log.jsonl").open("ab")) as file:

        def log(**event: Any) -> None:
            if os.getpid() == me:
                file.write(json.dumps(event).encode("ascii") + b"\n")
                file.flush()

        names = run_cells(job["cells"], job["skip"], log)
        log(step=None)
        os.chdir(home)
        run_checks(
            [Path(name) for name in job["files"]],
            names,
            wanted=lambda check: check.key not in job["skip"],
            starting=lambda check: log(step=check.key),
            finished=lambda check: log(result=check.key, hint=check.hint),
            seed=job["seed"],
        )
    os._exit(0)  # without waiting for any thread that the student left


if __name__ == "__main__":
    main(Path(sys.argv[1]))
