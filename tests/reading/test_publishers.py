"""Files in publishers' layouts, with invented values, give the table that they hold."""

import calendar
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import latentvar as lv
from latentvar.reading import tables
from latentvar.reading.formats import text as grid

pytestmark = pytest.mark.filterwarnings("ignore::latentvar.LatentVARWarning")
FOLDER = Path(__file__).with_name("publishers")
OPTIONS = {
    "frequency_ignored": {"frequency": "monthly", "aggregate": "last"},
    "minus_one_for_missing": {"missing": [-1]},
}
MONTHS = calendar.month_abbr[1:]
SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.*")), ids=lambda path: path.name)
def test_each_stored_file(path):
    expected = pd.read_csv(FOLDER / "expected" / f"{path.stem}.csv")
    found = lv.read_series(path, **OPTIONS.get(path.stem, {}))
    if "date" in expected:
        assert list(found.index) == list(pd.to_datetime(expected.pop("date")))
    assert list(found) == list(expected)
    np.testing.assert_array_equal(found, expected)


def table(start, step, count, names="a b"):
    names = names.split() if isinstance(names, str) else names
    values = np.random.default_rng(0).normal(50, 5, (count, len(names))).round(1)
    return pd.DataFrame(values, pd.date_range(start, periods=count, freq=step), names)


def down(frame, head, row, tail=""):
    """A line for each date d, with its quarter q, its number n and its values v."""
    lines = (
        row.format(
            d=date,
            q=date.quarter,
            n=n,
            v=values,
            h=date.hour + 1,
            unix=date.value // 10**9,
            half=date.quarter // 2 + 1,
        )
        for n, (date, values) in enumerate(zip(frame.index, frame.to_numpy(), strict=True), 1)
    )
    return "\n".join(filter(None, [head, *lines, tail])) + "\n", frame


def long(frame, head, row, tail="", by_date=False):
    """A line for each value v, with the name k of its series and that one's number n."""
    cells = [(n, k, d, v) for n, k in enumerate(frame, 1) for d, v in frame[k].dropna().items()]
    cells = sorted(cells, key=lambda cell: cell[2]) if by_date else cells
    lines = (row.format(n=n, k=k, d=d, q=d.quarter, v=v) for n, k, d, v in cells)
    return "\n".join(filter(None, [head, *lines, tail])) + "\n", frame


def wide(frame, head, period, label, mark=",", tail="", cell="{}"):
    """A line for each series."""
    periods = mark.join(period.format(d=date, q=date.quarter) for date in frame.index)
    lines = [
        label.format(k=k, n=n) + mark + mark.join(map(cell.format, frame[k]))
        for n, k in enumerate(frame, 1)
    ]
    return "\n".join([head.format(periods), *lines, tail]), frame


def calendar_grid(frame, head, row, mark=",", blank="", count=12):
    """A line for each year."""
    cells = [str(value) for value in frame.iloc[:, 0]]
    cells += [blank] * (-len(cells) % count)
    lines = (
        row.format(frame.index[at].year, mark.join(cells[at : at + count]))
        for at in range(0, len(cells), count)
    )
    return "\n".join(filter(None, [head, *lines])) + "\n", frame


def joined(*parts):
    return "".join(part if isinstance(part, str) else part[0] for part in parts), next(
        part[1] for part in reversed(parts) if not isinstance(part, str)
    )


def first(*parts):
    return joined(*parts)[0], parts[0][1]


def coded(part, old, new):
    """Every cell that holds ``old`` gets a mark for a missing value."""
    text, frame = part
    assert (frame == old).any().any()
    return text.replace(str(old), new), frame.mask(frame == old)


Y, Q = table("1990", "YS", 30), table("2001", "QS", 40)
M, D = table("2001", "MS", 60), table("2019-12-01", "D", 100)
H, MINUTES = table("2021-01-30", "h", 100), table("2021-01-31 20:00", "10min", 100)
ONE = table("1990", "MS", 12 * 12 - 5, "value")
GEO = ["AT", "NA", "F"]  # Namibia is no missing value
GY, GQ, GM = (table("2001", step, 24, GEO) for step in ("YS", "QS", "MS"))
ROUND = GY.round()
V = "{v[0]},{v[1]}"
SPACED = "{v[0]} {v[1]}"
A = M.iloc[7, 0]

