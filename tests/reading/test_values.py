"""Codes for missing values, flags, and columns that are no series."""

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from latentvar.reading.formats import text as grid

pytestmark = pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
DAYS = pd.date_range("2020", periods=200, name="date")
RANDOM = np.random.default_rng(0)
LEVEL = RANDOM.normal(50, 5, 200).round(1)
RAIN = (RANDOM.exponential(8, 200) * (RANDOM.random(200) < 0.3)).round(1)
SKEWED = RANDOM.lognormal(5, 0.8, 200).round()
ANOMALY = RANDOM.normal(0, 3, 200).round(1)


def with_cells(base, cells):
    column = base.astype(object)
    column[20 : 20 + 7 * len(cells) : 7] = cells
    return pd.DataFrame({"x": column, "y": LEVEL[::-1]}, DAYS)


@pytest.mark.parametrize(
    ("base", "codes"),
    [
        (LEVEL, [9999] * 3),
        (LEVEL, [-9999, -9999, -8888, -8888]),
        (LEVEL, [1e36] * 2),
        (LEVEL, [-32768, 999.9] * 2),
        (RAIN, [-99.9]),
        (RAIN, [999.9] * 2),
        (ANOMALY, [-99.99] * 2),
        (ANOMALY / 5, [-9.99] * 2),
        (np.zeros(200), [-9999] * 4),
    ],
)
def test_a_code_becomes_a_gap_unless_it_is_kept(read, base, codes):
    frame = with_cells(base, codes)
    with pytest.warns(lv.LatentVARWarning, match="'x' has .* keep="):
        found = read(frame)
    np.testing.assert_array_equal(found.x, with_cells(base, [np.nan] * len(codes)).x.astype(float))
    np.testing.assert_array_equal(read(frame, keep=codes), frame.astype(float))


@pytest.mark.parametrize(
    ("base", "values"),
    [
        (RAIN, []),
        (LEVEL, [0] * 9),
        (LEVEL + 40, [100] * 9),
        (LEVEL + 30, [99] * 3),
        (LEVEL, [-200]),
        (LEVEL, [500] * 2),
        (SKEWED, [999] * 2),
        (SKEWED, [9000] * 4),
        (ANOMALY, [-12] * 3),
        (ANOMALY * 20, [-200] * 3),
        (np.abs(ANOMALY), [-1] * 9),
        (np.ones(200), [-1] * 9),
        (np.zeros(200), [25] * 3),
    ],
)
def test_a_value_that_may_be_real_stays(read, base, values):
    frame = with_cells(base, values)
    np.testing.assert_array_equal(read(frame), frame.astype(float))


@pytest.mark.parametrize(
    ("base", "code"), [(LEVEL, -200), (LEVEL, -1), (SKEWED, -200), (RAIN, -1), (LEVEL, 5000)]
)
def test_an_odd_value_in_one_column_is_kept_with_a_warning(read, base, code):
    frame = with_cells(base, [code] * 3).astype(float)
    with pytest.warns(lv.LatentVARWarning, match=f"'x' has {code} in 3 rows; kept.*missing={code}"):
        np.testing.assert_array_equal(read(frame), frame)
    np.testing.assert_array_equal(read(frame, missing=[code]), frame.mask(frame == code))


def test_a_code_is_never_blanked_in_one_column_and_silently_kept_in_another(read):
    frame = with_cells(LEVEL, [-200] * 3).assign(y=with_cells(ANOMALY * 99, [-200]).x)
    with pytest.warns(lv.LatentVARWarning) as caught:
        assert read(frame).isna().sum().tolist() == [3, 0]
    assert "'y' has -200 in 1 row; kept" in str(caught[1].message)
    assert read(frame, columns=["x"]).x.isna().sum() == 3  # a column that is not read vouches too


def test_one_column_or_the_preamble_vouches_for_a_code(read):
    once = with_cells(LEVEL, [-200])
    assert read(once.assign(y=with_cells(LEVEL, [-200] * 3).x)).x.isna().sum() == 1
    assert read("# Missing values are -200\n" + once.to_csv()).x.isna().sum() == 1


