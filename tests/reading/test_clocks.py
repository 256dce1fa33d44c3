"""Local times across both clock changes, and dates that pandas' nanoseconds cannot hold."""

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from latentvar.series.checking import as_sample
from tests.series.test_calendar import reloaded

pytestmark = pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
CHANGES = [
    ("Europe/Berlin", "2022-10-29", "2022-11-01", "15min", 1),
    ("Europe/London", "2022-03-26", "2022-11-01", "h", 0),
    ("America/Chicago", "2021-11-06", "2022-03-15", "h", -6),
    ("America/New_York", "2005-04-02", "2005-11-05", "30min", -5),
    ("Australia/Sydney", "2022-04-01", "2022-04-05", "10min", 10),
]


@pytest.mark.parametrize(("zone", "start", "end", "step", "offset"), CHANGES)
def test_local_times_run_evenly(read, same, noise, zone, start, end, step, offset):
    utc = noise(pd.date_range(start, end, freq=step))
    rows = local(utc, zone)
    for order in (rows, rows[::-1]):
        same(read(order), utc.shift(offset, freq="h"))
    same(read(rows, timezone=zone), utc)


@pytest.mark.parametrize("start", ["2021-03-13", "2021-11-06"])
def test_hours_labelled_by_their_end_in_a_long_table(read, same, noise, start):
    utc = noise(pd.date_range(start, periods=72, freq="h"))
    rows = local(utc, "America/New_York").shift(freq="h").melt(ignore_index=False, var_name="zone")
    same(read(rows, timezone="America/New_York"), utc.shift(freq="h"))
    if start > "2021-11":
        same(read(rows), utc.shift(-4, freq="h"))


@pytest.mark.parametrize(("name", "step"), [("Hour", "h"), ("SETTLEMENT_PERIOD", "30min")])
def test_periods_numbered_within_days_of_23_and_25_hours(read, same, noise, name, step):
    utc = noise(pd.date_range("2022-03-25", "2022-11-02", freq=step, inclusive="left"))
    days = utc.index.tz_localize("UTC").tz_convert("Europe/London").date
    rows = utc.assign(**{name: utc.groupby(days).cumcount() + 1}).set_axis(days)
    same(read(rows.rename_axis("Date")), utc.shift(int(name == "Hour"), freq="h"))


def local(utc, zone):
    return utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize(
    ("zone", "start"),
    [("Europe/Berlin", "2022-03-26"), ("America/Denver", "2021-03-13"), ("NZ", "2020-09-25")],
)
def test_one_absent_hour_moves_nothing_until_the_zone_is_named(
    read, same, noise, zone, start, step
):
    utc = noise(pd.date_range(start, periods=300, freq=step))
    rows = local(utc, zone)
    blank = rows.asfreq(step)
    for frame in (rows, blank):
        with pytest.warns(lv.LatentVARWarning, match="kept it as a gap.*timezone="):
            same(read(frame), frame)
        same(read(frame, timezone=zone), utc)


def test_what_else_proves_that_the_clocks_went_forward(read, same, noise):
    utc = noise(pd.date_range("2021-03-13", "2022-03-15", freq="h"))
    rows, winter = local(utc, "America/New_York"), utc.shift(-5, freq="h")
    once = ~rows.index.duplicated()
    same(read(rows[once]), winter[once])  # two springs
    named = utc.index[:60].tz_localize("UTC").tz_convert("America/New_York").strftime("%Z")
    same(read(rows[:60].assign(zone=named)), winter[:60])


@pytest.mark.parametrize("word", ["BTC/USDT", "MDT", "WEST", "LOCAL"])
def test_a_name_in_the_rows_says_nothing_of_the_clock(read, same, noise, word):
    frame = noise(pd.date_range("2021-03-13", periods=60, freq="h")).drop("2021-03-14 02:00")
    same(read(frame.assign(symbol=word)), frame)


def test_a_row_saved_twice_is_no_change_of_the_clocks(read, noise):
    frame = noise(pd.date_range("2022-10-29", periods=60, freq="h"))
    with pytest.raises(lv.LatentVARError, match="2022-10-30 02:00:00 appears twice"):
        read(pd.concat([frame[:27], frame[26:]]))


def test_a_numbered_day_that_lacks_its_last_hour_is_left_alone(read, same, noise):
    frame = noise(pd.date_range("2022-03-25", periods=120, freq="h")).drop("2022-03-27 23:00")
    rows = frame.assign(Hour=frame.index.hour).set_axis(frame.index.date).rename_axis("Date")
    same(read(rows), frame)


