"""A student's function without its names, comments, docstrings and layout. Nothing is run."""

import ast
import builtins
import copy
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

SOLUTION = re.compile(r"### BEGIN SOLUTION.*?### END SOLUTION", re.DOTALL)
MAGIC = re.compile(r"^(\s*)[%!].*", re.MULTILINE)
Definition = ast.FunctionDef | ast.ClassDef


class Form(NamedTuple):
    """A task's function together with the student's own functions that it uses."""

    text: str
    size: int  # nodes of the syntax tree, without those that were handed out


def forms_of(
    cells: Sequence[str], tasks: Sequence[str], solution: Sequence[str]
) -> dict[str, Form]:
    """The form of each task that was begun. `solution` tells which code was handed out."""
    statements = _statements(cells)
    handed_out = _definitions(_statements([SOLUTION.sub("pass", cell) for cell in solution]))
    given = {name for name in handed_out if name not in tasks}
    # A copy of the empty cell may follow the answer.
    own = _definitions([statement for statement in statements if not _is_empty(statement)])
    helpers = {name: own[name] for name in own if name not in given and name not in tasks}
    imports = _imports(statements) | {name: name for name in (*given, *tasks)}
    forms = {}
    for task in tasks:
        if task in own:
            with suppress(RecursionError):
                parts = _with_helpers(own[task], helpers)
                names = {part.name: f"function {place}" for place, part in enumerate(parts)}
                trees = [_normal(part, imports | names) for part in parts]
                size = sum(map(_size, trees))
                if task in handed_out:
                    size -= _size(_normal(handed_out[task], {}))
                forms[task] = Form("\n".join(map(ast.dump, trees)), size)
    return forms


def _statements(cells: Sequence[str]) -> list[ast.stmt]:
    statements = []
    for cell in cells:
        for source in (cell, MAGIC.sub(r"\1pass", cell)):
            with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
                with warnings.catch_warnings(action="ignore"):  # about a student's escapes
                    statements += ast.parse(source).body
                break
    return statements


def _definitions(statements: Sequence[ast.stmt]) -> dict[str, Definition]:
    return {node.name: node for node in statements if isinstance(node, Definition)}


def _is_empty(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.FunctionDef):
        return False
    last = statement.body[-1]
    return isinstance(last, ast.Raise) and "NotImplementedError" in ast.dump(last)


def _imports(statements: Sequence[ast.stmt]) -> dict[str, str]:
    """By the name in the notebook, what was imported."""
    names: dict[str, str] = {}
    for node in statements:
        if isinstance(node, ast.Import | ast.ImportFrom):
            names |= {alias.asname or alias.name: alias.name for alias in node.names}
    return names


def _with_helpers(function: Definition, helpers: dict[str, Definition]) -> list[Definition]:
    parts = [function]
    for part in parts:  # which grows
        for node in ast.walk(part):
            if isinstance(node, ast.Name) and node.id in helpers and helpers[node.id] not in parts:
                parts.append(helpers[node.id])
    return parts


def _normal(definition: Definition, fixed: dict[str, str]) -> ast.AST:
    """A copy whose variables are numbered in order. Names in `fixed` get the names given there."""
    tree = copy.deepcopy(definition)
    for node in ast.walk(tree):
        if isinstance(node, Definition | ast.For | ast.While | ast.If | ast.With | ast.Try):
            node.body = [_plain(line) for line in node.body if not _is_idle(line)]
        if isinstance(node, ast.FunctionDef):
            node.returns = None
        elif isinstance(node, ast.arg):
            node.annotation = None
    nodes = list(ast.walk(tree))
    local = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    local |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    kept = {name: name for name in dir(builtins)} | fixed
    numbers: dict[str, int] = {}

    def renamed(name: str) -> str:
        if name in kept and name not in local:
            return kept[name]
        return f"variable {numbers.setdefault(name, len(numbers))}"

    for node in nodes:
        if isinstance(node, ast.Name):
            node.id = renamed(node.id)
        elif isinstance(node, ast.arg):
            node.arg = renamed(node.arg)
        elif isinstance(node, Definition | ast.ExceptHandler) and node.name:
            node.name = renamed(node.name)
    return tree


def _is_idle(line: ast.stmt) -> bool:
    """A docstring, or another statement that does nothing."""
    is_constant = isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)
    return is_constant or isinstance(line, ast.Pass)


def _plain(line: ast.stmt) -> ast.stmt:
    """The statement without a type annotation."""
    if isinstance(line, ast.AnnAssign) and line.value:
        return ast.Assign([line.target], line.value)
    return line


def _size(tree: ast.AST) -> int:
    return sum(isinstance(node, ast.expr | ast.stmt) for node in ast.walk(tree))