def test_flags_are_dropped_and_marks_are_gaps(read):
    flagged = ["1.5 p", "1.5 be", "1.5E", "1.5*", "1.5 (r)", "1.5[p]", "1.5e"]
    marks = [": c", "x", "(D)", "***", "[x]", "M", "<1", "T"]
    found = read(with_cells(LEVEL, flagged + marks))
    np.testing.assert_array_equal(found.x[20::7][:15], [1.5] * 7 + [np.nan] * 8)
    found = read(with_cells(LEVEL, ["<1", "T", "-"]), replace={"<1": 0.5, "T": 0, "-": 0})
    assert found.x[20::7][:3].tolist() == [0.5, 0, 0]


@pytest.mark.parametrize("cell", ["50.1K", "1.5 m", "1.5M", "1.5B", "1.5 bn", "1.5b"])
def test_a_multiplier_is_no_flag(read, cell):
    with pytest.raises(lv.LatentVARError, match="line 22 .* not a number"):
        read(with_cells(LEVEL, [cell]))


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("x", ["79.00K", "86.41K", "1.25M", "-"], [79_000, 86_410, 1_250_000, np.nan]),
        ("x", ["950", "1.2k", "870", "14k"], [950, 1200, 870, 14_000]),
        ("x", ["$990m", "$1.1bn", "($2.5m)", "0"], [990e6, 1.1e9, -2.5e6, 0]),
        ("x", ["79,00K", "86,41K", "1,25M", "3,5K"], [79_000, 86_410, 1_250_000, 3500]),
        ("Volume", ["79.00K", "86.41K", "5.5K", "7K"], [79_000, 86_410, 5500, 7000]),
    ],
)
def test_multipliers(read, name, cells, values):
    np.testing.assert_array_equal(read(pd.DataFrame({name: cells}, DAYS[:4]))[name], values)


def test_a_suffix_that_may_be_a_unit_multiplies_nothing_unless_asked(read):
    frame = pd.DataFrame({"air": [f"{value}K" for value in LEVEL]}, DAYS)
    with pytest.warns(lv.LatentVARWarning, match="may be a unit.*suffixes="):
        np.testing.assert_array_equal(read(frame).air, LEVEL)
    np.testing.assert_allclose(read(frame, suffixes={"K": 1000}).air, 1000 * LEVEL)


@pytest.mark.parametrize("name", ["promo_flag", "quality", "status", "QC", "long weekend", "key"])
def test_no_column_is_dropped_for_its_name_alone(read, name):
    frame = with_cells(LEVEL, []).assign(**{name: 1 * (ANOMALY > 2)}).astype(float)
    np.testing.assert_array_equal(read(frame), frame)


def test_numbers_that_seem_to_flag_another_column_go_with_a_warning(read):
    with pytest.warns(lv.LatentVARWarning, match="Left out column 'x_QC'.*columns="):
        assert list(read(with_cells(LEVEL, []).assign(x_QC=1 * (ANOMALY > 2)))) == ["x", "y"]


EXTRAS = {
    "RECORD": np.r_[800:900, 950:1050],
    "Messung": np.arange(200) + 1,
    "station_id": 7,
    "lat": 0.0,
    "Breite": 48.2,
    "yr": DAYS.year,
    "mois": DAYS.month,
    "d": DAYS.day_of_year,
    "weekday": DAYS.day_of_week + 1,
    "decimal": (2020 + (DAYS.day_of_year - 0.5) / 366).to_numpy().round(4),
    "serial": (DAYS - pd.Timestamp("1899-12-30")).days,
    "epoch": (DAYS - pd.Timestamp("1970")).total_seconds(),
    "key": DAYS.strftime("%Y%m%d").astype(int),
    "x_flag": RANDOM.integers(0, 3, 200),
    "x quality": RANDOM.integers(0, 3, 200),
}


@pytest.mark.parametrize("name", EXTRAS)
def test_a_column_that_is_no_series_is_noted_and_can_be_had(read, name):
    frame = with_cells(RAIN, []).assign(**{name: EXTRAS[name]})
    found = read(frame)
    assert list(found) == ["x", "y"] and f"Left out column {name!r}" in found.attrs["notes"][0]
    np.testing.assert_array_equal(read(frame, columns=[name, "x"]), frame[[name, "x"]])


