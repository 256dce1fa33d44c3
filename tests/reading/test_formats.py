"""Files that are not text."""

import bz2
import gzip
import io
import pickle
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import latentvar as lv

QUARTERS = pd.date_range("1990", periods=24, freq="QS")


def saved(write):
    write(content := io.BytesIO())
    return content.getvalue()


def zipped(name):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(name, "a,b\n1,2")
    return content.getvalue()


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(read, same, noise, version):
    frame = noise(QUARTERS)
    single = frame.astype("float32")
    same(
        read(saved(lambda f: single.to_stata(f, convert_dates={"date": "tq"}, version=version))),
        frame,
    )


def test_stata_with_labelled_units(read, same, noise):
    panel = noise(pd.MultiIndex.from_product([["AT", "BE"], QUARTERS[::4]], names=["country", "t"]))
    rows = panel.reset_index()
    rows = rows.assign(country=rows.country.astype("category"), year=rows.t.dt.year)
    same(read(saved(lambda f: rows.drop(columns="t").to_stata(f, write_index=False))), panel)


def test_parquet(read, same, noise):
    frame = noise(QUARTERS)
    for stored in (frame, frame.reset_index(), frame.to_period("Q"), frame.astype("Float64")):
        same(read(saved(stored.to_parquet)), frame)
    same(read(saved(frame.melt(ignore_index=False).to_parquet)), frame)
    hours = noise(pd.date_range("2022-10-29", periods=60, freq="h", tz="Europe/Berlin"))
    same(read(saved(hours.to_parquet)), hours.tz_convert(None))
    with pytest.raises(lv.LatentVARError, match="not a readable Parquet"):
        read(saved(frame.to_parquet)[:-20])


def test_parquet_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(lv.LatentVARError, match="pip install pyarrow"):
        read(b"PAR1\x15\x04")


OTHERS = {
    "gzip; unpack": gzip.compress(b"a,b"),
    "bzip2": bz2.compress(b"a,b"),
    "zip archive that holds 'data.csv'": zipped("data.csv"),
    "OpenDocument": zipped("content.xml"),
    "NumPy array": saved(lambda file: np.save(file, [1.0])),
    "NumPy archive": saved(lambda file: np.savez(file, [1.0])),
    "pickle": pickle.dumps([1]),
    "HDF5": b"\x89HDF\r\n\x1a\n\0",
    "SPSS": b"$FL2@(#) SPSS DATA FILE\0",
    "JSON": b'[{"date": "2020-01-01", "x": 1}]',
    "binary data": bytes(range(250, -1, -1)),
    "not a readable Stata": b"<stata_dta><header>",
}


@pytest.mark.parametrize("message", OTHERS)
def test_any_other_format_is_named(read, message):
    with pytest.raises(lv.LatentVARError, match=message):
        read(OTHERS[message])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def test_formulas_without_saved_values(read, same, noise):
    frame = noise(QUARTERS)
    head, rows = ["date", *frame], list(map(list, frame.itertuples()))
    summed = workbook(data=[[*head, "sum"], *([*row, "=B2+C2"] for row in rows)])
    for cell, content in (
        ("D2", summed),
        ("B2", workbook(data=[head, *([row[0], "=1+1", "=2+2"] for row in rows)])),
        ("C26", workbook(data=[head, *rows, [pd.Timestamp("1996"), 1, "=C25"]])),
    ):
        with pytest.raises(lv.LatentVARError, match=f"cell {cell} holds a formula with no saved"):
            read(content)
    same(read(summed, columns=["a", "b"]), frame)
    same(read(workbook(data=[head, *rows, ["Total", "=SUM(B2:B25)", "=SUM(C2:C25)"]])), frame)


def test_elapsed_time_in_a_workbook_or_parquet_keeps_its_gap(read, same, noise):
    frame = noise(pd.to_timedelta([*range(40), *range(60, 100)], "h"))
    rows = [[at.to_pytimedelta(), *values] for at, *values in frame.itertuples()]
    same(read(workbook(run=[["since start", *frame], *rows])), frame)
    same(read(saved(frame.to_parquet)), frame)


def test_of_sheets_at_several_frequencies_the_finest_is_read(read, same, noise):
    quarters, years = noise(QUARTERS), noise(QUARTERS[::4], seed=1)
    content = workbook(
        Metadata=[["code", 5]] * 9,
        Annual=[["Series", *years.index.year], *years.T.itertuples()],
        Quarterly=[["date", *quarters], *quarters.itertuples()],
    )
    with pytest.raises(lv.LatentVARError, match="several sheets"):
        read(
            workbook(
                one=[["date", *years], *years.itertuples()],
                two=[["date", *years], *years.itertuples()],
            )
        )
    with pytest.warns(lv.LatentVARWarning, match="read 'Quarterly'.*sheet="):
        same(read(content), quarters)
    same(read(content, sheet="Annual"), years)


def test_a_workbook_as_people_make_one(read, same, noise):
    frame = noise(QUARTERS) * 100
    table = [[None, "date", *frame], *([None, *row] for row in frame.itertuples())]
    frame.iloc[4, 0], table[5][2] = 5123.5, "5.123,50"  # kept as text, among real numbers
    rows = [["US economy"], ["Updated", pd.Timestamp("2022")], [], *table, [], ["Source: BEA"]]
    same(read(workbook(README=[["About", 2022]], Quarterly=rows)), frame)
    two = workbook(first=[["x"], *[[1.5]] * 9], second=table)
    with pytest.raises(lv.LatentVARError, match="'first' and 'second' with sheet="):
        read(two)
    same(read(two, sheet="second"), frame)
