"""Whether points or commas mark the decimals. A whole table has one mark."""

from collections.abc import Callable, Iterable
from statistics import median

from ...errors import LatentVARError
from ...series.wording import shown
from ..request import Account
from .numerals import OTHER_MARK, numeral


def decimal_mark(
    columns: dict[int, dict[int, str]], place: Callable[..., str], delimiter: str, account: Account
) -> tuple[str | None, str]:
    """The mark, or None while no cell has one, and the cell that shows it."""
    fitting: dict[str, list[tuple[int, int]]] = {".": [], ",": [], ".,": []}
    for at, cells in columns.items():
        for row, cell in cells.items():
            if ("." in cell or "," in cell) and (parts := numeral(cell)):
                fitting[parts.marks] += [(at, row)] * bool({*".,"} & {*parts.digits})
        if max(len(fitting["."]), len(fitting[","])) > len(cells) / 2:
            break  # a later cell that disagrees is refused when it is read
    doubtful = [columns[at][row] for at, row in fitting[".,"]]
    mark = max(".,", key=lambda mark: len(fitting[mark]))
    # One slip such as 2,5 must not turn every 243.164 into a thousand times as much.
    regrouped = sum(OTHER_MARK[mark] in cell for cell in doubtful)
    proved = len(fitting[mark]) > min(regrouped, max(map(len, columns.values()))) / 10
    if not proved and not doubtful:
        return None, ""
    at, row = fitting[mark if proved else ".,"][0]
    reason = f"{place(at, row)} has {shown(cell := columns[at][row])}"
    if proved:
        return mark, reason
    mark, advice = "." if "." in cell else ",", 'decimal="." or decimal="," (--decimal)'
    votes = {_groups_thousands(columns[at].values()) for at in dict(fitting[".,"])} - {None}
    groups = votes == {True} and len(doubtful) >= 5 and (mark, delimiter) != (".", ",")
    customary = mark == ("," if delimiter == ";" else ".") and True not in votes
    if any(OTHER_MARK[mark] in cell for cell in doubtful) or not (groups or customary):
        raise LatentVARError(
            f"{reason}, which is ambiguous: {mark!r} may mark decimals or thousands; use {advice}"
        )
    if groups or delimiter != ",":
        role = "a thousands separator" if groups else "the decimal mark"
        account.doubt(f"Read the {mark!r} in {shown(cell)} as {role}. If it is not, use {advice}.")
    return OTHER_MARK[mark] if groups else mark, reason


def _groups_thousands(cells: Iterable[str]) -> bool | None:
    """Whether unmarked values, such as 987 beside 1,024, show that; None if there are none."""
    digits = [parts.digits for parts in map(numeral, cells) if parts]
    bare = [int(text) for text in digits if text.isdecimal() and int(text)]
    heads = [int(text[:-4]) for text in digits if text[:-4].isdecimal() and text[-4] in ".,"]
    return bool(heads) and median(bare) >= 100 > median(heads) if bare else None
