"""Long jobs: sharing tasks among processes, and showing how far they have got."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, delayed
from joblib.parallel import get_active_backend
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

Value = TypeVar("Value")

#: In seconds: a job that ends sooner needs no bar, unless one was asked for.
_PATIENCE = 3.0


def mapped(tasks: Iterable[Callable[[], Value]], n_jobs: int | None) -> Iterator[Value]:
    """The tasks' results in order. They do not depend on the number of workers."""
    # The multiprocessing backend cannot hand results over as they come.
    streams = getattr(get_active_backend()[0], "supports_return_generator", False)
    workers = Parallel(n_jobs=n_jobs, return_as="generator" if streams else "list")
    return iter(workers(delayed(_on_one_thread)(task) for task in tasks))


def one_thread() -> AbstractContextManager:
    """Small matrices gain nothing from threads, and their number changes the rounding."""
    return _thread_pools().limit(limits=1)


def _on_one_thread(task: Callable[[], Value]) -> Value:
    with one_thread():
        return task()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class Progress(AbstractContextManager):
    """One line on standard error. With ``shown`` None, only for a long job that someone watches."""

    def __init__(self, shown: bool | None) -> None:
        watched = getattr(sys.stderr, "isatty", bool)() or "ipykernel" in sys.modules
        wanted = watched and os.environ.get("LATENTVAR_PROGRESS") != "0" if shown is None else shown
        self._bar = tqdm(
            bar_format="{desc} [{elapsed}]",
            desc="Fitting",
            disable=not wanted,
            delay=0 if shown else _PATIENCE,
            miniters=0,
            nrows=2,  # a terminal that reports no size would hide the line
            leave=False,
        )

    def begin(self, title: str, total: int | None = None, unit: str = "", done: int = 0) -> None:
        """Start a stage, with a bar if it has a ``total``."""
        counts = f": {{n}} of {{total}} {unit} |{{bar}}|" if total else ""
        self._bar.bar_format = f"{{desc}}{counts} [{{elapsed}}]"
        self._bar.desc, self._bar.total, self._bar.n = title, total, done
        self._bar.mininterval = 0  # a new stage is drawn at once
        self.advance()
        self._bar.mininterval = 0.1

    def advance(self, steps: int = 0) -> None:
        """With no steps, only the clock moves."""
        self._bar.last_print_n = 0
        self._bar.update(steps)

    def __exit__(self, *_: Any) -> None:
        self._bar.close()
