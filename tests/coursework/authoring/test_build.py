"""What the build hands to students, and what it refuses."""

import ast
import json
import re
import shutil
import tarfile
import zipfile
from pathlib import Path

import nbformat
import otter
import pytest
from hatchling.builders.sdist import SdistBuilder
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from coursework import MASTERS, ROOT
from coursework.__main__ import main
from coursework.assignment import built_assignments, find_assignment
from coursework.authoring.build import build
from coursework.authoring.kit import KIT, WHEEL, install_cell, site_address
from coursework.authoring.masters import read_master
from latentvar import LatentVARError
from tests.coursework.authoring.leaks import find_leaks, secrets

FIRST = MASTERS / "1-measurements.md"


def test_each_assignment_has_the_promised_parts(built):
    assignments = built_assignments(built)
    assert len(assignments) == 6
    for assignment in assignments:
        page = (built.parent / "pages" / f"{assignment.name}.md").read_text(encoding="utf-8")
        assert 5 <= len(assignment.questions) <= 8
        assert sum(question.points for question in assignment.questions) == 20
        assert "**By the end you can**" in page and "{code-cell}" not in page
        chapters = re.findall(r"\]\(\.\./\.\./(notebooks/.*?)\)", page)
        assert chapters and all((ROOT / chapter).is_file() for chapter in chapters)
        downloads = re.findall(r"\{download\}`.*? <(.*?)>`", page)
        assert len(downloads) == 1 + len(assignment.files)
        assert all((built.parent / "pages" / file).is_file() for file in downloads)

        (written,) = [question for question in assignment.questions if question.written]
        rubric = re.findall(r"\| (\d) \|$", page.partition(written.heading)[2], re.M)
        assert sum(map(int, rubric)) == written.points
        assert "**Marking.**" in written.marking_notes


def test_handouts_are_plain_valid_notebooks(built):
    for assignment in built_assignments(built):
        notebook = nbformat.read(assignment.handout, 4)
        nbformat.validate(notebook)
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        assert not re.search(r"\{[a-z]+\}`|:::|\.md\)|<!--", prose)
        assert {cell.cell_type for cell in notebook.cells} == {"markdown", "code"}
        assert "coursework" not in json.dumps(notebook.metadata)


def test_students_get_no_solution_or_hidden_test(built):
    assert len(secrets()) > 300
    for folder in (built.parent / "pages", *built.glob("*/student")):
        assert find_leaks(folder) == []


@pytest.mark.parametrize("kind", ["master", "notebook", "autograder", "key", "page", "answer"])
def test_the_search_for_leaks_finds_a_planted_one(built, tmp_path, kind):
    assignment = find_assignment(built, "5")
    files = {
        "master": FIRST,
        "notebook": assignment.solutions,
        "autograder": assignment.autograder,
        "key": assignment.autograder.with_name("key.json"),
    }
    if kind in files:
        shutil.copy(files[kind], tmp_path)
    elif kind == "page":
        line = "route_counts = path_coefficients((A != 0).astype(float), len(observed))"
        (tmp_path / "page.html").write_text(highlight(line, PythonLexer(), HtmlFormatter()))
    else:
        (tmp_path / "page.md").write_text(assignment.questions[-1].marking_notes[40:300])
    assert find_leaks(tmp_path)


def test_the_kit_has_all_that_a_student_needs_and_no_solution(built, tmp_path):
    with zipfile.ZipFile(built / KIT) as kit:
        kit.extractall(tmp_path)
    (folder,) = tmp_path.iterdir()
    handouts = {name for assignment in built_assignments(built) for name in assignment.given}
    others = {"README.txt", "requirements.txt", "constraints.txt", WHEEL}
    assert {file.name for file in folder.iterdir()} == handouts | others
    lines = (folder / "requirements.txt").read_text().splitlines()
    assert [line for line in lines if "latentvar" in line] == [f"./{WHEEL}"]
    assert find_leaks(folder) == []


def test_the_source_archive_holds_only_the_package(tmp_path):
    (path,) = SdistBuilder(str(ROOT)).build(directory=str(tmp_path))
    with tarfile.open(path) as archive:
        folders = {name.split("/")[1] for name in archive.getnames() if name.count("/") > 1}
    assert folders == {"latentvar", "data"}


@pytest.mark.parametrize(
    ("site", "repository", "location"),
    [
        ("", "", "./"),
        ("", "https://github.com/OWNER/NAME.git", "https://owner.github.io/NAME/downloads/"),
        ("", "https://github.com/OWNER/owner.github.io", "https://owner.github.io/downloads/"),
        ("https://example.org/a", "https://github.com/O/N", "https://example.org/a/downloads/"),
    ],
)
def test_the_first_cell_installs_from_where_the_site_is(monkeypatch, site, repository, location):
    monkeypatch.setenv("LATENTVAR_SITE_URL", site)
    monkeypatch.setenv("LATENTVAR_REPOSITORY", repository)
    assert install_cell().endswith(f"%pip install --quiet {location}{WHEEL}")


