"""However the rows are timed, their order is kept and a skipped one is a gap."""

import io

import numpy as np
import pandas as pd
import pytest

import latentvar as lv

DATA = lv.LatentVAR([[0.5, 0], [0.5, 0]], 2, labels=["x", "y"]).simulate(60, seed=0).round(3)
NIGHT = pd.date_range("2024-01-01 23:30", periods=60, freq="min")
QUARTERS = [f"Q{row % 4 + 1}" for row in range(60)]
YEARS = ["" if row % 4 else 1990 + row // 4 for row in range(60)]


def read(frame, **options):
    return lv.read_series(io.StringIO(frame.to_csv(index=False)), **options)


def timed(name, labels):
    return pd.concat([pd.Series(labels, name=name), DATA], axis=1)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("Time (s)", np.arange(60) / 100),
        ("t [min]", np.arange(60) * 5),
        ("time_ms", np.arange(60) * 20),
        ("Time", NIGHT.strftime("%H:%M")),
        ("Time", NIGHT.strftime("%I:%M:%S %p")),
        ("", NIGHT.strftime("%H:%M:%S")),
    ],
)
def test_a_loggers_time_column_orders_the_rows_and_shows_gaps(name, labels):
    log = timed(name, labels)
    for rows in (log, log[::-1]):
        np.testing.assert_array_equal(read(rows), DATA)
        assert lv.fit_var(read(rows), 1).labels == ("x", "y")
    with pytest.raises(lv.LatentVARError, match="a gap between"):
        lv.fit_var(read(log.drop(40)), 1)


@pytest.mark.parametrize("first", [1650, 99_990, 100_000, 200_001])
def test_row_numbers_that_resemble_dates_stay_numbers(first):
    rows = DATA.set_axis(np.arange(60) + first)
    assert list(lv.read_series(io.StringIO(rows.to_csv())).index) == list(rows.index)


def test_a_measured_duration_stays_a_series():
    assert list(read(DATA.rename(columns={"x": "Time (s)"}))) == ["Time (s)", "y"]


def test_a_year_may_be_written_once_for_its_quarters():
    table = timed("Year", YEARS).assign(Quarter=QUARTERS)[["Year", "Quarter", "x", "y"]]
    found = read(table)
    np.testing.assert_array_equal(found, DATA)
    assert list(found.index) == list(pd.date_range("1990", periods=60, freq="QS"))
    with pytest.raises(lv.LatentVARError, match="give every row its year"):
        read(table[:57][::-1])  # each year now stands below its quarters
    with pytest.raises(lv.LatentVARError, match="line 2 has no year"):
        read(table[1:])


def test_the_dates_may_be_listed_among_the_columns():
    assert list(read(timed("date", NIGHT), columns=["date", "y"])) == ["y"]


@pytest.mark.parametrize(("frequency", "spelling"), [("MS", "%Y%m"), ("D", "%Y%m%d")])
def test_dates_held_as_whole_numbers_are_dates(frequency, spelling):
    dates = pd.date_range("2000", periods=60, freq=frequency)
    frame = DATA.set_axis(dates.strftime(spelling).astype(int))
    expected = lv.fit_var(DATA, 1).coefficients
    np.testing.assert_allclose(lv.fit_var(frame[::-1], 1).coefficients, expected)
    with pytest.raises(lv.LatentVARError, match=f"missing {dates[40]:%Y-%m-%d}"):
        lv.fit_var(frame.drop(frame.index[40]), 1)


def test_large_row_numbers_are_not_dates():
    assert lv.fit_var(DATA.set_axis(np.arange(60) + 200_001), 1).notes == ()


@pytest.mark.parametrize(
    ("name", "spell"),
    [
        ("time", lambda hours: f"{hours}:00:00"),
        ("Laufzeit", lambda hours: f"{hours}:00"),
        ("elapsed", lambda hours: str(pd.Timedelta(hours=hours))),
        ("duration", lambda hours: str(pd.Timedelta(hours=hours).to_pytimedelta())),
        ("Elapsed (h)", lambda hours: hours),
        ("hours", lambda hours: hours / 4),
    ],
)
def test_elapsed_time_keeps_its_gap(name, spell):
    log = timed(name, [spell(hours) for hours in [*range(30), *range(90, 120)]])
    np.testing.assert_array_equal(found := read(log), DATA)
    steps = np.diff(found.index)
    assert steps[29] == 61 * steps[0]


