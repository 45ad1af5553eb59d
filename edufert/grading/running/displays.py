"""Finding the blocks under `if exercise.passed(...)` that only show something.

An exercise's figures and tables can take longer than all its checks. Grading leaves such a block
out if no other code uses what it makes. In any doubt, the block is run.
"""

import ast
from collections.abc import Collection, Sequence

from .fingerprint import ANY_NAME
from .statements import Function, Statement, binds, reads, words

# Methods that change their object.
CHANGING = set(
    "append appendleft extend insert remove pop popitem clear update setdefault add discard sort "
    "reverse fill put resize __setitem__".split()
)
# Functions that change their first argument.
FILLING = {"shuffle", "copyto", "fill_diagonal", "putmask", "place"}
# Calls by which code changes something that it does not bind, such as a file or a setting.
ACTING = set(
    "open write write_text write_bytes to_csv to_pickle to_json to_parquet save savez savetxt dump "
    "mkdir chdir seed seterr set_option setattr next "
    "setrecursionlimit register get_ipython check total".split()
)


def _root(node: ast.expr) -> str:
    """`table` for `table.loc[year]`."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _acts(code: ast.AST, acting: Collection[str]) -> bool:
    """Whether code may change an object that it did not make itself."""
    made, borrowed, changed = set[str](), set[str](), set[str]()
    for part in ast.walk(code):
        match part:
            case ast.Global() | ast.Nonlocal() | ast.alias(name="*") | ast.keyword(arg="inplace"):
                return True
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in ACTING:
                return True
            case ast.Call(func=function, args=[first, *_]) if words(function) & FILLING:
                changed.add(_root(first))
            case ast.Assign(value=ast.Name() | ast.Attribute() | ast.Subscript()):
                borrowed |= binds(part)
            case ast.Assign() | ast.AnnAssign():
                made |= binds(part)
            case ast.AugAssign(target=target) | ast.keyword(arg="out", value=target):
                changed.add(_root(target))
            case ast.Attribute() | ast.Subscript() if not isinstance(part.ctx, ast.Load):
                changed.add(_root(part))
            case ast.Expr(value=ast.Call(func=ast.Attribute() as method)):
                if method.attr in CHANGING:
                    changed.add(_root(method))
    return bool(changed - (made - borrowed)) or not words(code).isdisjoint(acting)


def with_effects(statements: Sequence[Statement]) -> set[Statement]:
    """The statements that may do more than bind names, also through the notebook's functions."""
    parts = [part for statement in statements for part in ast.walk(statement.code)]
    functions = [part for part in parts if isinstance(part, ast.FunctionDef | ast.AsyncFunctionDef)]
    acting = {function.name for function in functions if _acts(function, ())}
    used = [(function.name, words(function)) for function in functions]
    while more := {name for name, inside in used if inside & acting} - acting:
        acting |= more
    calls = [s for s in statements if not isinstance(s.node, ast.FunctionDef)]
    return {statement for statement in calls if _acts(statement.code, acting)}


def _guarded(statements: Sequence[Statement]) -> set[Statement]:
    """`if exercise.passed(...):`, and also `ready = exercise.passed(...)` with its `if ready:`."""
    found, guards = set(), {"passed"}
    for statement in statements:
        match statement.node:
            case ast.If(test=test) if words(test) & guards:
                found.add(statement)
            case ast.Assign(value=value) if "passed" in words(value):
                found.add(statement)
                guards |= statement.binds
    return found


def _wanted_before(body: Sequence[ast.stmt], wanted: set[str]) -> set[str]:
    """The names whose values matter before some code, given those that matter after it."""
    for node in reversed(body):
        if isinstance(node, ast.If):
            branches = _wanted_before(node.body, wanted) | _wanted_before(node.orelse, wanted)
            wanted = reads(node.test) | branches
        elif isinstance(node, ast.For) and not node.orelse:
            inside = _wanted_before(node.body, set()) - binds(node.target)
            wanted = wanted | reads(node.iter) | inside
        elif isinstance(node, ast.Assign):
            wanted = (wanted - binds(node)) | reads(node)
        else:
            wanted = wanted | reads(node)
    return wanted


def displays(statements: Sequence[Statement], tasks: Collection[str]) -> set[Statement]:
    """The guarded statements that can be left out with no effect on any other, or on a task."""
    if any(statement.reads & (ANY_NAME - {"get_ipython"}) for statement in statements):
        return set()
    idle = _guarded(statements)
    if idle:
        idle -= with_effects(statements)
    while idle:
        # A function looks its names up when it is called, which may be at any time.
        always = set(tasks)
        for statement in set(statements) - idle:
            functions = [part for part in ast.walk(statement.code) if isinstance(part, Function)]
            always |= statement.reads & set().union(*map(reads, functions))
        wanted, used = set[str](), set[Statement]()
        for statement in reversed(statements):
            if statement in idle:
                if not statement.binds & (wanted | always):
                    continue
                used.add(statement)
            wanted = _wanted_before(statement.code.body, wanted)
        if not used:
            break
        idle -= used
    return idle
