"""How much the reader takes on."""

from ....common.errors import DataError
from ...dataset import MAX_SERIES

MAX_MEGABYTES = 200
MAX_BYTES = MAX_MEGABYTES * 2**20
MAX_CELLS = MAX_BYTES // 8
"""As many as fill the size limit as floats. It bounds empty cells and rows, which take no room in a file."""
MAX_COLUMNS = 200_000
"""Far more than the series allowed, since a transposed table has a column for every date."""


class LimitError(DataError):
    """The data is too large, however the rest of it reads."""


def require_size(size: int, *, unpacked: bool = False) -> None:
    """Refuse more bytes than the limit."""
    if size > MAX_BYTES:
        raise LimitError(
            f"{'Once unpacked, the' if unpacked else 'The'} file is past the limit of {MAX_MEGABYTES} MB. "
            "Keep fewer series or a shorter period in it."
        )


def require_few_series(count: int, allowed: int = MAX_SERIES) -> None:
    """Refuse more series, or columns that could be series, than allowed."""
    if count > allowed:
        raise LimitError(
            f"The data has {count:,} columns, past the limit of {MAX_SERIES:,} series. Keep fewer of them, "
            "or set transpose to true if each row is a series."
        )