def test_an_address_that_a_shell_would_act_on_is_refused(monkeypatch):
    monkeypatch.setenv("LATENTVAR_SITE_URL", "https://example.org/a b&c")
    with pytest.raises(LatentVARError, match="LATENTVAR_SITE_URL"):
        site_address()


@pytest.mark.parametrize("on_colab", [False, True])
def test_a_student_gets_hints_without_the_notebooks_file(built, tmp_path, monkeypatch, on_colab):
    monkeypatch.chdir(tmp_path)
    colab = otter.check.utils.IPythonInterpreter.COLAB.value
    monkeypatch.setattr(type(colab), "running", lambda self: on_colab and self is colab)
    exec(nbformat.read(find_assignment(built, "1").handout, 4).cells[1].source, names := {})
    grader = names["grader"]
    packed = {
        file.stem: file.read_text("utf-8") for file in Path(grader.checks_folder.name).iterdir()
    }
    # The search for leaks reads the metadata, so the packed copy must be the same.
    assert packed == nbformat.read(find_assignment(built, "1").handout, 4).metadata.otter.tests

    def check(answer):
        return grader.check("q1", global_env={"transition_matrix": answer} if answer else {})

    assert "Run the cell that defines it" in check(None).summary()
    assert "returns nothing yet" in check(lambda *_: None).summary()
    assert "raised ZeroDivisionError at `" in check(lambda *_: 1 / 0).summary()
    assert "could not use your answer" in check(lambda *_: {"x": 1}).summary()
    assert "is transposed" in check(lambda *_: [[0, 0.7], [0, -0.2]])._repr_html_()
    assert check(lambda *_: [[0, 0], [0.7, -0.2]]).passed_all


def test_every_assertion_in_a_test_carries_a_hint():
    for master in MASTERS.glob("*.md"):
        cells = [cell for cell in read_master(master).notebook.cells if "def test_" in cell.source]
        nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
        assertions = [node for node in nodes if isinstance(node, ast.Assert)]
        assert assertions and all(node.msg is not None for node in assertions)


def test_a_private_variant_is_built_apart_from_the_book(tmp_path, capsys):
    masters, output = tmp_path / "masters", tmp_path / "built"
    masters.mkdir()
    text = FIRST.read_text(encoding="utf-8").replace("unseen_models(10)", "unseen_models(777)")
    (masters / "old.md").write_text(text, encoding="utf-8")
    assert main(["build", "--masters", str(masters)]) == 2
    assert "the book publishes" in capsys.readouterr().err

    assert main(["build", "--masters", str(masters), "--output", str(output)]) == 0
    assert not (ROOT / "book" / "handouts" / "old.md").exists()
    with zipfile.ZipFile(find_assignment(output, "old").autograder) as archive:
        assert b"unseen_models(777)" in archive.read("tests/q1.py")
    assert find_assignment(output, "old").variant != "public"

    build(masters, output, tmp_path / "pages")
    (tmp_path / "pages" / "notes.md").write_text("Not from the build.")
    (masters / "old.md").rename(masters / "new.md")
    build(masters, output, tmp_path / "pages")
    assert [folder.name for folder in output.iterdir() if folder.is_dir()] == ["new"]
    assert sorted(page.name for page in (tmp_path / "pages").iterdir()) == ["new.md", "notes.md"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("```{raw-cell}\n# BEGIN SOLUTION\n```", "", "outside a solution block"),
        ("```{raw-cell}\n# BEGIN TESTS\n```", "", "outside a tests block"),
        ("```{raw-cell}\n# END TESTS\n```", "", "out of place"),
        ("    # BEGIN SOLUTION\n", "", "marks no line"),
        ("    # END SOLUTION\n", "", "END SOLUTION"),
        ("points: 2", "points: two", "points of question 1"),
        ("## From arrows", "From arrows", "heading"),
        ('"""One arrow and one loop land in the right places."""', "pass", "docstring"),
        ("def test_order_of_names", "def test_random_weights", "share a name"),
        ("<<soaking>>", "<<soakng>>", "'soakng' is undefined"),
        ("# ASSIGNMENT CONFIG", "# ASSIGNMENT CONFIG\nfiles: [gone.csv]", "not a file beside it"),
    ],
)
def test_a_faulty_master_is_refused(tmp_path, old, new, words):
    text = FIRST.read_text(encoding="utf-8")
    assert old in text
    (tmp_path / "faulty.md").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(LatentVARError, match=f"faulty.md.*{words}"):
        build(tmp_path, tmp_path / "built")
