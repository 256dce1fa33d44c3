"""Run one submission's cells and then the tests. This is the process that runs students' code."""

import json
import os
import random
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import otter
import psutil
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.text import SList
from traitlets.config import Config

import latentvar.notebook

from .. import KEY_FILE
from .missing_modules import MissingModules

_LONGEST_MESSAGE = 600


class _Overrun(BaseException):
    """Not an Exception, so that a student's ``except Exception`` does not swallow it."""


class _NoGrader:
    """Stands in for ``otter.Notebook``: the tests inside a submission are never used."""

    def __init__(self, *args: object, **kwargs: object) -> None:
        pass

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *args, **kwargs: None


class _QuietShell(InteractiveShell):
    """IPython without a screen, in which shell commands and installers do nothing."""

    def _ignore(self, *args: object, **kwargs: object) -> None:
        pass

    enable_gui = showtraceback = showsyntaxerror = system = _ignore

    def getoutput(self, *args: object, **kwargs: object) -> SList:
        return SList()

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        magic = self.find_cell_magic(magic_name)
        if getattr(magic, "__module__", None) == "IPython.core.magics.script":
            return None
        return super().run_cell_magic(magic_name, line, cell)

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        if magic_name in ("pip", "uv", "conda", "mamba", "micromamba", "matplotlib"):
            return None
        return super().run_line_magic(magic_name, line, _stack_depth + 1)


def run(job: dict[str, Any], tests: dict[str, Any], skip: set[str], channel: TextIO) -> None:
    """Report each step before and after it runs, so that the supervisor knows where one hangs."""
    otter.Notebook = latentvar.notebook.load_checks = _NoGrader
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002 (students may use the global generator)
    sys.path.insert(0, os.getcwd())
    config = Config({"HistoryManager": {"enabled": False}})
    shell = _QuietShell.instance(config=config, ipython_dir=os.getcwd())

    missing = MissingModules(shell)

    def run_cell(code: str) -> None:
        with missing.reported():
            shell.run_cell(code, silent=True).raise_error()

    def step(name: str, action: Callable[..., object], argument: object) -> None:
        if name not in skip:
            print(json.dumps({"step": name}), file=channel, flush=True)
            problem = _attempt(action, argument, job["time_limit"])
            # Wait here to be stopped, or the next step would take the blame for this one's memory.
            while psutil.Process().memory_info().rss > job["memory_limit"] * 2**20:
                time.sleep(0.1)
            report = {"step": name, "problem": problem, "missing": sorted(missing.names)}
            print(json.dumps(report), file=channel, flush=True)

    folder = Path.cwd()
    for name, source in job["cells"].items():
        step(name, run_cell, source)
    os.chdir(folder)
    if job["key"] is not None:
        # Written only after the cells, so that listing the folder does not show the answers.
        Path(KEY_FILE).write_text(job["key"], encoding="utf-8")
    for name, case in tests.items():
        step(name, case.body.call_func, shell.user_ns)


def _attempt(action: Callable[..., object], argument: object, time_limit: float) -> str | None:
    """What went wrong, if anything. The limit is on CPU time, so a busy machine costs no marks."""

    def interrupt(*_: object) -> None:
        raise _Overrun

    signal.signal(signal.SIGPROF, interrupt)
    try:
        signal.setitimer(signal.ITIMER_PROF, time_limit)
        try:
            action(argument)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except _Overrun:
        return f"timed out: stopped after {time_limit:g} s of computing. Is there an endless loop?"
    except BaseException as error:
        is_hint = isinstance(error, AssertionError) and str(error)
        return (str(error) if is_hint else f"{type(error).__name__}: {error}")[:_LONGEST_MESSAGE]
    return None
