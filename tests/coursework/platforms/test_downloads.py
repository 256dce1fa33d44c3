"""Whose each file is, and which is graded. Nothing here runs a notebook."""

import os

import pytest

from coursework.platforms import downloads
from coursework.platforms.downloads import Allowance, list_download, notebooks_in
from coursework.platforms.exports import read_class_list
from coursework.platforms.matching import bundles
from coursework.platforms.roster import ClassList
from coursework.running.submissions import choose
from latentvar import LatentVARError
from tests.coursework import exports
from tests.coursework.exports import address, canvas_file, csv_bytes, moodle_file, zip_bytes
from tests.coursework.platforms.test_class_lists import PARTICIPANTS


@pytest.fixture
def sort_out(tmp_path):
    def sort(files, rows=None, **matches):
        (tmp_path / "in.zip").write_bytes(zip_bytes(files))
        (tmp_path / "class.csv").write_bytes(csv_bytes(rows or []))
        students = read_class_list(tmp_path / "class.csv") if rows else ClassList()
        return {b.label: b for b in bundles(list_download(tmp_path / "in.zip"), students, matches)}

    return sort


def owners(found):
    return {
        label: bundle.student.id if bundle.student else bundle.doubt
        for label, bundle in found.items()
    }


def test_a_name_is_matched_only_if_it_is_one_students(sort_out):
    files = [moodle_file(1, "a.ipynb"), moodle_file(29, "a.ipynb"), "student-03-final.ipynb"]
    files += [moodle_file(2, "a.ipynb"), moodle_file(2, "a.ipynb", first_number=900)]
    assert owners(sort_out(dict.fromkeys(files, ""), PARTICIPANTS)) == {
        address(1): address(1),
        "Élève Number-29_429": f"it could be {address(29)} or {address(30)}",
        "student-03-final": "it is not on the class list",
        "Élève Number-02_402": f"2 senders have {address(2)}'s name",
        "Élève Number-02_902": f"2 senders have {address(2)}'s name",
    }


def test_another_assignments_worksheet_matches_nobody(sort_out):
    files = {moodle_file(n, "a.ipynb"): "" for n in (1, 20)}
    first, second = owners(sort_out(files, exports.moodle_worksheet(410))).values()
    assert f"{address(1)} has this name, but another number" in first
    assert second == f"its number is {address(10)}'s, its name {address(20)}'s"


def test_the_instructor_can_settle_a_doubt(sort_out):
    files, rows = {"mine.ipynb": "", "student-02 (1).ipynb": ""}, exports.canvas_gradebook()
    assert list(sort_out(files, rows, mine="0000007")) == ["student-07", "student-02"]
    with pytest.raises(LatentVARError, match="'nobody' is one student"):
        sort_out(files, rows, mine="nobody")
    with pytest.raises(LatentVARError, match="names yours"):
        sort_out(files, rows, yours="student-01")


def test_without_a_class_list_the_platforms_names_still_group_files(sort_out):
    files = [canvas_file(1, "a.ipynb"), canvas_file(1, "b.pdf", 1), canvas_file(2, "a.ipynb")]
    found = sort_out({f"zipped again/{name}": "" for name in files})
    assert [len(bundle.files) for bundle in found.values()] == [2, 1]
    for names in (["lab_1_2026_one", "lab_1_2026_two"], ["lab_1_701_one", "lab_1_702_two"]):
        assert list(sort_out({f"{name}.ipynb": "" for name in names})) == names


@pytest.mark.parametrize(
    ("ages", "taken", "why"),
    [
        ({"1-small.ipynb": 5000, "1-small (1).ipynb": 0}, "1-small (1).ipynb", "the last saved"),
        ({"1-small.ipynb": 0, "1-small (1).ipynb": 5000}, "1-small.ipynb", "the last saved"),
        ({"1-small (10).ipynb": 2, "1-small (9).ipynb": 0}, "1-small (10).ipynb", "latest copy"),
        ({"1-small.ipynb": 5000, "scratch.ipynb": 0}, "1-small.ipynb", "the handout's name"),
    ],
)
def test_of_two_worked_notebooks_one_is_taken_for_a_reason(small, tmp_path, ages, taken, why):
    (tmp_path / "student-01").mkdir()
    for name, age in ages.items():
        (tmp_path / "student-01" / name).write_bytes(small.solutions.read_bytes())
        os.utime(tmp_path / "student-01" / name, (1e9 - age, 1e9 - age))
    (bundle,) = bundles(list_download(tmp_path), ClassList(), {})
    submission, note = choose(bundle, small, False)
    assert submission.file.parts[-1] == taken and why in note


def test_two_different_notebooks_with_nothing_between_them_are_not_chosen_from(small, sort_out):
    worked = small.solutions.read_bytes()
    files = {"one/a.ipynb": worked, "one/b.ipynb": worked}
    files |= {"two/a.ipynb": worked, "two/b.ipynb": worked.replace(b"2 * x", b"x * x")}
    same, different = (choose(bundle, small, False)[0] for bundle in sort_out(files).values())
    assert same.refusal is None and different.refusal[0] == "several notebooks"


def test_numbered_copies_are_one_senders_only_if_the_class_list_says_so(sort_out):
    assert list(sort_out({"work.ipynb": "", "work (1).ipynb": ""})) == ["work", "work (1)"]


def test_anonymous_participants_are_known_by_their_number(sort_out):
    rows = [[row[0], *row[3:]] for row in exports.moodle_worksheet()]
    found = sort_out({"Participant_402_assignsubmission_file/a.ipynb": ""}, rows)
    assert list(found) == ["participant-402"] and found["participant-402"].student.name == ""


def test_unpacking_is_bounded_and_writes_nothing(small, sort_out, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "LARGEST_FILE", 2**20)
    monkeypatch.setattr(downloads, "LARGEST_SUBMISSION", 2 * 2**20)
    worked = small.solutions.read_bytes()
    files = {
        "large.zip": zip_bytes({"a.ipynb": b" " * (2**20 + 1)}),
        "many.zip": zip_bytes({f"{n}.ipynb": b" " * 2**20 for n in range(2)}),
        "deep.zip": zip_bytes({"a.zip": zip_bytes({"b.zip": zip_bytes({"c.ipynb": worked})})}),
        "broken.zip": b"PK",
        "../../climber.ipynb": worked,
    }
    found = {label: choose(bundle, small, False)[0] for label, bundle in sort_out(files).items()}
    for label, words in {
        "large": "larger than 1 MB",
        "deep": "too deep",
        "broken": "opened",
    }.items():
        assert found[label].refusal[0] == "unreadable" and words in found[label].refusal[1]
    assert found["climber"].refusal is None
    (_, first), (_, second) = notebooks_in(sort_out(files)["many"].files[0], Allowance())
    assert len(first) == 2**20 and "unpacks to over 2 MB" in str(second)
    assert {file.name for file in tmp_path.iterdir()} == {"in.zip", "class.csv"}
    assert not (tmp_path.parent.parent / "climber.ipynb").exists()
