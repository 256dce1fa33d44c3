"""What publishers call their columns. A name is only a hint, which the values must bear out."""

import re


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


#: The parts into which a date may be split, and the names of each.
PARTS = {
    "year": _set("year years yr yyyy yy jahr année annee año ano anno jaar år"),
    "quarter": _set("quarter qtr quartal trimestre q"),
    "month": _set("month months mon mo mm m mth mnth monat mois mes mês mese maand"),
    "week": _set("week wk woche kw semaine semana"),
    "day": _set("day dy dd d da tag jour dia día giorno dag"),
    "day of year": _set("doy dayofyear yday jday julianday julian jd daynumber ordinalday"),
    "period": _set("period periode période"),
    "slot": _set("period settlementperiod tradingperiod periodid interval halfhour"),
    "hour": _set("hour hr hh h he hourending hourbeginning hourofday stunde heure hora ora"),
    "clock": _set("time hhmm hrmn hourminute timeofday zeit uhrzeit"),
    "minute": _set("minute min mn mi mm minuto"),
    "second": _set("second sec ss sekunde"),
}
DATE_WORDS = _set(
    "date dates datum fecha observationdate datetime timestamp yyyymm yyyymmdd yearmonth "
    "timeperiod refdate messdatum"
)
COUNTER_WORDS = _set(
    "no nr n num number record recordnumber recno rec id index idx obs row rownames rowid rownum "
    "line seq sequence scan sample counter instant"
)
#: These may also name a series (T for temperature), so their values must count evenly too.
TIME_WORDS = (
    DATE_WORDS
    | _set("time t obs index step row wave zeit data unix epoch unixtime")
    | frozenset().union(*(PARTS[part] for part in ("year", "month", "week", "day", "period")))
    | _set("quarter qtr quartal")
) - _set("m d")
#: Rows of a header that describe the series without naming them, and those that do name them.
DESCRIPTION_WORDS = _set(
    "unit units preunit einheit dimension frequency source type seriestype datatype decimals "
    "multiplier unitmultiplier currency notes importantnotes description"
)
TITLE_WORDS = _set("title seriesid name series mnemonic")

# The rest are matched against each word of a name.
UNIT_WORDS = _set(
    "country countries geo geography location area region state province county city entity "
    "economy iso iso2 iso3 station stn stations site firm company ticker symbol permno gvkey "
    "participant patient person household store device sensor plant panel unit id land pays"
)
VARIABLE_WORDS = _set(
    "variable var indicator series measure item element parameter metric subject concept "
    "transaction component pollutant datatype quantity tag channel"
)
ID_WORDS = _set("id code key fips wban usaf stn station permno gvkey")
PLACE_WORDS = _set("latitude lat longitude lon long lng elevation elev altitude alt height")
VALUE_WORDS = _set("value values val obsvalue wert valeur valor datavalue")
FLAG_WORDS = _set(
    "flag flags attributes qc qa qn qf cd footnote footnotes qualifier qualifiers status quality "
    "conf comment comments note notes remark remarks"
)
AMOUNT_WORDS = _set("vol volume volumen cap turnover revenue sales population count")
ELAPSED_WORDS = _set("time elapsed hour hours minute minutes second seconds days")
REVISION_WORDS = _set("update updated release released realtime vintage modified published")


def word(name: str) -> str:
    """A name without its case, punctuation or unit: ``Time (s)`` is ``time``."""
    bare = re.sub(r"(?<=.)\s*[(\[].*[)\]]$|[ _/](s|secs?|ms|min|h|utc|gmt|lst)$", "", name.lower())
    return re.sub(r"[\W_]+", "", bare)


def mentions(name: str, words: frozenset[str]) -> bool:
    """Whether any word of a name, such as ``REF_AREA`` or ``stationId``, is among ``words``."""
    return not words.isdisjoint(_words(name))


def is_only(name: str, words: frozenset[str]) -> bool:
    """Whether a name says nothing else, as ``store id`` does and ``store count`` does not."""
    return mentions(name, words) and _words(name) <= words | _set("name no nr number ref nbr")


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def is_flag_name(name: str) -> bool:
    """Whether a name is that of a column of flags or remarks."""
    return mentions(name, FLAG_WORDS) or bool(re.fullmatch(r"(?i)q_\w+|\w+_q|\w*flag\d*", name))


def extends(name: str, other: str) -> bool:
    """Whether a name is another one and a word for flags, as ``TEMP_QC`` is ``TEMP``."""
    stem = re.sub(r"(?i)flag\d*$", "", name)
    return name != other and _words(stem) - FLAG_WORDS - {"q", "code"} == _words(other) != set()


def without_shared_word(names: list[str]) -> list[str]:
    """``obs_year`` beside ``obs_month`` as ``year``, and likewise ``Y`` before ``M``."""
    parts = _set("year quarter month week day hour minute")
    for at, name in enumerate(names):
        if name.lower() == "y" and word(next(iter(names[at + 1 :]), "")) == "m":
            return [*names[:at], "year", *names[at + 1 :]]
        if "year" in _words(name) and (shared := _words(name) - {"year"}):
            rests = ["".join(_words(other) - shared) for other in names]
            if len(parts.intersection(rests)) > 1:
                return [r if r in parts else n for r, n in zip(rests, names, strict=True)]
    return names


def is_time_name(name: str) -> bool:
    """Whether a name suggests dates or times."""
    return word(name) in TIME_WORDS or mentions(name, DATE_WORDS | {"time", "period"})