def test_a_counter_shows_a_gap_however_late():
    rows = pd.concat([DATA] * 9).assign(record=np.delete(np.arange(541), 500))
    with pytest.raises(lv.LatentVARError, match="missing row 500"):
        lv.fit_var(read(rows), 1)


def test_a_column_that_may_be_the_time_is_kept_with_a_warning():
    log = timed("depth", np.delete(np.arange(61) / 2, 40))
    with pytest.warns(lv.LatentVARWarning, match="'depth'.*date_column="):
        assert list(read(log)) == ["depth", "x", "y"]
    assert list(read(log, date_column="depth").index) == list(log.depth)


def test_only_an_even_step_past_midnight_is_certain():
    with pytest.warns(lv.LatentVARWarning, match="jump back"):
        read(timed("Time", NIGHT.strftime("%H:%M")).drop(range(20, 40)))


@pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
@pytest.mark.parametrize("seconds", [0, 7, 30, 59])
def test_empty_event_rows_go_and_empty_readings_stay(seconds):
    log = timed("time", NIGHT).assign(event="")
    log.loc[20, ["x", "y"]] = np.nan
    events = pd.DataFrame(
        {"time": NIGHT[[0, 9, 59]] + pd.Timedelta(seconds=seconds), "event": "on"}
    )
    found = read(pd.concat([log, events]).sort_values("time", kind="stable"))
    assert list(found.index) == list(NIGHT)
    np.testing.assert_array_equal(found, log[["x", "y"]])


@pytest.mark.parametrize("labels", [["zima", "wiosna", "lato", "jesień"], ["wet", "dry"]])
def test_labels_that_may_be_seasons_draw_a_warning_and_can_be_named(labels):
    count = len(labels)
    table = timed("year", 1990 + DATA.index // count).assign(pora=labels * (60 // count))
    with pytest.warns(lv.LatentVARWarning, match="'pora'.*date_column="):
        read(table)
    for rows in (table, table[::-1]):
        with pytest.warns(lv.LatentVARWarning, match="run on from January"):
            found = read(rows, date_column=["year", "pora"])
        np.testing.assert_array_equal(found, DATA)
        assert list(found.index) == list(pd.date_range("1990", periods=60, freq=f"{12 // count}MS"))


def test_the_first_four_months_of_each_year_are_no_quarters():
    labels = [f"{1990 + row // 4}-0{row % 4 + 1}" for row in range(60)]
    assert list(read(timed("date", labels)).index) == list(pd.to_datetime(labels))


@pytest.mark.parametrize(
    ("start", "step", "name", "spelling"),
    [("1990-10", "MS", "Month", "%b"), ("1990-07", "QS", "Quarter", "Q{q}")],
)
def test_a_year_that_starts_after_january_keeps_its_order(start, step, name, spelling):
    dates = pd.date_range(start, periods=60, freq=step)
    ending = dates.year + (dates.month >= dates[0].month)
    parts = {name: [date.strftime(spelling).format(q=date.quarter) for date in dates]}
    table = timed("Year", ending).assign(**parts)
    for rows in (table, table[::-1]):
        with pytest.warns(lv.LatentVARWarning, match="span two calendar years"):
            found = read(rows)
        assert list(found.index) == list(dates)
        np.testing.assert_array_equal(found, DATA)
    split = table.assign(Year=[f"{year - 1}-{year % 100:02}" for year in ending])
    for options in ({}, {"date_column": ["Year", name]}):
        assert list(read(split, **options).index) == list(dates)


def test_named_seasons_need_no_order():
    table = timed("year", 1990 + DATA.index // 4).assign(
        s=["Fall", "Spring", "Summer", "Winter"] * 15
    )
    with pytest.warns(lv.LatentVARWarning, match="not in order"):
        found = read(table, date_column=["year", "s"])
    np.testing.assert_array_equal(found[:4], DATA.iloc[[3, 1, 2, 0]])


@pytest.mark.parametrize(("name", "first", "step"), [("timestamp", 0, 100), ("Time (s)", 1800, 1)])
def test_elapsed_time_is_no_date(name, first, step):
    labels = first + step * np.arange(60)
    assert list(read(timed(name, labels)).index) == list(labels)
