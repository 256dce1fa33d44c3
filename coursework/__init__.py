"""The instructor's tools. ``book/instructors.md`` is the guide.

Read ``__main__.py`` first. The data then pass through four folders, and each one's ``__init__.py``
says where to begin:

    masters -> authoring -> platforms -> running -> marks -> platforms

``checks.py`` holds the helpers for the masters' tests. The other files here are shared records.
"""

import sys
from pathlib import Path

# Otter imports jsonschema, which spends most of Otter's start-up compiling this optional package's
# grammar. Nothing here validates an IRI, so the package is marked as absent.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

ROOT = Path(__file__).resolve().parent.parent
MASTERS = ROOT / "notebooks" / "assignments"
BUILT = ROOT / "_build" / "assignments"
PAGES = ROOT / "book" / "handouts"

# The capstone's data, and the answers that its hidden tests read.
DATA_FILE = "mystery.csv"
KEY_FILE = "key.json"
# Folders of grades and of capstones keep the class list that they were made with.
CLASS_FILE = "class-list.json"
# The variant that the site offers.
PUBLIC = "public"
