"""The processes that run submissions for the grading command."""

import contextlib
import json
import os
import queue
import subprocess
import sys
from typing import Any

from .. import ROOT

# Students' code sees none of the instructor's other variables, which may hold passwords.
_INHERITED = ("PATH", "HOME", "LANG", "LC_ALL", "TMPDIR", "LD_LIBRARY_PATH", "MPLCONFIGDIR")
_SETTINGS = {
    "MPLBACKEND": "Agg",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONPATH": str(ROOT),
}


class Workers:
    """A fixed number of workers, shared by as many threads."""

    def __init__(self, count: int) -> None:
        self._all = [_Worker() for _ in range(count)]
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        for worker in self._all:
            self._idle.put(worker)

    def run(self, job: dict[str, Any]) -> dict[str, Any] | None:
        """The supervisor's answer, or None if it died."""
        worker = self._idle.get()
        try:
            return worker.run(job)
        finally:
            self._idle.put(worker)

    def retire(self) -> None:
        for worker in self._all:
            worker.retire()


class _Worker:
    """A supervisor process, started when first needed and again if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._retired = False

    def run(self, job: dict[str, Any]) -> dict[str, Any] | None:
        if self._retired:
            return None
        if self._process is None:
            inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "coursework.running.supervisor"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=inherited | _SETTINGS,
            )
        process = self._process
        assert process.stdin and process.stdout
        try:
            print(json.dumps(job), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())
        except (OSError, ValueError):
            self._stop()
            return None

    def retire(self) -> None:
        self._retired = True
        self._stop()

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.terminate()
            with contextlib.suppress(OSError), process:
                pass  # leaving the block closes the pipes and waits
