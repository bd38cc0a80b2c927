"""Between DataFrames and the library's columns. Imports wait until a frame is met."""

from __future__ import annotations

import os
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from ._core import InputError

LARGEST_EXACT_INTEGER = 2**53


def is_polars(source: Any) -> bool:
    return type(source).__module__.startswith("polars.")


def source_of(source: Any) -> list[str] | dict[str, bytes | list[str]]:
    """Paths, or else a frame's columns."""
    if source is None:
        return []
    if isinstance(source, (str, os.PathLike)):
        source = [source]
    if not isinstance(source, (list, tuple, set, Iterator)):
        return columns_of(source)
    paths = sorted(source) if isinstance(source, set) else list(source)
    if not all(isinstance(path, (str, os.PathLike)) for path in paths):
        raise InputError("a list must hold paths; join frames into one, with a column of cells")
    return [os.path.expanduser(path) for path in paths]


def columns_of(native: Any) -> dict[str, bytes | list[str]]:
    import narwhals

    if hasattr(native, "to_frame"):
        native = native.to_frame()
    try:
        frame = narwhals.from_native(with_index_as_columns(native)).lazy().collect()
    except TypeError:
        raise InputError(f"a {type(native).__name__} is no path and no DataFrame") from None
    except narwhals.exceptions.DuplicateError as error:
        raise InputError(str(error)) from None
    return {str(series.name): values_of(series) for series in frame.iter_columns()}


def with_index_as_columns(frame: Any) -> Any:
    """As pandas writes a file, but for an index that only counts the rows or repeats a column."""
    index = getattr(frame, "index", None)
    if index is None or not hasattr(index, "get_level_values"):
        return frame
    frame = frame.reset_index(drop=True)
    for level, name in reversed(list(enumerate(index.names))):
        values = index.get_level_values(level)
        if name is None and values.inferred_type == "string":
            raise InputError(
                "the index holds text but has no name; name it, as in rename_axis('cell'), or "
                "leave it out with reset_index(drop=True)"
            )
        if name not in frame.columns and (name is not None or not values.equals(frame.index)):
            frame.insert(0, f"Unnamed: {level}" if name is None else name, values)
    return frame


def values_of(series: Any) -> bytes | list[str]:
    """The bytes of doubles, or else the text that a file would hold."""
    import narwhals
    import numpy

    if series.dtype.is_numeric():
        numbers = series.cast(narwhals.Float64).fill_null(numpy.nan).to_numpy()
        numbers = numpy.asarray(numbers, dtype=numpy.float64)
        if series.dtype == narwhals.Float32:
            numbers = numbers.astype(numpy.float32).astype(str).astype(numpy.float64)
        if not (series.dtype.is_integer() and (abs(numbers) >= LARGEST_EXACT_INTEGER).any()):
            return bytes(numbers.tobytes())
    if series.dtype == narwhals.String and not series.null_count():
        return list(map(str, series.to_list()))
    values = zip(series.to_list(), series.is_null().to_list())
    return ["" if is_gap else text_of(value) for value, is_gap in values]


def text_of(value: object) -> str:
    if not isinstance(value, timedelta):
        return str(value)
    minutes, seconds = divmod(value.seconds, 60)
    return f"{value.days} days {minutes // 60:02}:{minutes % 60:02}:{seconds:02}.{value.microseconds:06}"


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
