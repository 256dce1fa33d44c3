"""What students install: the wheel, the kit that holds it, and the cell that fetches it."""

import os
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

import latentvar
from latentvar.errors import LatentVARError

from .. import ROOT
from ..assignment import Assignment

WHEEL = f"latentvar-{latentvar.__version__}-py3-none-any.whl"
KIT = "latentvar-coursework.zip"
#: The site's folder for both.
DOWNLOADS = "downloads"
OTTER = "otter-grader~=7.0"
CONSTRAINTS = ROOT / "constraints.txt"

_README = """\
With Python 3.11 or later, run these commands in this folder:

    python3 -m venv .venv
    source .venv/bin/activate
    python -m pip install -r requirements.txt
    jupyter lab

On Windows, the first two are `py -m venv .venv` and `.venv\\Scripts\\activate`.
"""


def site_address() -> str | None:
    """Where the site is published: ``LATENTVAR_SITE_URL``, or the repository's GitHub Pages."""
    if address := os.environ.get("LATENTVAR_SITE_URL"):
        # It goes into a command line, so nothing that a shell would act on is let through.
        if not re.fullmatch(r"https?://[\w.:-]+(/[\w.~%/-]*)?", address):
            raise LatentVARError(
                f"LATENTVAR_SITE_URL must look like https://HOST/FOLDER/, not {address!r}"
            )
        return address.rstrip("/") + "/"
    repository = os.environ.get("LATENTVAR_REPOSITORY", "").rstrip("/").removesuffix(".git")
    if named := re.fullmatch(r"https://github\.com/([\w.-]+)/([\w.-]+)", repository):
        host = f"{named[1].lower()}.github.io"
        return f"https://{host}/" + ("" if named[2].lower() == host else f"{named[2]}/")
    return None


def wheel_location() -> str:
    """What to give pip. Never the bare name, which on a package index could be anybody's."""
    address = site_address()
    return f"{address}{DOWNLOADS}/{WHEEL}" if address else f"./{WHEEL}"


def install_cell(*, with_otter: bool = False) -> str:
    """A first cell that does nothing where the package is installed already."""
    lines = ["# On a hosted notebook, such as Colab, this installs what is missing."]
    if site_address() is None:
        lines.append(f"# First upload {WHEEL}, from the book's site or kit.")
    lines += ["from importlib.util import find_spec", ""]
    needs = {"latentvar": wheel_location()} | ({"otter": OTTER} if with_otter else {})
    for module, requirement in needs.items():
        lines += [f'if not find_spec("{module}"):', f"    %pip install --quiet {requirement}"]
    return "\n".join(lines)


def build_wheel(folder: Path) -> Path:
    from hatchling.builders.wheel import WheelBuilder

    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    return Path(wheel)


def add_requirements(archive: zipfile.ZipFile, wheel: Path, *others: str, folder: str = "") -> None:
    """Add what ``pip install -r requirements.txt`` needs, run where the archive is unpacked."""
    lines = [f"--constraint {CONSTRAINTS.name}", f"./{wheel.name}", OTTER, *others]
    archive.writestr(f"{folder}requirements.txt", "\n".join(lines) + "\n")
    for file in (wheel, CONSTRAINTS):
        archive.write(file, folder + file.name)


def write_kit(assignments: Iterable[Assignment], wheel: Path, path: Path) -> None:
    folder = f"{path.stem}/"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{folder}README.txt", _README)
        add_requirements(archive, wheel, "jupyterlab", folder=folder)
        handouts = {name: a.handout.with_name(name) for a in assignments for name in a.given}
        for name, file in handouts.items():
            archive.write(file, folder + name)
