import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from coursework import MASTERS
from coursework.authoring.build import build
from coursework.running.workers import Workers
from tests.coursework.course import Course


@pytest.fixture(scope="session")
def lasting_worker():
    workers = Workers(1)
    yield SimpleNamespace(run=workers.run, retire=lambda: None)
    workers.retire()


@pytest.fixture(autouse=True)
def share_one_worker(lasting_worker, monkeypatch):
    """A worker takes seconds to start. The class in test_grading.py still starts its own."""
    monkeypatch.setattr("coursework.running.grading.Workers", lambda count: lasting_worker)


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The folder of one build of the real masters. Its pages are in ``../pages``."""
    folder = tmp_path_factory.mktemp("coursework")
    build(MASTERS, folder / "assignments", folder / "pages")
    return folder / "assignments"


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    """Notebooks, a personal capstone and grade sheets, as commit 975d8cd made and graded them.

    The notebooks' copies of the checks are left out, for size. Never write this file again.
    """
    return unpacked("first_release.zip", tmp_path_factory.mktemp("first-release"))


@pytest.fixture(scope="session")
def second_release(tmp_path_factory):
    """The same from commit 4ff4b08, with exports in each layout. Never write this file again.

    In each folder of grades, the one row with work has 2 typed under q7.
    """
    return unpacked("second_release.zip", tmp_path_factory.mktemp("second-release"))


def unpacked(name, folder):
    with zipfile.ZipFile(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def course(small, tmp_path, capsys):
    return Course(small, tmp_path, capsys)


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """An assignment of one function, worth 2 points, and a written question worth 3."""
    folder = tmp_path_factory.mktemp("small")
    (folder / "1-small.md").write_bytes(Path(__file__).with_name("small_master.txt").read_bytes())
    return build(folder, folder / "built")[0]


@pytest.fixture(scope="session")
def second(small, tmp_path_factory):
    """The same again, as another assignment."""
    folder = tmp_path_factory.mktemp("second")
    (folder / "2-small.md").write_bytes((small.folder.parents[1] / "1-small.md").read_bytes())
    return build(folder, folder / "built")[0]
