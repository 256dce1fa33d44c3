"""The largest inputs that the package takes. Each is checked before the memory is spent."""

from ..errors import WorkLimitError

MAX_ROWS = 10_000_000
MAX_SERIES = 1_000
MAX_VALUES = 100_000_000
MAX_STEPS = 100_000
MAX_FILE_BYTES = 1_000_000_000


def require_size(rows: int, series: int, what: str = "the data have", advice: str = "") -> None:
    """Refuse a table past the limits."""
    for count, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (series, MAX_SERIES, "series"),
        (rows * series, MAX_VALUES, "values"),
    ):
        if count > limit:
            raise WorkLimitError(f"{what} {count:,} {unit}, and the limit is {limit:,}{advice}")


def require_cells(rows: int, columns: int) -> None:
    """Refuse a file past the limits before its shape, and so its number of series, is known."""
    require_size(rows, 1, "the file has at least")
    if rows * columns > MAX_VALUES:
        raise WorkLimitError(
            f"the file has at least {rows * columns:,} values, and the limit is {MAX_VALUES:,}"
        )