def test_a_written_offset_is_taken_off_if_the_zone_is_named(read, same, noise):
    utc = noise(pd.date_range("2022-01-05", periods=60, freq="h"))
    east, west = (utc.tz_localize("UTC").tz_convert(zone) for zone in ("+05:30", "-03:30"))
    same(read(east, timezone="Asia/Kolkata"), utc)
    same(read(east[["a"]], west[["b"]], timezone="UTC"), utc)
    with pytest.warns(lv.LatentVARWarning, match="not all on one clock"):
        read(east[["a"]], west[["b"]])


def test_an_hour_that_no_clock_change_explains_is_a_gap_or_a_mistake(read, same, noise):
    frame = noise(pd.date_range("2022-03-25", periods=120, freq="h"))
    same(read(frame), frame)
    ordinary, spring = frame.drop(frame.index[26]), frame.drop(frame.index[50])
    same(read(ordinary), ordinary)
    same(read(spring, timezone="UTC"), spring)
    with pytest.raises(lv.LatentVARError, match="2022-03-26 02:00:00 appears twice"):
        read(pd.concat([frame[:27], frame[26:]]))
    with pytest.raises(lv.LatentVARError, match="never showed 2022-03-27 02:00"):
        read(frame, timezone="Europe/Berlin")
    with pytest.raises(lv.LatentVARError, match="no time zone 'Mars'"):
        read(frame, timezone="Mars")


@pytest.mark.parametrize("form", ["plain", "zone given", "transformed panel", "numbered hours"])
def test_local_steps_follow_the_clock_that_the_file_was_written_in(read, noise, form):
    hours = pd.date_range("2022-10-25", periods=6000, freq="h", tz="Europe/Berlin")
    rows = noise(hours[:4000].tz_localize(None) if form != "numbered hours" else hours[:4000])
    if form == "numbered hours":
        days = rows.index.date
        rows = (
            rows.assign(Hour=rows.groupby(days).cumcount() + 1).set_axis(days).rename_axis("Date")
        )
    data = read(rows, timezone="Europe/Berlin" if form == "zone given" else None)
    if form == "transformed panel":
        data = lv.transform([data, data[50:]], "none")
    for sample in (as_sample(data), reloaded(as_sample(data))):
        steps = np.append(sample.local_steps[:4000], sample.ahead(2000).local_steps[0])
        assert list(steps % 24) == list(hours.hour)


def test_weeks_that_start_on_sunday(read):
    weeks = [(2014, week) for week in range(40, 54)] + [(2015, week) for week in range(1, 9)]
    found = read("YEAR,WEEK,ill\n" + "".join(f"{y},{w},{w * w % 7}\n" for y, w in weeks))
    assert list(found.index) == list(pd.date_range("2014-09-28", periods=22, freq="7D"))


@pytest.mark.parametrize("spelling", ["{y}-{m:02}-01", "{y}M{m:02}", "{y}{m:02}", "15.{m}.{y}"])
def test_dates_before_1677(read, noise, spelling):
    months = np.arange("1659-01", "1664-01", dtype="datetime64[M]")
    frame = noise(pd.Index([spelling.format(y=m.year, m=m.month) for m in months.tolist()]))
    found = read(frame)
    np.testing.assert_array_equal(found.index.to_numpy().astype("datetime64[M]"), months)
    np.testing.assert_allclose(lv.transform(found, "diff"), frame.diff()[1:])
    assert len(read(frame, frequency="annual")) == 5
    with pytest.raises(lv.LatentVARError, match="missing 1659-08"):
        lv.fit_var(found.drop(found.index[7]), 1)


def test_times_that_are_headed_utc_never_move(read, same, noise):
    frame = noise(pd.date_range("2022-10-29", periods=60, freq="h")).rename_axis("time (UTC)")
    same(read(frame, timezone="Europe/Berlin"), frame)
    with pytest.raises(lv.LatentVARError, match="appears twice"):
        read(pd.concat([frame[:27], frame[26:] + 1]))


def test_intervals_that_meet_show_that_no_hour_was_lost(read, same, noise):
    utc = noise(pd.date_range("2022-03-26", periods=61, freq="h"))
    rows = local(utc, "Europe/Berlin")
    same(read(rows[:-1].assign(until=rows.index[1:])), utc[:-1].shift(freq="h"))


def test_local_midnights_that_were_saved_in_utc_are_dates(read, same, noise):
    days = noise(pd.date_range("2022-03-01", periods=60))
    same(read(days.tz_localize("Europe/Rome").tz_convert("UTC"), timezone="Europe/Rome"), days)