LAYOUTS = {
    "Eurostat SDMX-CSV": long(
        GY,
        "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        "ESTAT:X(1.0),12/03/24 23:00:00,A,PC,{k},{d:%Y},{v},p",
    ),
    "Eurostat, newest first": wide(
        GQ[::-1], "unit,geo\\time\t{}", "{d:%Y}Q{q} ", "PC,{k}", "\t", cell="{} ep"
    ),
    "Eurostat spreadsheet": wide(
        GY,
        "Data extracted on 01/02/2024\nDataset:,Output\nLast updated:,31/01/2024 11:00\n\n"
        "TIME,{}\nGEO (Labels),,,",
        "{d:%Y},",
        "{k}",
        tail="\nSpecial value\n:,not available",
        cell="{},p",
    ),
    "OECD Data Explorer": long(
        GQ,
        "STRUCTURE,REF_AREA,Reference area,FREQ,TIME_PERIOD,Time period,OBS_VALUE,"
        "Observation value,OBS_STATUS,UNIT_MULT,DECIMALS,BASE_PER",
        "DATAFLOW,{k},Land {k},Q,{d:%Y}-Q{q},,{v},,A,0,{n},2015",
        by_date=True,
    ),
    "OECD, three frequencies": joined(
        long(GY, "LOCATION,FREQUENCY,TIME,Value", "{k},A,{d:%Y},{v}"),
        long(GQ, "", "{k},Q,{d:%Y}-Q{q},{v}"),
        long(GM, "", "{k},M,{d:%Y-%m},{v}"),
    ),
    "ECB data portal": down(M, '"DATE","TIME PERIOD","a","b"', '"{d:%Y-%m-%d}","{d:%Y%b}",' + V),
    "ECB SDMX": long(
        M, "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_CONF,TITLE", "{k},M,C{k},{d:%Y-%m},{v},F,t"
    ),
    "ECB warehouse": down(
        M[::-1],
        "Data Source in SDW: null\n,a,b\nCollection:,Average,Average\nPeriod\\Unit:,[EUR],[EUR]",
        "{d:%Y%b}," + V,
    ),
    "World Bank DataBank": wide(
        GY,
        "Series Name,Series Code,Country Name,Country Code,{}",
        "{d:%Y} [YR{d:%Y}]",
        "GDP,NY.GDP,{k},C{k}",
        tail=",,,,\nData from database: Indicators,,,\nLast Updated: 03/28/2024,,,",
    ),
    "IMF": wide(
        GM,
        "Country Name,Country Code,Attribute,{},Base Year",
        "{d:%Y}M{d.month}",
        "{k},1{n}2,Value",
    ),
    "FAO": long(
        GY,
        "Domain,Area,Area Code (M49),Element Code,Year Code,Year,Unit,Value,Flag",
        "Crops,{k},04{n},5510,{d:%Y},{d:%Y},t,{v},A",
    ),
    "Our World in Data": long(ROUND, "Entity,Code,Year,Deaths", "{k},X{k},{d:%Y},{v:.0f}"),
    "R's years": wide(GY, '"",name,{}', "X{d:%Y}", '"{n}",{k}'),
    "Johns Hopkins": wide(
        D,
        "Province/State,Country/Region,Lat,Long,{}",
        "{d.month}/{d.day}/{d:%y}",
        ",{k},3{n}.5,-{n}.25",
    ),
    "Zillow": wide(
        M, "RegionID,SizeRank,RegionName,RegionType,{}", "{d:%Y-%m-%d}", "10{n},{n},{k},msa"
    ),
    "BEA": (
        wide(
            Q,
            "Table 1.1\n[Billions]\nLine,,{}\nLine,," + ",".join(f"Q{q}" for q in Q.index.quarter),
            "{d:%Y}",
            "{n},   {k}",
            tail="Legend / Footnotes:\n1. Excludes farms",
        )
    ),
    "Destatis, years written once": (
        ";"
        + ";".join(f"{d:%Y}" * (d.month == 1) for d in M.index)
        + "\n"
        + wide(M, ";{}", "{d:%B}", "{k}", ";", "__________\n(C) Amt")[0].replace(".", ","),
        M,
    ),
    "Destatis, down": down(
        M,
        "Tabelle: 61111\nIndex;;;\n;;a;b\n;;2020=100;in (%)",
        "{d:%Y};{d:%B};{v[0]};{v[1]}",
        "____",
    ),
    "StatCan": long(
        M,
        '"REF_DATE","GEO","DGUID","Products","UOM","UOM_ID","SCALAR_ID","VECTOR","COORDINATE",'
        '"VALUE","STATUS","SYMBOL","TERMINATED","DECIMALS"',
        '"{d:%Y-%m}","Canada","2016A0","{k}","2002=100","1{n}","0","v41{n}","2.{n}","{v}","",'
        '"","","1"',
        by_date=True,
    ),
    "StatCan, as displayed": wide(
        M,
        'Prices\n"Frequency: Monthly"\n\n"Geography","Canada",,\n"Products",{}\n,"2002=100",,',
        '"{d:%B %Y}"',
        "{k}",
        tail='\nFootnotes:\n1,"The index is not a cost of living."',
    ),
    "BLS flat file": joined(
        long(
            Y, "series_id   \tyear\tperiod\t  value\tfootnote_codes", "{k}  \t{d:%Y}\tM13\t {v}\t"
        ),
        long(M, "", "{k}  \t{d:%Y}\tM{d:%m}\t {v}\t"),
    ),
    "BLS, with labels": long(
        M, "Series ID,Year,Period,Label,Value", "{k},{d:%Y},M{d:%m},{d:%Y %b},{v}"
    ),
    "BLS grid": calendar_grid(
        ONE,
        f"Series Id:,CU\nYears:,1990 to 2001\n\nYear,{','.join(MONTHS)},HALF1,HALF2",
        "{},{},1.5,2.5",
    ),
    "ONS, one series": joined(
        down(
            Y,
            '"Title","a"\n"CDID","AB"\n"Source dataset ID","QNA"\n"PreUnit","£"\n"Unit","m"\n'
            '"Release date","22-12-2023"\n"Next release","15 February 2024"\n"Important notes",',
            '"{d:%Y}","{v[0]}"',
        ),
        down(Q, "", '"{d:%Y} Q{q}","{v[0]}"'),
        down(M[["a"]], "", '"{d:%Y %b}","{v[0]}"'),
    ),
    "ONS, years alone": down(
        Y, "Title,a,b\nCDID,AB,CD\nUnit,m,m\nRelease Date,22-12-2023,22-12-2023", "{d:%Y}," + V
    ),
    "ONS, with a heading for each frequency": joined(
        down(Y, "Period,a,b", "{d:%Y}," + V, "Quarterly,,"), down(Q, "", "{d:%Y} Q{q} [r]," + V)
    ),
    "ABS": down(
        M,
        ",Index ; a,Index ; b\nUnit,Index,Index\nSeries Type,Original,Original\nFrequency,"
        "Month,Month\n"
        "Collection Month,1,1\nSeries Start,Jan-2001,Jan-2001\nSeries End,Dec-2005,Dec-2005\n"
        "No. Obs,60,60\nSeries ID,a,b",
        "{d:%b-%Y}," + V,
    ),
    "Federal Reserve": down(
        D,
        '"Series Description","Yield, 1","Yield, 2"\n"Unit:","Percent","Percent"\n'
        '"Multiplier:","1","1"\n"Currency:","NA","NA"\n"Time Period","a","b"',
        "{d:%Y-%m-%d}," + V,
    ),
    "FRED-QD": down(Q, "sasdate,a,b\nfactors,0,1\ntransform,5,2", "{d.month}/1/{d:%Y}," + V),
    "FRED's API": down(
        M, "realtime_start,realtime_end,date,a,b", "2024-01-05,2024-01-05,{d:%Y-%m-%d}," + V
    ),
    "Bundesbank, in German": (
        down(
            M,
            ";a;a_FLAGS;b;b_FLAGS\n;Zins;;Kurs;\nEinheit;%;;EUR;\nDezimalstellen;1;;1;\n"
            "Stand vom;04.08.2020 10:12:13 Uhr;;04.08.2020 10:12:13 Uhr;",
            "{d:%Y-%m};{v[0]};;{v[1]};Vorläufiger Wert",
        )[0].replace(".", ","),
        M,
    ),
    "EIA": joined(
        long(Y, "MSN,YYYYMM,Value,Column_Order,Description", "{k},{d:%Y}13,{v},{n},Of {k}"),
        long(M, "", "{k},{d:%Y%m},{v},{n},Of {k}"),
    ),
    "French, two monthly tables": first(
        down(M, "Made in 202401.\n\n  Value weighted\n,a,b", "{d:%Y%m}," + V),
        down(M + 1, "\n  Equal weighted\n,a,b", "{d:%Y%m}," + V),
    ),
    "an annual table, then a wider monthly one": joined(
        down(Y, "Annual\nYear,z", "{d:%Y},{v[0]}"),
        down(M, "\nMonthly\nMonth,a,b", "{d:%Y-%m}," + V),
    ),
    "Shiller": down(M, "Date,a,b", "{d:%Y.%m}," + V),
    "half-years": down(table("2001", "6MS", 20), "TIME,a,b", "{d:%Y}-S{half}," + V),
    "GISS": calendar_grid(
        ONE,
        f"Land-Ocean: Global Means\nYear,{','.join(MONTHS)},J-D,D-N,DJF",
        "{},{},.1,***,-.2",
        blank="***",
    ),
    "NOAA index": calendar_grid(ONE, " YEAR " + " ".join(MONTHS).upper(), " {} {}", " ", "-999.9"),
    "NOAA index, the last year short": calendar_grid(ONE, "Year " + " ".join(MONTHS), "{} {}", " "),
    "NOAA, no name for the year": calendar_grid(
        ONE, "     " + " ".join(MONTHS), "{} {}", " ", "-99.9"
    ),
    "NOAA PSL": joined(
        calendar_grid(ONE, " 1990 2001", " {} {}", " ", "-99.99"),
        "  -99.99\n Index from a centre\n",
    ),
    "months by number": calendar_grid(ONE, "year," + ",".join(map(str, range(1, 13))), "{},{}"),
    "quarters across": calendar_grid(
        table("1990", "QS", 40, "value"), "Year,Q1,Q2,Q3,Q4,Total", "{},{},9.5", count=4
    ),
    "months down, years across": (
        ONE.assign(Month=ONE.index.strftime("%b"), y=ONE.index.year)
        .pivot(index="Month", columns="y", values="value")
        .loc[MONTHS]
        .to_csv(),
        ONE,
    ),
    "days across": (
        (DAYS := table("2019", "D", 424, "value"))
        .assign(year=DAYS.index.year, month=DAYS.index.month, d=DAYS.index.day)
        .pivot(index=["year", "month"], columns="d", values="value")
        .to_csv(),
        DAYS,
    ),
    "hours across": (
        (HOURS := table("2019", "h", 240, "value"))
        .assign(Date=HOURS.index.date, t=HOURS.index.strftime("%H:%M"))
        .pivot(index="Date", columns="t", values="value")
        .to_csv(),
        HOURS,
    ),
    "Climate at a Glance": coded(
        down(M, "Title, Monthly\nUnits: Degrees\nMissing: -99\nDate,a,b", "{d:%Y%m}," + V), A, "-99"
    ),
    "Mauna Loa, no names": (
        down(
            M,
            "# Monthly means\n#   decimal  monthly  de-season\n#   date  average  alized",
            "{d:%Y} {d.month} " + SPACED,
        )[0],
        M.set_axis(["column 3", "column 4"], axis=1),
    ),
    "Met Office": coded(
        down(
            M,
            "Heath\nLocation 507800E 176700N, Lat 51.479 Lon -0.449, 25m amsl\n"
            "Estimated data is marked with a *\n"
            "   yyyy  mm   a   b\n              degC    mm",
            "   {d:%Y}  {d.month} {v[0]}  {v[1]}*",
        ),
        A,
        "---",
    ),
    "buoy": down(
        MINUTES, "#YY  MM DD hh mm a b\n#yr  mo dy hr mn m/s degC", "{d:%Y %m %d %H %M} " + SPACED
    ),
    "GHCN with attributes": down(
        D,
        "STATION,DATE,LATITUDE,NAME,a,a_ATTRIBUTES,b,b_ATTRIBUTES",
        'US1,{d:%Y-%m-%d},41.5,"X, Y",{v[0]},",,7,0700",{v[1]},",,W"',
    ),
    "GHCN, two stations": long(
        D.rename(columns={"a": "72503", "b": "72504"}),
        "STATION,DATE,ELEVATION,TMAX",
        "{k},{d:%Y-%m-%d},1{n}.5,{v}",
    ),
    "GHCN by element": long(
        D,
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,OBS_TIME",
        "US1,{d:%Y%m%d},{k},{v},,0700",
        by_date=True,
    ),
    "USGS": down(
        MINUTES,
        '# U.S. Geological Survey\n# a 5" gauge\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\ta\t'
        "a_cd\tb\tb_cd\n5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s",
        "USGS\t01646500\t{d:%Y-%m-%d %H:%M}\tEST\t{v[0]}\tP\t{v[1]}\tA:e",
    ),
    "NASA POWER": down(
        D,
        "-BEGIN HEADER-\nDates (month/day/year): 12/01/2019\nMissing data: -999\n"
        "-END HEADER-\nYEAR,DOY,a,b",
        "{d:%Y},{d.day_of_year}," + V,
    ),
    "NASA POWER, hourly": down(H, "YEAR,MO,DY,HR,a,b", "{d:%Y},{d.month},{d.day},{d.hour}," + V),
    "DWD": down(
        H, "STATIONS_ID;MESS_DATUM;QN_9;a;b;eor", "    44;{d:%Y%m%d%H};    3;  {v[0]};  {v[1]};eor"
    ),
    "KNMI": (
        down(
            H,
            "# SOURCE: a service\n# STN,YYYYMMDD,   HH,    a,    b\n",
            "  260,{d:%Y%m%d},{h}," + V,
        )[0],
        H.shift(freq="h"),
    ),
    "ECA": down(
        D,
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n01-06 SOUID: Source\n\n SOUID,    DATE,"
        "   a, Q_a, b",
        " 100,{d:%Y%m%d},{v[0]},{d.day_of_week},{v[1]}",
    ),
    "FLUXNET": down(
        MINUTES,
        "TIMESTAMP_START,TIMESTAMP_END,a,a_QC,b",
        "{d:%Y%m%d%H%M},{d:%Y%m%d%H}{d.minute:02},{v[0]},{q},{v[1]}",
    ),
    "PVGIS": down(
        H,
        "Latitude (decimal degrees):\t45.000\nElevation (m):\t250\n\ntime,a,b",
        "{d:%Y%m%d:%H%M}," + V,
        "\na: Power (W)",
    ),
    "Environment Canada": down(
        D,
        '"Longitude (x)","Station Name","Climate ID","Date/Time","Year","Month","Day",'
        '"Data Quality",a,"a Flag",b',
        "-75.7,X,6105976,{d:%Y-%m-%d},{d:%Y,%m,%d},,{v[0]},E,{v[1]}",
    ),
    "Bureau of Meteorology": down(
        D,
        "Product code,Station number,Year,Month,Day,a,b,Quality",
        "IDC,066062,{d:%Y,%m,%d}," + V + ",Y",
    ),
    "Campbell array": down(
        MINUTES, "id,year,day,hhmm,a,b", "101,{d:%Y},{d.day_of_year},{d.hour}{d:%M}," + V
    ),
    "HOBO": down(
        MINUTES,
        '"Plot Title: 1"\n"#","Date Time, GMT-05:00","a","b","Stopped"',
        "{n},{d:%m/%d/%y %I:%M:%S %p}," + V + ",",
    ),
    "dotted stamps": down(H, "Zeit;a;b", "{d:%d.%m.%Y %H.%M};{v[0]};{v[1]}"),
    "dotted times": down(H, "Date,Time,a,b", "{d:%Y-%m-%d},{d:%H.%M}," + V),
    "time before date": down(H, "Time,Date,a,b", "{d:%H:%M},{d:%Y-%m-%d}," + V),
    "compact with T": down(H, "stamp,a,b", "{d:%Y%m%dT%H%M%S}Z," + V),
    "seconds since 1970 too": down(H, "unix,date,symbol,a,b", "{unix},{d},BTC/USD," + V),
    "ENTSO-E": down(H, '"MTU (CET)","a","b"', '"{d:%d.%m.%Y %H:%M} - {d:%d.%m.%Y %H}:59",' + V),
    "UCI bicycles": down(
        H, "instant,dteday,mnth,hr,weekday,a,b", "{n},{d:%Y-%m-%d},{d.month},{d.hour},{d:%w}," + V
    ),
    "UCI household": coded(
        down(MINUTES, "Date;Time;a;b", "{d.day}/{d.month}/{d:%Y};{d:%H:%M:%S};{v[0]};{v[1]}"),
        A,
        "?",
    ),
    "weeks": down(table("2018-12-31", "7D", 110), "REGION,YEAR,WEEK,a,b", "X,{d:%G},{d:%V}," + V),
    "Stooq": down(H, "<TICKER>,<PER>,<DATE>,<TIME>,a,b", "AA,60,{d:%Y%m%d},{d:%H%M%S}," + V),
    "one ticker": down(D, "Price,a,b\nTicker,AAA,AAA\nDate,,", "{d:%Y-%m-%d}," + V),
    "three levels of names": (
        down(
            table("2001", "MS", 30, "a b c d"),
            ",N,,,\n,x,,y,\nMonth,p,q,p,q",
            "{d:%Y-%m}," + V + ",{v[2]},{v[3]}",
        )[0],
        table("2001", "MS", 30, ["x p", "x q", "y p", "y q"]),
    ),
    "a key written once": (
        "Country,Year,Value\n"
        + "".join(f"{k * (d.year == 2001)},{d:%Y},{v}\n" for k in GY for d, v in GY[k].items()),
        GY,
    ),
    "years with a prefix": wide(GY, "NAME,{}", "POP_{d:%Y}", "{k}"),
    "FAO, with years across": wide(GY, "Area,{}", "Y{d:%Y},Y{d:%Y}F", "{k}", cell="{},A"),
    "water years": (
        calendar_grid(
            table("1991", "MS", 120, "value"), "Year," + ",".join(MONTHS[9:] + MONTHS[:9]), "{},{}"
        )[0],
        table("1990-10", "MS", 120, "value"),
    ),
    "running seasons": calendar_grid(
        ONE, "Year,DJF,JFM,FMA,MAM,AMJ,MJJ,JJA,JAS,ASO,SON,OND,NDJ", "{},{}"
    ),
    "seasons down": (
        M.assign(YR=M.index.year, SEAS=SEASONS * 5).to_csv(index=False),
        M,
    ),
    "four seasons after their year": (
        Q.set_axis([f"{d.year} {SEASONS[d.month - 1]}" for d in Q.index]).to_csv(),
        Q,
    ),
    "months in Italian": calendar_grid(
        ONE, "Anno,Gen,Feb,Mar,Apr,Mag,Giu,Lug,Ago,Set,Ott,Nov,Dic", "{},{}"
    ),
    "maturities": long(
        M.set_axis(["0.5", "10"], axis=1), "date,maturity,yield", "{d:%Y-%m},{k},{v}", by_date=True
    ),
    "a column of frequencies": joined(
        down(Y, "date,freq,a,b", "{d:%Y-%m-%d},A," + V), down(M, "", "{d:%Y-%m-%d},M," + V)
    ),
    "the year after its months": calendar_grid(ONE, ",".join([*MONTHS, "Year"]), "{1},{0}"),
    "a long table with a total": long(GY, "geo,time,value", "{k},{d:%Y},{v}", "Total,,3600.5"),
    "a spreadsheet's day numbers": (
        M.set_axis((M.index - pd.Timestamp("1899-12-30")).days).to_csv(index_label="Month"),
        M,
    ),
    "a station that was moved and renamed": (
        down(D[:40], "STATION,NAME,LAT,DATE,a,b", "US1,Field,41.5,{d:%Y-%m-%d}," + V)[0]
        + down(D[40:], "", "US1,Airport,41.6,{d:%Y-%m-%d}," + V)[0],
        D,
    ),
    "PxWeb": wide(GQ, "region,{}", "Index {d:%Y}K{q}", "{k}"),
    "years with notes": wide(GY, "geo,{}", "{d:%Y} 1/", "{k}"),
    "SDMX with a numeric attribute": long(
        GY, "geo,TIME_PERIOD,OBS_VALUE,OBS_PRE_BREAK", "{k},{d:%Y},{v},{v}5"
    ),
    "Berkeley Earth": down(
        M, "% Anomalies\n%\n% Year, Month, a, b", "  {d:%Y}  {d.month} " + SPACED
    ),
    "parts by their initials": down(D, "Y,M,D,a,b", "{d:%Y,%m,%d}," + V),
    "parts with a prefix": down(M, "obs_year,obs_month,a,b", "{d:%Y,%m}," + V),
    "eight digits, the day first": down(D, "date,a,b", "{d:%d%m%Y}," + V),
    "an hour alone": down(H, "Time,a,b", "{d:%Y-%m-%dT%H}," + V),
    "spans under a key of unknown name": long(
        Y.assign(a=Y.a[:15], b=Y.b[15:]), "Jahr,Gebiet,Menge", "{d:%Y},{k},{v}"
    ),
    "years formatted as amounts": (
        re.sub(r",([12])(\d{3}),", r',"\1,\2",', long(GY, "geo,TIME,Value", "{k},{d:%Y},{v}")[0]),
        GY,
    ),
    "labels after the years": (
        GY.T.set_axis(GY.index.year, axis=1).assign(geo=GEO).to_csv(index=False),
        GY,
    ),
    "numbered periods": down(Q, "Year,Period,a,b", "{d:%Y},{q}," + V),
    "the year only beside January": (
        re.sub(r"\d{4} (?!Jan)", "", down(M, "Period,a,b", "{d:%Y %b}," + V)[0]),
        M,
    ),
    "year and day run together": down(D, "date,a,b", "{d:%Y%j}," + V),
    "year and quarter run together": down(Q, "date,a,b", "{d:%Y}{q}," + V),
    "year and week run together": down(table("2001", "7D", 70), "week,a,b", "{d:%G%V}," + V),
    "six digits for a day": down(D, "date,a,b", "{d:%y%m%d}," + V),
    "one name for date and time": down(H, "timestamp a b", "{d} " + SPACED),
    "Open-Meteo": down(
        H, "latitude,longitude,elevation\n52.5,13.4,38.0\n\ntime,a,b", "{d:%Y-%m-%dT%H:%M}," + V
    ),
    "metadata under a year and month": down(
        M[:30], "Year,Month,a,b\nDecimals,,1,1", "{d:%Y,%m}," + V
    ),
    "pages": (
        down(M[:30], "Report\nDate,a,b", "{d:%Y-%m}," + V)[0]
        + down(M[30:], "\nReport\nDate,a,b", "{d:%Y-%m}," + V)[0],
        M,
    ),
    "a key of unknown name": long(M, "when,what,reading", "{d:%Y-%m},{k},{v}", by_date=True),
    "numbered series": long(
        M.set_axis(["1", "2"], axis=1), "Laden,Monat,Umsatz", "{n},{d:%Y-%m},{v}"
    ),
    "sensors with their own stamps": long(
        H.assign(a=H.a[::2], b=H.b[1::2]), "time,sensor,value", "{d},{k},{v}", by_date=True
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("in_blocks", [False, True])
def test_each_layout(name, in_blocks, monkeypatch):
    text, expected = LAYOUTS[name]
    if in_blocks:  # as if the file were large, so that pandas parses its middle
        monkeypatch.setattr(grid, "_BLOCK_BYTES", 300)
        monkeypatch.setattr(grid, "_END_BYTES", 300)
        monkeypatch.setattr(tables, "HEAD_ROWS", 40)
    found, expected = lv.read_series(io.StringIO(text)), expected.sort_index()
    assert list(found) == list(expected)
    assert list(found.index) == list(expected.index)
    np.testing.assert_array_equal(found, expected)
