"""Put an exercise's checks to the test: `python -m tools.audit seeds|tables|mutants NAME...`.

seeds: the worked solution must pass on every seed.
tables: a table of the inputs and results that a student can see must earn next to nothing.
mutants: the solution with one slip should fail a visible check. Some slips change nothing.
"""

import argparse
import ast
import contextlib
import copy
import io
import pickle
import random
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib

from edufert.grading.checking import VISIBLE, known, list_checks, run_checks
from edufert.grading.notebook import Notebook

from . import ROOT, exercises

FILES = known([VISIBLE, ROOT / "solutions" / "hidden"])
SWAPS: dict[type, type] = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef, ast.Assign)


def tasks_of(name: str) -> list[str]:
    return list(dict.fromkeys(check.task for check in list_checks(FILES[name])))


def solution_of(name: str) -> tuple[dict[str, Any], dict[str, ast.stmt]]:
    """The names that the worked solution defines, and the source of its functions and classes."""
    names: dict[str, Any] = {"__name__": "__main__"}
    sources: dict[str, ast.stmt] = {}
    for cell in Notebook(exercises.path(name).read_bytes()).code:
        statements = ast.parse(cell).body
        is_a_task = any(isinstance(each, ast.FunctionDef | ast.ClassDef) for each in statements)
        for statement in statements:
            if isinstance(statement, DEFINITIONS) and (is_a_task or not sources):
                _run(statement, names)
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                sources[statement.name] = statement
    return names, sources


def _run(statement: ast.stmt, names: dict[str, Any]) -> None:
    module = ast.fix_missing_locations(ast.Module([statement], []))
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(module, "solution", "exec"), names)


def failures_on_seeds(name: str, seeds: range) -> list[str]:
    """The hints that the worked solution gets on these seeds. There should be none."""
    names, _ = solution_of(name)
    failures = []
    for seed in seeds:
        for check in run_checks(FILES[name], names, seed=seed).checks:
            if check.hint is not None:
                failures.append(f"seed {seed}, {check.key.rpartition(':')[2]}: {check.hint}")
    return failures


def _as_a_table(function: Callable[..., Any]) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """A function that notes its results, and one that can only look them up."""
    results = {}

    def key(arguments: object) -> object:
        try:
            return pickle.dumps(arguments)
        except (pickle.PicklingError, AttributeError, TypeError):
            return repr(arguments)

    def noting(*arguments: Any, **options: Any) -> Any:
        given = key((arguments, options))
        results[given] = function(*arguments, **options)
        return results[given]

    def looking_up(*arguments: Any, **options: Any) -> Any:
        return results[key((arguments, options))]

    return noting, looking_up


def points_of_tables(name: str, seed: int = 1) -> dict[str, tuple[float, float]]:
    """By task, the points that a table of the visible checks earns in grading, and the most."""
    names, _ = solution_of(name)
    pairs = {task: _as_a_table(names[task]) for task in tasks_of(name)}
    run_checks(FILES[name][:1], {task: pair[0] for task, pair in pairs.items()})
    marks = run_checks(FILES[name], {task: pair[1] for task, pair in pairs.items()}, seed=seed)
    return {task: (own.score, own.max_score) for task, own in marks.tasks.items()}


def _slips(node: ast.AST) -> Iterator[ast.AST]:
    """What a student might write instead: a dropped term, a swapped sign, a number off by one."""
    if isinstance(node, ast.BinOp) and type(node.op) in SWAPS:
        yield ast.BinOp(node.left, SWAPS[type(node.op)](), node.right)
        yield node.left
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node.operand
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        yield ast.Constant(node.value + 1)
    elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("abs", "np.abs", "np.sqrt"):
        yield node.args[0]


class _Replacing(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self.old = old
        self.new = new

    def visit(self, node: ast.AST) -> ast.AST:
        return self.new if node is self.old else self.generic_visit(node)


def mutants(source: ast.stmt) -> list[tuple[str, ast.stmt]]:
    """Each slip in words, with the function that has it."""
    found = []
    for i, node in enumerate(ast.walk(source)):
        for j in range(len(list(_slips(node)))):
            changed = copy.deepcopy(source)
            old = list(ast.walk(changed))[i]
            new = list(_slips(old))[j]
            line = getattr(old, "lineno", "?")
            words = f"line {line}: {ast.unparse(old)[:60]} -> {ast.unparse(new)[:60]}"
            found.append((words, _Replacing(old, new).visit(changed)))
    return found  # type: ignore[return-value]


def survivors(name: str, most: int) -> Iterator[str]:
    """Of at most so many mutants of each task, those that pass its visible checks."""
    names, sources = solution_of(name)
    for task in tasks_of(name):
        found = mutants(sources[task])
        random.Random(0).shuffle(found)
        for words, source in found[:most]:
            own = dict(names)
            _run(source, own)
            marks = run_checks(FILES[name][:1], own, lambda check: check.task == task)  # noqa: B023
            if not marks.tasks[task].hints:
                yield f"{task}, {words}"
        yield f"({task}: {len(found[:most])} of {len(found)} mutants tried)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("audit", choices=["seeds", "tables", "mutants"])
    parser.add_argument("names", nargs="*", help="the first characters of exercises' names")
    parser.add_argument("-n", type=int, default=8, help="seeds, or mutants of each task")
    options = parser.parse_args()
    matplotlib.use("agg")
    for name in exercises.names():
        if options.names and not name.startswith(tuple(options.names)):
            continue
        print(name, flush=True)
        if options.audit == "seeds":
            lines: Any = failures_on_seeds(name, range(options.n))
        elif options.audit == "tables":
            points = points_of_tables(name).items()
            lines = [f"{task}: {score:g} of {most:g}" for task, (score, most) in points]
        else:
            lines = survivors(name, options.n)
        for line in lines:
            print("   ", line, flush=True)


if __name__ == "__main__":
    main()
