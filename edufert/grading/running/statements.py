"""A notebook's statements, with the names that each one reads and binds."""

import ast
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def words(node: ast.AST) -> set[str]:
    """All names of variables, attributes and keywords in some code."""
    found = set()
    for part in ast.walk(node):
        match part:
            case ast.Name(id=word) | ast.Attribute(attr=word) | ast.keyword(arg=str(word)):
                found.add(word)
    return found


def binds(node: ast.AST) -> set[str]:
    """The names that some code sets or deletes in its own scope."""
    match node:
        case ast.Name(ctx=ast.Store() | ast.Del()):
            return {node.id}
        case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
            return {node.name}
        case ast.alias():
            return {node.asname or node.name.partition(".")[0]}
        case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)):
            return {name}
        case ast.Lambda() | ast.comprehension():
            return set()
    return set().union(*map(binds, ast.iter_child_nodes(node)))


def reads(node: ast.AST) -> set[str]:
    """The names that some code takes from outside, at once or when its functions are called."""
    if isinstance(node, ast.Name):
        return set() if isinstance(node.ctx, ast.Store) else {node.id}
    if isinstance(node, Function):
        body = node.body if isinstance(node.body, list) else [node.body]
        own = {part.arg for part in ast.walk(node.args) if isinstance(part, ast.arg)}
        own = own.union(*map(binds, body))
        for part in ast.walk(node):
            if isinstance(part, ast.Global):
                own -= set(part.names)
        head = [part for part in ast.iter_child_nodes(node) if part not in body]
        return (set[str]().union(*map(reads, body)) - own).union(*map(reads, head))
    found = set[str]().union(*map(reads, ast.iter_child_nodes(node)))
    if isinstance(node, Comprehension):
        for loop in node.generators:
            found -= binds(loop.target)
        found |= reads(node.generators[0].iter)
    if isinstance(node, ast.AugAssign):
        found |= binds(node.target)
    return found


def _inside_magics(node: ast.AST, transform: Callable[[str], str]) -> Iterator[ast.stmt]:
    """The code that magics such as %%time run, which they take as text."""
    for part in ast.walk(node):
        match part:
            case ast.Call(
                func=ast.Attribute(attr="run_line_magic" | "run_cell_magic"),
                args=[*_, ast.Constant(value=str(text))],
            ):
                try:
                    inner = ast.parse(transform(text))
                except (SyntaxError, ValueError):
                    names = re.findall(r"\w+", text)
                    yield from (ast.Expr(ast.Name(name, ast.Load())) for name in names)
                else:
                    yield from inner.body
                    yield from _inside_magics(inner, transform)


@dataclass(eq=False)
class Statement:
    """One statement at the top level of a code cell."""

    cell: int
    file: str  # under which tracebacks find the cell's source
    node: ast.stmt
    transform: Callable[[str], str]  # from IPython's syntax to Python

    @property
    def place(self) -> str:
        return f"Code cell {self.cell}, line {self.node.lineno}"

    @property
    def step(self) -> str:
        return f"{self.place}:{self.node.col_offset}"

    @cached_property
    def code(self) -> ast.Module:
        """The statement, followed by the code inside its magics."""
        return ast.Module([self.node, *_inside_magics(self.node, self.transform)], [])

    @cached_property
    def reads(self) -> set[str]:
        return reads(self.code)

    @cached_property
    def binds(self) -> set[str]:
        return binds(self.code)

    @cached_property
    def words(self) -> set[str]:
        return words(self.code)


def needed_by(tasks: Iterable[str], statements: Sequence[Statement]) -> set[str]:
    """The names from which these tasks' functions are made, or which they use."""
    needed, size = set(tasks), 0
    while size < len(needed):
        size = len(needed)
        for statement in statements:
            if statement.binds & needed:
                needed |= statement.reads
    return needed
