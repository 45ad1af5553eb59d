"""Running a submission's cells: first as Jupyter would, and with repairs for what then fails."""

import ast
import asyncio
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..answers import describe, is_stub
from ..marks import Marks
from .displays import displays, with_effects
from .examiner import Examiner
from .statements import Statement, needed_by

# Every exercise starts with these, so a deleted first cell costs nothing.
PRELUDE = """
import numpy as np, pandas as pd, edufert as ef
from edufert import datasets, plots
from edufert.grading import Exercise
"""
# Magics that would install, wait or open a window.
IGNORED = "pip conda mamba micromamba uv matplotlib debug pdb edit sx system".split()
IGNORED_CELLS = "bash sh script cmd sx system ! debug".split()
FORGETTING = {"reset", "reset_selective", "xdel"}


def _nothing(*_: Any, **__: Any) -> None:
    pass


def _shell() -> Any:
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    shell: Any = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.system = shell.getoutput = _nothing
    shell.magics_manager.magics["line"].update(dict.fromkeys(IGNORED, _nothing))
    shell.magics_manager.magics["cell"].update(dict.fromkeys(IGNORED_CELLS, _nothing))
    shell.extension_manager.load_extension("storemagic")
    sys.path.append("")  # for a module that the notebook writes
    return shell


def _is_tool(value: Any) -> bool:
    """Whether a value is a module or can be called, and is not the function of an empty cell."""
    return inspect.ismodule(value) or (callable(value) and not is_stub(value))


def _is_work(value: Any) -> bool:
    """Whether a value is a function or class that the student wrote."""
    written = inspect.isfunction(value) or inspect.isclass(value)
    return written and value.__module__ == "__main__" and not is_stub(value)


def _texts(node: ast.AST) -> set[str]:
    constants = [part.value for part in ast.walk(node) if isinstance(part, ast.Constant)]
    return {value for value in constants if isinstance(value, str)}


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in sorted(names))


