"""Make each test stand alone, since Otter keeps nothing of a test cell but its one function."""

import ast

from .. import ROOT

Definitions = dict[str, ast.stmt]

CHECKS = ROOT / "coursework" / "checks.py"


def helper_definitions(sources: list[str]) -> Definitions:
    """What ``checks.py`` and a master's helper cells define, by name and in order."""
    found: Definitions = {}
    for source in [CHECKS.read_text(encoding="utf-8"), *sources]:
        for statement in ast.parse(source).body:
            found.update(dict.fromkeys(_names_bound(statement), statement))
    return found


def self_contained(test: ast.FunctionDef, helpers: Definitions) -> str:
    """The source of a test with the helpers that it uses, and no others, copied inside.

    A helper that only hidden tests use thus never reaches a student.
    """
    answers = [argument.arg for argument in test.args.args]
    docstring, *body = test.body
    check = ast.parse("def check(): pass").body[0]
    assert isinstance(check, ast.FunctionDef)
    check.body = body
    keywords = "".join(f", {name}={name}" for name in answers)
    # Otter quotes the test's outermost failing line, so that line is kept short and harmless.
    call = ast.parse(f"run_check(check{keywords})").body[0]

    needed: set[ast.stmt] = set()
    waiting = [check, call]
    while waiting:
        for node in ast.walk(waiting.pop()):
            if isinstance(node, ast.Name) and node.id not in answers:
                definition = helpers.get(node.id)
                if definition is not None and definition not in needed:
                    needed.add(definition)
                    waiting.append(definition)

    outer = ast.parse(f"def {test.name}({', '.join(answers)}): pass").body[0]
    assert isinstance(outer, ast.FunctionDef)
    copied = [statement for statement in dict.fromkeys(helpers.values()) if statement in needed]
    outer.body = [docstring, *copied, check, call]
    return ast.unparse(outer)


def _names_bound(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return [alias.asname or alias.name.partition(".")[0] for alias in statement.names]
    if isinstance(statement, ast.Assign):
        nodes = [node for target in statement.targets for node in ast.walk(target)]
        return [node.id for node in nodes if isinstance(node, ast.Name)]
    return []
