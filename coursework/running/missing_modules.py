"""Let a notebook outlive the import of a module that the grader lacks.

The import binds a stand-in that fails when it is used. From then on a failing statement no longer
ends its cell, since it may only have wanted the result of an earlier one.
"""

import ast
import builtins
import contextlib
import copy
from collections.abc import Iterator
from typing import Any, NoReturn

from IPython.core.interactiveshell import InteractiveShell

_HOOK = "__missing_modules__"


class _StandIn:
    def __init__(self, error: ModuleNotFoundError) -> None:
        self._error = error

    def __call__(self, *args: object, **kwargs: object) -> NoReturn:
        raise ModuleNotFoundError(str(self._error), name=self._error.name)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self()


class MissingModules(ast.NodeTransformer):
    """Rewrites each cell that ``shell`` runs, and gathers the ``names`` of the missing modules."""

    def __init__(self, shell: InteractiveShell) -> None:
        self.names: set[str] = set()
        self._errors: list[Exception] = []
        setattr(builtins, _HOOK, self)
        shell.ast_transformers.append(self)

    @contextlib.contextmanager
    def reported(self) -> Iterator[None]:
        """Raise, at the end of a cell, the first error that it was allowed to run past."""
        self._errors.clear()
        yield
        if self._errors:
            raise self._errors[0]

    def stand_in(self, error: ModuleNotFoundError, package: str | None = None) -> Any:
        """What a failed import binds. ``import scipy.absent`` must still bind ``scipy``."""
        self.names.add(str(error.name))
        return __import__(package) if package and package != error.name else _StandIn(error)

    def survives(self, error: Exception) -> bool:
        if isinstance(error, ModuleNotFoundError):
            self.names.add(str(error.name))
        if self.names:
            self._errors.append(error)
        return bool(self.names)

    def visit_Module(self, node: ast.Module) -> ast.Module:
        self.generic_visit(node)
        handler = f"if not {_HOOK}.survives(_error_): raise"
        node.body = [
            statement if _is_future(statement) else _guarded(statement, "Exception", handler)
            for statement in node.body
        ]
        return node

    def visit_Try(self, node: ast.Try) -> ast.Try:
        """A student who guards an import has a fallback, which must get its turn."""
        body, node.body = node.body, []
        self.generic_visit(node)
        node.body = body
        return node

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> list[ast.stmt]:
        if _is_future(node) or node.names[0].name == "*":
            return [node]
        statements: list[ast.stmt] = []
        for alias in node.names:
            single = copy.copy(node)
            single.names = [alias]
            first, dotted, _ = alias.name.partition(".")
            package = first if dotted and not alias.asname else None
            handler = f"{alias.asname or first} = {_HOOK}.stand_in(_error_, {package!r})"
            statements.append(_guarded(single, "ModuleNotFoundError", handler))
        return statements

    visit_ImportFrom = visit_Import


def _is_future(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.ImportFrom) and statement.module == "__future__"


def _guarded(statement: ast.stmt, exception: str, handler: str) -> ast.stmt:
    guard = ast.parse(f"try: pass\nexcept {exception} as _error_:\n {handler}").body[0]
    assert isinstance(guard, ast.Try)
    for node in ast.walk(guard):
        ast.copy_location(node, statement)
    guard.body = [statement]
    return guard
