"""Class lists as they come from platforms and spreadsheets."""

import openpyxl
import pytest

from coursework.platforms.exports import read_class_list
from coursework.platforms.roster import CANVAS, TABLE, WORKSHEET
from latentvar import LatentVARError
from tests.coursework import exports
from tests.coursework.exports import CLASS, address, csv_bytes, login, names

PARTICIPANTS = [["First name", "Last name", "ID number", "Email address", "Groups"]]
PARTICIPANTS += [[*names(n), "", address(n), 'One; "two", three'] for n in CLASS]
GERMAN = [
    ["ID", "Vollständiger Name", "E-Mail-Adresse", "Status", "Bewertung", "Bestwertung", *"abcd"]
]
GERMAN += [
    [f"Teilnehmer/in{400 + n}", " ".join(names(n)), address(n), "", "", "20,00", "Ja", *"---"]
    for n in CLASS
]
EXPORTS = {
    "canvas": (exports.canvas_gradebook(), CANVAS, login, "1001"),
    "worksheet": (exports.moodle_worksheet(), WORKSHEET, address, "401"),
    "german worksheet": (GERMAN, WORKSHEET, address, "401"),
    "participants": (PARTICIPANTS, TABLE, address, ""),
}


@pytest.mark.parametrize("form", [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16"), "xlsx"])
@pytest.mark.parametrize("export", EXPORTS)
def test_exports_give_the_thirty_students(tmp_path, export, form):
    (rows, kind, id_of, number), path = EXPORTS[export], tmp_path / "export"
    if form == "xlsx":
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(path)
    else:
        path.write_bytes(csv_bytes(rows, *form))
    found = read_class_list(path)
    assert (found, found.kind, found.students[0].number) == (list(map(id_of, CLASS)), kind, number)
    assert set(found.students[0].name.replace(",", "").split()) == set(names(1))


def test_the_column_of_ids_can_be_chosen(tmp_path):
    (tmp_path / "class.csv").write_text("Matrikel;Email\n007;one@example.org\n")
    (student,) = read_class_list(tmp_path / "class.csv", "matrikel").students
    assert (student.id, student.aliases) == ("007", ("one@example.org",))
    with pytest.raises(LatentVARError, match="no column is called 'login'"):
        read_class_list(tmp_path / "class.csv", "login")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\n \n", "is empty"),
        (b"Student,ID,Section\n  Points Possible,,", "no students"),
        (b"student-01\nSTUDENT-01", "line 2 .* listed twice"),
        (b"../student-01", "cannot be a file name"),
        (b"student-01\nstudent-02,group 2", "line 2 .* several fields"),
        (b"student-01\tgroup 2\nstudent-02\tgroup 1", "--id-column"),
        (b"id,name\n,Nobody", "line 2 .* no id"),
        (b"x" * 300, "too long"),
        (bytes(range(128)), "binary"),
    ],
)
def test_bad_class_lists_are_refused(tmp_path, content, words):
    (tmp_path / "class.txt").write_bytes(content)
    with pytest.raises(LatentVARError, match=words):
        read_class_list(tmp_path / "class.txt")


def test_of_two_columns_of_addresses_the_students_own_is_taken_or_asked_for(tmp_path):
    path = tmp_path / "class.csv"
    path.write_text("Tutor,Email\ntutor@example.org,one@example.org\n")
    assert read_class_list(path).students[0].identities == {"one@example.org"}
    path.write_text("Tuteur,Courriel\ntutor@example.org,one@example.org\n")
    with pytest.raises(LatentVARError, match="--id-column"):
        read_class_list(path)
    assert read_class_list(path, "Courriel") == ["one@example.org"]


def test_a_table_with_a_grade_is_no_worksheet(tmp_path):
    rows = [["id", "Name", "Grade", *"abcd"], ["s001", "Student A", "12", *"wxyz"]]
    (tmp_path / "class.csv").write_bytes(csv_bytes(rows))
    assert read_class_list(tmp_path / "class.csv").kind == TABLE


def test_canvas_loses_no_real_student(tmp_path):
    rows = [exports.CANVAS_HEADER, ["Student, Test", 1, "", "one", ""], ["Two", "", "", "two", ""]]
    (tmp_path / "class.csv").write_bytes(csv_bytes(rows))
    assert read_class_list(tmp_path / "class.csv") == ["one", "two"]


def test_one_id_a_line(tmp_path):
    (tmp_path / "class.txt").write_bytes("\ufeffstudent-01\r\n\r\n élève-02 \r\n".encode())
    assert read_class_list(tmp_path / "class.txt") == ["student-01", "élève-02"]
