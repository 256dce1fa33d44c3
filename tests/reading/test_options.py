"""No option is silently ignored, and each one that a refusal offers works when it is followed."""

import ast
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from latentvar import reading
from tests.reading.test_formats import saved, workbook

MONTHS = pd.date_range("2001", periods=12, freq="MS", name="date")
HOURS = pd.date_range("2022-10-29", periods=48, freq="h", name="date")
ONE = pd.DataFrame({"a": np.random.default_rng(0).normal(50, 5, 12).round(1)}, MONTHS)
HOURLY = pd.DataFrame({"a": np.random.default_rng(1).normal(50, 5, 48).round(1)}, HOURS)
BOTH = ONE.assign(b=ONE.a[::-1].to_numpy())
PANEL = pd.concat({"AT": BOTH, "BE": BOTH + 1}, names=["country"])
SHEET = [["date", "a"], *ONE.itertuples()]
DOUBLED = HOURLY.assign(a=HOURLY.a.mask(HOURS.day + HOURS.hour // 5 == 30, 7.5))
CHANGES = pd.DataFrame(
    {"a": [1.0, 2, 3, 4, 5]}, MONTHS[0] + pd.to_timedelta([0, 9, 12, 40, 99], "D")
)


def with_cell(cell):
    return BOTH.assign(b=[cell, *BOTH.b[1:]]).to_csv()


#: Part of each refusal, the files that draw it, and what each option that it offers then gives.
ADVICE = {
    "is not text in": (
        [ONE.add_prefix("Ѓ").to_csv().encode("cp1251")],
        [({"encoding": "cp1251"}, ONE)],
    ),
    "encoding is unknown": (
        [ONE.add_prefix("Цена").to_csv().encode("cp1251")],
        [({"encoding": "cp1251"}, ONE)],
    ),
    "choose among": ([workbook(x=SHEET, y=SHEET)], [({"sheet": "y"}, ONE)]),
    "tables; choose with": (
        ["\n\n".join([ONE.add_prefix(str(n)).to_csv() for n in range(202)])],
        [({"table": 2}, ONE)],
    ),
    "may hold names or data": (
        ["0,1,2\n5,3,8\n2,9,4"],
        [
            ({"header": 1}, [[5, 3, 8], [2, 9, 4]]),
            ({"header": 0}, [[0, 1, 2], [5, 3, 8], [2, 9, 4]]),
        ],
    ),
    "found no row of numbers": (
        ["a,b,c\n" + "x,1.5,7\n2.5,x,9\n3.5,1,x\n" * 2],
        [({"header": 1}, [[np.nan, 1.5, 7], [2.5, np.nan, 9], [3.5, 1, np.nan]] * 2)],
    ),
    "the dates are ambiguous": (
        [ONE.to_csv(date_format="%d/%m/%Y")],
        [({"dayfirst": True}, ONE), ({"dayfirst": False}, ONE)],
    ),
    "may mark decimals or thousands": (
        ["t;a\n1;1.250\n2;3.500\n3;2.125"],
        [
            ({"decimal": "."}, [[1.25], [3.5], [2.125]]),
            ({"decimal": ","}, [[1250], [3500], [2125]]),
        ],
    ),
    "mend it, declare it with": (
        [with_cell("broken")],
        [
            ({"missing": ["broken"]}, BOTH.assign(b=[np.nan, *BOTH.b[1:]])),
            ({"columns": ["a"]}, ONE),
        ],
    ),
    "say what it multiplies by": (
        [with_cell("3 kg")],
        [({"suffixes": {"kg": 1}}, BOTH.assign(b=[3, *BOTH.b[1:]])), ({"columns": ["a"]}, ONE)],
    ),
    "tell the series apart": (
        [HOURLY.assign(n=HOURS.hour).set_axis(HOURS.date).rename_axis("day")],
        [
            ({"date_column": ["day", "n"]}, HOURLY),
            ({"aggregate": "last"}, HOURLY[23::24]),
            ({"keys": ["n"]}, HOURLY.a.to_numpy().reshape(2, 24)),
        ],
    ),
    "if the clocks went back": (
        [DOUBLED.tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None)],
        [
            ({"timezone": "Europe/Berlin"}, DOUBLED),
            ({"aggregate": "last"}, DOUBLED.drop(HOURS[25])),
        ],
    ),
    "combine them with": ([pd.concat([ONE, ONE])], [({"aggregate": "last"}, ONE)]),
    "choose rows with": (
        ["id,year,value\n" + "".join(f"s{n // 4},200{n % 4},{n % 7}\n" for n in range(4004))],
        [
            ({"where": {"id": "s0"}}, [[0], [1], [2], [3]]),
            ({"columns": ["s1"]}, [[4], [5], [6], [0]]),
        ],
    ),
    "the finest that they allow": ([ONE], [({"frequency": "monthly"}, ONE)]),
    "has no dates to join it on": (
        [part.assign(n=np.arange(12) ** 2).to_csv(index=False) for part in (ONE, BOTH[["b"]])],
        [({"date_column": "n"}, BOTH)],
    ),
    "set those side by side": (
        [PANEL, ONE],
        [({"unit": "none"}, np.column_stack([BOTH.a, BOTH.a + 1, BOTH.b, BOTH.b + 1, ONE]))],
    ),
    "say whether to take the mean": (
        [ONE, BOTH[["b"]][::3]],
        [
            (
                {"frequency": "quarterly", "aggregate": "last"},
                np.column_stack([ONE[2::3], BOTH.b[::3]]),
            )
        ],
    ),
    "has two rows in one period": (
        [ONE, BOTH[["b"]], ONE.set_axis(MONTHS.delete(1).insert(1, pd.Timestamp("2001-01-31")))],
        [
            (
                {"frequency": "monthly", "aggregate": "last"},
                BOTH.assign(c=[ONE.a.iloc[1], np.nan, *ONE.a[2:]]),
            )
        ],
    ),
}
ASKED = {"the finest that they allow": {"frequency": "daily"}}


@pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
@pytest.mark.parametrize("cause", ADVICE)
def test_following_a_refusal_gives_the_table(read, cause):
    files, ways = ADVICE[cause]
    with pytest.raises(lv.LatentVARError, match=cause) as refusal:
        read(*files, **ASKED.get(cause, {}))
    offered = set(re.findall(r"(\w+)=", str(refusal.value)))
    assert offered == {option for options, _ in ways for option in options}
    for options, table in ways:
        np.testing.assert_array_equal(read(*files, **options), table)


def test_every_refusal_that_offers_an_option_is_tried_above():
    offers = []
    for path in Path(reading.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            refuses = isinstance(node, ast.Call) and ast.unparse(node.func).endswith("Error")
            if refuses and "(--" in (text := ast.unparse(node)):
                offers.append(text)
    assert offers and not [text for text in offers if not any(cause in text for cause in ADVICE)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ONE, {"aggregate": "sum"}),
        (ONE, {"aggregate": "sum", "frequency": "monthly"}),
        (ONE, {"timezone": "Europe/Berlin"}),
        (ONE, {"dayfirst": True}),
        (ONE, {"keep": [-9], "missing": [-9]}),
        (ONE, {"layout": "across", "date_column": "date"}),
        (ONE.to_csv().encode("utf-16"), {"encoding": "cp1251"}),
        (workbook(x=SHEET), {"encoding": "cp1251"}),
        (saved(ONE.to_parquet), {"header": 2}),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_an_option_without_effect_draws_a_warning(read, same, content, options):
    with pytest.warns(lv.LatentVARWarning, match=f"{next(iter(options))}= had no effect"):
        same(read(content, **options), ONE)


@pytest.mark.filterwarnings("error")
def test_options_that_one_file_needs_draw_none(read, same):
    german = BOTH[["b"]].to_csv(date_format="%d.%m.%Y").encode("utf-16")
    same(read(ONE, german, dayfirst=True, encoding="UTF8", header=1, layout="down"), BOTH)
    same(lv.read_series(io.StringIO(ONE.to_csv()), frequency="monthly"), ONE)


@pytest.mark.parametrize(("how", "values"), [("last", [3, 4, 5]), ("sum", [6, 4, 5])])
def test_uneven_rows_are_reduced_and_no_value_is_carried_on(read, how, values):
    with pytest.warns(lv.LatentVARWarning, match="unevenly spaced"):
        found = read(CHANGES, frequency="monthly", aggregate=how)
    assert list(found.index) == list(MONTHS[[0, 1, 3]]) and list(found.a) == values


def test_rows_of_one_time_are_summed_unless_they_are_copies(read, same):
    with pytest.warns(lv.LatentVARWarning, match="Combined 12 rows"):
        same(read(pd.concat([ONE, ONE + 1]), aggregate="sum"), 2 * ONE + 1)
    with pytest.raises(lv.LatentVARError, match="aggregate='last'"):
        read(pd.concat([ONE, ONE[:1]]), aggregate="sum", frequency="annual")


def test_opening_hours_make_whole_days(read, same, noise):
    frame = noise(pd.date_range("2022-01-03", periods=8 * 15, freq="bh"))
    same(read(frame, frequency="daily"), frame.groupby(frame.index.normalize()).mean())


def test_a_period_lost_inside_the_span_draws_a_warning(read):
    with pytest.warns(lv.LatentVARWarning, match="covered only in part"):
        found = read(ONE.drop(MONTHS[4]), frequency="quarterly")
    assert found.a.isna().tolist() == [False, True, False, False]


@pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
@pytest.mark.parametrize("form", ["zone named", "zone found", "in UTC", "hours 1 to 25"])
def test_days_follow_the_files_own_clock(read, same, noise, form):
    zone = "Australia/Sydney"
    hours = pd.date_range("2022-03-30", "2022-04-06", freq="h", tz=zone, inclusive="left")
    frame, days = noise(hours), pd.to_datetime(hours.date)
    rows = frame.tz_convert("UTC") if form == "in UTC" else frame.tz_localize(None)
    if form == "hours 1 to 25":
        rows = rows.assign(Hour=rows.groupby(days).cumcount() + 1).set_axis(days)
    named = zone if form in ("zone named", "in UTC") else None
    found = read(rows.rename_axis("date"), frequency="daily", aggregate="sum", timezone=named)
    same(found, frame.groupby(days).sum())


def test_hour_24_belongs_to_its_own_date(read, same):
    rows = HOURLY.assign(Hour=HOURS.hour + 1).set_axis(HOURS.date).rename_axis("Date")
    same(read(rows, frequency="daily"), HOURLY.resample("D").mean())