class Session:
    """One submission in an IPython shell."""

    def __init__(self, job: Mapping[str, Any], log: Callable[..., None]) -> None:
        self.shell = _shell()
        self.names: dict[str, Any] = self.shell.user_ns
        self.prelude: dict[str, Any] = {}
        exec(PRELUDE, {}, self.prelude)
        self.log = log
        self.skip: list[str] = job["skip"]  # statements that ran into a limit
        self.home = Path.cwd()
        self.loop: asyncio.AbstractEventLoop | None = None
        self.examiner = Examiner(job, self.names, log)
        self.cells = [self._read(source, number) for number, source in enumerate(job["cells"], 1)]
        self.statements = [statement for cell in self.cells for statement in cell]
        self.displays = displays(self.statements, self.examiner.tasks)
        self.running: Statement | None = None
        self.bound: set[str] = set()  # by the statements that have run
        self.repair = ""  # how this run of the cells differs from Jupyter's
        # The last value of each name that was of this kind, in case the name is reused.
        self.tools: dict[str, Any] = {}
        self.work: dict[str, Any] = {}

    def _read(self, source: str, number: int) -> list[Statement]:
        try:
            text = self.shell.transform_cell(source)
            file = self.shell.compile.cache(text, number)
            nodes = ast.parse(text).body
        except Exception as error:
            self.log(note=f"Code cell {number} cannot be read. {describe(error)}")
            return []
        return [Statement(number, file, node, self.shell.transform_cell) for node in nodes]

    def asked(self, task: str | None) -> Marks | None:
        """Answer `exercise.check`, `.passed` and, without a task, `.total`."""
        if self.running is None or self.examiner.busy:
            return None
        tasks = [name for name in self.examiner.tasks if task in (None, name)]
        place = f"{self.running.step} {self.repair}"
        self.examiner.examine(tasks, place, self.repair)
        self.log(step=self.running.step)
        match self.running.node:
            case ast.Expr(value=ast.Call(func=ast.Attribute(attr="check" | "total"))):
                return None  # the result would only be shown
        return self.examiner.as_in_jupyter(tasks, place)

    def _execute(self, statement: Statement, is_last: bool) -> None:
        node = statement.node
        # The shell's compiler remembers `from __future__` from one cell to the next.
        with self.shell.compile.extra_flags(ast.PyCF_ALLOW_TOP_LEVEL_AWAIT):
            if is_last and isinstance(node, ast.Expr):
                code = self.shell.compile(ast.Expression(node.value), statement.file, "eval")
            else:
                code = self.shell.compile(ast.Module([node], []), statement.file, "exec")
        result = eval(code, self.names)
        if code.co_flags & inspect.CO_COROUTINE:
            self.loop = self.loop or asyncio.new_event_loop()
            result = self.loop.run_until_complete(result)
        if result is not None and "_" not in self.bound:
            self.names["_"] = result
        self.bound |= statement.binds

    def _succeeds(self, statement: Statement, is_last: bool) -> bool:
        self.running = statement
        self.log(step=statement.step)
        try:
            for name, value in self.prelude.items():
                self.names.setdefault(name, value)
            own = {k: v for k, v in self.names.items() if k not in self.shell.user_ns_hidden}
            self.tools |= {k: v for k, v in own.items() if _is_tool(v)}
            self.work |= {k: v for k, v in own.items() if _is_work(v) or inspect.ismodule(v)}
            if statement in self.displays:
                place = f"{statement.step} {self.repair}"
                self.examiner.examine(_texts(statement.node), place, self.repair)
            else:
                self._execute(statement, is_last)
        except NotImplementedError:
            return False  # the task's own result says so
        except BaseException as error:
            self.log(note=f"{statement.place} stopped with {describe(error)}")
            return False
        finally:
            self.running = None
        return True

    def _run_cells(self) -> list[Statement]:
        """Run the cells and the checks. Returns what an error kept from running in its cell."""
        cut_off: list[Statement] = []
        for cell in self.cells:
            for count, statement in enumerate(cell, 1):
                if statement.step in self.skip:
                    continue
                if not self._succeeds(statement, count == len(cell)) and not self.repair:
                    cut_off += cell[count:]
                    break
        self.log(step=None)
        if not self.home.samefile(os.curdir):
            self.examiner.examine(self.examiner.tasks, f"elsewhere {self.repair}", self.repair)
            os.chdir(self.home)
        self.examiner.examine(self.examiner.tasks, f"end {self.repair}", self.repair)
        self._restore(self.tools, _is_tool)
        self._restore(self.work, _is_work)
        return cut_off

    def _restore(self, earlier: dict[str, Any], is_intact: Callable[[Any], bool]) -> None:
        """Try again with what names meant before they were reused, deleted or made empty."""
        now = dict(self.names)
        lost = {k: v for k, v in earlier.items() if v is not now.get(k)}
        lost = {k: v for k, v in lost.items() if not is_intact(now.get(k))}
        if not lost:
            return
        self.names.update(lost)
        for task in self.examiner.unfinished():
            which = _quoted(lost.keys() & needed_by([task], self.statements) or lost)
            repair = f"restored {which}, which the notebook overwrites or deletes"
            if self.repair:
                repair = f"{self.repair}, and {repair}"
            self.examiner.examine([task], f"{is_intact.__name__} {self.repair}", repair)
        self.names.clear()
        self.names.update(now)

    def _repairs(self, cut_off: list[Statement]) -> list[str]:
        """What a second run of the cells could do for the tasks that have not passed."""
        needed = needed_by(self.examiner.unfinished(), self.statements)
        if not needed:
            return []
        repairs = []
        acting = with_effects(self.statements) if cut_off else set()
        cells = {s.cell for s in cut_off if s.binds & needed or s in acting}
        if cells:
            numbers = ", ".join(map(str, sorted(cells)))
            repairs.append(f"went on after an error in code cell {numbers}, where Jupyter stops")
        magics = [_texts(s.node) for s in self.statements if "run_line_magic" in s.words]
        repairs += [f"ignored `%{name}`" for name in sorted(FORGETTING & set().union(*magics))]
        return repairs

    def _note_imports(self) -> None:
        hints = self.examiner.hints
        scoring = {c.task for c in self.examiner.checks if hints.get(c.key, "") is None}
        missing = (needed_by(scoring, self.statements) & self.prelude.keys()) - self.bound
        if missing and "*" not in self.bound:
            self.log(repair=f"The notebook never imports {_quoted(missing)}, so the grader did.")

    def run(self) -> None:
        """Leave a result for every check in the log."""
        cut_off = self._run_cells()
        self.repair = " and ".join(self._repairs(cut_off))
        if self.repair:
            self.shell.reset(new_session=False)
            self.shell.magics_manager.magics["line"].update(dict.fromkeys(FORGETTING, _nothing))
            self._run_cells()
        self._note_imports()
