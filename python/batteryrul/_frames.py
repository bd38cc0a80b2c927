"""Between DataFrames and the library's columns. Imports wait until a frame is met."""

from __future__ import annotations

import os
from typing import Any


def paths_in(source: Any) -> list[str] | None:
    """None if the source is a frame."""
    if source is None:
        return []
    if isinstance(source, (str, os.PathLike)):
        source = [source]
    if not isinstance(source, (list, tuple)):
        return None
    return [os.path.expanduser(path) for path in source]


def is_polars(source: Any) -> bool:
    return type(source).__module__.startswith("polars.")


def source_of(source: Any) -> list[str] | dict[str, bytes | list[str]]:
    paths = paths_in(source)
    return columns_of(source) if paths is None else paths


def columns_of(native: Any) -> dict[str, bytes | list[str]]:
    import narwhals
    import numpy

    if any(getattr(getattr(native, "index", None), "names", [])):
        native = native.reset_index(allow_duplicates=False, drop=is_in_columns(native))
    frame = narwhals.from_native(native, eager_only=True)
    columns: dict[str, bytes | list[str]] = {}
    for series in frame.iter_columns():
        name = str(series.name)
        if series.dtype == narwhals.Duration:
            series = series.dt.total_microseconds() / 1e6
        if series.dtype.is_numeric():
            numbers = series.cast(narwhals.Float64).fill_null(numpy.nan).to_numpy()
            columns[name] = numpy.asarray(numbers, dtype=numpy.float64).tobytes()
        elif series.dtype == narwhals.String and not series.null_count():
            columns[name] = list(map(str, series.to_list()))
        else:
            values = zip(series.to_list(), series.is_null().to_list())
            columns[name] = ["" if is_gap else str(value) for value, is_gap in values]
    return columns


def is_in_columns(frame: Any) -> bool:
    """Whether a pandas frame's index only repeats its columns."""
    return all(name in frame.columns for name in frame.index.names if name)


def frame_of(columns: dict[str, Any], like: Any, summary: str = "") -> Any:
    """A polars frame if `like` is one, and else a pandas one."""
    import numpy

    arrays = {
        name: numpy.frombuffer(values).copy() if isinstance(values, bytes) else values
        for name, values in columns.items()
    }
    if is_polars(like):
        import polars

        return polars.DataFrame(arrays, nan_to_null=True)
    import pandas

    frame = pandas.DataFrame(arrays)
    if summary:
        frame.attrs["summary"] = summary
    return frame