def test_series_that_resemble_those_stay(read):
    frame = pd.DataFrame(
        {
            "snow": 0.0,
            "NO": SKEWED,
            "index": np.cumsum(SKEWED),
            "count": np.cumsum(RANDOM.integers(0, 3, 200)),
            "air quality": RANDOM.integers(1, 6, 200),
            "Cd": RAIN,
            "lat": 48 + np.cumsum(ANOMALY) / 100,
            "min": RANDOM.integers(0, 20, 200),
            "HR": RANDOM.integers(50, 90, 200),
            "Q": RANDOM.integers(1, 5, 200),
            "calories": RANDOM.integers(1900, 2100, 200),
            "recession": (DAYS.month > 3) * 1,
        },
        DAYS,
    )
    np.testing.assert_array_equal(read(frame), frame)
    np.testing.assert_array_equal(read(frame.to_csv(index=False)), frame)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-04-09,abc,1", "'x' at line 101 has 'abc'"),
        ("2020-04-09,inf,1", "'x' at line 101 has"),
        ("2020-04-09,1e999,1", "'x' at line 101 has"),
        ("2020-04-09,1,2,3", "line 101 has '3' in column 4"),
        ("2020-04-31,1,2", "line 101 has '2020-04-31'"),
        ("today,1,2", "line 101 has 'today"),
        ("2020-01-01,1,2", "at line 2 and line 101"),
        (",1,2", "line 101 has no date"),
        ("Break in series", "line 101 has 'Break in series' among"),
        ('2020-04-09,"2,5",1', "line 101 has '2,5', but the decimal mark"),
    ],
)
def test_the_blocks_that_pandas_parses_get_the_same_checks(read, monkeypatch, row, message):
    monkeypatch.setattr(grid, "_BLOCK_BYTES", 1500)
    monkeypatch.setattr(grid, "_END_BYTES", 200)
    monkeypatch.setattr("latentvar.reading.tables.HEAD_ROWS", 20)
    lines = with_cells(LEVEL, []).to_csv().splitlines()
    lines[100] = row
    with pytest.raises(lv.LatentVARError, match=message):
        read("\n".join(lines))


def test_most_of_a_clean_file_goes_through_pandas_and_keeps_every_digit(read, monkeypatch):
    frame = pd.DataFrame(RANDOM.normal(size=(9000, 3)) / 1000, columns=list("abc"))
    text, parsed, parse = frame.to_csv(), [], pd.read_csv
    monkeypatch.setattr(pd, "read_csv", lambda *a, **k: parsed.append(parse(*a, **k)) or parsed[-1])
    np.testing.assert_array_equal(read(text), frame)
    assert sum(map(len, parsed)) > 5000


def test_a_code_within_the_range_is_blanked_if_declared_and_otherwise_warned_of(read):
    frame = with_cells(ANOMALY * 300, [-999] * 9)
    assert read("# _FillValue = -999\n" + frame.to_csv()).x.isna().sum() == 9
    with pytest.warns(lv.LatentVARWarning, match="-999 in 9 rows; kept"):
        assert read(frame).x.notna().all()


def test_metres_beside_kilometres_are_no_millions(read):
    with pytest.raises(lv.LatentVARError, match="suffixes="):
        read(pd.DataFrame({"x": ["948.0m", "1.015k", "1.1k", "990m"]}, DAYS[:4]))


def test_a_per_cent_sign_may_be_given_a_factor(read):
    frame = pd.DataFrame({"x": ["50%", "0.25", "12.5%"]}, DAYS[:3])
    assert read(frame, suffixes={"%": 0.01}).x.tolist() == [0.5, 0.25, 0.125]


def test_infinity_may_be_declared_missing_in_a_large_file(read):
    frame = pd.DataFrame(RANDOM.normal(size=(9000, 3)), columns=list("abc"))
    frame.loc[4500, "a"] = np.inf
    assert read(frame, missing=["inf"]).a.isna().sum() == 1
