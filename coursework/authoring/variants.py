"""Fill in a master's blanks, with the public numbers or with those that a phrase draws."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from nbformat import NotebookNode

from latentvar.errors import LatentVARError

from .inlining import CHECKS

SETTINGS_TAG = "variant"
HELPER_TAG = "test-helpers"

_SHORTEST_PHRASE = 8
# Braces are taken, by LaTeX and by Python's sets.
_TEMPLATES = jinja2.Environment(
    variable_start_string="<<",
    variable_end_string=">>",
    block_start_string="<@",
    block_end_string="@>",
    comment_start_string="<#",
    comment_end_string="#>",
    line_statement_prefix="@@",
    undefined=jinja2.StrictUndefined,
)


@dataclass(frozen=True)
class Secret:
    """An instructor's phrase."""

    phrase: str

    def __post_init__(self) -> None:
        if len(self.phrase) < _SHORTEST_PHRASE:
            raise LatentVARError(
                f"the seed needs at least {_SHORTEST_PHRASE} characters: the generator is public, "
                "so a student could try every short seed"
            )

    @property
    def mark(self) -> str:
        """A name that students may see. It is slow to compute, and so slow to guess from."""
        return hashlib.pbkdf2_hmac("sha256", self.phrase.encode(), b"latentvar", 200_000).hex()[:8]

    def seed(self, *purpose: str) -> int:
        return int.from_bytes(hashlib.sha256(json.dumps([self.phrase, *purpose]).encode()).digest())


def fill_in(
    cells: list[NotebookNode], seed: int | None, **given: Any
) -> tuple[list[NotebookNode], dict[str, pd.DataFrame]]:
    """The cells and the data ``tables`` of one variant; without a seed, of the public one.

    The cell tagged ``variant`` is run to set the names that the others quote. A master without
    such a cell is left as it is.
    """
    settings = [cell for cell in cells if has_tag(cell, SETTINGS_TAG)]
    if not settings:
        return cells, {}
    rng = np.random.default_rng(seed)

    def pick(public: Any, *others: Any) -> Any:
        chosen = public if seed is None else others[rng.integers(len(others))]
        return chosen.item() if isinstance(chosen, np.generic) else chosen

    names = {"private": seed is not None, "rng": rng, "pick": pick, **given}
    for source in [CHECKS.read_text(encoding="utf-8"), *(cell.source for cell in settings)]:
        exec(source, names)
    kept = [cell for cell in cells if cell not in settings]
    # The helpers come first, so that a public test can quote a number without showing its method.
    for cell in sorted(kept, key=lambda cell: not has_tag(cell, HELPER_TAG)):
        try:
            cell.source = _TEMPLATES.from_string(cell.source).render(names).strip("\n")
        except jinja2.TemplateError as error:
            raise ValueError(f"{error}, in the cell that starts {cell.source[:40]!r}") from None
        if has_tag(cell, HELPER_TAG) and seed is not None:
            exec(cell.source, names)
    return [cell for cell in kept if cell.source], names.get("tables", {})


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])
