"""A file as people save it gives the clean file's table, or a refusal that names the cause."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import latentvar as lv
from latentvar.reading import tables
from latentvar.reading.formats import text as grid
from latentvar.series import limits

CLEAN = lv.datasets.load("us_macro_1947_2009")[["GDP", "TB3MS"]].rename(columns={"GDP": "Größe €"})
CLEAN["TB3MS"] = (CLEAN["TB3MS"] - 2).round(2)
CSV = CLEAN.to_csv(lineterminator="\n")
HEAD, *BODY = CSV.splitlines()
DAILY = lv.datasets.load("iceland_rivers")[:50]
MONTHLY = lv.datasets.load("us_dairy_cpi")
UNDATED = CLEAN.reset_index(drop=True)


def read(content, **options):
    content = "\n".join(content) if isinstance(content, list) else content
    raw = content.encode() if isinstance(content, str) else content
    return lv.read_series(io.BytesIO(raw), **options)


def same(found, expected):
    assert_frame_equal(found, expected, check_exact=True, check_index_type=False, check_freq=False)


def written(spell, delimiter):
    return CLEAN.map(spell).to_csv(sep=delimiter)


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "declared": "sep=~\n" + CSV.replace(",", "~"),
    "aligned": CSV.replace("Größe €", '"Größe €"').replace(",", "   "),
    "all quoted": CLEAN.to_csv(quoting=1),
    "decimal commas": CLEAN.to_csv(sep=";", decimal=","),
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "thousands commas": written("{:,}".format, ","),
    "thousands points": written(german, ";"),
    "thousands spaces": written(lambda value: german(value).replace(".", "\u202f"), "\t"),
    "Swiss": written(lambda value: f"{value:,}".replace(",", "’"), ";"),
    "accounts": written(lambda value: f"(${-value:,})" if value < 0 else f"${value:,}", ","),
    "true minus": written(lambda value: f"{value} %".replace("-", "\u2212"), ","),
    "titles": ["US economy, quarterly, adjusted", "Base year,2012", "1947Q1", "", HEAD, *BODY],
    "padded titles": ["US economy,,", "Updated,2022-10-31,", ",,", HEAD, *BODY, ",,"],
    "units": [HEAD, ",(bn),(% a year)", *BODY],
    "dashes for units": [HEAD, ",-,-", *BODY],
    "groups": [",Output,Rates", HEAD, *BODY],
    "footnotes": [HEAD, *BODY, "", "Source: BEA, 2022", "1) provisional", "Total,1,2"],
    "comments": ["# made by, a script, today", HEAD, *BODY[:9], "# revised, 5", *BODY[9:]],
    "blank rows": ["", HEAD, "", *BODY[:9], ",,", "  ", *BODY[9:]],
    "joined exports": [HEAD, *BODY[:9], HEAD, *BODY[9:]],
    "trailing commas": CSV.replace("\n", ",\n"),
    "unnamed dates": CLEAN.rename_axis(None).to_csv(),
    "row numbers too": CLEAN.reset_index().to_csv(),
    "R's row names": CLEAN.to_csv(sep="\t", index_label=False),
    "dates last": CLEAN.reset_index().iloc[:, [1, 2, 0]].to_csv(index=False),
    "year and quarter": CLEAN.assign(
        year=CLEAN.index.year * 1.0, quarter=CLEAN.index.quarter
    ).to_csv(index=False),
    "year and period": CLEAN.assign(
        Year=CLEAN.index.year, Period=[f"Q0{quarter}" for quarter in CLEAN.index.quarter]
    ).to_csv(index=False),
    "transposed": CLEAN.T.to_csv(),
    "newest first": [HEAD, *BODY[::-1]],
    "old FRED": CSV.replace("date", "DATE"),
    "new FRED": CSV.replace("date", "observation_date"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("block", [100_000, 700])
def test_each_form_gives_the_clean_table(form, block, monkeypatch):
    monkeypatch.setattr(grid, "_BLOCK_BYTES", block)
    monkeypatch.setattr(grid, "_END_BYTES", block)
    monkeypatch.setattr(tables, "HEAD_ROWS", 300 if block > 1000 else 40)
    same(read(FORMS[form]), CLEAN)


@pytest.mark.parametrize("name", lv.datasets.names())
def test_the_bundled_files_read_as_pandas_reads_them(name):
    same(lv.read_series(lv.datasets.path(name)), lv.datasets.load(name))


SPELLINGS = [
    *itertools.product([CLEAN], ["%YQ{q}", "%Y-q{q}", "Q{q} %Y", "{q}Q%y", "%Y:{q}", "%Y.{q}"]),
    *itertools.product([CLEAN], ["%d/%m/%Y", "%m/%d/%y", "%b-%y", "{fraction}", "{serial}"]),
    *itertools.product([MONTHLY], ["%YM%m", "%Y-%m", "%m/%Y", "%B %Y", "%Y %b", "%Y%m", "%Y.%m"]),
    *itertools.product([DAILY], ["%d.%m.%Y", "%m/%d/%Y", "%Y/%m/%d", "%d-%b-%y", "%Y%m%d"]),
    *itertools.product([DAILY], ["%A, %B %d, %Y", "%m/%d/%Y 12:00:00 AM", "%Y-%m-%dT00:00:00Z"]),
    (CLEAN[::4], "%Y"),
    (CLEAN[::4], "%Y/{next_year:02}"),
    (DAILY[2::7], "%G-W%V"),
]


@pytest.mark.parametrize(("frame", "spelling"), SPELLINGS, ids=[pair[1] for pair in SPELLINGS])
def test_each_spelling_of_dates(frame, spelling):
    labels = [
        date.strftime(spelling).format(
            q=date.quarter,
            next_year=(date.year + 1) % 100,
            fraction=date.year + (date.month - 1) / 12,
            serial=(date - pd.Timestamp("1899-12-30")).days,
        )
        for date in frame.index
    ]
    same(read(frame.set_axis(labels).to_csv(index_label="date")), frame)


def test_times_of_day():
    hours = pd.date_range("2021-10-30", periods=50, freq="h", tz="Europe/Berlin", name="date")
    frame = DAILY.set_axis(hours)
    same(read(frame.to_csv()), frame.tz_convert(None))
    frame = frame.tz_convert(None)
    same(read(frame.to_csv(date_format="%d/%m/%Y %I:%M %p")), frame)
    same(read(frame.to_csv().replace(" ", ",").replace("date", "date,time")), frame)


def test_an_ambiguous_order_is_refused_until_an_option_settles_it():
    text = MONTHLY[:12].to_csv(date_format="%d/%m/%Y")
    with pytest.raises(lv.LatentVARError, match="'01/02/1986' at line 3.*dayfirst=True"):
        read(text)
    same(read(text, dayfirst=True), MONTHLY[:12])
    assert read(text, dayfirst=False).index[-1] == pd.Timestamp("1986-01-12")
    with pytest.raises(lv.LatentVARError, match="line 14 has '13/01/1972'.*month first"):
        read(DAILY.to_csv(date_format="%d/%m/%Y"), dayfirst=False)


def test_whole_numbers_with_thousands_separators():
    germany = lv.datasets.load("west_germany")
    same(read(germany.astype(int).map(german).to_csv(sep=";")), germany)
    same(read(germany.astype(int).map("{:,}".format).to_csv()), germany)
    text = germany[["income"]][-20:].astype(int).map(german).to_csv(sep=";")
    with pytest.raises(lv.LatentVARError, match="ambiguous.*decimal="):
        read(text)
    same(read(text, decimal=","), germany[["income"]][-20:])


def test_files_without_dates_or_names():
    for text in (
        UNDATED.to_csv(),
        UNDATED.to_csv(index=False),
        UNDATED.to_csv(sep=";", decimal=","),
    ):
        same(read("A title\n" + text + "Source: ours"), UNDATED)
    same(read(UNDATED[["TB3MS"]].to_csv(index=False)), UNDATED[["TB3MS"]])
    for index, header in itertools.product([True, False], repeat=2):
        found = read(CLEAN.set_axis([0, 1], axis=1).to_csv(index=index, header=header))
        np.testing.assert_array_equal(found, CLEAN)
    assert list(read(UNDATED.rename(columns={"TB3MS": "T"}).to_csv(index=False)))[1] == "T"


def test_a_header_written_by_numpy():
    np.savetxt(text := io.StringIO(), DAILY, header=" ".join(DAILY))
    same(read(text.getvalue()), DAILY.reset_index(drop=True))


def test_missing_values_and_skipped_rows_stay_visible():
    found = read(
        [HEAD, "1946-10-01,.,", *BODY[:2], "1947-07-01,#N/A,-999", *BODY[3:]], missing=[-999]
    )
    assert found.isna().sum(axis=1).tolist()[:5] == [2, 0, 0, 2, 0]
    with pytest.raises(lv.LatentVARError, match="missing row 7"):
        lv.fit_var(read(UNDATED.drop(7).to_csv()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.encode("cp1252"), "Windows-1252"),
        (CLEAN.assign(source="checked").to_csv(), "Left out column 'source'"),
        (UNDATED.to_csv(index=False).replace("\n245.968", "\n,\n245.968"), r"blank line \(3\)"),
        ("Output,Rate\n" + UNDATED.to_csv(index=False), "Took the names from line 2"),
    ],
    ids=["code page", "text column", "blank line", "two headers"],
)
def test_a_guess_comes_with_a_warning(content, message):
    with pytest.warns(lv.LatentVARWarning, match=message):
        found = read(content)
    same(found.reset_index(drop=True), UNDATED)


def test_a_likely_missing_code_draws_a_warning():
    with pytest.warns(lv.LatentVARWarning, match="'TB3MS' has -999 in 1 row"):
        read([HEAD, *BODY, "2009-04-01,1.5,-999"])


def test_options_override_what_is_inferred():
    russian = CLEAN.set_axis(["Выпуск", "Ставка, %"], axis=1)
    same(read(russian.to_csv().encode("cp1251"), encoding="cp1251"), russian)
    same(read(russian.to_csv(), columns=["Ставка, %"]), russian[["Ставка, %"]])
    same(read(CLEAN.assign(size="3 kg").to_csv(), columns=["TB3MS,Größe €"]), CLEAN.iloc[:, ::-1])
    same(read([HEAD, "date,a,b", *BODY], header=1), CLEAN)
    assert read("n,x\n5,1.5\n6,2.5\n8,1", date_column="n").index.tolist() == [5, 6, 8]


def spoilt(row, line=12):
    return [HEAD, *BODY[: line - 2], row, *BODY[line - 1 :]]


REFUSALS = {
    "'Größe €' at line 12 has 'about 5'": spoilt("1949-07-01,about 5,1"),
    "at line 2 has '#DIV/0!'": spoilt("1947-01-01,#DIV/0!,1", 2),
    "at line 12 has '1_000'": spoilt("1949-07-01,1_000,1"),
    "at line 12 has '1e999', which is too large": spoilt("1949-07-01,1e999,1"),
    "line 12 has '2,5', but the decimal mark": spoilt('1949-07-01,"2,5",1'),
    "line 12 has '5%', but earlier values have no unit": spoilt("1949-07-01,1,5%"),
    "line 12 has '1' in column 4": spoilt("1949-07-01,1,234.5,1"),
    "line 12 cannot be split": spoilt('1949-07-01,1,"1'),
    "line 12 has '1949-02-30'": spoilt("1949-02-30,1,1"),
    "line 2 has '1947-13-01'": spoilt("1947-13-01,1,1", 2),
    "line 250 has 'Jnauary 2009'": spoilt("Jnauary 2009,1,1", 250),
    "line 12 has no date": spoilt(",1,1"),
    "line 12 has 'Break in series' among the rows": spoilt("Break in series"),
    "1947-01-01 appears twice, at line 2 and line 12": spoilt("1947-01-01,1,1"),
    "columns 2 and 3 are both named 'a'": ["date,a,a", *BODY],
    "'a' at line 2 has 'abc'": "a,b\nabc,1\n2.5,3\n4,5",
    "'b' at line 4 has 'abc'": "a,b\n1,1\n2.5,3\n4,abc",
    "column 1, which has no name": ",b\n5,1\n2,3\n9,5\n3,1",
    "column 2, which has no name": "x\n1,5\n2,25\n0,5",
    "line 3 has 2 cells, not 3": "a b c\n1 2 3\n4 6\n7 1 9\n2 5 1",
    "'b' at line 2 has 'none yet'": ["a,b", *["1.5,none yet"] * 400, "1.5,2"],
    "line 1 may hold names or data": DAILY.set_axis([7, 12, 30, 45], axis=1).to_csv(index=False),
    "header=1 or header=0": "0,1,2\n5,3,8\n2,9,4",
    "encoding=": CLEAN.set_axis(["Выпуск", "Ставка"], axis=1).to_csv().encode("cp1251"),
    "empty": "\n\n",
    "no rows of numbers": HEAD,
    "old-style": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "not a readable xlsx": b"PK\x03\x04 cut short",
    "binary data": b"\x01\x02\x00abcdefgh",
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals_name_the_place(message):
    with pytest.raises(lv.LatentVARError, match=message):
        read(REFUSALS[message])


def test_paths_and_limits(tmp_path, monkeypatch):
    with pytest.raises(lv.LatentVARError, match="cannot read.*absent.csv"):
        lv.read_series(tmp_path / "absent.csv")
    with pytest.raises(lv.WorkLimitError, match="2,000 columns"):
        read([",".join(["1.5"] * 2000)] * 3)
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    with pytest.raises(lv.WorkLimitError, match="rows"):
        read(CSV)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    for source in (lv.datasets.path("west_germany"), io.StringIO(CSV)):
        with pytest.raises(lv.WorkLimitError, match="100 bytes"):
            lv.read_series(source)


def test_what_was_skipped_reaches_the_summary():
    frame = read(["US economy", HEAD, *BODY[::-1], "Source: BEA"])
    notes = " ".join(lv.discover(lv.transform(frame, "diff")[:80], "paper").notes)
    assert all(text in notes for text in ("'US economy'", "'Source: BEA'", "newest row first"))
