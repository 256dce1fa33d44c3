"""Name each student's feedback so that the platform they came from knows whose it is."""

import html
import io
import json
import zipfile
from pathlib import PurePath

from . import canvas, moodle
from .roster import CANVAS, WORKSHEET, ClassList, Student, squeezed


def feedback_file(
    student: Student, export: ClassList, handed_in: str, title: str, text: str
) -> tuple[str, bytes] | None:
    """A name within the archive and the content, or None if no name is sure to reach only them.

    ``handed_in`` is the path of their work in the download. A group's work has no such name: Canvas
    shows the file to the whole group, and Moodle's versions read its number in different ways.
    """
    entry, name = handed_in.partition("/")[0], f"feedback-{title}.txt"
    from_moodle = moodle.FILE_NAME.fullmatch(entry)
    named = from_moodle or canvas.FILE_NAME.fullmatch(entry)
    is_theirs = named and (not student.name or squeezed(named["name"]) in student.spellings)
    if export.kind == WORKSHEET:
        is_group = moodle.groups(export) or (
            from_moodle and from_moodle["number"] != student.number
        )
        folder = moodle.feedback_folder(student.name, student.number)
        return None if is_group else (folder + name, text.encode())
    if not named or not is_theirs:
        return None
    if from_moodle:
        return moodle.feedback_folder(named["name"], named["number"]) + name, text.encode()
    if export.kind == CANVAS and named["number"] != student.number:
        return None
    return entry, _in_the_format_of(entry, text)


def _in_the_format_of(entry: str, text: str) -> bytes:
    """Canvas hands a comment's file back under the name of the student's own, so it must open."""
    suffix = PurePath(entry).suffix.lower()
    if suffix == ".ipynb":
        cell = {"cell_type": "raw", "metadata": {}, "source": text}
        notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        return json.dumps(notebook).encode()
    if suffix == ".zip":
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr("feedback.txt", text)
        return content.getvalue()
    return (f"<pre>{html.escape(text)}</pre>" if suffix == ".html" else text).encode()
