"""A grading worker: reads jobs as JSON lines, and runs each in a forked, watched process.

Importing Otter and the scientific libraries takes seconds, so a worker does it once. A step that
crashes its process or cannot be interrupted is noted, and the submission starts again without it.
"""

import contextlib
import ctypes
import gc
import importlib
import json
import os
import select
import shutil
import signal
import sys
import tempfile
import time
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
from otter.test_files import ExceptionTestFile

from .runner import run


@dataclass
class _Findings:
    """What the attempts at one submission have shown so far."""

    problems: dict[str, str | None] = field(default_factory=dict)
    missing: set[str] = field(default_factory=set)


_PRELOADED = (
    "latentvar.model.process",
    "latentvar.plot",
    "latentvar.recover.dtr",
    "matplotlib.pyplot",
    "statsmodels.regression.linear_model",
    "statsmodels.stats.multitest",
)
_POLL_SECONDS = 0.1
_PR_SET_CHILD_SUBREAPER = 36
# A whole submission may take this many times the limit of one step.
_STEPS_ALLOWED = 40


def serve() -> None:
    """Answer each line of standard input with one of standard output, until the input ends."""
    if sys.platform == "linux":
        # Orphans become our children, so that even a detached process is found and ended.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(1))
    for module in _PRELOADED:
        importlib.import_module(module)
    gc.freeze()  # or the collector would touch, and so copy, every page in each fork
    for line in sys.stdin:
        print(json.dumps(supervise(json.loads(line))), flush=True)


def supervise(job: dict[str, Any]) -> dict[str, Any]:
    """The problem, or None, of each cell and each test of one submission."""
    tests, descriptions = _load_tests(job["autograder"])
    found = _Findings()
    problems = found.problems
    skip: set[str] = set()
    deadline = time.monotonic() + _STEPS_ALLOWED * _patience(job)
    while True:
        failed = _run_once(job, tests, skip | (problems.keys() & tests.keys()), found, deadline)
        if failed is None or failed in skip or time.monotonic() > deadline:
            break
        skip.add(failed)
    unrun = "not run: the submission used up its time, or crashed the grader's process"
    return {
        "cells": {name: problems[name] for name in job["cells"] if problems.get(name)},
        "tests": [{**descriptions[name], "problem": problems.get(name, unrun)} for name in tests],
        "missing": sorted(found.missing),
    }


def _load_tests(autograder: str) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    tests, descriptions = {}, {}
    with zipfile.ZipFile(autograder) as archive:
        for member in sorted(archive.namelist()):
            if member.startswith("tests/"):
                file = ExceptionTestFile.from_string(archive.read(member).decode(), path=member)
                for case in file.test_cases:
                    tests[case.name] = case
                    descriptions[case.name] = {
                        "question": file.name,
                        "description": case.body.test_func.__doc__,
                        "points": case.points,
                    }
    return tests, descriptions


def _patience(job: dict[str, Any]) -> float:
    """How long a step may take by the clock. This catches code that waits without computing."""
    return 4 * job["time_limit"] + 5


def _run_once(
    job: dict[str, Any], tests: dict[str, Any], skip: set[str], found: _Findings, deadline: float
) -> str | None:
    """Fill in ``found``, and return the step at which the process had to be given up."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for file in job["files"]:
            shutil.copyfile(file, Path(folder) / Path(file).name)
        reader, writer = os.pipe()
        pid = os.fork()
        if pid == 0:
            try:
                os.close(reader)
                _detach(folder)
                channel = os.fdopen(writer, "w")
                run(job, tests, skip, channel)
                print(json.dumps({"step": None}), file=channel, flush=True)
            finally:
                os._exit(0)
        os.close(writer)
        try:
            return _watch(psutil.Process(pid), reader, job, found, deadline)
        finally:
            os.close(reader)
            _end_descendants(pid)


def _detach(folder: str) -> None:
    os.setsid()
    os.chdir(folder)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    sys.stdin = os.fdopen(nowhere)


def _watch(
    process: psutil.Process, reader: int, job: dict[str, Any], found: _Findings, deadline: float
) -> str | None:
    step, unread, problems = "start", b"", found.problems
    started, cpu_at_start = time.monotonic(), 0.0
    parent = os.getppid()
    while True:
        if os.getppid() != parent:
            sys.exit(1)  # the command was killed, and nobody awaits the result
        try:
            alive = process.status() != psutil.STATUS_ZOMBIE
            cpu, memory = sum(process.cpu_times()[:2]), process.memory_info().rss
        except psutil.Error:
            alive, cpu, memory = False, 0.0, 0
        ready, _, _ = select.select([reader], [], [], _POLL_SECONDS)
        received = os.read(reader, 1 << 16) if ready else b""
        *lines, unread = (unread + received).split(b"\n")
        for report in map(json.loads, lines):
            step, started, cpu_at_start = report["step"], time.monotonic(), cpu
            if step is None:
                return None
            if "problem" in report:
                problems[step] = report["problem"]
                found.missing.update(report["missing"])

        now = time.monotonic()
        if not received and (ready or not alive):
            problems[step] = "crashed: Python itself exited"
        elif memory > job["memory_limit"] * 2**20:
            problems[step] = f"out of memory: stopped at {job['memory_limit']:g} MB"
        elif cpu - cpu_at_start > 2 * job["time_limit"] + 1 or now - started > _patience(job):
            problems[step] = "timed out: it did not finish and could not be interrupted"
        elif now > deadline:
            problems[step] = "timed out: the submission as a whole took too long"
        else:
            continue
        return step


def _end_descendants(pid: int) -> None:
    family = psutil.Process().children(recursive=True)
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)
    while family:
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(family, timeout=1)
        family = psutil.Process().children(recursive=True)


if __name__ == "__main__":
    serve()
