"""A bare hosted notebook installs the package from the served site, and runs the downloads."""

import ast
import io
import json
import os
import re
import sys
import zipfile
from pathlib import Path
from urllib.request import urlopen

import nbclient
import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec

from book.tooling.layout import ROOT, chapters, page_code
from coursework.authoring.kit import DOWNLOADS, KIT, WHEEL, wheel_location
from tests.site.built_site import SITE, environment, run

pytestmark = pytest.mark.site
each_chapter = pytest.mark.parametrize("chapter", [page.stem for page in chapters()])

RAW_MYST = re.compile(r"\{[a-z:]+\}`|```\{|^:::|^\([\w-]+\)=|\$\$ *\([\w-]+\)|\\newcommand", re.M)
# The build has run every chapter, and other tests here cover what a download changes.
EXECUTED = ["model", "dtr"]
if os.environ.get("LATENTVAR_EVERY_DOWNLOAD"):
    EXECUTED = [page.stem for page in chapters()]


def download(chapter):
    return SITE / "_sources" / "notebooks" / f"{chapter}.ipynb"


def execute(path, scripts, folder, *, cells=slice(None), served_at=None, then="pass"):
    """Run a notebook in a kernel of the new environment, and return what it last showed."""
    notebook = nbformat.read(path, as_version=4)
    if served_at:  # the address in the cell is that of the published site
        assert f"%pip install --quiet {wheel_location()}" in notebook.cells[0].source
        here = f"{served_at}{DOWNLOADS}/{WHEEL}"
        notebook.cells[0].source = notebook.cells[0].source.replace(wheel_location(), here)
    notebook.cells = [*notebook.cells[cells], nbformat.v4.new_code_cell(then)]
    spec = KernelSpec(argv=[str(scripts / "python"), "-m", "ipykernel", "-f", "{connection_file}"])
    manager = AsyncKernelManager()
    manager._kernel_spec = spec
    variables = {
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "LATENTVAR_QUICK": "1",
    }
    client = nbclient.NotebookClient(notebook, manager, timeout=900)
    client.execute(cwd=folder, env=environment(**variables), cleanup_kc=True)
    return str(notebook.cells[-1].outputs)


@pytest.fixture(scope="module")
def scripts(tmp_path_factory, address):
    """The bin folder of an environment that had only a kernel, until a chapter's first cell ran."""
    folder = tmp_path_factory.mktemp("hosted")
    run(sys.executable, "-m", "venv", folder / "env")
    scripts = folder / "env" / "bin"
    run(scripts / "pip", "install", "ipykernel")
    first = download(chapters()[0].stem)
    execute(first, scripts, folder, cells=slice(1), served_at=address, then="import latentvar")
    return scripts


def test_plain_install_leaves_out_the_book_and_grading_tools(scripts):
    names = {
        found["name"].lower() for found in json.loads(run(scripts / "pip", "list", "--format=json"))
    }
    assert "latentvar" in names
    assert names.isdisjoint({"sphinx", "jupyter-book", "myst-nb", "otter-grader", "tigramite"})


def test_command_draws_a_bundled_data_set(scripts, tmp_path):
    locate = "import latentvar as lv; print(lv.datasets.path('west_germany'))"
    data = run(scripts / "python", "-c", locate, cwd=tmp_path).strip()
    assert data.startswith(str(scripts.parent.resolve()))
    options = ["--transform", "logdiff", "--plot", "network.png"]
    assert "income" in run(scripts / "latentvar", "discover", data, *options, cwd=tmp_path)
    assert (tmp_path / "network.png").read_bytes().startswith(b"\x89PNG")


def test_readme_example_runs(scripts, tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    run(scripts / "python", "-c", example, cwd=tmp_path)
    assert list(tmp_path.glob("*.png"))


@each_chapter
def test_download_is_plain_markdown_with_outputs(chapter):
    notebook = nbformat.read(download(chapter), as_version=4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert RAW_MYST.findall(prose) == []
    assert any(cell.get("outputs") for cell in notebook.cells)


@each_chapter
def test_download_needs_no_removed_cell(chapter):
    run(sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", download(chapter))


def test_all_that_the_package_and_the_downloads_import_is_installed(scripts, tmp_path):
    sources = [*ROOT.glob("latentvar/**/*.py")]
    trees = [*map(page_code, chapters()), *(ast.parse(file.read_bytes()) for file in sources)]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    names -= {"otter", "pyarrow"}  # a handout installs one, and the other is an extra
    run(scripts / "python", "-c", f"import {', '.join(sorted(names))}", cwd=tmp_path)


def test_the_wheel_holds_every_file_of_the_package():
    files = [file for folder in ("latentvar", "data") for file in (ROOT / folder).rglob("*")]
    wanted = {
        "latentvar/" + file.relative_to(ROOT).as_posix().removeprefix("latentvar/")
        for file in files
        if file.is_file() and "__pycache__" not in file.parts
    }
    with zipfile.ZipFile(SITE / DOWNLOADS / WHEEL) as wheel:
        assert wanted <= set(wheel.namelist())


@pytest.mark.parametrize("chapter", EXECUTED)
def test_download_runs_in_an_empty_directory(chapter, scripts, tmp_path):
    execute(download(chapter), scripts, tmp_path)


def test_a_handout_sets_itself_up_and_checks_an_answer(scripts, address, tmp_path):
    (handout,) = SITE.glob("_downloads/*/1-measurements.ipynb")
    answer = "transition_matrix = lambda *_: [[0, 0.7], [0, -0.2]]\ngrader.check('q1')"
    shown = execute(handout, scripts, tmp_path, cells=slice(2), served_at=address, then=answer)
    assert "is transposed" in shown


def test_the_command_on_the_coursework_page_can_install_the_kit(scripts, address, tmp_path):
    page = (ROOT / "book" / "coursework.md").read_text(encoding="utf-8")
    with zipfile.ZipFile(io.BytesIO(urlopen(f"{address}{DOWNLOADS}/{KIT}").read())) as kit:
        kit.extractall(tmp_path)
    (command,) = re.findall(r"^python (-m pip install .*)$", page, re.M)
    said = run(scripts / "python", *command.split(), "--dry-run", cwd=tmp_path / Path(KIT).stem)
    assert "jupyterlab-" in said.splitlines()[-1]
