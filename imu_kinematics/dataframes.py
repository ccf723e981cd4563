"""Results as pandas tables. pandas is optional, so it is imported only here, on use."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def dataframe(table: Any, columns: Sequence[str] | None = None) -> "DataFrame":
    """A copy of a mapping of columns, or of rows with these `columns`. The first column becomes the index."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_dataframe() needs pandas, which is optional: pip install pandas") from error
    frame = pandas.DataFrame(table, columns=columns, copy=True)
    return frame.iloc[:, 1:].set_index(frame.iloc[:, 0])  # by place, since a joint may be called t too
