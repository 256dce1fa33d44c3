"""The options that say what to read, and how."""

import argparse
from pathlib import Path
from typing import Any


def add_inspect(commands: Any) -> None:
    """The subcommand that only reads."""
    command = commands.add_parser(
        "inspect",
        usage="latentvar inspect FILE... [options]",
        help="show how a file is understood, without analysing it",
        description="Show a file's layout, span, step, series and gaps, and what was left out.",
        epilog="example: latentvar inspect download.csv --output clean.csv",
        allow_abbrev=False,
    )
    command.add_argument(
        "-o", "--output", type=Path, metavar="PATH", help="write the clean table as CSV"
    )
    add_input(command)
    add_reading(command)


def add_input(command: argparse.ArgumentParser) -> None:
    """The files, and the series to take from them."""
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="CSV, TSV, xlsx, Stata or Parquet; several are joined; - for standard input",
    )
    add = command.add_argument_group("series").add_argument
    add("--columns", nargs="+", action="extend", metavar="NAME", help="the series to use (all)")
    add(
        "--where",
        action="append",
        default=[],
        type=_pair,
        metavar="NAME=VALUE",
        help="only the rows of a long table that have this value; may be repeated",
    )
    add(
        "--frequency", metavar="NAME", help="such as monthly: take those rows, or reduce finer ones"
    )
    add("--aggregate", choices=["mean", "last", "sum"], help="how finer rows are reduced (mean)")
    add(
        "--transform",
        action="append",
        default=[],
        metavar="[NAME=]KIND",
        help="log, diff, logdiff or none, for all series or for one; may be repeated",
    )


def add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading, for when the file is ambiguous")
    order = group.add_mutually_exclusive_group()
    for flag, first, date in (
        ("--day-first", True, "1 February"),
        ("--month-first", False, "2 January"),
    ):
        order.add_argument(
            flag, dest="dayfirst", action="store_const", const=first, help=f"01/02/2024 is {date}"
        )
    add = group.add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="CODE",
        help="a code for a missing value, such as -999; may be repeated",
    )
    add(
        "--keep",
        action="append",
        default=[],
        metavar="NUMBER",
        help="a real value that looks like such a code; may be repeated",
    )
    add(
        "--replace",
        action="append",
        default=[],
        type=lambda text: _pair(text, last=True),
        metavar="TEXT=VALUE",
        help="the value of a cell that is no number, as in '<1=0.5'; may be repeated",
    )
    add(
        "--suffix",
        action="append",
        default=[],
        type=_pair,
        metavar="TEXT=FACTOR",
        help="what the letters after a number multiply it by, as in K=1000; may be repeated",
    )
    add("--date-column", metavar="NAME", help="the column of dates, or a date's parts as a,b,c")
    add("--timezone", metavar="ZONE", help="the zone of local times, such as Europe/Berlin")
    add("--layout", choices=["down", "across"], help="which way time runs")
    add(
        "--keys",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the columns that say which series a row belongs to, or none",
    )
    add("--unit", action="append", metavar="NAME", help="the key that names the units, or none")
    add("--table", type=int, metavar="N", help="which of several tables in a file (the finest)")
    add("--header", type=int, metavar="LINE", help="the line of the names, or 0 for none")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="the code page, such as cp1251")


def _pair(text: str, last: bool = False) -> tuple[str, str]:
    left, sign, right = text.rpartition("=") if last else text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r} has no '='")
    return left, right
