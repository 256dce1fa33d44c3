"""A folder of personal capstones: where each student's data and answers are."""

import hashlib
from pathlib import Path

from latentvar.errors import LatentVARError

from .. import CLASS_FILE, DATA_FILE
from ..platforms.matching import Bundle
from ..platforms.roster import ClassList


class Keys:
    def __init__(self, folder: Path) -> None:
        if not (folder / "keys").is_dir():
            raise LatentVARError(f"{folder} was not written by `python -m coursework capstone`")
        self.folder = folder
        saved = {student.id: student for student in ClassList.load(folder / CLASS_FILE).students}
        ids = [key.stem for key in sorted(folder.glob("keys/*.json"))]
        self.class_list = ClassList(saved.get(id, id) for id in ids if self.data(id).is_file())

    def data(self, student: str) -> Path:
        return self.folder / "students" / student / DATA_FILE

    def key(self, student: str) -> Path:
        return self.folder / "keys" / f"{student}.json"

    def digest(self, student: str) -> str:
        """What the student's notebook calls their data."""
        return hashlib.sha256(self.data(student).read_bytes()).hexdigest()[:8]

    def owner(self, bundle: Bundle) -> str | None:
        """The id under which the sender's capstone was drawn, perhaps from another class list."""
        entry = bundle.files[0].parts[0].removesuffix(".ipynb")
        found = self.class_list.known_as(bundle.label, *([] if bundle.student else [entry]))
        if not found and bundle.student:
            found = self.class_list.known_as(*bundle.student.aliases)
        return found[0].id if len(found) == 1 else None
