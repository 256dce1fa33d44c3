import io
import shlex
import sys

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from latentvar.cli import main

LEVELS = lv.datasets.load("west_germany")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        return main(shlex.split(line)), " ".join(" ".join(capsys.readouterr()).split())

    return run


def test_the_report_says_what_was_understood(command):
    damaged = LEVELS.assign(lat=52.5).drop(pd.Timestamp("1970-01-01"))
    damaged.iloc[:2, 0] = np.nan
    damaged.iloc[[9, 12], 1] = -999
    damaged.to_csv("a.csv")
    status, out = command("inspect a.csv")
    assert status == 0
    for fact in (
        "Layout one column for each series",
        "Span 1960-01-01 to 1982-10-01, 91 rows",
        "Step quarterly",
        "Gaps 2 missing values (from 1962-04-01) and 1 skipped period (from 1970-01-01)",
        "invest 89 2 1960-07-01 1982-10-01",
        "Left out column 'lat'",
    ):
        assert fact in out
    assert "-999 in 2 rows" in out and "2 missing" not in command("inspect a.csv --keep -999")[1]


def test_a_doubt_is_a_warning_until_its_option_is_given(command):
    LEVELS.assign(cons=LEVELS.cons.astype(str) + "K").to_csv("a.csv")
    assert "Warnings - Every value of 'cons'" in command("inspect a.csv")[1]
    line = "discover a.csv --method paper --transform logdiff"
    assert "latentvar: warning: Every value of 'cons'" in command(line)[1]
    assert "Warnings" not in command("inspect a.csv --suffix K=1000 -o b.csv")[1]
    np.testing.assert_array_equal(lv.read_series("b.csv").cons, 1000 * LEVELS.cons)


def test_the_clean_table_reads_back(command):
    units = pd.concat({"west": LEVELS, "east": LEVELS[8:] / 4}, names=["region"])
    units.melt(ignore_index=False).to_csv("long.csv")
    status, out = command("inspect long.csv --transform diff --output clean.csv")
    assert status == 0 and "Units 2: west and east" in out and "Gaps none" in out
    expected = units.groupby(level=0).diff().dropna()
    pd.testing.assert_frame_equal(lv.read_series("clean.csv"), expected, check_index_type=False)
    command("inspect long.csv --where region=east --where variable=cons -o one.csv")
    np.testing.assert_array_equal(lv.read_series("one.csv"), LEVELS[["cons"]][8:] / 4)
    assert "is the input file" in command("inspect one.csv long.csv -o long.csv")[1]


def test_a_name_is_written_as_text_and_not_as_a_formula(command, tmp_path):
    LEVELS.rename(columns={"cons": "=1+A1"}).to_csv("a.csv")
    command("inspect a.csv -o b.csv")
    assert (tmp_path / "b.csv").read_text().startswith("date,invest,income,'=1+A1\n")


def test_several_files_reach_the_analysis(command):
    LEVELS[["income"]].to_csv("a.csv")
    LEVELS[["cons"]].resample("MS").ffill().to_csv("b.csv")
    status, out = command("discover a.csv b.csv --method paper")
    assert status == 1 and "--frequency quarterly" in out
    status, out = command(
        "discover a.csv b.csv --method paper --frequency quarterly --transform logdiff"
    )
    assert status == 0 and "income -> cons" in out and "Joined a.csv and b.csv" in out


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("discover a.csv --method paper --transform logdiff --bootstrap 2", 0),
        ("inspect a.csv", 0),
        ("inspect a.csv --columns Ω", 1),
    ],
)
def test_a_windows_code_page_takes_any_name(command, monkeypatch, line, status):
    LEVELS.rename(columns={"cons": "消費"}).to_csv("a.csv")
    streams = [io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    assert command(line)[0] == status
    assert rb"\u6d88\u8cbb" in streams[status].buffer.getvalue()
